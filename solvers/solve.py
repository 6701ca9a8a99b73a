"""From a problem to a plan: choosing the method, and saying why there is none."""

from concurrent.futures import Executor
from typing import Unpack

from yieldvendor.common.errors import InfeasibleError, UnboundedError
from yieldvendor.common.phrases import amounts
from yieldvendor.models.features import check_takes
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.risk import FLOOR
from yieldvendor.solvers import nlp, saa, theorem2
from yieldvendor.solvers.attempts import Attempts
from yieldvendor.solvers.branching import Method
from yieldvendor.solvers.check import Status, VerifiedResult
from yieldvendor.solvers.clock import Clock
from yieldvendor.solvers.cuts import method as cuts
from yieldvendor.solvers.first_stage.diagnosis import check_attainable
from yieldvendor.solvers.objective import Objective
from yieldvendor.solvers.plan import Plan, as_plan
from yieldvendor.solvers.saa import check_lp_size, lp_size
from yieldvendor.solvers.service_level.search import needs_a_search, search
from yieldvendor.solvers.settings import Settings, Tuning

SOLVERS: dict[str, Method] = {
    "saa": saa.solve,
    "cuts": cuts.solve,
    "nlp": nlp.solve,
    "theorem2": theorem2.solve,
}


def solve(
    problem: Newsvendor,
    method: str = "auto",
    *,
    executor: Executor | None = None,
    **options: Unpack[Tuning],
) -> Plan:
    """Find the best plan. docs/reference.md lists the methods and options.

    Raises InfeasibleError or UnboundedError if there is none, and UnsupportedError if the method
    cannot take the problem. Ctrl-C returns the best plan so far.
    """
    settings = Settings.of({"method": method, **options}, "executor")
    clock = Clock(settings.time_limit)
    with clock.catching_interrupts():
        return solve_for(Objective.of(problem, settings.seed, executor), settings, clock)


def solve_with(problem: Newsvendor, settings: Settings) -> Plan:
    return solve_for(Objective.of(problem, settings.seed), settings)


def solve_for(objective: Objective, settings: Settings, clock: Clock | None = None) -> Plan:
    clock = clock or Clock(settings.time_limit)
    _methods(objective, settings)  # a refusal comes before any other error
    check_attainable(objective.problem)

    def convex(objective: Objective, settings: Settings) -> VerifiedResult:
        methods = {name: SOLVERS[name] for name in _methods(objective, settings)}
        return Attempts(objective, settings, clock).first_proven(methods)

    try:
        if needs_a_search(objective.problem):
            verified = search(convex, objective, settings, clock)
        else:
            verified = convex(objective, settings)
    except (InfeasibleError, UnboundedError) as error:
        if error.names == (FLOOR,) or isinstance(error, UnboundedError):
            _check_the_floor(objective, settings, clock)
        raise
    return as_plan(verified)


def _methods(objective: Objective, settings: Settings) -> list[str]:
    """The method to run, and any to fall back on."""
    method = "saa" if settings.solver else settings.method
    if method == "auto":
        problem = objective.problem
        many_small_choices = problem.has_rules and problem.scenarios.is_sparse
        if many_small_choices or lp_size(objective, settings.fixed_points) > saa.SMALL_LP:
            return ["cuts"]
        return ["saa"] if settings.fixed_points else ["saa", "cuts"]
    if method == "saa":
        check_lp_size(objective, settings.fixed_points)
    if method == "nlp":
        nlp.check_can_run(objective.problem)
    if method == "theorem2":
        check_takes(method, objective.problem, settings.extend)
    return [method]


def _check_the_floor(objective: Objective, settings: Settings, clock: Clock) -> None:
    """If the floor on the risk measure is out of reach, say what can be had."""
    problem, floor = objective.problem, objective.problem.risk.floor
    if floor is None:
        return
    try:
        cautious = objective.with_risk(weight=1.0, floor=None)
        safest = solve_for(cautious, settings.for_a_side_question(), clock)
    except UnboundedError:
        return
    if safest.status is Status.OPTIMAL and safest.objective < floor:
        wanted, best = amounts([floor, safest.objective], problem.currency)
        raise InfeasibleError(
            f"no plan reaches the floor of {wanted}: "
            f"for the {problem.risk.label}, the best that can be had is {best}",
            [FLOOR],
        ) from None
