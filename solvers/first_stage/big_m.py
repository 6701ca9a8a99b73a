"""Big Ms that are derived from the data, so that they never cut off the optimum.

An input's cap is the least of three quantities:

1. The most that the constraints allow.
2. The most in any plan that could match a known feasible plan, or reach the CVaR floor.
3. The point past which more of it cannot pay, and no constraint needs more of it.
"""

from dataclasses import replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.profit import past_the_peak
from yieldvendor.solvers.first_stage.model import FirstStage
from yieldvendor.solvers.first_stage.rounding import cleaned
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.proof.check import broken_by
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_OUR_PLAN, FAR
from yieldvendor.solvers.second_stage.objective import Objective

MOST_LPS = 200  # with more orders than this, caps come from one row at a time, not from an LP each


def order_caps(first_stage: FirstStage) -> Array:
    """A cap for each input that has an order, which is infinite if none follows from the data."""
    problem, program = first_stage.problem, first_stage.program
    region = _NearOptimalRegion(first_stage)
    by_one_row = region.highs.program.implied_upper()
    few = len(first_stage.columns.orders.inputs) <= MOST_LPS
    caps = []
    for i in first_stage.columns.orders.inputs.tolist():
        clock = first_stage.clock if np.isfinite(by_one_row[i]) else first_stage.clock.with_grace()
        in_a_hurry = clock.expired
        by_lp = not in_a_hurry and (few or np.isinf(by_one_row[i]))
        most = region.most(i) if by_lp else by_one_row[i] * (1 + 1e-7)
        enough = np.inf if in_a_hurry else _needed(first_stage, i)
        if np.isfinite(enough):
            saturation = _saturation(first_stage.objective, i, program.size[i])
            enough = max(enough, saturation, problem.min_order[i]) + problem.lot[i]
        caps.append(max(min(most, enough), 0))
    return np.array(caps)


class _NearOptimalRegion:
    """An LP that holds every feasible plan that could be optimal."""

    def __init__(self, first_stage: FirstStage) -> None:
        self._first_stage = first_stage
        floor = first_stage.problem.risk.floor
        self._level = _feasible_value(first_stage) if floor is None else floor
        program = first_stage.lazy.added_to(first_stage.program).relaxed()
        self.highs = Highs(program, first_stage.scale.money, presolve="off")
        self._exclude_around(FAR * first_stage.purchases(program.size))

    def most(self, i: int) -> float:
        first_stage = self._first_stage
        size = first_stage.program.size
        only = np.arange(len(size)) == i
        self.highs.set_objective(only * first_stage.scale.money / size[i])
        solution = self.highs.solve(clock := first_stage.clock.with_grace())
        if solution.status == "unbounded":
            self._exclude_around((FAR * size * only)[: first_stage.columns.inputs])
            solution = self.highs.solve(clock)
        if solution.status != "optimal" or solution.values is None:
            return np.inf
        return float(solution.values[i] * (1 + 1e-7))

    def _exclude_around(self, x: Array) -> None:
        """Require the objective's tangent at x, or CVaR's if it has a floor, to reach the level."""
        first_stage, risk = self._first_stage, self._first_stage.problem.risk
        objective, columns = first_stage.objective, first_stage.columns
        cuts = objective.score(x, 0).cuts
        share = risk.weight if risk.floor is None else 1
        weights = np.repeat([1 - share, share], [len(objective.ceilings), objective.risk_terms])
        slope = -columns.charges
        # The later slopes are on a threshold, and add up to 0, or on what fixed costs only lower.
        slope[columns.in_cuts] += cuts.slope.weighted_rows(weights)[: len(columns.in_cuts)]
        slope[columns.decisions] -= (1 - share) * objective.outlay
        height = weights @ cuts.intercept - first_stage.columns.constant_charge
        least = self._level - height - 1e-6 * (first_stage.scale.money + abs(height))
        self.highs.add_rows(Sparse.of(slope[None]), np.array([least]), np.array([np.inf]))


def _feasible_value(first_stage: FirstStage) -> float:
    """The objective of some feasible plan. The trial caps here only help to find one."""
    if first_stage.deferred_rows:
        return -np.inf
    program, (inputs, switches) = first_stage.program, first_stage.columns.orders
    outlay = abs(first_stage.columns.charges)
    outlay[: first_stage.columns.inputs] += abs(first_stage.problem.overage)
    for reach in (1e1, 1e3):
        weights = np.column_stack([np.ones(len(inputs)), -reach * program.size[inputs]])
        links = Sparse.by_row(np.column_stack([inputs, switches]), weights, program.width)
        trial = program.with_rows(links, np.full(len(inputs), -np.inf), np.zeros(len(inputs)))
        trial = replace(trial, cost=-outlay, offset=-first_stage.scale.money)
        found = first_stage.feasible_point(trial)
        if found.values is not None:
            score = first_stage.score(cleaned(first_stage, found.values))
            # Rows alone do not enforce a service level, and row generation can stop short.
            if not broken_by(first_stage.problem, score, ALLOWED_IN_OUR_PLAN):
                return score.value
    return -np.inf


def _needed(first_stage: FirstStage, i: int) -> float:
    """A quantity down to which input i can fall without harm to a row, its own rules aside."""
    problem, program = first_stage.problem, first_stage.as_written
    is_rewarded = first_stage.columns.charges[i] < 0
    if problem.actions or problem.output_limits or is_rewarded or program.integer[i]:
        return np.inf
    matrix, needed = program.matrix, float(program.lower[i])
    entries = matrix.where(matrix.column == i)
    for row, weight in zip(entries.row.tolist(), entries.value.tolist(), strict=True):
        resists = program.row_lower[row] if weight > 0 else program.row_upper[row]
        if np.isinf(resists) or row in first_stage.rows.rules:
            continue
        fellows = matrix.where(matrix.row == row)
        if (fellows.value * weight < 0).any() or program.lower[fellows.column].min() < 0:
            return np.inf  # what is needed depends on the other variables
        needed = max(needed, resists / weight)
    return needed


def _saturation(objective: Objective, i: int, start: float) -> float:
    """A quantity past which input i adds nothing to the objective, whatever else is bought."""
    problem, outcomes = objective.problem, objective.outcomes
    if outcomes is None:
        return past_the_peak(problem, i, start)
    yields = problem.scenarios.of_input(i)
    pays_left_over = (problem.salvage.T * yields).sum(axis=0) > problem.cost[:, i]
    if outcomes.demand is None or pays_left_over.any():
        return np.inf
    yields = yields[:, outcomes.scenario]
    meets_all = (outcomes.demand[yields > 0] / yields[yields > 0]).max(initial=0)
    return max(past_the_peak(problem, i, start), float(meets_all))
