"""Plots of a table of plans: a sweep's curves or maps, and a frontier."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from yieldvendor.common.arrays import Array
from yieldvendor.reports.frames import prefixed, risk_axis, units_of, without_zero_columns
from yieldvendor.reports.plots.style import (
    BESIDE,
    COLOURS,
    GREY,
    INK,
    finish,
    label,
    legend,
    literal,
    new_figure,
)

SHADES = {"Theorem 2 fails": "#fbe9dc", "no plan": "#dcdfe3"}
MOST_BLENDS = len(COLOURS) - 2  # on a map, where black and yellow would hide the dots

MOST_MARKERS = 40


def sweep_plot(table: pd.DataFrame) -> Figure:
    draw = _maps if table.index.nlevels == 2 else _curves
    return finish(draw(table.sort_index()))


def _curves(table: pd.DataFrame) -> Figure:
    """Profit, purchases and any shadow prices, one above the other."""
    prices = without_zero_columns(prefixed(table, "shadow_price.")).iloc[:, : len(COLOURS)]
    count = 2 if prices.empty else 3
    figure = new_figure(7.5, 1 + 2 * count)
    panels = figure.subplots(count, sharex=True)
    panels[0].plot(table["expected_profit"], color=INK, marker=marker(table))
    label(panels[0], y=heading(table, "expected_profit"), title=table.attrs["name"])
    draw_purchases(panels[1], table)
    label(panels[1], y=heading(table, "quantity"))
    _shade(panels, table)
    if not prices.empty:
        _draw_prices(panels[2], prices)
    panels[-1].set_xlabel(literal(table.index.name))
    return figure


def _draw_prices(axes: Any, prices: pd.DataFrame) -> None:
    lines = []
    for name, colour in zip(prices, COLOURS, strict=False):
        lines += axes.plot(prices[name], color=colour)
    legend(axes, lines, prices, **BESIDE)
    label(axes, y="shadow price")


def _shade(panels: Any, table: pd.DataFrame) -> None:
    """Mark the stretches where Theorem 2 fails, and those with no plan."""
    x = table.index.to_numpy()
    edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    states = {"Theorem 2 fails": _fails(table), "no plan": table["message"].notna().to_numpy()}
    names = [name for name, where in states.items() if where.any()]
    for name in names:
        for first, after in _runs(states[name]):
            for axes in panels:
                axes.axvspan(edges[first], edges[after], color=SHADES[name], lw=0, zorder=0)
    legend(panels[0], [Patch(color=SHADES[name]) for name in names], names, **BESIDE)


def _fails(table: pd.DataFrame) -> Array:
    return ~table["theorem2_holds"].fillna(True).to_numpy(bool)


def _runs(flags: Array) -> Array:
    """Where each run of true flags starts, and where it has ended."""
    steps = np.diff(flags.astype(int), prepend=0, append=0)
    return np.flatnonzero(steps).reshape(-1, 2)


def _maps(table: pd.DataFrame) -> Figure:
    """Profit, and the regions in which the same inputs are bought."""
    across, up = table.index.names
    figure = new_figure(7.5, 7.5)
    upper, lower = figure.subplots(2, sharex=True)
    mesh = _draw_grid(upper, table["expected_profit"])
    bar = figure.colorbar(mesh, upper.inset_axes((1.03, 0, 0.03, 1)), format="{x:,.10g}")
    bar.set_label(literal(heading(table, "expected_profit")))
    label(upper, y=up, title=table.attrs["name"])
    _draw_blends(lower, table)
    label(lower, across, up, title="Inputs bought")
    return figure


def _draw_blends(axes: Any, table: pd.DataFrame) -> None:
    """The commonest blends get a colour each, and the others share grey."""
    blends = table["bought"].value_counts().index
    colours = [*COLOURS[:MOST_BLENDS], GREY]
    names = list(blends[:MOST_BLENDS])
    if len(blends) > MOST_BLENDS:
        names.append("other blends")
    codes = table["bought"].map({blend: min(k, MOST_BLENDS) for k, blend in enumerate(blends)})
    palette = ListedColormap(colours)
    _draw_grid(axes, codes.astype(float), cmap=palette, vmin=-0.5, vmax=len(colours) - 0.5)
    handles: list[Any] = [Patch(color=colour) for colour in colours[: len(names)]]
    failing = table.index[_fails(table)]
    if len(failing):
        across, up = zip(*failing, strict=True)
        handles += axes.plot(across, up, "k.", markersize=3)
        names.append("Theorem 2 fails")
    legend(axes, handles, names, **BESIDE)


def _draw_grid(axes: Any, values: pd.Series, **style: Any) -> Any:
    grid = values.unstack(0)
    return axes.pcolormesh(grid.columns, grid.index, grid, shading="nearest", **style)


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
