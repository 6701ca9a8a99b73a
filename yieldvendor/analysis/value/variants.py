"""Problems that differ from the user's in what is known, valued or allowed. `value` solves them."""

from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.problem.constraints import Activity, LazyRows, OutputLimit, ProblemData
from yieldvendor.models.problem.problem import BY_SCENARIO, PRICES, Newsvendor
from yieldvendor.models.problem.risk import CVaR
from yieldvendor.models.problem.scenarios import Scenarios
from yieldvendor.models.problem.service_level import ServiceLevel


@dataclass(frozen=True, eq=False)
class Inherited(OutputLimit):
    """A limit that goes by the yields and demand of the `origin`, whatever problem it is put in.
    It then allows the same purchases there."""

    limit: OutputLimit
    origin: Newsvendor

    @property
    def kind(self) -> str:  # type: ignore[override]
        return self.limit.kind

    def counts_actions(self, problem: ProblemData) -> bool:
        return False

    def activity(self, problem: ProblemData, x: Array) -> Activity:
        return replace(self._at_this_level.activity(self.origin, x), scenario=None)

    def lazy_rows(self, problem: ProblemData, x: Array, allowance: float) -> LazyRows:
        return self._at_this_level.lazy_rows(self.origin, x, allowance)

    @property
    def _at_this_level(self) -> OutputLimit:
        return replace(self.limit, low=self.low, high=self.high)


def _inherited(limit: OutputLimit, problem: Newsvendor) -> OutputLimit:
    """A limit that counts actions allows no fixed set of purchases, and so stays as it is."""
    if problem.actions and limit.counts_actions(problem):
        return limit
    if isinstance(limit, ServiceLevel):
        return replace(limit, origin=problem)
    return Inherited(limit.name, limit.low, limit.high, limit, problem)


def one_scenario(problem: Newsvendor, s: int) -> Newsvendor:
    """Risk neutral, and without the tables of the others, as it may go to another process."""
    only = np.array([s])
    alone = problem.in_scenarios(problem.scenarios.take(only, np.ones(1)), only)
    maths = {part.name: getattr(alone, part.name) for part in fields(Newsvendor)}
    return replace(Newsvendor(**maths), risk=CVaR(samples=problem.risk.samples))


def with_known_demand(problem: Newsvendor, demand: Array) -> Newsvendor:
    certain = tuple(Discrete(np.array([d]), np.ones(1)) for d in demand)
    limits = tuple(_inherited(limit, problem) for limit in problem.output_limits)
    independent = replace(problem, history=None, demand_correlation=None)
    return replace(independent, demand=certain, output_limits=limits)


def on_averages(problem: Newsvendor) -> Newsvendor:
    """The expected-value problem: every yield, price, stock and demand at its mean."""
    certain = with_known_demand(problem, problem.mean(problem.mean_demand))
    means: dict[str, Any] = {name: _mean(problem, getattr(problem, name)) for name in BY_SCENARIO}
    scenarios = problem.scenarios
    mean = Scenarios(pd.Index(["mean"]), np.ones(1), scenarios.pairs, scenarios.mean[:, None])
    actions = problem.actions and problem.actions.mapped(partial(_mean, problem))
    return replace(certain, scenarios=mean, actions=actions, risk=CVaR(), parent=None, **means)


def _mean(problem: Newsvendor, table: Array) -> Array:
    """As a table of one row. Scenarios that cannot happen are left out, as 0 × ∞ is no number."""
    if len(table) == 1:
        return table
    chance = problem.scenarios.probability
    return np.tensordot(chance[chance > 0], table[chance > 0], 1)[None]


def valuing_only(problem: Newsvendor, j: int) -> Newsvendor:
    """The paper's Example 2: the buyer puts no value, and no penalty, on any other output.

    Nor does an action earn this buyer anything, unless it makes or uses output j.
    """
    seen = np.arange(len(problem.outputs)) == j
    prices: dict[str, Any] = {name: getattr(problem, name) * seen for name in PRICES}
    actions = problem.actions
    if actions:
        touches = actions.effects(problem.scenarios)[:, :, j].any(axis=0)
        actions = replace(actions, cost=np.where(touches, actions.cost, actions.cost.clip(min=0)))
    return replace(problem, actions=actions, **prices)


def with_actions_barred(problem: Newsvendor) -> Newsvendor:
    """They are held at 0, not removed, so that any sample of outcomes stays the same."""
    assert problem.actions is not None
    barred = replace(problem.actions, most=np.zeros((1, len(problem.actions))))
    return replace(problem, actions=barred)
