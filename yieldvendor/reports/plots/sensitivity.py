"""Tornado and spider diagrams."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from yieldvendor.reports.frames import factor_name, maximised, swings
from yieldvendor.reports.plots import style
from yieldvendor.reports.plots.plans import heading

BAR = 0.38  # of the space between two factors
ABOVE = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}  # for a legend


def sensitivity_plot(table: pd.DataFrame) -> Figure:
    figure = style.new_figure(12.5, 8)
    figure.suptitle(style.literal(table.attrs["name"]), fontweight="bold")
    rows = figure.subplots(2, 2)
    for (left, right), column in zip(rows, (maximised(table), "quantity"), strict=True):
        _draw_tornado(left, table, column, "Tornado")
        _draw_spider(right, table, column)
    return style.finish(figure)


def tornado_plot(table: pd.DataFrame, width: float) -> Figure:
    figure = style.new_figure(width, 4.2)
    _draw_tornado(figure.subplots(), table, maximised(table), "")
    return style.finish(figure)


def _draw_tornado(axes: Any, table: pd.DataFrame, column: str, title: str) -> None:
    wide = _widest(table, column, 12, costs=4).iloc[::-1]
    base = wide[0.0].iloc[0]
    rows = np.arange(len(wide))
    changes = [change for change in wide.columns[[0, -1]] if change]
    bars = []
    # Side by side, as both changes can move the same way.
    for change, shift, colour in zip(changes, (BAR / 2, -BAR / 2), style.COLOURS, strict=False):
        lengths = (wide[change] - base).fillna(0)
        bars.append(axes.barh(rows + shift, lengths, BAR, base, color=colour))
        for row in np.flatnonzero(wide[change].isna()):
            status = table.loc[(wide.index[row], change), "status"]
            axes.text(base, row + shift, f" {status}", color=colour, va="center")
    axes.axvline(base, color=style.INK, lw=0.8)
    axes.use_sticky_edges = False
    longest = 18 if axes.figure.get_figwidth() < style.NARROW else 30
    axes.set_yticks(rows, [style.literal(factor_name(name), longest) for name in wide.index])
    style.label(axes, x=heading(table, column), title=title, numbers="x")
    names = [f"{100 * change:+g}%" for change in changes]
    style.legend(axes, bars, names, ncols=2, **ABOVE)


def _draw_spider(axes: Any, table: pd.DataFrame, column: str) -> None:
    wide = _widest(table, column, 6, costs=2)
    lines = []
    for factor, colour in zip(wide.index, style.COLOURS, strict=False):
        lines += axes.plot(wide.loc[factor], color=colour, marker=".")
    style.label(axes, "change in the factor", heading(table, column), "Spider")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    style.legend(axes, lines, map(factor_name, wide.index), **style.BESIDE)


def _widest(table: pd.DataFrame, column: str, count: int, costs: int) -> pd.DataFrame:
    """The costs of near substitutes all swing alike, and would crowd out every other factor."""
    wide = swings(table, column)
    is_cost = wide.index.str.startswith("inputs.")
    return wide[~is_cost | (is_cost.cumsum() <= costs)].head(count)
