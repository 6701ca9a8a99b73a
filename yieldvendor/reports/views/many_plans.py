"""Tables with a plan in each row: a sweep, a sensitivity table and a frontier."""

from itertools import groupby
from typing import Any

import pandas as pd

from yieldvendor.common.phrases import counted
from yieldvendor.reports.blocks import Block, Section
from yieldvendor.reports.frames import prefixed, risk_axis, swings, units_of, without_zero_columns

MOST_INPUTS = 6  # columns of purchases; beyond that, their total is shown
MOST_ACTIONS = 4  # columns of expected levels; beyond that, none is shown
MOST_PRICES = 4  # columns of shadow prices


def sweep_view(table: pd.DataFrame) -> list[Block]:
    money = units_of(table).money
    heads = {"status": "status", "expected_profit": f"profit{money}"}
    if table.attrs["risk_averse"]:
        heads["objective"] = f"objective{money}"
    verdicts = table["theorem2_holds"].rename("Theorem 2 holds")
    parameters = " and ".join(table.index.names)
    return [
        f"{table.attrs['name']}: {counted(len(table), 'point')} of {parameters}.",
        Section("", pd.concat([_plans(table, heads), verdicts], axis=1), 250),
        _failures(table),
        _switches(table),
    ]


def _switches(table: pd.DataFrame) -> Section:
    """The stretches of the last parameter over which the same inputs are bought."""
    *outer, last = table.index.names

    def state(row: dict[str, Any]) -> tuple[list[float], str, str | None]:
        place = [row[name] for name in outer]
        if pd.notna(row["message"]):
            return place, f"({row['status']})", None
        return place, row["bought"], "holds" if row["theorem2_holds"] is True else "fails"

    stretches = []
    for (place, bought, verdict), rows in groupby(table.reset_index().to_dict("records"), state):
        values = [row[last] for row in rows]
        stretches.append([*place, values[0], values[-1], bought, verdict])
    shown = pd.DataFrame(stretches, columns=[*outer, "from", "to", "buys", "Theorem 2"])
    return Section(f"Where the plan switches, along {last}", shown.set_index([*outer, "from"]), 100)


def sensitivity_view(table: pd.DataFrame) -> list[Block]:
    money, quantity, _ = units_of(table)
    profit = swings(table, "expected_profit").rename(columns=_percent)
    bought = swings(table, "quantity").rename(columns=_percent)
    blocks: list[Block] = [
        f"{table.attrs['name']}: profit moves most with {profit.index[0]}, "
        f"and quantity with {bought.index[0]}.",
        Section(f"Expected profit{money}", profit),
    ]
    if table.attrs["risk_averse"]:  # a dearer input can then raise the mean, but never this
        objective = swings(table, "objective").rename(columns=_percent)
        blocks.append(Section(f"Objective{money}, which each plan maximises", objective))
    return [*blocks, Section(f"Quantity bought{quantity}", bought), _failures(table)]


def _percent(change: float) -> str:
    return f"{100 * change:+g}%" if change else "as is"


def frontier_view(table: pd.DataFrame) -> list[Block]:
    about = table.attrs
    money = units_of(table).money
    column, name = risk_axis(table)
    heads = {"status": "status", "expected_profit": f"mean{money}", column: f"{name}{money}"}
    return [
        f"{about['name']}: mean profit against the {about['measure']}, over {about['basis']}.",
        Section("", _plans(table, heads), len(table)),
        _failures(table),
    ]


def _plans(table: pd.DataFrame, heads: dict[str, str]) -> pd.DataFrame:
    """The columns in `heads`, then what is bought, the actions and the shadow prices."""
    bought = without_zero_columns(prefixed(table, "buy."))
    if len(bought.columns) > MOST_INPUTS:
        bought = table["quantity"].to_frame("in all")
    levels = without_zero_columns(prefixed(table, "action."))
    if len(levels.columns) > MOST_ACTIONS:
        levels = levels[[]]
    prices = without_zero_columns(prefixed(table, "shadow_price."))
    parts = [
        table[list(heads)].rename(columns=heads),
        bought.add_suffix(units_of(table).quantity),
        levels.add_prefix("mean "),
        prices.iloc[:, :MOST_PRICES].add_prefix("shadow price of "),
    ]
    return pd.concat(parts, axis=1)


def _failures(table: pd.DataFrame) -> Section:
    failed = table[table["message"].notna()]
    return Section("Without a plan", failed[["status", "message"]], 8)
