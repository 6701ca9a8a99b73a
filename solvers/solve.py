"""From a problem to a plan: choosing the method, and saying why there is none."""

from concurrent.futures import Executor
from typing import Unpack

from yieldvendor.common.errors import InfeasibleError, UnboundedError
from yieldvendor.common.executors import check_executor
from yieldvendor.common.phrases import amounts
from yieldvendor.models.features import check_takes
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.risk import FLOOR
from yieldvendor.solvers.first_stage.diagnosis import check_attainable
from yieldvendor.solvers.methods import nlp, saa, theorem2
from yieldvendor.solvers.methods.approximation import check_lp_size, lp_size
from yieldvendor.solvers.methods.cuts import method as cuts
from yieldvendor.solvers.plan import Plan, as_plan
from yieldvendor.solvers.proof.check import Status, VerifiedResult
from yieldvendor.solvers.search.attempts import Attempts
from yieldvendor.solvers.search.branching import Method
from yieldvendor.solvers.search.clock import Clock
from yieldvendor.solvers.search.service_level.result import search
from yieldvendor.solvers.search.service_level.search import needs_a_search
from yieldvendor.solvers.second_stage.objective import Objective
from yieldvendor.solvers.settings import MethodName, Settings, Tuning

SOLVERS: dict[str, Method] = {
    "saa": saa.solve,
    "cuts": cuts.solve,
    "nlp": nlp.solve,
    "theorem2": theorem2.solve,
}


def solve(
    problem: Newsvendor,
    method: MethodName = "auto",
    *,
    executor: Executor | None = None,
    **options: Unpack[Tuning],
) -> Plan:
    """Find the purchases that maximise expected profit, or its blend with a risk measure.

    Every plan is checked against the problem's own numbers. Its status is "optimal" only if a
    proven bound lies within `tolerance` of it. Ctrl-C returns the best plan so far.

    Parameters
    ----------
    problem : Problem
        From `load` or `from_tables`.
    method : {"auto", "saa", "cuts", "nlp", "theorem2"}
        "saa" solves the extensive form as one LP or MILP. "cuts" is the L-shaped method, which
        suits large problems. "nlp" gives the exact nonlinear program to Ipopt. "theorem2" buys the
        one input that the paper's Theorem 2 picks, and checks whether that is optimal. "auto" takes
        "saa" for a small problem and "cuts" for a large one.
    executor : concurrent.futures.Executor, optional
        Spreads the second-stage problems over processes, if the problem has actions.
    points : int, optional
        The number of points that stand for each demand, in "saa" and "cuts". By default, the method
        refines them until the gap closes.
    sampling : {"means", "random", "lhs", "sobol"}
        How those points are chosen. "means" takes the conditional means of bins, which prove a
        bound. "random" gives the classic sample average approximation, and "lhs" and "sobol" spread
        the sample more evenly. These three prove no bound, and take 1,000 points by default.
    seed : int
        The seed for sampled demand. Sampled yields follow the problem's `random_yield.seed`.
    tolerance : float
        The relative gap to prove.
    time_limit : float, optional
        The seconds after which to return the best plan so far.
    extend : callable, optional
        A function that adds linear constraints and variables to the first stage's Pyomo model. In
        that model, `m.buy[i]` is the purchase of input i. See also `add_cost` and `scenarios_of`.
    progress : callable, optional
        A function that is called with each line of progress.
    solver : str, optional
        The name of a Pyomo solver, such as "cbc" or "gurobi", on which to run "saa". By default,
        HiGHS is called directly.
    solver_options : dict, optional
        Options under the solver's own names, as in {"threads": 1}.
    log : bool
        Whether to show the solver's log on standard error.

    Returns
    -------
    Plan
        The purchases, with their expected profit, the bound, and the prices of the limits.

    Raises
    ------
    InfeasibleError, UnboundedError
        If there is no best plan. The error names the limits or the inputs that are the cause.
    UnsupportedError
        If the method cannot take a feature of the problem.
    NoPlanError
        If the solver fails, or time runs out before any plan is found.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill").with_limits(budget=3e6)
    >>> plan = yv.solve(mill, "cuts", tolerance=1e-8)
    >>> print(plan.status, round(plan.expected_profit))
    optimal 98771
    """
    settings = Settings.of({"method": method, **options}, "executor")
    if getattr(problem, "actions", None):  # nothing else uses the executor
        check_executor(executor)
    clock = Clock(settings.time_limit)
    with clock.catching_interrupts():
        return solve_for(Objective.of(problem, settings.seed, executor), settings, clock)


def solve_with(problem: Newsvendor, settings: Settings) -> Plan:
    return solve_for(Objective.of(problem, settings.seed), settings)


def solve_for(objective: Objective, settings: Settings, clock: Clock | None = None) -> Plan:
    clock = clock or Clock(settings.time_limit)
    objective = objective.under(settings.extend)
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
