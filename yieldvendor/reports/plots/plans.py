"""What the plots of a table of plans share, and the plot of a frontier."""

import re
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from yieldvendor.reports.frames import prefixed, risk_axis, units_of
from yieldvendor.reports.plots import style

MOST_MARKERS = 40


def frontier_plot(table: pd.DataFrame) -> Figure:
    figure = style.new_figure(7.5, 6)
    upper, lower = figure.subplots(2)
    column, name = risk_axis(table)
    upper.plot(table[column], table["expected_profit"], color=style.INK, marker="o")
    solved = table[[column, "expected_profit"]].dropna()
    _name_point(upper, solved.iloc[0], "left", shift=(4, 6))
    _name_point(upper, solved.iloc[-1], "right", shift=(-6, -10))
    upper.margins(0.06, 0.15)
    risk = table.attrs["measure"] + units_of(table).money
    style.label(upper, risk, heading(table, "expected_profit"), table.attrs["name"])
    draw_purchases(lower, table)
    style.label(lower, f"weight on {name}", heading(table, "quantity"))
    return style.finish(figure)


def _name_point(axes: Any, row: pd.Series, align: str, shift: tuple[int, int]) -> None:
    axes.annotate(f"weight {row.name:g}", tuple(row), shift, textcoords="offset points", ha=align)


def heading(table: pd.DataFrame, column: str) -> str:
    money, quantity, _ = units_of(table)
    if column == "quantity":
        return f"quantity bought{quantity}"
    return f"{column.replace('_', ' ')}{money}"


def parameter_heading(table: pd.DataFrame, name: str) -> str:
    """With its unit, where the name tells that."""
    money, _, price = units_of(table)
    if name == "budget":
        return name + money
    is_a_price = re.fullmatch(r"(inputs|outputs)\..+\.(cost|price|salvage|penalty)", name)
    return name + price if is_a_price else name


def marker(table: pd.DataFrame) -> str:
    return "." if len(table) <= MOST_MARKERS else ""


def draw_purchases(axes: Any, table: pd.DataFrame) -> None:
    """A line for each of the main inputs, and one for the rest together."""
    bought = prefixed(table, "buy.")
    peaks = bought.max().sort_values(ascending=False, kind="stable")
    largest_first = list(peaks.index[peaks > 0])
    names = largest_first[: len(style.COLOURS) - 1]
    rest = largest_first[len(names) :]
    lines = []
    for name, colour in zip(names, style.COLOURS, strict=False):
        lines += axes.plot(bought[name], color=colour, marker=marker(table))
    if rest:
        names.append(f"{len(rest)} others")
        together = bought[rest].sum(axis=1, min_count=1)
        lines += axes.plot(together, color=style.GREY, marker=marker(table))
    style.legend(axes, lines, names, **style.BESIDE)
