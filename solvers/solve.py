"""Choosing a method, and running it until the check is satisfied."""

import re
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Unpack

from yieldvendor.common.errors import InfeasibleError, NoPlanError, UnboundedError
from yieldvendor.common.phrases import amounts
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.objective import Objective
from yieldvendor.solvers import theorem2
from yieldvendor.solvers.branching import Method, branch
from yieldvendor.solvers.check import Checked, Status, check, relative_gap
from yieldvendor.solvers.clock import Clock
from yieldvendor.solvers.cuts import method as cuts
from yieldvendor.solvers.flat import trimmed
from yieldvendor.solvers.nlp import method as nlp
from yieldvendor.solvers.plan import Plan, as_plan
from yieldvendor.solvers.purchasing.diagnosis import check_attainable
from yieldvendor.solvers.purchasing.model import FLOOR, Purchasing, Ranges
from yieldvendor.solvers.purchasing.sizes import Sizes, sizes_around, smaller_sizes
from yieldvendor.solvers.saa import method as saa
from yieldvendor.solvers.saa.approximation import check_lp_size, lp_size
from yieldvendor.solvers.settings import Settings, Tuning
from yieldvendor.solvers.tolerances import BIG_M, BOUND_BELOW_PLAN

SOLVERS: dict[str, Method] = {
    "saa": saa.solve,
    "cuts": cuts.solve,
    "nlp": nlp.solve,
    "theorem2": theorem2.solve,
}
CAREFUL_BIG_M = 30.0
# Options that cannot change what a MILP solver's bound means.
HARMLESS = re.compile("thread|seed|time|log|verbos|output|display|presolve|method|focus", re.I)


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
    methods = _methods(objective, settings)
    check_attainable(objective.problem)
    try:
        checked, method = _first_proven(objective, settings, methods, clock)
    except (InfeasibleError, UnboundedError) as error:
        if error.names == (FLOOR,) or isinstance(error, UnboundedError):
            _check_the_floor(objective, settings, clock)
        raise
    return as_plan(checked, replace(settings, method=method))


def _methods(objective: Objective, settings: Settings) -> list[str]:
    """The method to run, and any to fall back on."""
    method = "saa" if settings.solver else settings.method
    if method == "auto":
        if lp_size(objective, settings.fixed_points) > saa.SMALL_LP:
            return ["cuts"]
        return ["saa"] if settings.fixed_points else ["saa", "cuts"]
    if method == "saa":
        check_lp_size(objective, settings.fixed_points)
    if method == "nlp":
        nlp.check_takes(objective.problem)
    if method == "theorem2":
        theorem2.check_takes(objective.problem, settings)
    return [method]


def _first_proven(
    objective: Objective, settings: Settings, methods: list[str], clock: Clock
) -> tuple[Checked, str]:
    """Solve, and if the check is not satisfied, solve again at the scale of the plan itself."""
    kept: list[tuple[Checked, str]] = []
    failure = NoPlanError("no plan was found")
    for method in methods:
        sizes: Sizes | None = None
        for big_m in (BIG_M, CAREFUL_BIG_M):
            prepare = partial(
                Purchasing, objective, settings.extend, clock, sizes=sizes, big_m=big_m
            )
            try:
                checked = _attempt(prepare, replace(settings, method=method))
            except NoPlanError as error:
                if error.status != "failed" and not kept:
                    raise
                failure = error
                if clock.expired:
                    break
                sizes = smaller_sizes(prepare().sizes)
                continue
            if checked.status is None:
                failure = _breaks_a_limit(checked)
            else:
                kept.append((checked, method))
            if checked.status is not None and _is_final(checked, settings, method):
                return _best_of(kept)
            usual, score = checked.claim.purchasing.sizes, checked.score
            sizes = sizes_around(objective.problem, usual, score.x, score.value)
            sizes = replace(sizes, money=sizes.money / 100)  # so that the duals are that much finer
    if not kept and settings.solver_options and not clock.expired:
        raise NoPlanError(f"{failure}, or the solver options may be to blame", failure.names)
    if not kept:
        raise failure
    return _best_of(kept)


def _attempt(prepare: Callable[[Ranges], Purchasing], settings: Settings) -> Checked:
    claim = branch(SOLVERS[settings.method], prepare, settings)
    risky = [name for name in settings.solver_options or () if not HARMLESS.search(str(name))]
    if (risky or settings.solver == "glpk") and claim.purchasing.program.integer.any():
        # A MILP's bound cannot be recomputed, and an option can spoil it. So can GLPK's own
        # tolerances, which cannot be set. Then cuts must agree.
        second = branch(cuts.solve, prepare, settings.for_a_side_question())
        if second.best.score.value > claim.bound or claim.purchasing.clock.expired:
            claim = replace(claim, bound=second.bound)
    return check(trimmed(claim), settings.tolerance)


def _is_final(checked: Checked, settings: Settings, method: str) -> bool:
    """Whether solving again could not improve the status."""
    approximate = settings.fixed_points and method in ("saa", "cuts")
    return bool(checked.status is not Status.FEASIBLE or approximate or method == "theorem2")


def _best_of(kept: list[tuple[Checked, str]]) -> tuple[Checked, str]:
    """The last, if it is proven and no other plan disproves that. Otherwise the best plan."""
    last, method = kept[-1]
    best, its_method = max(kept, key=lambda pair: pair[0].score.value)
    disproven = (
        relative_gap(last.claim.purchasing, best.score, last.claim.bound) < -BOUND_BELOW_PLAN
    )
    return (last, method) if last.status is Status.OPTIMAL and not disproven else (best, its_method)


def _breaks_a_limit(checked: Checked) -> NoPlanError:
    return NoPlanError(
        f"the solver's plan breaks {checked.broken[0]}; the data may span too wide a range",
        checked.broken,
    )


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
    if safest.objective < floor:
        wanted, best = amounts([floor, safest.objective], problem.currency)
        raise InfeasibleError(
            f"no plan reaches the floor of {wanted}: "
            f"the best {problem.risk.label} that can be had is {best}",
            [FLOOR],
        ) from None
