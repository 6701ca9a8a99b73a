"""A sweep over options for solving or over other choices, with the spread over its seeds."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from yieldvendor.reports.frames import has_another_objective, is_a_scale, is_a_study, parameters_of
from yieldvendor.reports.plots.plans import heading, parameter_heading
from yieldvendor.reports.plots.style import (
    BESIDE,
    COLOURS,
    finish,
    hide_noise,
    label,
    legend,
    literal,
    new_figure,
)

SAMPLE_SIZES = ("points", "random_yield.samples", "risk.samples")  # on a logarithmic axis
MARKERS = "os^D"  # once the colours run out
MOST_TICKS = 8
APART = 0.1  # between two marks at one name


def study_plot(table: pd.DataFrame) -> Figure:
    """One parameter runs across, and a second has a colour for each of its values."""
    parameters = parameters_of(table) or table.index.names[:1]
    across, *by = sorted(parameters, key=lambda name: not is_a_scale(table, name))
    on_a_scale = is_a_scale(table, across)
    rows = table.reset_index()
    headings = _panels(table)
    figure = new_figure(7.5, 1 + 1.7 * len(headings))
    panels = figure.subplots(len(headings), sharex=True)
    for axes, (column, text) in zip(panels, headings.items(), strict=True):
        marks = _draw_series(axes, rows, across, by, column, on_a_scale)
        label(axes, y=text, numbers="y")
        hide_noise(axes)
    panels[-1].set_ylim(0, 1.1 * panels[-1].get_ylim()[1])
    _label_across(panels[-1], table, across, on_a_scale)
    panels[0].set_title(literal(table.attrs["name"]), loc="left", fontweight="bold")
    seeds = rows.groupby(parameters, sort=False).size().max()
    if seeds > 1:
        panels[0].set_title(f"mean, lowest and highest of {seeds:,} seeds", loc="right")
    if by:
        legend(panels[0], marks.values(), marks, title=literal(by[0], 36), **BESIDE)
    return finish(figure)


def _panels(table: pd.DataFrame) -> dict[str, str]:
    columns = ["expected_profit", "quantity"]
    if has_another_objective(table):
        columns.insert(0, "objective")
    headings = {column: heading(table, column) for column in columns}
    return headings | {"seconds": "seconds"} if is_a_study(table) else headings


def _draw_series(
    axes: Any, rows: pd.DataFrame, across: str, by: list[str], column: str, on_a_scale: bool
) -> dict[str, Any]:
    """Draw the mean and the range of `column`, and return each series' mark for a legend."""
    series = list(rows.groupby(by[0], sort=False)) if by else [("", rows)]
    marks = {}
    for k, (name, part) in enumerate(series):
        groups = part.groupby(across, sort=on_a_scale)[column]
        mean, low, high = groups.mean(), groups.min(), groups.max()
        style = {"color": COLOURS[k % len(COLOURS)], "marker": MARKERS[k // len(COLOURS) % 4]}
        if not on_a_scale:
            x = np.arange(len(mean)) + APART * (k - (len(series) - 1) / 2)
            axes.vlines(x, low, high, color=style["color"])
            style["linestyle"] = ""
        else:
            x = mean.index
            axes.fill_between(x, low, high, color=style["color"], alpha=0.2, lw=0)
        (marks[_word(name)],) = axes.plot(x, mean, markersize=4, **style)
    return marks


def _label_across(axes: Any, table: pd.DataFrame, across: str, on_a_scale: bool) -> None:
    values = table.index.unique(across)
    if on_a_scale:
        values = values.sort_values()
    step = -(-len(values) // MOST_TICKS)
    words = [literal(_word(value), 20) for value in values[::step]]
    if not on_a_scale:
        axes.set_xticks(range(0, len(values), step), words)
        axes.set_xlim(-0.5, len(values) - 0.5)
    else:
        if across in SAMPLE_SIZES and values[0] > 0:
            axes.set_xscale("log")
            axes.minorticks_off()
        axes.set_xticks(values[::step], words)
    axes.set_xlabel(literal(parameter_heading(table, across)))


def _word(value: object) -> str:
    if isinstance(value, tuple):
        return ", ".join(f"{number:g}" for number in value)
    return value if isinstance(value, str) else f"{value:,.10g}"
