"""Where purchases that we did not choose stand: what they break, and what they score."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InfeasibleError, NoPlanError
from yieldvendor.common.phrases import listing
from yieldvendor.models.first_stage import Extend, Model
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.risk import FLOOR, CVaR
from yieldvendor.solvers.export import is_model_of
from yieldvendor.solvers.first_stage.extension import reads_levels
from yieldvendor.solvers.plan import Plan, decisions_of
from yieldvendor.solvers.proof.check import broken_among, broken_by, limit_activities
from yieldvendor.solvers.proof.notes import cost_notes
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_A_GIVEN_PLAN
from yieldvendor.solvers.second_stage.objective import Objective, Score
from yieldvendor.solvers.settings import Settings
from yieldvendor.solvers.solve import solve_for

# The gap is a share of all profit, of which the added cost can be a very small part.
CLOSE = 1e-9
CLOSE_ENOUGH = 3e-7  # for tied actions, which each further digit makes much slower


@dataclass(frozen=True, eq=False)
class FeasibilityReport:
    """`score` is net of `extra_cost`, the least that `extend` charges for these purchases.

    If no values of the user's variables allow them, they are `unpriced`, and `extra_cost` is 0.
    `unmet` names the limits that no actions can meet.
    """

    broken: tuple[str, ...]
    extra_cost: float
    score: Score
    unpriced: bool
    unmet: tuple[str, ...] = ()

    def notes(self, currency: str) -> Iterator[str]:
        if self.unpriced:
            yield "No added cost is counted, as the model with extend rules these purchases out."
        yield from cost_notes(self.extra_cost, currency)
        if self.unmet:
            yield f"With these purchases, no actions can meet {listing(self.unmet)}."


def model_notes(problem: Newsvendor, given: object, extend: Extend | None = None) -> list[str]:
    """What to say if the plan was given as a Pyomo model that is not this problem's."""
    if not hasattr(given, "component_map") or is_model_of(problem, given, extend):
        return []
    return [
        "The model is not the one that build_model gives for this problem, so only its purchases "
        "were taken. These figures are the problem's, and leave out any edit of the model."
    ]


def feasibility_of(objective: Objective, x: Array, extend: Extend | None) -> FeasibilityReport:
    """Judge x, with its best actions, by the limits, the rules, the floor and `extend`."""
    objective, decisions, extra_cost = objective.under(extend), x, 0.0
    broken_by_extend: tuple[str, ...] = ()
    unmet: list[str] = []
    try:
        extra_cost = least_extra_cost(objective.problem, x, extend)
    except InfeasibleError as error:
        broken_by_extend, extend = error.names, None
    if objective.tied:
        plan = _with_best_actions(objective, x, extend, unmet)
        decisions, extra_cost = np.append(x, decisions_of(plan)[len(x) :]), plan.extra_cost
    score = objective.score_plan(decisions, extra_cost)
    broken = broken_by(objective.problem, score, ALLOWED_IN_A_GIVEN_PLAN)
    names = tuple(dict.fromkeys([*broken, *broken_by_extend]))
    return FeasibilityReport(names, extra_cost, score, bool(broken_by_extend), tuple(unmet))


def least_extra_cost(problem: Newsvendor, x: Array, extend: Extend | None) -> float:
    """What `extend` charges for x, with the user's own variables at their best.

    Raises InfeasibleError, with the constraints to blame, if no values of them allow x.
    """
    if extend is None:
        return 0.0
    broken = broken_among(limit_activities(problem, x), ALLOWED_IN_A_GIVEN_PLAN)
    kept = tuple(limit for limit in problem.limits if limit.name not in broken)
    # With x held, what happens after the purchase bears on the user's variables only by the levels.
    actions = problem.actions if reads_levels(problem, extend) else None
    purchase_only = replace(problem, limits=kept, output_limits=(), actions=actions, risk=CVaR())
    return _holding(Objective.of(purchase_only, 0), x, extend).extra_cost


def _with_best_actions(
    objective: Objective, x: Array, extend: Extend | None, unmet: list[str]
) -> Plan:
    """A limit that no actions can meet is added to `unmet`, and is then eased or left out."""
    problem = objective.problem
    limits = [limit for limit in problem.output_limits if limit.counts_actions(problem)]
    limits = [it.widened(problem, x) if it.is_resource(problem) else it for it in limits]
    objective = objective.changed(limits=())
    if extend is None:  # x may break a purchasing rule
        objective = objective.changed(lot=0 * x, min_order=0 * x)
    while True:
        try:
            return _holding(objective.changed(output_limits=tuple(limits)), x, extend)
        except NoPlanError as error:
            blamed = [it for it in limits if it.name in error.names and not it.is_resource(problem)]
            if FLOOR in error.names:
                objective = objective.with_risk(floor=None)
                unmet.append(FLOOR)
            elif blamed:
                limits.remove(last := blamed[-1])
                nearest = [it for it in vars(error).get("nearest", ()) if it.name == last.name]
                if last.name not in unmet:
                    limits += nearest
                    unmet.append(last.name)
            else:
                raise


def _holding(objective: Objective, x: Array, extend: Extend | None) -> Plan:
    try:
        return _best_near(objective, x, extend, 0)
    except NoPlanError:  # x may be rounded, as in a printed table
        return _best_near(objective, x, extend, ALLOWED_IN_A_GIVEN_PLAN)


def _best_near(objective: Objective, x: Array, extend: Extend | None, allowance: float) -> Plan:
    """The best plan whose purchases are within this share of x."""
    ours: set[str] = set()

    def extend_and_hold(m: Model) -> object:
        returned = extend(m) if extend else None
        for buy, quantity in zip(m.buy.values(), x.tolist(), strict=True):
            _hold(buy, quantity * (1 - allowance), quantity * (1 + allowance))
            ours.add(_bounds_on(buy))
        return returned

    tolerance = CLOSE_ENOUGH if objective.tied else CLOSE
    try:
        return solve_for(objective, Settings("cuts", tolerance=tolerance, extend=extend_and_hold))
    except InfeasibleError as error:
        theirs = [name for name in error.names if name not in ours]
        error.names = tuple(theirs or ["a bound that extend sets"])
        raise


def _hold(buy: Model, low: float, high: float) -> None:
    """Narrow the variable's own bounds to these."""
    least, most = (buy.value, buy.value) if buy.fixed else buy.bounds
    low = low if least is None else max(low, least)
    high = high if most is None else min(high, most)
    if low > high:
        raise InfeasibleError("the plan breaks a bound", [_bounds_on(buy)])
    buy.bounds = low, high


def _bounds_on(variable: Model) -> str:
    return f"the bounds on {variable.name}"
