"""Big Ms that are derived from the data, so that they never cut off the optimum.

An input's cap is the least of three quantities:

1. The most that the constraints allow.
2. The most in any plan that could match a known feasible plan, or reach the CVaR floor.
3. The point past which more of it cannot pay, and no constraint needs more of it.
"""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.profit import past_the_peak
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.objective import Objective
from yieldvendor.solvers.tolerances import FAR

if TYPE_CHECKING:
    from yieldvendor.solvers.purchasing.model import Purchasing

MOST_LPS = 200  # with more orders than this, caps come from one row at a time, not from an LP each


def order_caps(purchasing: "Purchasing") -> Array:
    """A cap for each input that has an order, which is infinite if none follows from the data."""
    problem, program = purchasing.problem, purchasing.program
    rivals = _Rivals(purchasing)
    by_one_row = rivals.program.implied_upper()
    few = len(purchasing.orders.inputs) <= MOST_LPS
    caps = []
    for i in purchasing.orders.inputs.tolist():
        in_a_hurry = purchasing.clock.expired and np.isfinite(by_one_row[i])
        by_lp = not in_a_hurry and (few or np.isinf(by_one_row[i]))
        most = rivals.most(i) if by_lp else by_one_row[i] * (1 + 1e-7)
        enough = np.inf if in_a_hurry else _needed(purchasing, i)
        if np.isfinite(enough):
            saturation = _saturation(purchasing.objective, i, program.size[i])
            enough = max(enough, saturation, problem.min_order[i]) + problem.lot[i]
        caps.append(max(min(most, enough), 0))
    return np.array(caps)


class _Rivals:
    """An LP that holds every feasible plan that could be optimal."""

    def __init__(self, purchasing: "Purchasing") -> None:
        self._purchasing = purchasing
        floor = purchasing.problem.risk.floor
        self._level = _feasible_value(purchasing) if floor is None else floor
        program = purchasing.output_rows.added_to(purchasing.program).relaxed()
        self._highs = Highs(program, purchasing.money, presolve="off")
        self._exclude_around(FAR * program.size[: purchasing.inputs])

    @property
    def program(self) -> Program:
        return self._highs.program

    def most(self, i: int) -> float:
        purchasing = self._purchasing
        size = purchasing.program.size
        only = np.arange(len(size)) == i
        self._highs.set_objective(only * purchasing.money / size[i])
        solution = self._highs.solve()
        if solution.status == "unbounded":
            self._exclude_around((FAR * size * only)[: purchasing.inputs])
            solution = self._highs.solve()
        return np.inf if solution.values is None else float(solution.values[i] * (1 + 1e-7))

    def _exclude_around(self, x: Array) -> None:
        """Require the objective's tangent at x, or CVaR's if it has a floor, to reach the level."""
        purchasing, risk = self._purchasing, self._purchasing.problem.risk
        planes = purchasing.objective.score(x, 0).planes
        share = risk.weight if risk.floor is None else 1
        weights = np.full(len(planes.intercept), 1.0 - share)
        if not risk.neutral:
            weights[-1] = share
        slope = -purchasing.charges
        slope[: len(x)] += planes.slope.weighted_rows(weights)
        slope[: len(x)] -= (1 - share) * purchasing.problem.overage
        height = weights @ planes.intercept - purchasing.constant_charge
        least = self._level - height - 1e-6 * (purchasing.money + abs(height))
        self._highs.add_rows(Sparse.of(slope[None]), np.array([least]), np.array([np.inf]))


def _feasible_value(purchasing: "Purchasing") -> float:
    """The objective of some feasible plan. The trial caps here only help to find one."""
    if purchasing.deferred_rows:
        return -np.inf
    program, (inputs, switches) = purchasing.program, purchasing.orders
    outlay = abs(purchasing.charges)
    outlay[: purchasing.inputs] += abs(purchasing.problem.overage)
    for reach in (1e1, 1e3):
        rows = np.repeat(np.arange(len(inputs)), 2)
        columns = np.column_stack([inputs, switches]).ravel()
        weights = np.column_stack([np.ones(len(inputs)), -reach * program.size[inputs]]).ravel()
        links = Sparse((len(inputs), program.width), rows, columns, weights)
        trial = program.with_rows(links, np.full(len(inputs), -np.inf), np.zeros(len(inputs)))
        found = purchasing.any_solution(replace(trial, cost=-outlay, offset=-purchasing.money))
        if found.values is not None:
            x = np.maximum(found.values[: purchasing.inputs], 0)
            return purchasing.objective.score(x, purchasing.other_costs(found.values)).value
    return -np.inf


def _needed(purchasing: "Purchasing", i: int) -> float:
    """A quantity down to which input i can fall without harm to a row, its own rules aside."""
    problem, program = purchasing.problem, purchasing.as_written
    if problem.actions or problem.output_limits or purchasing.charges[i] < 0 or program.integer[i]:
        return np.inf
    matrix, needed = program.matrix, float(program.lower[i])
    own = matrix.where(matrix.column == i)
    for row, weight in zip(own.row.tolist(), own.value.tolist(), strict=True):
        resists = program.row_lower[row] if weight > 0 else program.row_upper[row]
        if np.isinf(resists) or row in purchasing.rule_rows:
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
    yields = problem.scenarios.by_output[:, i]
    pays_left_over = (problem.salvage.T * yields).sum(axis=0) > problem.cost[:, i]
    if outcomes.demand is None or pays_left_over.any():
        return np.inf
    yields = yields[:, outcomes.scenario]
    meets_all = (outcomes.demand[yields > 0] / yields[yields > 0]).max(initial=0)
    return max(past_the_peak(problem, i, start), float(meets_all))
