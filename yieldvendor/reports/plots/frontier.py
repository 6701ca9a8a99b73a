"""Mean profit against risk, and what is bought along the way."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from yieldvendor.reports.frames import risk_axis, units_of
from yieldvendor.reports.plots.panels import draw_purchases, heading
from yieldvendor.reports.plots.style import (
    INK,
    finish,
    label,
    new_figure,
)


def frontier_plot(table: pd.DataFrame) -> Figure:
    figure = new_figure(7.5, 6)
    upper, lower = figure.subplots(2)
    column, name = risk_axis(table)
    upper.plot(table[column], table["expected_profit"], color=INK, marker="o")
    solved = table[[column, "expected_profit"]].dropna()
    _name_point(upper, solved.iloc[0], "left", shift=(4, 6))
    _name_point(upper, solved.iloc[-1], "right", shift=(-6, -10))
    upper.margins(0.06, 0.15)
    risk = table.attrs["measure"] + units_of(table).money
    label(upper, risk, heading(table, "expected_profit"), table.attrs["name"])
    draw_purchases(lower, table)
    label(lower, f"weight on {name}", heading(table, "quantity"))
    return finish(figure)


def _name_point(axes: Any, row: pd.Series, align: str, shift: tuple[int, int]) -> None:
    axes.annotate(f"weight {row.name:g}", tuple(row), shift, textcoords="offset points", ha=align)
