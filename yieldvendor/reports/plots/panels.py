"""What the plots of a table of plans share: headings, and the panel of purchases."""

from typing import Any

import pandas as pd

from yieldvendor.reports.frames import prefixed, units_of
from yieldvendor.reports.plots.style import (
    BESIDE,
    COLOURS,
    GREY,
    legend,
)

MOST_MARKERS = 40


def heading(table: pd.DataFrame, column: str) -> str:
    money, quantity, _ = units_of(table)
    if column == "quantity":
        return f"quantity bought{quantity}"
    return f"{column.replace('_', ' ')}{money}"


def marker(table: pd.DataFrame) -> str:
    return "." if len(table) <= MOST_MARKERS else ""


def draw_purchases(axes: Any, table: pd.DataFrame) -> None:
    """A line for each of the main inputs, and one for the rest together."""
    bought = prefixed(table, "buy.")
    peaks = bought.max().sort_values(ascending=False, kind="stable")
    largest_first = list(peaks.index[peaks > 0])
    names = largest_first[: len(COLOURS) - 1]
    rest = largest_first[len(names) :]
    lines = []
    for name, colour in zip(names, COLOURS, strict=False):
        lines += axes.plot(bought[name], color=colour, marker=marker(table))
    if rest:
        names.append(f"{len(rest)} others")
        lines += axes.plot(bought[rest].sum(axis=1, min_count=1), color=GREY, marker=marker(table))
    legend(axes, lines, names, **BESIDE)
