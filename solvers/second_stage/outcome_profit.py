"""The second stage in each outcome: its profit, its best actions and its optimality cut."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array, in_rows, net
from yieldvendor.models.problem.outcomes import Outcomes, by_scenario, joint_outcomes
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.risk import CVaR, Exponential, quantile
from yieldvendor.models.profit import output
from yieldvendor.solvers.second_stage.recourse.solve import best_actions

LEVELS = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)


# For some outcomes, (a, v) with revenue_o ≤ a_o + Σ_j v_jo Y_j for any output Y.
Duals = Callable[[Array | slice], tuple[Array, Array]]


@dataclass(frozen=True, eq=False)
class ActionsTaken:
    """The best actions in each outcome: `levels` and `costs` are [k, o], `available` is [j, o]."""

    levels: Array
    costs: Array
    available: Array

    @property
    def cost(self) -> Array:
        return self.costs.sum(axis=0)


def gross_profits(outcomes: Outcomes, x: Array) -> Array:
    """The profit in each outcome, before fixed costs."""
    return profits_and_duals(outcomes, x)[0]


def net_profits(outcomes: Outcomes, x: Array) -> Array:
    """The profit in each outcome, after the fixed cost of each input that x buys."""
    return gross_profits(outcomes, x) - outcomes.problem.fixed_costs_of(x)


def profits_and_duals(
    outcomes: Outcomes, x: Array, executor: Executor | None = None
) -> tuple[Array, Duals]:
    """The profit in each outcome, and how its revenue changes with output."""
    problem, made = outcomes.problem, output(outcomes.problem, x)
    outlay = in_rows(problem.cost @ x, outcomes.scenario)
    if problem.actions is None:
        revenue, duals = _sell(outcomes, made)
    elif problem.actions.after == "yield" and outcomes.demand is not None:
        # The actions were fixed before this demand was known.
        taken = take_actions(by_scenario(problem), x)
        revenue, duals = _sell(outcomes, taken.available)
        revenue -= taken.cost[outcomes.scenario]
    else:
        best = best_actions(problem, made, outcomes.scenario, outcomes.demand, executor=executor)
        revenue, duals = best.revenue, lambda o: (best.intercept[o], best.values[:, o])
    return revenue - outlay, duals


def optimality_cut(
    outcomes: Outcomes, duals: Duals, q: Array, chosen: Array | slice
) -> tuple[float, Array]:
    """An intercept and a slope in x that lie above Σ_o q_o profit_o over the chosen outcomes."""
    problem, scenarios = outcomes.problem, outcomes.problem.scenarios
    s, q = outcomes.scenario[chosen], q[chosen]
    intercepts, values = duals(chosen)
    block = slice(s[0], s[-1] + 1)
    starts = np.flatnonzero(np.diff(s, prepend=-1))
    worth = np.zeros((len(values), s[-1] + 1 - s[0]))
    worth[:, s[starts] - s[0]] = np.add.reduceat(q * values, starts, axis=1)
    intercept = q @ intercepts + (worth * in_rows(problem.stock, block).T).sum()
    revenue = scenarios.links.column_sums(scenarios.slopes(worth, block))
    cost = problem.cost[0] * q.sum() if len(problem.cost) == 1 else q @ problem.cost[s]
    return float(intercept), net(revenue, cost)


def take_actions(outcomes: Outcomes, x: Array, executor: Executor | None = None) -> ActionsTaken:
    problem, s = outcomes.problem, outcomes.scenario
    assert problem.actions is not None
    made = output(problem, x)
    # With smooth demand, the levels are right to about the square root of the accuracy.
    best = best_actions(problem, made, s, outcomes.demand, accuracy=1e-13, executor=executor)
    effects = problem.actions.effects(problem.scenarios)
    available = made[:, s]
    for k, level in enumerate(best.levels):
        available += in_rows(effects[:, k], s).T * level
    costs = best.levels * in_rows(problem.actions.cost, s).T
    return ActionsTaken(best.levels, costs, np.maximum(available, 0))


def _sell(outcomes: Outcomes, made: Array) -> tuple[Array, Duals]:
    """Revenue is (p − h + g) min(D, Y) + h Y − g D."""
    problem, s, demand = outcomes.problem, outcomes.scenario, outcomes.demand
    leftovers = (problem.salvage.T * made).sum(axis=0)[s]
    made = made.take(s, axis=1)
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
    problem: Newsvendor, x: Array, seed: int, extra_cost: float = 0.0
) -> pd.Series:
    """The mean is exact. The rest comes from the joint outcomes that `attrs["basis"]` names."""
    outcomes = joint_outcomes(problem, seed)
    profit, chance = net_profits(outcomes, x) - extra_cost, outcomes.probability
    whole = outcomes if problem.acts_after_demand else by_scenario(problem)
    figures = {
        "mean": whole.probability @ net_profits(whole, x) - extra_cost,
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
