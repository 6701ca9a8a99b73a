"""The pandas results of sweep, sensitivity, frontier and value: their parts, and their JSON."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from yieldvendor.analysis.sweep import OPTIONS, SEEDS
from yieldvendor.common.errors import InputError
from yieldvendor.common.phrases import listing
from yieldvendor.common.plain import plain
from yieldvendor.reports.blocks import Units, units

GROUPS = {"purchases": "buy.", "actions": "action.", "shadow_prices": "shadow_price."}
MOST_PANELS = 6  # side by side, in the plot of a sweep


def units_of(data: pd.DataFrame | pd.Series) -> Units:
    return units(data.attrs["currency"], data.attrs["unit"])


def prefixed(data: Any, prefix: str) -> Any:
    """The columns of a table, or entries of a series, whose labels start so; without the prefix."""
    labels = [label for label in data.axes[-1] if label.startswith(prefix)]
    shortened = [label.removeprefix(prefix) for label in labels]
    return data[labels].set_axis(shortened, axis=data.ndim - 1)


def risk_axis(frontier: pd.DataFrame) -> tuple[str, str]:
    """The column that holds a frontier's risk measure, and a short name for it."""
    return ("cvar", "CVaR") if "cvar" in frontier else ("risk", "worst mean")


def without_zero_columns(table: pd.DataFrame) -> pd.DataFrame:
    return table.loc[:, table.fillna(0).any()]


def swings(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Each factor's value of `column` at each change, with the widest swing first."""
    wide = table[column].unstack("change")
    swing = wide.max(axis=1) - wide.min(axis=1)
    return wide.loc[swing.sort_values(ascending=False, kind="stable").index]


def as_json(data: pd.DataFrame | pd.Series) -> dict[str, Any]:
    return plain(_value_json(data) if data.attrs["kind"] == "value" else _table_json(data))


def _value_json(data: pd.Series) -> dict[str, Any]:
    ungrouped = [name for name in data.index if not ("." in name or name.startswith("byproducts"))]
    byproducts = {
        "primary": data.attrs["primary"],
        **prefixed(data, "byproducts_"),
        "purchases": prefixed(data, "primary_only_buy."),
        "revenue_shares": prefixed(data, "revenue_share."),
    }
    return {**data[ungrouped], "byproducts": byproducts, "notes": data.attrs["notes"]}


def _table_json(table: pd.DataFrame) -> dict[str, Any]:
    """Columns such as buy.paddy1 become an object within each row."""
    ungrouped = [column for column in table if "." not in column]
    rows = table[ungrouped].reset_index().to_dict("records")
    for key, prefix in GROUPS.items():
        group = prefixed(table, prefix)
        for row, values in zip(rows, group.to_numpy().tolist(), strict=True):
            row[key] = dict(zip(group.columns, values, strict=True))
    about = {key: table.attrs[key] for key in ("measure", "basis", "notes") if key in table.attrs}
    return {"index": list(table.index.names), **about, "rows": rows}


def theorem2_verdicts(sweep: pd.DataFrame) -> pd.Series:
    """For each row, "holds", "fails" or "does not apply"; or None if it has no plan."""
    words = sweep["theorem2_holds"].map({True: "holds", False: "fails"}).astype(object)
    words = words.mask(~sweep["theorem2_applies"].fillna(True).astype(bool), "does not apply")
    return words.where(words.notna(), None).rename("Theorem 2")


def with_theorem2_in_words(table: pd.DataFrame) -> pd.DataFrame:
    """One column in place of a sweep's three."""
    if "theorem2_holds" not in table:
        return table
    others = [name for name in table if not name.startswith("theorem2_")]
    return pd.concat([table[others], theorem2_verdicts(table)], axis=1)


def is_a_study(sweep: pd.DataFrame) -> bool:
    """Whether a sweep varies how the problem is sampled or solved."""
    return any(name in (*OPTIONS, *SEEDS) for name in sweep.index.names)


def parameters_of(sweep: pd.DataFrame) -> list[str]:
    """What a sweep varies, besides seeds."""
    return [name for name in sweep.index.names if name not in SEEDS]


def is_a_scale(sweep: pd.DataFrame, name: str) -> bool:
    """Whether a parameter has values in between those tried, unlike a word, a list or a seed."""
    values = sweep.index.unique(name)
    return name not in SEEDS and values.dtype.kind in "iuf" and all(map(math.isfinite, values))


def panel_parameters(counts: Mapping[str, int]) -> list[str]:
    """From each parameter's number of values: all but the two with most, which share the axes."""
    parameters = [name for name in counts if name not in SEEDS]
    others = sorted(parameters, key=lambda name: -counts[name])[2:]
    if (panels := math.prod(counts[name] for name in others)) > MOST_PANELS:
        raise InputError(
            f"a plot has room for {MOST_PANELS} panels side by side, but the values of "
            f"{listing(others)} need {panels:,}; vary fewer values, or in Python plot a part "
            f'of the table, as in yv.plot(table.xs(VALUE, level="{others[0]}"))'
        )
    return others


def has_another_objective(table: pd.DataFrame) -> bool:
    """Under risk, or on demand points, what a plan maximises is not its exact expected profit."""
    return not table["objective"].equals(table["expected_profit"])


def factor_name(path: str) -> str:
    """'head price' for outputs.head.price."""
    _, _, row_and_column = path.partition(".")
    return " ".join(row_and_column.rsplit(".", 1))


def maximised(table: pd.DataFrame) -> str:
    """Under risk a dearer input can raise the mean, which would look like a mistake."""
    return "objective" if table.attrs["risk_averse"] else "expected_profit"
