"""Profit outcome by outcome, which risk and actions need, and the plain mean does not."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from yieldvendor.common.arrays import Array, in_rows, net
from yieldvendor.common.phrases import counted
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.expected import output
from yieldvendor.models.recourse.best import Settlement, best_actions

# For some outcomes, (a, v) with revenue_o ≤ a_o + Σ_j v_jo Y_j for any output Y.
Margins = Callable[[Array | slice], tuple[Array, Array]]


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Outcome o has the yields and prices of `scenario[o]`, and `demand[j, o]`.

    Without `demand`, each outcome is a whole scenario, and its profit is the mean over demand.
    """

    problem: Newsvendor
    scenario: Array
    demand: Array | None
    probability: Array
    exact: bool
    description: str
    executor: Executor | None = None

    def __len__(self) -> int:
        return len(self.probability)

    def profits(self, x: Array) -> Array:
        """The profit in each outcome, before fixed costs."""
        return self.settle(x)[0]

    def net_profits(self, x: Array) -> Array:
        """The profit in each outcome, after the fixed cost of each input that x buys."""
        return self.profits(x) - self.problem.fixed_costs_of(x)

    def mean_by_scenario(self, figures: Array) -> Array:
        """From [k, o] to [k, s], with NaN for a scenario that has no outcome."""
        count = len(self.problem.scenarios)
        chance = np.ones(len(self)) if self.demand is None else self.probability
        totals = np.array([np.bincount(self.scenario, own * chance, count) for own in figures])
        mass = np.bincount(self.scenario, chance, count)
        return totals / np.where(mass > 0, mass, np.nan)

    def settle(self, x: Array) -> tuple[Array, Margins]:
        """The profit in each outcome, and how its revenue changes with output."""
        problem, made = self.problem, output(self.problem, x)
        outlay = in_rows(problem.cost @ x, self.scenario)
        if problem.actions is None:
            revenue, margins = self._sell(made)
        elif problem.actions.after == "yield" and self.demand is not None:
            # The actions were fixed before this demand was known.
            taken = by_scenario(problem).take_actions(x)
            revenue, margins = self._sell(taken.available)
            revenue -= taken.cost[self.scenario]
        else:
            best = self._best_actions(made)
            revenue, margins = best.revenue, lambda o: (best.intercept[o], best.values[:, o])
        return revenue - outlay, margins

    def plane(self, margins: Margins, q: Array, chosen: Array | slice) -> tuple[float, Array]:
        """An intercept and a slope in x that lie above Σ_o q_o profit_o over these outcomes."""
        problem, scenarios = self.problem, self.problem.scenarios
        s, q = self.scenario[chosen], q[chosen]
        intercepts, values = margins(chosen)
        block = slice(s[0], s[-1] + 1)
        starts = np.flatnonzero(np.diff(s, prepend=-1))
        worth = np.zeros((len(values), s[-1] + 1 - s[0]))
        worth[:, s[starts] - s[0]] = np.add.reduceat(q * values, starts, axis=1)
        intercept = q @ intercepts + (worth * in_rows(problem.stock, block).T).sum()
        revenue = scenarios.links.column_sums(scenarios.slopes(worth, block))
        cost = problem.cost[0] * q.sum() if len(problem.cost) == 1 else q @ problem.cost[s]
        return float(intercept), net(revenue, cost)

    def take_actions(self, x: Array) -> "Taken":
        problem, s = self.problem, self.scenario
        assert problem.actions is not None
        made = output(problem, x)
        levels = self._best_actions(made, accuracy=1e-13).levels
        effects = problem.actions.effects(problem.scenarios)
        available = made[:, s]
        for k, level in enumerate(levels):
            available += in_rows(effects[:, k], s).T * level
        return Taken(levels, levels * in_rows(problem.actions.cost, s).T, np.maximum(available, 0))

    def _best_actions(self, made: Array, accuracy: float = 1e-10) -> Settlement:
        """With smooth demand, the levels are right to about the square root of `accuracy`."""
        case = self.scenario, self.demand
        return best_actions(self.problem, made, *case, accuracy=accuracy, executor=self.executor)

    def _sell(self, made: Array) -> tuple[Array, Margins]:
        """Revenue is (p − h + g) min(D, Y) + h Y − g D."""
        problem, s = self.problem, self.scenario
        leftovers = (problem.salvage.T * made).sum(axis=0)[s]
        made = made.take(s, axis=1)
        if self.demand is None:
            below, above = problem.markets.split(made, s)
            sales = below + made * above
        else:
            sales = np.minimum(self.demand, made)

        def margins(o: Array | slice) -> tuple[Array, Array]:
            if self.demand is None:
                met, short = below[:, o], above[:, o]
            else:
                short = made[:, o] < self.demand[:, o]
                met = self.demand[:, o] * ~short
            margin = in_rows(problem.margin, s[o]).T
            intercepts = (margin * met).sum(axis=0) - self._penalties[o]
            return intercepts, in_rows(problem.salvage, s[o]).T + margin * short

        return _total(problem.margin, s, sales) + leftovers - self._penalties, margins

    @cached_property
    def _penalties(self) -> Array:
        """Σ_j g D."""
        problem, s = self.problem, self.scenario
        if self.demand is not None:
            return _total(problem.penalty, s, self.demand)
        return np.zeros(len(s)) + in_rows((problem.penalty * problem.mean_demand).sum(axis=1), s)


@dataclass(frozen=True, eq=False)
class Taken:
    """The best actions in each outcome: `levels` and `costs` are [k, o], `available` is [j, o]."""

    levels: Array
    costs: Array
    available: Array

    @property
    def cost(self) -> Array:
        return self.costs.sum(axis=0)


def _total(prices: Array, scenario: Array, amounts: Array) -> Array:
    """Σ_j prices[s, j] amounts[j, o], for each outcome."""
    if len(prices) == 1:
        return prices[0] @ amounts
    return np.einsum("oj,jo->o", prices[scenario], amounts)


def by_scenario(problem: Newsvendor) -> Outcomes:
    """Each scenario as one outcome, with its demand exact."""
    scenarios = problem.scenarios
    every = np.arange(len(scenarios))
    return Outcomes(
        problem, every, None, scenarios.probability, True, counted(len(every), "scenario")
    )
