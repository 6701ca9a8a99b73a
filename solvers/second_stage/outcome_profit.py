"""The second stage in each outcome: its profit, its best actions and its optimality cut.

`decisions` are the purchases x, followed by each case's levels if those are settled too. A case is
a scenario, or a joint outcome if the actions follow demand.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array, in_each, in_rows, net
from yieldvendor.models.problem.outcomes import Outcomes, joint_outcomes
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.risk import CVaR, Exponential, quantile
from yieldvendor.models.profit import output
from yieldvendor.solvers.second_stage.recourse.solve import RecourseSolution, best_actions

LEVELS = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)


# For some outcomes, (a, v) with revenue_o ≤ a_o + Σ_j v_jo Y_j for any output Y.
Duals = Callable[[Array | slice], tuple[Array, Array]]


@dataclass(frozen=True, eq=False)
class ActionsTaken:
    """The actions in each case: `levels` and `costs` are [k, c], and `available` is [j, c]."""

    levels: Array
    costs: Array
    available: Array


def gross_profits(outcomes: Outcomes, decisions: Array) -> Array:
    """The profit in each outcome, before fixed costs."""
    return profits_and_duals(outcomes, decisions)[0]


def net_profits(outcomes: Outcomes, decisions: Array) -> Array:
    """The profit in each outcome, after the fixed cost of each input that is bought."""
    return gross_profits(outcomes, decisions) - outcomes.problem.fixed_costs_of(decisions)


def profits_and_duals(
    outcomes: Outcomes,
    decisions: Array,
    executor: Executor | None = None,
    paid: float | None = None,
) -> tuple[Array, Duals]:
    """The profit in each outcome, and how its revenue changes with output."""
    problem, (x, levels) = outcomes.problem, outcomes.problem.split(decisions)
    outlay = in_rows(problem.cost @ x, outcomes.scenario)
    if problem.actions is None:
        revenue, duals = _sell(outcomes, output(problem, x).take(outcomes.scenario, axis=1))
    elif levels is not None or (problem.acts_after_yield and outcomes.demand is not None):
        # The actions were settled without a look at this demand, or at this outcome alone.
        taken, case = take_actions(outcomes.cases, decisions), outcomes.case
        revenue, duals = _sell(outcomes, taken.available.take(case, axis=1))
        revenue -= taken.costs.sum(axis=0)[case]
    else:
        best = _best_actions(outcomes, x, paid, executor=executor)
        revenue, duals = best.revenue, lambda o: (best.intercept[o], best.values[:, o])
    return revenue - outlay, duals


def _best_actions(cases: Outcomes, x: Array, paid: float | None, **how: Any) -> RecourseSolution:
    """The fixed costs that are `paid` are by default those of the inputs that x buys."""
    problem, made = cases.problem, output(cases.problem, x)
    paid = problem.fixed_costs_of(x) if paid is None else paid
    for limit in problem.resources:
        left = limit.high - limit.on_purchases(problem) @ x - limit.on_cost * paid
        made = np.vstack([made, in_each(left.clip(min=0), len(problem.scenarios))])
    return best_actions(problem, made, cases.scenario, cases.demand, **how)


def optimality_cut(
    outcomes: Outcomes, duals: Duals, q: Array, chosen: Array | slice
) -> tuple[float, Array]:
    """An intercept and a slope that lie above Σ_o q_o profit_o over the chosen outcomes.

    The slope is in x, and then in what is added to each resource.
    """
    problem, scenarios = outcomes.problem, outcomes.problem.scenarios
    s, q = outcomes.scenario[chosen], q[chosen]
    intercepts, values = duals(chosen)
    block = slice(s[0], s[-1] + 1)
    starts = np.flatnonzero(np.diff(s, prepend=-1))
    worth = np.zeros((len(values), s[-1] + 1 - s[0]))
    worth[:, s[starts] - s[0]] = np.add.reduceat(q * values, starts, axis=1)
    worth, of_resources = np.split(worth, [len(problem.outputs)])
    intercept = q @ intercepts + (worth * in_rows(problem.stock, block).T).sum()
    revenue = scenarios.links.column_sums(scenarios.slopes(worth, block))
    cost = problem.cost[0] * q.sum() if len(problem.cost) == 1 else q @ problem.cost[s]
    for limit, prices in zip(problem.resources, of_resources, strict=True):
        intercept += prices.sum() * limit.high
        cost = cost + prices @ in_each(limit.on_purchases(problem), len(scenarios))[block]
    return float(intercept), np.append(net(revenue, cost), of_resources.sum(axis=1))


def take_actions(
    cases: Outcomes, decisions: Array, executor: Executor | None = None
) -> ActionsTaken:
    """The levels among the decisions, or else the best ones."""
    problem, s = cases.problem, cases.scenario
    x, given = problem.split(decisions)
    if given is None:
        # With smooth demand, the levels are right to about the square root of the accuracy.
        given = _best_actions(cases, x, None, accuracy=1e-13, executor=executor).levels.T
    levels, available = given.T, output(problem, x)[:, s]
    for k, level in enumerate(levels):
        available += problem.effects[s, k].T * level
    costs = levels * in_rows(problem.action_cost, s).T
    return ActionsTaken(levels, costs, np.maximum(available, 0))


def _sell(outcomes: Outcomes, made: Array) -> tuple[Array, Duals]:
    """Revenue is (p − h + g) min(D, Y) + h Y − g D, where Y is `made[j, o]`."""
    problem, s, demand = outcomes.problem, outcomes.scenario, outcomes.demand
    leftovers = outcomes.worth(problem.salvage, made)
    if demand is None:
        below, above = problem.markets.split(made, s)
        sales = below + made * above
    else:
        sales = np.minimum(demand, made)

    def duals(o: Array | slice) -> tuple[Array, Array]:
        if demand is None:
            met, short = below[:, o], above[:, o]
        else:
            short = made[:, o] < demand[:, o]
            met = demand[:, o] * ~short
        margin = in_rows(problem.margin, s[o]).T
        intercepts = (margin * met).sum(axis=0) - outcomes.penalties[o]
        return intercepts, in_rows(problem.salvage, s[o]).T + margin * short

    return outcomes.worth(problem.margin, sales) + leftovers - outcomes.penalties, duals


def profit_distribution(
    problem: Newsvendor, decisions: Array, seed: int, extra_cost: float = 0.0
) -> pd.Series:
    """The mean is exact. The rest comes from the joint outcomes that `attrs["basis"]` names."""
    outcomes = joint_outcomes(problem, seed)
    profit, chance = net_profits(outcomes, decisions) - extra_cost, outcomes.probability
    figures = {
        "mean": outcomes.cases.probability @ net_profits(outcomes.cases, decisions) - extra_cost,
        "sd": np.sqrt(chance @ (profit - chance @ profit) ** 2),
        "chance_of_loss": chance @ (profit < -1e-12 * abs(profit).max()),
        **{f"quantile_{level:g}": quantile(profit, chance, level) for level in LEVELS},
        "alpha": problem.risk.alpha,
        "cvar": CVaR(alpha=problem.risk.alpha).value(profit, chance),
    }
    if isinstance(problem.risk, Exponential):
        figures["certainty_equivalent"] = problem.risk.value(profit, chance)
    series = pd.Series(figures, dtype=float, name="profit")
    series.attrs["basis"] = outcomes.description
    return series
