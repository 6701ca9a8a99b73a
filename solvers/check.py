"""The one check between every method and the user. It alone says "optimal".

It works from the problem's own numbers and the user's own constraints, and owes nothing to a
solver's scaling or tolerances.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from numbers import Real

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array
from yieldvendor.models.constraints import Use
from yieldvendor.models.problem import Newsvendor
from yieldvendor.solvers.claim import Claim
from yieldvendor.solvers.linear.from_pyomo import sides_of
from yieldvendor.solvers.objective import Score
from yieldvendor.solvers.purchasing.model import FLOOR, Purchasing
from yieldvendor.solvers.tolerances import ALLOWED_IN_OUR_PLAN, BOUND_BELOW_PLAN, BREAK_EVEN


class Status(StrEnum):
    OPTIMAL = "optimal"  # proven to be within the tolerance
    FEASIBLE = "feasible"  # keeps every constraint, but is not proven to be within it
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"


@dataclass(frozen=True, eq=False)
class Checked:
    """A claim as the check finds it. `status` is None if the plan breaks anything."""

    claim: Claim
    score: Score
    extra_cost: float
    uses: dict[str, Use]
    broken: list[str]
    gap: float
    status: Status | None


def check(claim: Claim, tolerance: float) -> Checked:
    purchasing, values = claim.purchasing, claim.best.values
    problem, clock = purchasing.problem, purchasing.clock
    own_uses, extra_cost = read_extension(purchasing, values)
    score = _exact_score(claim, extra_cost)
    delivered = score.x.copy()
    delivered[purchasing.traces(score.x)] = 0
    uses = limit_uses(problem, delivered, ordered=score.x) | own_uses | floor_use(problem, score)
    broken = broken_among(uses | rule_uses(problem, score.x), ALLOWED_IN_OUR_PLAN)
    gap = relative_gap(purchasing, score, claim.bound)
    if not gap >= -BOUND_BELOW_PLAN:
        gap = np.inf

    status: Status | None
    if broken:
        status = None
    elif gap <= tolerance:
        status = Status.OPTIMAL
    elif clock.expired:
        status = Status.INTERRUPTED if clock.interrupted else Status.TIME_LIMIT
    else:
        status = Status.FEASIBLE
    return Checked(claim, score, extra_cost, uses, broken, gap, status)


def relative_gap(purchasing: Purchasing, score: Score, bound: float) -> float:
    """(bound − value) / |value|. Near break-even, a share of the outlay stands in for |value|."""
    outlay = abs(purchasing.problem.overage) @ score.x or purchasing.sizes.least_stake
    return float((bound - score.value) / max(abs(score.value), BREAK_EVEN * outlay))


def broken_by(problem: Newsvendor, score: Score, allowance: float) -> list[str]:
    """The limits, purchasing rules and floor that the scored plan does not keep."""
    uses = limit_uses(problem, score.x) | rule_uses(problem, score.x) | floor_use(problem, score)
    return broken_among(uses, allowance)


def broken_among(uses: Mapping[str, Use], allowance: float) -> list[str]:
    return [name for name, use in uses.items() if not use.excess <= allowance * use.terms]


def limit_uses(problem: Newsvendor, x: Array, ordered: Array | None = None) -> dict[str, Use]:
    """Fixed costs are paid on whatever is `ordered`, which is x unless an order is empty."""
    paid = problem.fixed_costs_of(x if ordered is None else ordered)
    on_purchases = {limit.name: limit.use(x, paid) for limit in problem.limits}
    return on_purchases | {limit.name: limit.use(problem, x) for limit in problem.output_limits}


def rule_uses(problem: Newsvendor, x: Array) -> dict[str, Use]:
    uses = {}
    for i in np.flatnonzero((x > 0) & (problem.lot + problem.min_order > 0)):
        name, lot = problem.inputs[i], problem.lot[i]
        if lot:
            whole = lot * round(x[i] / lot)
            uses[f"{name}.lot"] = Use.of(x[i], whole, whole, max(lot, 1e-5 * x[i]))
        uses[f"{name}.min_order"] = Use.of(x[i], problem.min_order[i], np.inf, x[i])
    return uses


def floor_use(problem: Newsvendor, score: Score) -> dict[str, Use]:
    """The floor on the risk measure, if there is one."""
    floor = problem.risk.floor
    if floor is None:
        return {}
    terms = abs(floor) + abs(problem.overage) @ score.x + abs(score.mean)
    return {FLOOR: Use.of(score.risk, floor, np.inf, terms)}


def read_extension(purchasing: Purchasing, values: Array) -> tuple[dict[str, Use], float]:
    """The user's own constraints and costs at these values, worked out by Pyomo as written."""
    program = purchasing.as_written
    if not purchasing.own_constraints and isinstance(purchasing.extension.cost, Real):
        return {}, float(purchasing.extension.cost)
    for variable, value in zip(program.variables, values.tolist(), strict=True):
        variable.set_value(value, skip_validation=True)
    # A term in an integer variable is exact. So it earns no allowance, and nor does a big M.
    matrix = abs(program.matrix)
    continuous = matrix.where(~program.integer[matrix.column])
    of_integers_alone = continuous.largest_terms(program.size) == 0
    terms = np.where(
        of_integers_alone, matrix.smallest_terms(program.size), continuous @ abs(values)
    )
    uses = {}
    for name, constraint in purchasing.own_constraints.items():
        low, body, high = sides_of(constraint)
        uses[name] = Use.of(pyo.value(body), low, high, terms[purchasing.named[name][0]])
    return uses, float(pyo.value(purchasing.extension.cost))


def _exact_score(claim: Claim, extra_cost: float) -> Score:
    """The method's score stands if it is for just these purchases and costs."""
    purchasing, best = claim.purchasing, claim.best
    x = best.values[: purchasing.inputs]
    costs = purchasing.problem.fixed_costs_of(x) + extra_cost
    same_costs = math.isclose(costs, purchasing.other_costs(best.values), rel_tol=1e-12)
    if same_costs and np.array_equal(x, best.score.x):
        return best.score
    return purchasing.objective.score(x, costs)
