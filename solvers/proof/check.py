"""The one check between every method and the user. It alone says "optimal".

It works from the problem's own numbers and the user's own constraints, and owes nothing to a
solver's scaling or tolerances.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from numbers import Real

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array
from yieldvendor.models.problem.constraints import Activity
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.risk import FLOOR
from yieldvendor.models.profit import output
from yieldvendor.solvers.first_stage.model import FirstStage
from yieldvendor.solvers.first_stage.rounding import empty_orders
from yieldvendor.solvers.linear.conversion import sides_of
from yieldvendor.solvers.proof.results import SolverResult
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_OUR_PLAN, BOUND_BELOW_PLAN
from yieldvendor.solvers.second_stage.objective import Score
from yieldvendor.solvers.settings import Settings


class Status(StrEnum):
    """How a solve ended. Each status is also a string, and each comes with a feasible plan.

    Attributes
    ----------
    OPTIMAL
        The plan is proven to be within the tolerance of the best.
    FEASIBLE
        The plan keeps every constraint, but is not proven to be within the tolerance.
    TIME_LIMIT, INTERRUPTED
        The time limit or Ctrl-C stopped the search before the plan was proven.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> yv.solve(yv.load("rice-mill")).status == yv.Status.OPTIMAL == "optimal"
    True
    """

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"


@dataclass(frozen=True, eq=False)
class VerifiedResult:
    """A method's result as the check finds it. `status` is None if the plan breaks anything."""

    result: SolverResult
    settings: Settings
    score: Score
    extra_cost: float
    activities: dict[str, Activity]
    broken: list[str]
    gap: float
    status: Status | None

    @property
    def is_final(self) -> bool:
        """Whether solving again could not improve the status."""
        method = self.settings.method
        on_fixed_points = self.settings.fixed_points and method in ("saa", "cuts")
        if on_fixed_points or method == "theorem2":
            return True
        return self.status is not Status.FEASIBLE


def check(result: SolverResult, settings: Settings) -> VerifiedResult:
    first_stage, values = result.first_stage, result.best.values
    problem, clock = first_stage.problem, first_stage.clock
    user_activities, extra_cost = read_extension(first_stage, values)
    score = _exact_score(result, extra_cost)
    delivered = score.x.copy()
    delivered[empty_orders(first_stage, score.x)] = 0
    activities = limit_activities(problem, delivered, score) | user_activities
    activities |= floor_activity(problem, score)
    broken = broken_among(activities | rule_activities(problem, score.x), ALLOWED_IN_OUR_PLAN)
    if first_stage.objective.tied and _overdraws(score):
        broken.append("the output that its actions use up")
    gap = first_stage.gap(score, result.bound)
    if not gap >= -BOUND_BELOW_PLAN:
        gap = np.inf

    status: Status | None
    if broken:
        status = None
    elif gap <= settings.tolerance:
        status = Status.OPTIMAL
    elif clock.expired:
        status = Status.INTERRUPTED if clock.interrupted else Status.TIME_LIMIT
    else:
        status = Status.FEASIBLE
    return VerifiedResult(result, settings, score, extra_cost, activities, broken, gap, status)


def broken_by(problem: Newsvendor, score: Score, allowance: float) -> list[str]:
    """The limits, purchasing rules and floor that the scored plan does not keep."""
    activities = limit_activities(problem, score.x, score) | rule_activities(problem, score.x)
    return broken_among(activities | floor_activity(problem, score), allowance)


def broken_among(activities: Mapping[str, Activity], allowance: float) -> list[str]:
    return [name for name, it in activities.items() if not it.excess <= allowance * it.terms]


def limit_activities(
    problem: Newsvendor, x: Array, score: Score | None = None
) -> dict[str, Activity]:
    """A `score` brings the actions. Its purchases are x, but for the trace in an empty order."""
    paid = problem.fixed_costs_of(x if score is None else score.x)
    activities = {limit.name: limit.activity(x, paid) for limit in problem.limits}
    for limit in problem.output_limits:
        seen, decisions = (problem, x) if score is None else score.seen_by(limit)
        activity = limit.activity(seen, decisions)
        if score and activity.scenario is not None and seen is not score.objective.problem:
            scenario = int(score.objective.cases.scenario[activity.scenario])
            activity = replace(activity, scenario=scenario)
        activities[limit.name] = activity
    return activities


def _overdraws(score: Score) -> bool:
    """Whether the actions use up more of an output than there is."""
    by_case, levels = score.objective.by_case, score.taken.levels.T
    made, added = output(by_case, score.x), by_case.added_by(levels)
    terms = made + np.einsum("ckj,ck->jc", abs(by_case.effects), levels)
    return bool((made + added < -ALLOWED_IN_OUR_PLAN * terms.max(axis=1, keepdims=True)).any())


def rule_activities(problem: Newsvendor, x: Array) -> dict[str, Activity]:
    activities = {}
    for i in np.flatnonzero((x > 0) & (problem.lot + problem.min_order > 0)):
        name, lot = problem.inputs[i], problem.lot[i]
        if lot:
            whole = lot * round(x[i] / lot)
            activities[f"{name}.lot"] = Activity.of(x[i], whole, whole, max(lot, 1e-5 * x[i]))
        activities[f"{name}.min_order"] = Activity.of(x[i], problem.min_order[i], np.inf, x[i])
    return activities


def floor_activity(problem: Newsvendor, score: Score) -> dict[str, Activity]:
    """The floor on the risk measure, if there is one."""
    floor = problem.risk.floor
    if floor is None:
        return {}
    terms = abs(floor) + abs(problem.overage) @ score.x + abs(score.mean)
    return {FLOOR: Activity.of(score.risk, floor, np.inf, terms)}


def reaches_the_floor(score: Score, allowance: float) -> bool:
    return not broken_among(floor_activity(score.objective.problem, score), allowance)


def read_extension(first_stage: FirstStage, values: Array) -> tuple[dict[str, Activity], float]:
    """The user's own constraints and costs at these values, worked out by Pyomo as written."""
    program, rows, cost = first_stage.as_written, first_stage.rows, first_stage.extension.cost
    if not rows.user_constraints and isinstance(cost, Real):
        return {}, float(cost)
    for variable, value in zip(program.variables, values.tolist(), strict=True):
        variable.set_value(value, skip_validation=True)
    # A term in an integer variable is exact. So it earns no allowance, and nor does a big M.
    matrix = abs(program.matrix)
    continuous = matrix.where(~program.integer[matrix.column])
    of_integers_alone = continuous.largest_terms(program.size) == 0
    smallest = matrix.smallest_terms(program.size)
    terms = np.where(of_integers_alone, smallest, continuous @ abs(values))
    activities = {}
    for name, constraint in rows.user_constraints.items():
        low, body, high = sides_of(constraint)
        activities[name] = Activity.of(pyo.value(body), low, high, terms[rows.limits[name][0]])
    return activities, float(pyo.value(cost))


def _exact_score(result: SolverResult, extra_cost: float) -> Score:
    """The method's score stands if it is for just these purchases and costs."""
    first_stage, best = result.first_stage, result.best
    x = first_stage.purchases(best.values)
    costs = first_stage.problem.fixed_costs_of(x) + extra_cost
    same_costs = math.isclose(costs, first_stage.columns.other_costs(best.values), rel_tol=1e-12)
    if same_costs and np.array_equal(x, best.score.x):
        return best.score
    return first_stage.objective.score(best.values[first_stage.columns.decisions], costs)
