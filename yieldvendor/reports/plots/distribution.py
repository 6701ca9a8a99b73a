"""The chance of each level of a plan's profit."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from yieldvendor.common.arrays import Array
from yieldvendor.models.problem.outcomes import joint_outcomes
from yieldvendor.models.problem.risk import CVaR, quantile
from yieldvendor.reports.blocks import units
from yieldvendor.reports.plots import style
from yieldvendor.solvers.plan import Plan, decisions_of
from yieldvendor.solvers.second_stage.outcome_profit import net_profits

BARS = 40
SHOWN = np.array([0.001, 0.999])  # the quantiles at the ends of the axis
FLAT = 1e-9  # a profit whose spread is below this share of it is certain, but for rounding


def distribution_plot(plan: Plan, width: float = 7) -> Figure:
    problem = plan.problem
    outcomes = joint_outcomes(problem, plan.seed)
    profit = net_profits(outcomes, decisions_of(plan)) - plan.extra_cost
    figure = style.new_figure(width, 3)
    axes = figure.subplots()
    _draw_bars(axes, profit, outcomes.probability)
    cvar = CVaR(alpha=problem.risk.alpha)
    marks = {"-": plan.expected_profit, "--": cvar.value(profit, outcomes.probability)}
    lines = [axes.axvline(x, color=style.INK, linestyle=line, lw=1) for line, x in marks.items()]
    style.label(axes, f"profit{units(problem.currency, problem.unit).money}", "chance")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    style.legend(figure, lines, ["mean", cvar.label], loc="outside upper center", ncols=2)
    return style.finish(figure)


def _draw_bars(axes: Any, profit: Array, chance: Array) -> None:
    low, high = quantile(profit, chance, SHOWN)
    margin = 0.0
    if high - low <= FLAT * abs(high):
        margin = 0.1 * abs(low) or 1
    edges, width = np.linspace(low - margin, high + margin, BARS + 1, retstep=True)
    if low < 0 < high:  # no bar may hold both losses and gains
        edges = width * np.arange(np.floor(low / width), np.floor(high / width) + 2)
    heights, _ = np.histogram(profit, edges, weights=chance)
    is_loss = edges[:-1] + edges[1:] < 0
    colours = np.where(is_loss, style.COLOURS[1], style.COLOURS[0])
    axes.bar(edges[:-1], heights, 0.9 * np.diff(edges), align="edge", color=colours)
