"""A computational study: a sweep over options for solving, with the spread over its seeds."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from yieldvendor.analysis.sweep import CHOICES, SEEDS
from yieldvendor.reports.frames import has_another_objective, parameters_of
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
    rows = table.reset_index()
    parameters = parameters_of(table) or table.index.names
    across, *by = sorted(parameters, key=lambda name: name in CHOICES)
    headings = _panels(table)
    figure = new_figure(7.5, 1 + 1.7 * len(headings))
    panels = figure.subplots(len(headings), sharex=True)
    for axes, (column, text) in zip(panels, headings.items(), strict=True):
        marks = _draw_series(axes, rows, across, by, column)
        label(axes, y=text, numbers="y")
        hide_noise(axes)
    panels[-1].set_ylim(bottom=0)
    _label_across(panels[-1], table, across)
    panels[0].set_title(literal(table.attrs["name"]), loc="left", fontweight="bold")
    if repeats := len(table) // rows.groupby(parameters).ngroups - 1:
        panels[0].set_title(f"mean, lowest and highest of {repeats + 1:,} seeds", loc="right")
    if by:
        legend(panels[0], marks.values(), marks, title=literal(by[0], 36), **BESIDE)
    return finish(figure)


def _panels(table: pd.DataFrame) -> dict[str, str]:
    columns = ["expected_profit", "quantity", "seconds"]
    if has_another_objective(table):
        columns.insert(0, "objective")
    return {column: heading(table, column) for column in columns} | {"seconds": "seconds"}


def _draw_series(
    axes: Any, rows: pd.DataFrame, across: str, by: list[str], column: str
) -> dict[str, Any]:
    """Draw the mean and the range of `column`, and return each series' mark for a legend."""
    series = list(rows.groupby(by[0], sort=False)) if by else [("", rows)]
    marks = {}
    for k, (name, part) in enumerate(series):
        groups = part.groupby(across, sort=across not in CHOICES)[column]
        mean, low, high = groups.mean(), groups.min(), groups.max()
        style = {"color": COLOURS[k % len(COLOURS)], "marker": MARKERS[k // len(COLOURS) % 4]}
        if across in (*CHOICES, *SEEDS):  # nothing lies between two of these
            x = np.arange(len(mean)) + APART * (k - (len(series) - 1) / 2)
            axes.vlines(x, low, high, color=style["color"])
            style["linestyle"] = ""
        else:
            x = mean.index
            axes.fill_between(x, low, high, color=style["color"], alpha=0.2, lw=0)
        (marks[_word(name)],) = axes.plot(x, mean, markersize=4, **style)
    return marks


def _label_across(axes: Any, table: pd.DataFrame, across: str) -> None:
    values = table.index.unique(across)
    if across not in CHOICES:
        values = values.sort_values()
    step = -(-len(values) // MOST_TICKS)
    words = [literal(_word(value), 20) for value in values[::step]]
    if across in (*CHOICES, *SEEDS):
        axes.set_xticks(range(0, len(values), step), words)
        axes.set_xlim(-0.5, len(values) - 0.5)
    else:
        if across in SAMPLE_SIZES and values[0] > 0:
            axes.set_xscale("log")
            axes.minorticks_off()
        axes.set_xticks(values[::step], words)
    axes.set_xlabel(literal(parameter_heading(table, across)))


def _word(value: object) -> str:
    return value if isinstance(value, str) else f"{value:,.10g}"
