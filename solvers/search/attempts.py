"""Running methods until the check is satisfied: each at the problem's scale, then with care."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from yieldvendor.common.errors import NoPlanError
from yieldvendor.solvers.first_stage.build import build_first_stage
from yieldvendor.solvers.first_stage.scale import ScaleFactors, scale_around, smaller_scale
from yieldvendor.solvers.linear.dialects import dialect_of
from yieldvendor.solvers.methods.cuts import method as cuts
from yieldvendor.solvers.proof.alternative_optima import trimmed
from yieldvendor.solvers.proof.check import Status, VerifiedResult, check
from yieldvendor.solvers.proof.results import SolverResult
from yieldvendor.solvers.proof.tolerances import BIG_M, BOUND_BELOW_PLAN, CAREFUL_BIG_M
from yieldvendor.solvers.search.branching import Branches, Method, Prepare
from yieldvendor.solvers.search.clock import Clock
from yieldvendor.solvers.second_stage.objective import Objective
from yieldvendor.solvers.settings import Settings

SECOND_OPINION = 2.0  # seconds that it may take, however quick the solve was


class Attempts:
    def __init__(self, objective: Objective, settings: Settings, clock: Clock) -> None:
        self._objective, self._settings, self._clock = objective, settings, clock
        self._feasible: list[VerifiedResult] = []
        self._failure = NoPlanError("no plan was found")

    def first_proven(self, methods: Mapping[str, Method]) -> VerifiedResult:
        """Or else the best plan that any of them found."""
        for name, method in methods.items():
            self._try_twice(method, replace(self._settings, method=name))
            if self._is_over:
                break
        if self._feasible:
            return self._best()
        if self._settings.solver_options and not self._clock.expired:
            message = f"{self._failure}, or the solver options may be to blame"
            raise NoPlanError(message, self._failure.names)
        raise self._failure

    @property
    def _is_over(self) -> bool:
        return bool(self._feasible) and self._feasible[-1].is_final

    def _try_twice(self, method: Method, settings: Settings) -> None:
        prepare = partial(build_first_stage, self._objective, settings.extend, self._clock)
        scale: ScaleFactors | None = None
        for big_m in (BIG_M, CAREFUL_BIG_M):
            at_this_scale = partial(prepare, scale=scale, big_m=big_m)
            try:
                verified = _solve_and_check(method, at_this_scale, settings)
            except NoPlanError as error:
                if error.status != "failed" and not self._feasible:
                    raise
                self._failure = error
                if self._clock.expired:
                    return
                scale = smaller_scale(at_this_scale().scale)
            else:
                self._record(verified)
                if self._is_over:
                    return
                first_stage, score = verified.result.first_stage, verified.score
                scale = scale_around(first_stage.problem, first_stage.scale, score.x, score.value)
                finer = scale.money / 100  # so that the duals are that much finer
                scale = replace(scale, money=finer)

    def _record(self, verified: VerifiedResult) -> None:
        if broken := verified.broken:
            message = f"the solver's plan breaks {broken[0]}; the data may span too wide a range"
            self._failure = NoPlanError(message, broken)
        else:
            self._feasible.append(verified)

    def _best(self) -> VerifiedResult:
        """The last, if it is proven and no other plan disproves that. Otherwise the best plan."""
        last = self._feasible[-1]
        best = max(self._feasible, key=lambda verified: verified.score.value)
        gap = last.result.first_stage.gap(best.score, last.result.bound)
        return last if last.status is Status.OPTIMAL and gap >= -BOUND_BELOW_PLAN else best


def _solve_and_check(method: Method, prepare: Prepare, settings: Settings) -> VerifiedResult:
    result = Branches(method, prepare, settings).search()
    if result.first_stage.program.integer.any():
        result = replace(result, bound=_confirmed_bound(result, prepare, settings))
    return check(trimmed(cuts.with_ties_broken(result, settings)), settings)


def _confirmed_bound(result: SolverResult, prepare: Prepare, settings: Settings) -> float:
    """A MILP solver's bound cannot be recomputed, so `cuts` gives a second opinion.

    A doubtful bound counts only as far as that proves it. Any other stands unless it is beaten
    in about the time that the solve took.
    """
    first_stage, dialect = result.first_stage, dialect_of(settings.solver or "highs")
    doubtful = dialect.may_spoil_a_bound(settings.solver_options or ())
    # With the user's own integers, `cuts` would only ask HiGHS again.
    has_own_tree = not first_stage.has_user_integers
    independent = settings.method == "saa" and (settings.solver or has_own_tree)
    if not (doubtful or (independent and not first_stage.clock.expired)):
        return result.bound
    finer = replace(settings.for_a_side_question(), tolerance=settings.tolerance / 10)
    clock = first_stage.clock
    if not doubtful:
        clock = clock.within(max(clock.seconds, SECOND_OPINION))
    try:
        second = Branches(cuts.solve, lambda at: replace(prepare(at), clock=clock), finer).search()
    except NoPlanError:
        return np.inf if doubtful else result.bound
    beaten = first_stage.gap(second.best.score, result.bound) < -BOUND_BELOW_PLAN
    return max(result.bound, second.bound) if doubtful or beaten else result.bound
