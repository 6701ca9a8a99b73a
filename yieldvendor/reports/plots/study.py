"""A sweep over options for solving or over other choices, with the spread over its seeds."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from yieldvendor.analysis.sweep import OPTIONS
from yieldvendor.reports import frames
from yieldvendor.reports.plots import style
from yieldvendor.reports.plots.plans import heading, parameter_heading

LOGARITHMIC = ("points", "random_yield.samples", "risk.samples", "tolerance", "time_limit")
MARKERS = "os^D"  # once the colours run out
MOST_TICKS = 8
APART = 0.1  # between two marks at one name


def study_plot(table: pd.DataFrame) -> Figure:
    """One parameter runs across, a second has colours, and any others have columns of panels."""
    parameters = frames.parameters_of(table) or table.index.names[:1]
    beside = frames.panel_parameters({name: len(table.index.unique(name)) for name in parameters})
    within = [name for name in parameters if name not in beside]
    across, *by = sorted(within, key=lambda name: not frames.is_a_scale(table, name))
    on_a_scale = frames.is_a_scale(table, across)
    rows = table.reset_index()
    parts = list(rows.groupby(beside, sort=False)) if beside else [((), rows)]
    headings = _headings(table)
    figure = style.new_figure(4.5 + 3 * len(parts), 1 + 1.7 * len(headings))
    # Panels of different problems need scales of their own, or their curves would lie flat.
    sharey: Any = "row" if set(beside) <= set(OPTIONS) else False
    grid = figure.subplots(len(headings), len(parts), sharex=True, sharey=sharey, squeeze=False)
    for panels, (values, part) in zip(grid.T, parts, strict=True):
        for axes, (column, text) in zip(panels, headings.items(), strict=True):
            marks = _draw_series(axes, part, across, by, column, on_a_scale)
            style.label(axes, y=text if axes in grid[:, 0] else "", numbers="y")
        place = [f"{name} = {_word(value)}" for name, value in zip(beside, values, strict=True)]
        panels[0].set_title("\n".join(style.literal(line, 40) for line in place))
        _label_across(panels[-1], table, across, on_a_scale)
    for axes in grid.flat:
        style.hide_noise(axes)
    for axes in grid[-1]:
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
    figure.suptitle(style.literal(table.attrs["name"]), fontweight="bold")
    seeds = rows.groupby(parameters, sort=False).size().max()
    if seeds > 1:
        figure.supxlabel(f"mean, lowest and highest of {seeds:,} seeds")
    if by:
        title = style.literal(by[0], 36)
        style.legend(grid[0, -1], marks.values(), marks, title=title, **style.BESIDE)
    return style.finish(figure)


def _headings(table: pd.DataFrame) -> dict[str, str]:
    columns = ["expected_profit", "quantity"]
    if frames.has_another_objective(table):
        columns.insert(0, "objective")
    headings = {column: heading(table, column) for column in columns}
    return headings | {"seconds": "seconds"} if frames.is_a_study(table) else headings


def _draw_series(
    axes: Any, rows: pd.DataFrame, across: str, by: list[str], column: str, on_a_scale: bool
) -> dict[str, Any]:
    """Draw the mean and the range of `column`, and return each series' mark for a legend."""
    series = list(rows.groupby(by[0], sort=False)) if by else [("", rows)]
    marks = {}
    for k, (name, part) in enumerate(series):
        groups = part.groupby(across, sort=on_a_scale)[column]
        mean, low, high = groups.mean(), groups.min(), groups.max()
        rounds, turn = divmod(k, len(style.COLOURS))
        colour, marker = style.COLOURS[turn], MARKERS[rounds % len(MARKERS)]
        if on_a_scale:
            x, line = mean.index, "-"
            axes.fill_between(x, low, high, color=colour, alpha=0.2, lw=0)
        else:
            x, line = np.arange(len(mean)) + APART * (k - (len(series) - 1) / 2), ""
            axes.vlines(x, low, high, color=colour)
        (marks[_word(name)],) = axes.plot(x, mean, line + marker, color=colour, markersize=4)
    return marks


def _label_across(axes: Any, table: pd.DataFrame, across: str, on_a_scale: bool) -> None:
    values = table.index.unique(across)
    if on_a_scale:
        values = values.sort_values()
    step = -(-len(values) // MOST_TICKS)
    words = [style.literal(_word(value), 20) for value in values[::step]]
    if not on_a_scale:
        axes.set_xticks(range(0, len(values), step), words)
        axes.set_xlim(-0.5, len(values) - 0.5)
    else:
        if across in LOGARITHMIC and values[0] > 0:
            axes.set_xscale("log")
            axes.minorticks_off()
        axes.set_xticks(values[::step], words)
    axes.set_xlabel(style.literal(parameter_heading(table, across)))


def _word(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join(f"{number:g}" for number in value)
    return str(value) if isinstance(value, str | bool | np.bool_) else f"{value:,.10g}"
