"""Where purchases that we did not choose stand: what they break, and what they score."""

from dataclasses import dataclass, replace

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InfeasibleError, NoPlanError
from yieldvendor.common.phrases import amount
from yieldvendor.models.first_stage import Extend, Model
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.risk import CVaR
from yieldvendor.solvers.export import is_model_of
from yieldvendor.solvers.proof.check import broken_among, broken_by, limit_activities
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_A_GIVEN_PLAN
from yieldvendor.solvers.second_stage.objective import Objective, Score
from yieldvendor.solvers.settings import Settings
from yieldvendor.solvers.solve import solve_with

# The gap is a share of all profit, of which the added cost can be a very small part.
CLOSE = 1e-9


@dataclass(frozen=True, eq=False)
class FeasibilityReport:
    """`score` is net of `extra_cost`, the least that `extend` charges for these purchases.

    If no values of the user's variables allow them, they are `unpriced`, and `extra_cost` is 0.
    """

    broken: tuple[str, ...]
    extra_cost: float
    score: Score
    unpriced: bool

    def notes(self, currency: str) -> list[str]:
        if self.unpriced:
            return ["No added cost is counted, as the model with extend rules these purchases out."]
        if self.extra_cost:
            return [f"Profit is net of {amount(self.extra_cost, currency)} in added costs."]
        return []


def model_notes(problem: Newsvendor, given: object, extend: Extend | None = None) -> list[str]:
    """What to say if the plan was given as a Pyomo model that is not this problem's."""
    if not hasattr(given, "component_map") or is_model_of(problem, given, extend):
        return []
    return [
        "The model is not the one that build_model gives for this problem, so only its purchases "
        "were taken. These figures are the problem's, and leave out any edit of the model."
    ]


def feasibility_of(objective: Objective, x: Array, extend: Extend | None) -> FeasibilityReport:
    """Judge x by the limits, the rules, the floor and the user's own constraints."""
    extra_cost = 0.0
    broken_by_extend: tuple[str, ...] = ()
    try:
        extra_cost = least_extra_cost(objective.problem, x, extend)
    except InfeasibleError as error:
        broken_by_extend = error.names
    score = objective.score_plan(x, extra_cost)
    broken = broken_by(objective.problem, score, ALLOWED_IN_A_GIVEN_PLAN)
    names = tuple(dict.fromkeys([*broken, *broken_by_extend]))
    return FeasibilityReport(names, extra_cost, score, unpriced=bool(broken_by_extend))


def least_extra_cost(problem: Newsvendor, x: Array, extend: Extend | None) -> float:
    """What `extend` charges for x, with the user's own variables at their best.

    Raises InfeasibleError, with the constraints to blame, if no values of them allow x.
    """
    if extend is None:
        return 0.0
    broken = broken_among(limit_activities(problem, x), ALLOWED_IN_A_GIVEN_PLAN)
    kept = tuple(limit for limit in problem.limits if limit.name not in broken)
    # With x held, nothing that happens after the purchase bears on the user's variables.
    purchase_only = replace(problem, limits=kept, output_limits=(), actions=None, risk=CVaR())
    try:
        return _cost_near(purchase_only, x, extend, 0)
    except NoPlanError:  # x may be rounded, as in a printed table
        return _cost_near(purchase_only, x, extend, ALLOWED_IN_A_GIVEN_PLAN)


def _cost_near(problem: Newsvendor, x: Array, extend: Extend, allowance: float) -> float:
    """The added cost of the best plan whose purchases are within this share of x."""
    ours: set[str] = set()

    def extend_and_hold(m: Model) -> object:
        returned = extend(m)
        for buy, quantity in zip(m.buy.values(), x.tolist(), strict=True):
            _hold(buy, quantity * (1 - allowance), quantity * (1 + allowance))
            ours.add(_bounds_on(buy))
        return returned

    settings = Settings("cuts", tolerance=CLOSE, extend=extend_and_hold)
    try:
        return solve_with(problem, settings).extra_cost
    except InfeasibleError as error:
        theirs = [name for name in error.names if name not in ours]
        raise InfeasibleError(str(error), theirs or ["a bound that extend sets"]) from None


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
