"""What is maximised: (1 − weight) · mean + weight · risk measure, less fixed and other costs."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array, net
from yieldvendor.common.errors import UnboundedError
from yieldvendor.common.phrases import listing
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.features import check_takes
from yieldvendor.models.problem.constraints import OutputLimit
from yieldvendor.models.problem.outcomes import Outcomes, by_scenario, joint_outcomes
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.profit import Cuts, ceilings, tangents
from yieldvendor.solvers.second_stage.outcome_profit import Duals, optimality_cut, profits_and_duals
from yieldvendor.solvers.second_stage.recourse.solve import money_cycle

MOST_GROUPS = 8  # with actions, the mean is a sum over this many groups of outcomes


@dataclass(frozen=True, eq=False)
class Score:
    """A plan's exact worth. `cuts` touch each term of the mean, and then the risk measure."""

    x: Array
    mean: float
    risk: float
    value: float
    cuts: Cuts


@dataclass(frozen=True, eq=False)
class Objective:
    """The mean is Σ terms − c° · x. Without actions, each output has a term, or else all
    outputs share a `single_cut`."""

    problem: Newsvendor
    outcomes: Outcomes | None
    executor: Executor | None = None  # for the second stage
    single_cut: bool = False
    likely_plans: tuple[Array, ...] = ()  # the master problem starts with cuts at these

    @classmethod
    def of(cls, problem: Newsvendor, seed: int, executor: Executor | None = None) -> "Objective":
        if not isinstance(problem, Newsvendor):
            raise TypeError(f"expected a Problem, from load or from_tables, not {type(problem)}")
        outcomes = _outcomes_for(problem, seed)
        if problem.actions and (cycle := money_cycle(problem)):
            raise UnboundedError(
                f"profit is unbounded: taking {listing(cycle, 30)} makes money from nothing; "
                "change a cost, or give an action a max",
                cycle,
            )
        return cls(problem, outcomes, executor)

    @property
    def smooth(self) -> bool:
        """Whether this is π alone, with continuous demand."""
        return self.outcomes is None and all(demand.continuous for demand in self.problem.demand)

    @property
    def sampled(self) -> bool:
        return bool(self.problem.random_yield or (self.outcomes and not self.outcomes.exact))

    @property
    def ceilings(self) -> Array:
        """The most that each term can be."""
        if self.problem.actions:
            return np.full(len(self._groups), np.inf)
        by_output = ceilings(self.problem)
        return by_output.sum(keepdims=True) if self.single_cut else by_output

    def by_term(self, by_output: Cuts) -> Cuts:
        return by_output.summed() if self.single_cut else by_output

    def score(self, x: Array, other_costs: float) -> Score:
        problem, outcomes = self.problem, self.outcomes
        if outcomes is None:
            cuts, mean = self._exact_mean(x)
            return Score(x, mean - other_costs, np.nan, mean - other_costs, cuts)
        profits, duals = profits_and_duals(outcomes, x, self.executor)
        if problem.actions:
            cuts, mean = self._grouped(duals), float(outcomes.probability @ profits)
        else:
            cuts, mean = self._exact_mean(x)
        mean -= other_costs
        if problem.risk.neutral:
            return Score(x, mean, np.nan, mean, cuts)
        offset, q = problem.risk.stress(profits, outcomes.probability)
        intercept, slope = optimality_cut(outcomes, duals, q, np.flatnonzero(q))
        risk = float(offset + q @ profits) - other_costs
        value = (1 - problem.risk.weight) * mean + problem.risk.weight * risk
        slopes = Sparse.stacked([cuts.slope, Sparse.of(slope[None])])
        cuts = Cuts(np.append(cuts.intercept, offset + intercept), slopes)
        return Score(x, mean, risk, value, cuts)

    def score_plan(self, x: Array, extra_cost: float = 0.0) -> Score:
        """The score with the fixed cost of each input that x buys."""
        return self.score(x, self.problem.fixed_costs_of(x) + extra_cost)

    def with_risk(self, **changes: Any) -> "Objective":
        """Another weight or floor, on the same outcomes."""
        problem = replace(self.problem, risk=replace(self.problem.risk, **changes))
        if self.outcomes is None or (problem.risk.neutral and not problem.actions):
            return Objective(problem, None)
        return Objective(problem, replace(self.outcomes, problem=problem), self.executor)

    def with_output_limits(self, limits: tuple[OutputLimit, ...]) -> "Objective":
        return replace(self, problem=replace(self.problem, output_limits=limits))

    def with_demand(self, demand: tuple[Demand, ...]) -> "Objective":
        """With other distributions wherever demand is exact. Joint outcomes stay as they are."""
        problem = replace(self.problem, demand=demand)
        outcomes = self.outcomes and replace(self.outcomes, problem=problem)
        return Objective(problem, outcomes, self.executor)

    def _exact_mean(self, x: Array) -> tuple[Cuts, float]:
        cuts = self.by_term(tangents(self.problem, x))
        gradient = cuts.total_slope - self.problem.overage
        return cuts, float(cuts.intercept.sum() + gradient @ x)

    @property
    def _groups(self) -> list[slice]:
        count = len(self.outcomes or ())
        ends = np.linspace(0, count, min(count, MOST_GROUPS) + 1).astype(int).tolist()
        return [slice(start, end) for start, end in pairwise(ends)]

    def _grouped(self, duals: Duals) -> Cuts:
        """A cut for each group's share of the mean, with its share of c° added back."""
        assert self.outcomes is not None
        chance, intercepts, slopes = self.outcomes.probability, [], []
        for group in self._groups:
            intercept, slope = optimality_cut(self.outcomes, duals, chance, group)
            intercepts.append(intercept)
            slopes.append(net(slope, -chance[group].sum() * self.problem.overage))
        return Cuts(np.array(intercepts), Sparse.of(np.array(slopes)))


def _outcomes_for(problem: Newsvendor, seed: int) -> Outcomes | None:
    """None where the exact mean over demand is all that is needed."""
    check_takes("solve", problem)
    risk = problem.risk
    if problem.acts_after_demand or risk.needs_joint_outcomes:
        return joint_outcomes(problem, seed)
    return by_scenario(problem) if problem.actions or not risk.neutral else None
