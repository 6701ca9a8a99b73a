"""A sweep: curves along one parameter, or maps over two."""

import itertools
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from yieldvendor.common.arrays import Array
from yieldvendor.common.phrases import counted
from yieldvendor.reports import frames
from yieldvendor.reports.plots import style
from yieldvendor.reports.plots.plans import draw_purchases, heading, marker, parameter_heading
from yieldvendor.reports.plots.study import study_plot

FAILS, NO_CLAIM, NO_PLAN = "Theorem 2 fails", "Theorem 2 does not apply", "no plan"
SHADES = {FAILS: "#fbe9dc", NO_CLAIM: style.GREY, NO_PLAN: "#dcdfe3"}
STRIP = 0.03  # of a panel's height
MOST_PRICES = 4  # panels
MOST_BLENDS = len(style.COLOURS) - 2  # on a map, where black and yellow would hide the dots


def sweep_plot(table: pd.DataFrame) -> Figure:
    all_scales = all(frames.is_a_scale(table, name) for name in table.index.names)
    if frames.is_a_study(table) or table.index.nlevels > 2 or not all_scales:
        return study_plot(table)
    draw = _maps if table.index.nlevels == 2 else _curves
    return style.finish(draw(table.sort_index()))


def _curves(table: pd.DataFrame) -> Figure:
    """Profit, purchases and the shadow price of each limit that binds, one above the other."""
    prices = frames.without_zero_columns(frames.prefixed(table, "shadow_price."))
    times_binding = (prices.abs() > 0).sum().sort_values(ascending=False, kind="stable")
    limits = list(times_binding.index[:MOST_PRICES])
    heights = [2, 2, *[1.4] * len(limits)]
    figure = style.new_figure(7.5, 1 + sum(heights))
    panels = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    panels[0].plot(table["expected_profit"], color=style.INK, marker=marker(table))
    panels[0].margins(y=3 * STRIP)
    style.label(panels[0], y=heading(table, "expected_profit"), title=table.attrs["name"])
    draw_purchases(panels[1], table)
    style.label(panels[1], y=heading(table, "quantity"))
    for axes, limit in zip(panels[2:], limits, strict=True):
        _draw_price(axes, prices[limit], table)
    if hidden := len(prices.columns) - len(limits):
        panels[-1].set_title(f"not shown: {counted(hidden, 'more limit')}", loc="right")
    for axes in panels:
        style.hide_noise(axes)
    _shade(panels, table)
    panels[-1].set_xlabel(style.literal(parameter_heading(table, table.index.name)))
    return figure


def _draw_price(axes: Any, price: pd.Series, table: pd.DataFrame) -> None:
    """Each limit has a unit of its own, so two shadow prices cannot share an axis."""
    money = table.attrs["currency"] or "money"
    per = (table.attrs["currency"] or "unit") if price.name == "budget" else "unit"
    axes.axhline(0, color=style.GREY, lw=0.8)
    axes.plot(price, color=style.INK, marker=marker(table))
    style.label(axes, y=f"{money} per {per}", title=f"Shadow price of {price.name}")


def _shade(panels: Any, table: pd.DataFrame) -> None:
    """Shade where Theorem 2 fails or there is no plan. Where it does not apply, a strip says so."""
    x = table.index.to_numpy()
    edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    states = _states(table)
    for name, where in states.items():
        shaded, height = (panels[:1], STRIP) if name == NO_CLAIM else (panels, 1)
        for (first, after), axes in itertools.product(_runs(where), shaded):
            axes.axvspan(edges[first], edges[after], 0, height, color=SHADES[name], lw=0, zorder=0)
    style.legend(panels[0], [Patch(color=SHADES[name]) for name in states], states, **style.BESIDE)


def _states(table: pd.DataFrame) -> dict[str, Array]:
    """The rows of each kind that is marked, if there are any."""
    verdicts = frames.theorem2_verdicts(table)
    states = {
        FAILS: verdicts == "fails",
        NO_CLAIM: verdicts == "does not apply",
        NO_PLAN: table["message"].notna(),
    }
    return {name: where.to_numpy() for name, where in states.items() if where.any()}


def _runs(flags: Array) -> Array:
    """Where each run of true flags starts, and where it has ended."""
    steps = np.diff(flags.astype(int), prepend=0, append=0)
    return np.flatnonzero(steps).reshape(-1, 2)


def _maps(table: pd.DataFrame) -> Figure:
    """Profit, and the regions in which the same inputs are bought."""
    across, up = (parameter_heading(table, name) for name in table.index.names)
    figure = style.new_figure(7.5, 7.5)
    upper, lower = figure.subplots(2, sharex=True)
    mesh = _draw_grid(upper, table["expected_profit"])
    bar = figure.colorbar(mesh, upper.inset_axes((1.03, 0, 0.03, 1)), format="{x:,.10g}")
    bar.set_label(style.literal(heading(table, "expected_profit")))
    style.label(upper, y=up, title=table.attrs["name"])
    _draw_blends(lower, table)
    style.label(lower, across, up, title="Inputs bought")
    return figure


def _draw_blends(axes: Any, table: pd.DataFrame) -> None:
    """The commonest blends get a colour each, and the others share grey."""
    blends = table["bought"].value_counts().index
    colours = [*style.COLOURS[:MOST_BLENDS], style.GREY]
    names = list(blends[:MOST_BLENDS])
    if len(blends) > MOST_BLENDS:
        names.append("other blends")
    codes = table["bought"].map({blend: min(k, MOST_BLENDS) for k, blend in enumerate(blends)})
    palette = ListedColormap(colours)
    _draw_grid(axes, codes.astype(float), cmap=palette, vmin=-0.5, vmax=len(colours) - 0.5)
    handles: list[Any] = [Patch(color=colour) for colour in colours[: len(names)]]
    states = _states(table)
    for name, mark, size in ((FAILS, "x", 5), (NO_CLAIM, ".", 2)):
        if name in states:
            across, up = zip(*table.index[states[name]], strict=True)
            handles += axes.plot(across, up, f"k{mark}", markersize=size)
            names.append(name)
    style.legend(axes, handles, names, **style.BESIDE)


def _draw_grid(axes: Any, values: pd.Series, **colouring: Any) -> Any:
    grid = values.unstack(0)
    return axes.pcolormesh(grid.columns, grid.index, grid, shading="nearest", **colouring)
