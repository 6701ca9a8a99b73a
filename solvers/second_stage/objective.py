"""What is maximised: (1 − weight) · mean + weight · risk measure, less fixed and other costs."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array, net
from yieldvendor.common.errors import UnboundedError
from yieldvendor.common.phrases import listing
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.demand.points import as_points
from yieldvendor.models.features import check_takes
from yieldvendor.models.first_stage import Extend
from yieldvendor.models.problem.constraints import OutputLimit, SecondStageLimit
from yieldvendor.models.problem.outcomes import Outcomes, by_scenario, check_count, joint_outcomes
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.profit import Cuts, ceilings, tangents
from yieldvendor.solvers.first_stage.extension import reads_levels
from yieldvendor.solvers.second_stage import outcome_profit, tied_actions
from yieldvendor.solvers.second_stage.outcome_profit import ActionsTaken, Duals, take_actions
from yieldvendor.solvers.second_stage.recourse.solve import money_cycle
from yieldvendor.solvers.second_stage.recourse.subproblems import Known

MOST_GROUPS = 8  # with actions, the mean is a sum over this many groups of outcomes


@dataclass(frozen=True, eq=False)
class Score:
    """A plan's exact worth. `cuts` touch each term of the mean, and then of the risk measure.

    `decisions` are the purchases, and then any levels that the first stage chose. The cuts touch at
    the `point`, which starts with those.
    """

    objective: "Objective"
    decisions: Array
    mean: float
    risk: float
    cuts: Cuts
    point: Array

    @property
    def x(self) -> Array:
        return self.decisions[: len(self.objective.problem.inputs)]

    @property
    def value(self) -> float:
        weight = self.objective.problem.risk.weight
        return (1 - weight) * self.mean + weight * self.risk if weight else self.mean

    @cached_property
    def taken(self) -> ActionsTaken:
        """The actions in each case, if the problem has any."""
        return take_actions(self.objective.cases, self.decisions, self.objective.executor)

    def seen_by(self, limit: OutputLimit) -> tuple[Newsvendor, Array]:
        """The problem and the decisions by which this limit is to be judged."""
        problem = self.objective.problem
        if not (problem.actions and limit.counts_actions(problem)):
            return problem, self.x
        return self.objective.by_case, np.append(self.x, self.taken.levels.T)


@dataclass(frozen=True, eq=False)
class Objective:
    """The mean is Σ terms − `outlay` · decisions. Without actions, each output has a term, or else
    all outputs share a `single_cut`. With `tied` actions, the first stage chooses their levels."""

    problem: Newsvendor
    outcomes: Outcomes | None
    executor: Executor | None = None  # for the second stage
    single_cut: bool = False
    likely_plans: tuple[Array, ...] = ()  # the master problem starts with cuts at these
    tied: bool = False

    @classmethod
    def of(cls, problem: Newsvendor, seed: int, executor: Executor | None = None) -> "Objective":
        if not isinstance(problem, Newsvendor):
            raise TypeError(f"expected a Problem, from load or from_tables, not {type(problem)}")
        ties = problem.ties_to_actions
        if ties and problem.acts_after_yield:
            check_count(problem, len(problem.scenarios), ties)
        objective = cls(problem, _outcomes_for(problem, seed), executor)
        if ties:
            return objective.tied_by(ties)  # a limit may bound a cycle, so the master is asked
        if problem.actions and (cycle := money_cycle(problem)):
            raise money_from_nothing(cycle)
        return objective

    def tied_by(self, ties: list[str]) -> "Objective":
        check_count(self.problem, len(self.cases), ties)
        return replace(self, tied=True)

    def under(self, extend: Extend | None) -> "Objective":
        """With the levels in the first stage, if `extend` uses them."""
        asks = not self.tied and reads_levels(self.problem, extend)
        return self.tied_by(["extend"]) if asks else self

    @cached_property
    def cases(self) -> Outcomes:
        return self.outcomes.cases if self.outcomes else by_scenario(self.problem)

    @cached_property
    def by_case(self) -> Newsvendor:
        """The problem with a scenario for each case."""
        problem, cases = self.problem, self.cases
        if cases.demand is None:
            return problem
        scenarios = problem.scenarios.take(cases.scenario, cases.probability)
        known = tuple(map(Known, cases.demand))
        return replace(problem.in_scenarios(scenarios, cases.scenario), demand=known)

    @cached_property
    def outlay(self) -> Array:
        """The expected cost of each decision, net of salvage."""
        on_levels = tied_actions.net_action_costs(self.by_case) if self.tied else ()
        return np.append(self.problem.overage, on_levels)

    @property
    def resources(self) -> tuple[SecondStageLimit, ...]:
        """The limits that lie within the subproblems."""
        return () if self.tied else self.problem.resources

    @property
    def smooth(self) -> bool:
        """Whether this is π alone, with continuous demand."""
        return self.outcomes is None and all(demand.continuous for demand in self.problem.demand)

    @property
    def ceilings(self) -> Array:
        """The most that each term can be."""
        if self.tied:
            return tied_actions.term_ceilings(self.by_case)
        if self.problem.actions:
            return np.full(len(self._groups), np.inf)
        by_output = ceilings(self.problem)
        return by_output.sum(keepdims=True) if self.single_cut else by_output

    def by_term(self, by_output: Cuts) -> Cuts:
        return by_output.summed() if self.single_cut else by_output

    @property
    def risk_terms(self) -> int:
        if self.problem.risk.neutral:
            return 0
        return len(self.cases) + 1 if self.tied else 1

    def score(self, decisions: Array, other_costs: float, paid: float | None = None) -> Score:
        """`other_costs` include the fixed costs that are `paid`, by default those of x."""
        problem, outcomes = self.problem, self.outcomes
        if self.tied:
            return self._score_with_levels(decisions, other_costs)
        x = problem.split(decisions)[0]
        paid = problem.fixed_costs_of(x) if paid is None else paid
        point = np.append(x, [-paid * limit.on_cost for limit in self.resources])
        if outcomes is None:
            cuts, mean = self._exact_mean(x)
            return Score(self, x, mean - other_costs, np.nan, cuts, point)
        profits, duals = outcome_profit.profits_and_duals(outcomes, x, self.executor, paid)
        if problem.actions:
            cuts, mean = self._grouped(duals), float(outcomes.probability @ profits)
        else:
            cuts, mean = self._exact_mean(x)
        risk = np.nan
        if not problem.risk.neutral:
            offset, q = problem.risk.stress(profits, outcomes.probability)
            intercept, slope = outcome_profit.optimality_cut(outcomes, duals, q, np.flatnonzero(q))
            risk = float(offset + q @ profits)
            cuts = cuts.followed_by(Cuts(np.array([offset + intercept]), Sparse.of(slope[None])))
        return Score(self, x, mean - other_costs, risk - other_costs, cuts, point)

    def _score_with_levels(self, decisions: Array, other_costs: float) -> Score:
        decisions = np.pad(decisions, (0, len(self.outlay) - len(decisions)))
        available = take_actions(self.cases, decisions).available
        point = np.append(decisions, available.T)
        cuts = tied_actions.mean_cuts(self.by_case, point, available)
        mean, risk = float(cuts.at(point).sum() - self.outlay @ decisions), np.nan
        if self.outcomes and self.risk_terms:
            of_risk, threshold = tied_actions.risk_cuts(self.outcomes, decisions, point)
            point = np.append(point, threshold)
            cuts, risk = cuts.followed_by(of_risk), float(of_risk.at(point).sum())
        return Score(self, decisions, mean - other_costs, risk - other_costs, cuts, point)

    def score_plan(self, decisions: Array, extra_cost: float = 0.0) -> Score:
        """The score with the fixed cost of each input that is bought."""
        return self.score(decisions, self.problem.fixed_costs_of(decisions) + extra_cost)

    def with_risk(self, **changes: Any) -> "Objective":
        """Another weight or floor, on the same outcomes."""
        changed = self.changed(risk=replace(self.problem.risk, **changes))
        if not changed.problem.risk.neutral:
            return changed
        return replace(changed, outcomes=changed.cases if changed.problem.actions else None)

    def on_points(self, count: int, sampling: str, seed: int) -> "Objective":
        demand, scenarios = self.problem.demand, len(self.problem.scenarios)
        return self.changed(demand=as_points(demand, scenarios, count, sampling, seed))

    def changed(self, **parts: Any) -> "Objective":
        """With other limits, say, or other distributions. Joint outcomes stay as they are."""
        problem = replace(self.problem, **parts)
        outcomes = self.outcomes and replace(self.outcomes, problem=problem)
        return replace(self, problem=problem, outcomes=outcomes)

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
        overage = np.pad(self.problem.overage, (0, len(self.resources)))
        for group in self._groups:
            intercept, slope = outcome_profit.optimality_cut(self.outcomes, duals, chance, group)
            intercepts.append(intercept)
            slopes.append(net(slope, -chance[group].sum() * overage))
        return Cuts(np.array(intercepts), Sparse.of(np.array(slopes)))


def money_from_nothing(cycle: Sequence[str]) -> UnboundedError:
    return UnboundedError(
        f"profit is unbounded: taking {listing(cycle, 30)} makes money from nothing; "
        "change a cost, or give an action a max",
        cycle,
    )


def _outcomes_for(problem: Newsvendor, seed: int) -> Outcomes | None:
    """None where the exact mean over demand is all that is needed."""
    check_takes("solve", problem)
    risk = problem.risk
    if problem.acts_after_demand or risk.needs_joint_outcomes:
        return joint_outcomes(problem, seed)
    return by_scenario(problem) if problem.actions or not risk.neutral else None
