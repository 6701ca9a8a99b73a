"""The plots: sweeps, tornado and spider diagrams, the frontier and the profit distribution."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from yieldvendor.common.errors import InputError
from yieldvendor.models.profit.outcomes import joint_outcomes
from yieldvendor.models.risk import Risk, quantile
from yieldvendor.reports.blocks import units
from yieldvendor.reports.drawing import COLOURS, GREY, finish, label, legend, literal, new_figure
from yieldvendor.reports.summaries import prefixed, swings
from yieldvendor.solvers.plan import Plan

BESIDE = {"loc": "upper left", "bbox_to_anchor": (1, 1)}
SHADE = "#fbe9dc"


def plot(result: pd.DataFrame | Plan) -> Figure:
    """A matplotlib figure of a sweep, a sensitivity table, a frontier, or a plan's profit."""
    if isinstance(result, Plan):
        return distribution(result, 7)
    kind = getattr(result, "attrs", {}).get("kind")
    if kind == "sweep":
        return _map(result) if result.index.nlevels == 2 else _sweep(result)
    if kind == "sensitivity":
        return _sensitivity(result)
    if kind == "frontier":
        return _frontier(result)
    raise InputError("plot takes a plan, or the result of sweep, sensitivity or frontier")


def _heads(table: pd.DataFrame) -> dict[str, str]:
    money, quantity, _ = units(table.attrs["currency"], table.attrs["unit"])
    return {"expected_profit": f"expected profit{money}", "quantity": f"quantity bought{quantity}"}


def _purchases(axes: Any, table: pd.DataFrame) -> None:
    bought = prefixed(table, "buy.")
    order = bought.max().sort_values(ascending=False, kind="stable")
    main, rest = np.split(order.index[order > 0].to_numpy(), [len(COLOURS) - 1])
    series = [(name, bought[name], COLOURS[k]) for k, name in enumerate(main)]
    series += [(f"{len(rest)} others", bought[rest].sum(axis=1, min_count=1), GREY)] * bool(
        len(rest)
    )
    marker = "." if len(table) <= 40 else ""
    lines = [axes.plot(values, color=colour, marker=marker)[0] for _, values, colour in series]
    legend(axes, lines, [name for name, _, _ in series], **BESIDE)


def _sweep(table: pd.DataFrame) -> Figure:
    table, heads = table.sort_index(), _heads(table)
    prices = prefixed(table, "shadow_price.")
    prices = prices.loc[:, prices.fillna(0).any()].iloc[:, : len(COLOURS)]
    figure = new_figure(7.5, 5 + 2 * (not prices.empty))
    panels = figure.subplots(2 + (not prices.empty), sharex=True)
    panels[0].plot(
        table["expected_profit"], color="#333333", marker="." if len(table) <= 40 else ""
    )
    _purchases(panels[1], table)
    x = table.index.to_numpy()
    edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    states = {
        "Theorem 2 fails": (~table["theorem2_holds"].fillna(True).to_numpy(bool), SHADE),
        "no plan": (table["message"].notna().to_numpy(), "#dcdfe3"),
    }
    shown = {name: state for name, state in states.items() if state[0].any()}
    for where, colour in shown.values():
        for ends in np.flatnonzero(np.diff(np.r_[0, where, 0])).reshape(-1, 2):
            for axes in panels:
                axes.axvspan(*edges[ends], color=colour, lw=0, zorder=0)
    legend(panels[0], [Patch(color=colour) for _, colour in shown.values()], shown, **BESIDE)
    label(panels[0], y=heads["expected_profit"], title=table.attrs["name"])
    label(panels[1], y=heads["quantity"])
    if not prices.empty:
        lines = [panels[2].plot(prices[n], color=COLOURS[k])[0] for k, n in enumerate(prices)]
        legend(panels[2], lines, prices, **BESIDE)
        label(panels[2], y="shadow price")
    panels[-1].set_xlabel(literal(table.index.name))
    return finish(figure)


def _map(table: pd.DataFrame) -> Figure:
    """Two parameters: profit, and the regions in which the same inputs are bought."""
    table, figure = table.sort_index(), new_figure(7.5, 7.5)
    upper, lower = figure.subplots(2, sharex=True)
    profit = table["expected_profit"].unstack(0)
    mesh = upper.pcolormesh(profit.columns, profit.index, profit, shading="nearest")
    bar = figure.colorbar(mesh, upper.inset_axes((1.03, 0, 0.03, 1)), format="{x:,.10g}")
    bar.set_label(literal(_heads(table)["expected_profit"]))
    common = table["bought"].value_counts().index
    names = [*common[: len(COLOURS) - 2], *["other blends"] * (len(common) > len(COLOURS) - 2)]
    colours = [*COLOURS[: len(COLOURS) - 2], GREY]
    code = table["bought"].map({name: min(k, len(colours) - 1) for k, name in enumerate(common)})
    style = {"cmap": ListedColormap(colours), "vmin": -0.5, "vmax": len(colours) - 0.5}
    lower.pcolormesh(
        profit.columns, profit.index, code.astype(float).unstack(0), shading="nearest", **style
    )
    handles: list[Any] = [Patch(color=colour) for colour in colours[: len(names)]]
    if len(fails := table.index[~table["theorem2_holds"].fillna(True).to_numpy(bool)]):
        handles += lower.plot(*zip(*fails, strict=True), "k.", markersize=3)
        names.append("Theorem 2 fails")
    legend(lower, handles, names, **BESIDE)
    label(upper, y=table.index.names[1], title=table.attrs["name"])
    label(lower, table.index.names[0], table.index.names[1], title="Inputs bought")
    return finish(figure)


def _factor(name: str) -> str:
    """'head price' for outputs.head.price."""
    return " ".join(name.partition(".")[2].rsplit(".", 1))


def _widest(table: pd.DataFrame, column: str, count: int, costs: int) -> pd.DataFrame:
    """The costs of near substitutes all swing alike, and would crowd out every other factor."""
    wide = swings(table, column)
    is_cost = wide.index.str.startswith("inputs.")
    return wide[~is_cost | (is_cost.cumsum() <= costs)].head(count)


def _tornado(axes: Any, table: pd.DataFrame, column: str, title: str, longest: int = 30) -> None:
    wide = _widest(table, column, 12, costs=4).iloc[::-1]
    base, rows = wide[0.0].iloc[0], np.arange(len(wide))
    changes = [change for change in wide.columns[[0, -1]] if change]
    bars = []
    for k, change in enumerate(changes):
        y = rows + 0.19 * (1 - 2 * k)  # side by side, as both changes can move the same way
        bars.append(axes.barh(y, (wide[change] - base).fillna(0), 0.38, base, color=COLOURS[k]))
        for row in np.flatnonzero(wide[change].isna()):
            status = table.loc[(wide.index[row], change), "status"]
            axes.text(base, y[row], f" {status}", color=COLOURS[k], va="center")
    axes.axvline(base, color="#333333", lw=0.8)
    axes.use_sticky_edges = False
    axes.set_yticks(rows, [literal(_factor(name), longest) for name in wide.index])
    label(axes, x=_heads(table)[column], title=title, numbers="x")
    names = [f"{100 * change:+g}%" for change in changes]
    legend(axes, bars, names, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)


def tornado(table: pd.DataFrame, width: float) -> Figure:
    figure = new_figure(width, 4.2)
    _tornado(figure.subplots(), table, "expected_profit", "", 18 if width < 5 else 30)
    return finish(figure)


def _sensitivity(table: pd.DataFrame) -> Figure:
    figure = new_figure(12.5, 8)
    figure.suptitle(literal(table.attrs["name"]), fontweight="bold")
    for (left, right), (column, head) in zip(
        figure.subplots(2, 2), _heads(table).items(), strict=True
    ):
        _tornado(left, table, column, "Tornado")
        wide = _widest(table, column, 6, costs=2)
        lines = [
            right.plot(row, color=COLOURS[k], marker=".")[0]
            for k, (_, row) in enumerate(wide.iterrows())
        ]
        label(right, "change in the factor", head, "Spider")
        right.xaxis.set_major_formatter(PercentFormatter(1))
        legend(right, lines, map(_factor, wide.index), **BESIDE)
    return finish(figure)


def _frontier(table: pd.DataFrame) -> Figure:
    figure, heads, about = new_figure(7.5, 6), _heads(table), table.attrs
    upper, lower = figure.subplots(2)
    upper.plot(table["cvar"], table["expected_profit"], color="#333333", marker="o")
    solved = table.dropna(subset="cvar")
    for k, align, shift in ((0, "left", (4, 6)), (-1, "right", (-6, -10))):
        at = solved["cvar"].iloc[k], solved["expected_profit"].iloc[k]
        upper.annotate(
            f"weight {solved.index[k]:g}", at, shift, textcoords="offset points", ha=align
        )
    upper.margins(0.06, 0.15)
    money = units(about["currency"], "")[0]
    label(upper, about["measure"] + money, heads["expected_profit"], about["name"])
    _purchases(lower, table)
    label(lower, "weight on CVaR", heads["quantity"])
    return finish(figure)


def distribution(plan: Plan, width: float) -> Figure:
    problem, x = plan.problem, plan.purchases.to_numpy()
    outcomes, risk = joint_outcomes(problem, plan.seed), Risk(alpha=problem.risk.alpha)
    profit, chance = outcomes.net_profits(x), outcomes.probability
    low, high = quantile(profit, chance, np.array([0.001, 0.999]))
    pad = 0.1 * abs(low) or 1 if high - low <= 1e-9 * abs(high) else 0
    heights, edges = np.histogram(profit, 40, (low - pad, high + pad), weights=chance)
    figure = new_figure(width, 3)
    axes = figure.subplots()
    losing = edges[:-1] + edges[1:] < 0
    axes.bar(
        edges[:-1],
        heights,
        0.9 * np.diff(edges),
        align="edge",
        color=np.where(losing, COLOURS[1], COLOURS[0]),
    )
    marks = {"mean": (plan.expected_profit, "-"), risk.label: (risk.value(profit, chance), "--")}
    lines = [
        axes.axvline(at, color="#333333", linestyle=style, lw=1) for at, style in marks.values()
    ]
    label(axes, f"profit{units(problem.currency, '')[0]}", "chance")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    legend(figure, lines, marks, loc="outside upper center", ncols=2)
    return finish(figure)
