"""The analyses that solve many times: sweep, sensitivity, frontier, value and validate."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.analysis.validate import BREAKS, Validation
from yieldvendor.common.phrases import amount, amounts, counted, listing, shopping_list
from yieldvendor.reports import frames
from yieldvendor.reports.blocks import Block, Section, units

MOST_INPUTS = 6  # columns of purchases; beyond that, their total is shown
MOST_ACTIONS = 4  # columns of expected levels; beyond that, none is shown
MOST_PRICES = 4  # columns of shadow prices

ZERO_WORTH = 1e-9  # a worth below this share of the objective is shown as 0


def sweep_view(table: pd.DataFrame) -> list[Block]:
    money = frames.units_of(table).money
    heads = {"status": "status", "expected_profit": f"profit{money}"}
    if frames.has_another_objective(table):
        heads["objective"] = f"objective{money}"
    if frames.is_a_study(table):
        heads |= {"bound": f"bound{money}", "gap": "gap", "seconds": "seconds"}
        plans, summary = _plans(table, heads), _over_the_seeds(table, heads)
    else:
        plans = pd.concat([_plans(table, heads), frames.theorem2_verdicts(table)], axis=1)
        summary = _switches(table)
    return [
        f"{table.attrs['name']}: {counted(len(table), 'point')} of {listing(table.index.names)}.",
        *table.attrs["notes"],
        Section("", plans, 250),
        _failures(table),
        summary,
    ]


def _over_the_seeds(table: pd.DataFrame, heads: dict[str, str]) -> Section:
    parameters = frames.parameters_of(table)
    if len(parameters) in (0, table.index.nlevels):
        return Section("", pd.DataFrame())
    figures = table[[name for name in ("expected_profit", "objective") if name in heads]]
    groups = figures.rename(columns=heads).groupby(parameters, sort=False)
    columns = [groups.mean().add_prefix("mean "), groups.std().add_prefix("sd of ")]
    return Section("Over the seeds", pd.concat(columns, axis=1), 100)


def _switches(table: pd.DataFrame) -> Section:
    """The stretches of the last parameter over which the same inputs are bought."""
    *outer, last = table.index.names

    def state(row: dict[str, Any]) -> tuple[list[float], str, str | None]:
        place = [row[name] for name in outer]
        if pd.notna(row["message"]):
            return place, f"({row['status']})", None
        return place, row["bought"], row["Theorem 2"]

    points = frames.with_theorem2_in_words(table).reset_index().to_dict("records")
    stretches = []
    for (place, bought, verdict), rows in groupby(points, state):
        values = [row[last] for row in rows]
        stretches.append([*place, values[0], values[-1], bought, verdict])
    shown = pd.DataFrame(stretches, columns=[*outer, "from", "to", "buys", "Theorem 2"])
    return Section(f"Where the plan switches, along {last}", shown.set_index([*outer, "from"]), 100)


def sensitivity_view(table: pd.DataFrame) -> list[Block]:
    money, quantity, _ = frames.units_of(table)
    profit = frames.swings(table, "expected_profit").rename(columns=_percent)
    bought = frames.swings(table, "quantity").rename(columns=_percent)
    blocks: list[Block] = [
        f"{table.attrs['name']}: profit moves most with {profit.index[0]}, "
        f"and quantity with {bought.index[0]}.",
        Section(f"Expected profit{money}", profit),
    ]
    if table.attrs["risk_averse"]:  # a dearer input can then raise the mean, but never this
        objective = frames.swings(table, "objective").rename(columns=_percent)
        blocks.append(Section(f"Objective{money}, which each plan maximises", objective))
    return [*blocks, Section(f"Quantity bought{quantity}", bought), _failures(table)]


def _percent(change: float) -> str:
    return f"{100 * change:+g}%" if change else "as is"


def frontier_view(table: pd.DataFrame) -> list[Block]:
    about = table.attrs
    money = frames.units_of(table).money
    column, name = frames.risk_axis(table)
    heads = {"status": "status", "expected_profit": f"mean{money}", column: f"{name}{money}"}
    return [
        f"{about['name']}: mean profit against the {about['measure']}, over {about['basis']}.",
        Section("", _plans(table, heads), len(table)),
        _failures(table),
    ]


def _plans(table: pd.DataFrame, heads: dict[str, str]) -> pd.DataFrame:
    """The columns in `heads`, then what is bought, the actions and the shadow prices."""
    bought = frames.without_zero_columns(frames.prefixed(table, "buy."))
    if len(bought.columns) > MOST_INPUTS:
        bought = table["quantity"].to_frame("in all")
    levels = frames.without_zero_columns(frames.prefixed(table, "action."))
    if len(levels.columns) > MOST_ACTIONS:
        levels = levels[[]]
    prices = frames.without_zero_columns(frames.prefixed(table, "shadow_price."))
    parts = [
        table[list(heads)].rename(columns=heads),
        bought.add_suffix(frames.units_of(table).quantity),
        levels.add_prefix("mean "),
        prices.iloc[:, :MOST_PRICES].add_prefix("shadow price of "),
    ]
    return pd.concat(parts, axis=1)


def _failures(table: pd.DataFrame) -> Section:
    failed = table[table["message"].notna()]
    return Section("Without a plan", failed[["status", "message"]], 8)


def value_view(data: pd.Series) -> list[Block]:
    about = data.attrs
    goal = "scores" if about["risk_averse"] else "has an expected profit of"
    best = amount(data["objective"], about["currency"])
    sentences = [f"{about['name']}: the best plan {goal} {best}."]
    loss = data["byproducts_loss_fraction"]
    if pd.notna(loss):
        sentences.append(f"Ignoring by-products loses {loss:.2%} of that.")
    return [*sentences, _worth(data), *_byproducts(data), *about["notes"]]


def _worth(data: pd.Series) -> Section:
    names = {
        "vss": "planning for uncertainty, not on averages (VSS)",
        "evpi": "knowing yields and demand beforehand (EVPI)",
        "yield_information": "knowing yields alone beforehand",
        "byproducts_loss": f"counting by-products, not only {data.attrs['primary']}",
    }
    if "actions" in data:
        names["actions"] = "being able to take the actions"
    worth = data[list(names)]
    worth = worth.mask(worth.abs() < ZERO_WORTH * abs(data["objective"]), 0.0)
    columns = {
        f"worth{frames.units_of(data).money}": worth.to_numpy(),
        "standard error": [data.get(f"{key}_standard_error") or np.nan for key in names],
    }
    return Section("", pd.DataFrame(columns, pd.Index(names.values())).dropna(axis=1, how="all"))


def _byproducts(data: pd.Series) -> Iterator[Section]:
    shares = 100 * frames.prefixed(data, "revenue_share.").rename_axis("output")
    yield Section("Outputs by sales revenue", shares.dropna().to_frame("share (%)"))
    buy = frames.prefixed(data, "primary_only_buy.").rename_axis("input")
    table = buy[buy > 0].to_frame(f"buy{frames.units_of(data).quantity}")
    yield Section(f"The plan for {data.attrs['primary']} alone", table)


def validation_view(found: Validation) -> list[Block]:
    problem = found.problem
    money = units(problem.currency, problem.unit).money
    names = {"profit": "expected profit", "risk": problem.risk.label, "gap": "optimality gap"}
    table = found.table.rename(names)
    intervals = Section(f"{100 * found.confidence:g}% confidence intervals{money}", table)
    if found.exact:
        intervals = Section(f"Exact figures{money}", table["estimate"].to_frame("value"))
    return [_headline(found), *found.notes, intervals, _limits(found)]


def _limits(found: Validation) -> Section:
    names = {BREAKS: "chance that it breaks", "fill_rate": "fill rate reached"}
    names["service_level"] = "chance of meeting demand"
    table = found.limits.assign(measure=found.limits["measure"].map(names))
    return Section("Limits, on fresh yields", table, len(table))


def _headline(found: Validation) -> str:
    problem = found.problem
    interval = found.table.loc["profit"]
    low, high, gap = amounts([interval["low"], interval["high"], found.table.loc["gap", "high"]])
    profit = f"{low} to {high}" if interval["low"] < interval["high"] else high
    currency = f" {problem.currency}" if problem.currency else ""
    verb = "is" if problem.risk.neutral else "scores"  # the gap is in the objective
    standing = f"and {verb} within {gap}{currency} of the best plan"
    if np.isnan(found.table.loc["gap", "high"]):
        standing = "with no estimate of its gap"
    if found.broken:  # it may earn more than the best plan, and so have no gap
        standing = "but is not feasible"
    return (
        f"{problem.name}: buying {shopping_list(found.purchases, problem.unit)} has an expected "
        f"profit of {profit}{currency}, {standing}."
    )
