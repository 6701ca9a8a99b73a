"""The results of sweep, sensitivity, frontier and value, as sentences and tables and as JSON."""

from itertools import groupby
from typing import Any

import pandas as pd

from yieldvendor.common.phrases import amount, counted
from yieldvendor.common.plain import plain
from yieldvendor.reports.blocks import Block, Section, units


def prefixed(data: Any, prefix: str) -> Any:
    """The columns of a table, or entries of a series, whose labels start so; without the prefix."""
    labels = [label for label in data.keys() if label.startswith(prefix)]  # noqa: SIM118
    return data[labels].set_axis(
        [label.removeprefix(prefix) for label in labels], axis=data.ndim - 1
    )


def summary(data: Any) -> list[Block]:
    kinds = {"sweep": _sweep, "sensitivity": _sensitivity, "frontier": _frontier, "value": _value}
    return kinds[data.attrs["kind"]](data)


def as_json(data: Any) -> dict[str, Any]:
    if data.attrs["kind"] == "value":
        byproducts = {
            "primary": data.attrs["primary"],
            **prefixed(data, "byproducts_"),
            "purchases": prefixed(data, "primary_only_buy."),
            "revenue_shares": prefixed(data, "revenue_share."),
        }
        figures = {k: v for k, v in data.items() if "." not in k and not k.startswith("byproducts")}
        return plain(figures | {"byproducts": byproducts, "notes": data.attrs["notes"]})
    nested = {"purchases": prefixed(data, "buy."), "shadow_prices": prefixed(data, "shadow_price.")}
    rows = data[[column for column in data if "." not in column]].reset_index().to_dict("records")
    for key, table in nested.items():
        for row, values in zip(rows, table.to_numpy().tolist(), strict=True):
            row[key] = dict(zip(table.columns, values, strict=True))
    about = {key: data.attrs[key] for key in ("measure", "basis") if key in data.attrs}
    return plain({"index": list(data.index.names), **about, "rows": rows})


def _plans(table: pd.DataFrame, heads: dict[str, str]) -> pd.DataFrame:
    """The columns in `heads`, then what is bought and the shadow prices."""
    _, quantity, _ = units(table.attrs["currency"], table.attrs["unit"])
    bought, prices = prefixed(table, "buy."), prefixed(table, "shadow_price.")
    bought, prices = (part.loc[:, part.fillna(0).any()] for part in (bought, prices))
    if bought.shape[1] > 6:
        bought = table[["quantity"]].set_axis(["in all"], axis=1)
    parts = [table[list(heads)].rename(columns=heads), bought.add_suffix(quantity)]
    return pd.concat([*parts, prices.iloc[:, :4].add_prefix("shadow price of ")], axis=1)


def _failures(table: pd.DataFrame) -> list[Block]:
    failed = table[table["message"].notna()]
    return [Section("Without a plan", failed[["status", "message"]], 8)]


def _sweep(table: pd.DataFrame) -> list[Block]:
    money = units(table.attrs["currency"], "")[0]
    heads = {"status": "status", "expected_profit": f"profit{money}"}
    heads |= {"objective": f"objective{money}"} if table.attrs["risk_averse"] else {}
    shown = _plans(table, heads)
    shown.insert(shown.shape[1], "Theorem 2 holds", table["theorem2_holds"], allow_duplicates=True)
    *outer, last = table.index.names
    stretches = []
    for key, run in groupby(table.reset_index().to_dict("records"), lambda row: _state(row, outer)):
        values = [row[last] for row in run]
        stretches.append([*key[:-2], values[0], values[-1], *key[-2:]])
    changes = pd.DataFrame(stretches, columns=[*outer, "from", "to", "buys", "Theorem 2"])
    return [
        f"{table.attrs['name']}: {counted(len(table), 'point')} of {' and '.join([*outer, last])}.",
        Section("", shown, 250),
        *_failures(table),
        Section(f"Where the plan switches, along {last}", changes.set_index([*outer, "from"]), 100),
    ]


def _state(row: dict[str, Any], outer: list[str]) -> tuple[Any, ...]:
    verdict = "holds" if row["theorem2_holds"] is True else "fails"
    state = (row["bought"], verdict) if pd.isna(row["message"]) else (f"({row['status']})", None)
    return *(row[name] for name in outer), *state


def swings(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Each factor's value of `column` at each change, with the widest swing first."""
    wide = table[column].unstack("change")
    return wide.loc[(wide.min(axis=1) - wide.max(axis=1)).sort_values(kind="stable").index]


def _sensitivity(table: pd.DataFrame) -> list[Block]:
    money, quantity, _ = units(table.attrs["currency"], table.attrs["unit"])
    profit, bought = swings(table, "expected_profit"), swings(table, "quantity")
    sections = [
        Section(
            title, wide.rename(columns=lambda change: f"{100 * change:+g}%" if change else "as is")
        )
        for title, wide in (
            (f"Expected profit{money}", profit),
            (f"Quantity bought{quantity}", bought),
        )
    ]
    headline = f"profit moves most with {profit.index[0]}, and quantity with {bought.index[0]}"
    return [f"{table.attrs['name']}: {headline}.", *sections, *_failures(table)]


def _frontier(table: pd.DataFrame) -> list[Block]:
    about, money = table.attrs, units(table.attrs["currency"], "")[0]
    heads = {"status": "status", "expected_profit": f"mean{money}", "cvar": f"CVaR{money}"}
    return [
        f"{about['name']}: mean profit against the {about['measure']}, over {about['basis']}.",
        Section("", _plans(table, heads), len(table)),
        *_failures(table),
    ]


def _value(data: pd.Series) -> list[Block]:
    about = data.attrs
    money, quantity, _ = units(about["currency"], about["unit"])
    names = {
        "vss": "planning for uncertainty, not on averages (VSS)",
        "evpi": "knowing yields and demand beforehand (EVPI)",
        "yield_information": "knowing yields alone beforehand",
        "byproducts_loss": f"counting by-products, not only {about['primary']}",
    }
    errors = [data.get(f"{key}_standard_error") or float("nan") for key in names]
    columns = {f"worth{money}": data[list(names)].to_numpy(), "standard error": errors}
    worth = pd.DataFrame(columns, pd.Index(names.values())).dropna(axis=1, how="all")
    shares = (100 * prefixed(data, "revenue_share.")).rename_axis("output").to_frame("share (%)")
    blind = prefixed(data, "primary_only_buy.").rename_axis("input")
    loss = data["byproducts_loss_fraction"]
    goal = "scores" if about["risk_averse"] else "has an expected profit of"
    return [
        f"{about['name']}: the best plan {goal} {amount(data['objective'], about['currency'])}.",
        *([f"Ignoring by-products loses {loss:.2%} of that."] if pd.notna(loss) else []),
        Section("", worth),
        Section("Outputs by sales revenue", shares),
        Section(
            f"The plan for {about['primary']} alone", blind[blind > 0].to_frame(f"buy{quantity}")
        ),
        *about["notes"],
    ]
