"""Running methods until the check is satisfied: each at the problem's scale, then with care."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from yieldvendor.common.errors import NoPlanError
from yieldvendor.solvers.branching import Method, branch
from yieldvendor.solvers.check import Checked, Status, check, relative_gap
from yieldvendor.solvers.claim import Claim
from yieldvendor.solvers.clock import Clock
from yieldvendor.solvers.cuts import method as cuts
from yieldvendor.solvers.flat import trimmed
from yieldvendor.solvers.objective import Objective
from yieldvendor.solvers.purchasing.model import Purchasing, Ranges
from yieldvendor.solvers.purchasing.sizes import Sizes, sizes_around, smaller_sizes
from yieldvendor.solvers.settings import Settings
from yieldvendor.solvers.tolerances import BIG_M, BOUND_BELOW_PLAN, CAREFUL_BIG_M

# Options that cannot change what a MILP solver's bound means.
HARMLESS = re.compile("thread|seed|time|log|verbos|output|display|presolve|method|focus", re.I)


class Attempt(NamedTuple):
    checked: Checked
    settings: Settings

    @property
    def is_final(self) -> bool:
        """Whether solving again could not improve the status."""
        method = self.settings.method
        on_fixed_points = self.settings.fixed_points and method in ("saa", "cuts")
        if on_fixed_points or method == "theorem2":
            return True
        return self.checked.status is not Status.FEASIBLE


class Attempts:
    def __init__(self, objective: Objective, settings: Settings, clock: Clock) -> None:
        self._objective, self._settings, self._clock = objective, settings, clock
        self._feasible: list[Attempt] = []
        self._failure = NoPlanError("no plan was found")

    def first_proven(self, methods: Mapping[str, Method]) -> Attempt:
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
        prepare = partial(Purchasing, self._objective, settings.extend, self._clock)
        sizes: Sizes | None = None
        for big_m in (BIG_M, CAREFUL_BIG_M):
            at_this_scale = partial(prepare, sizes=sizes, big_m=big_m)
            try:
                checked = _solve_and_check(method, at_this_scale, settings)
            except NoPlanError as error:
                if error.status != "failed" and not self._feasible:
                    raise
                self._failure = error
                if self._clock.expired:
                    return
                sizes = smaller_sizes(at_this_scale().sizes)
            else:
                self._record(Attempt(checked, settings))
                if self._is_over:
                    return
                sizes = _sizes_of_the_plan(checked)

    def _record(self, attempt: Attempt) -> None:
        if broken := attempt.checked.broken:
            message = f"the solver's plan breaks {broken[0]}; the data may span too wide a range"
            self._failure = NoPlanError(message, broken)
        else:
            self._feasible.append(attempt)

    def _best(self) -> Attempt:
        """The last, if it is proven and no other plan disproves that. Otherwise the best plan."""
        last = self._feasible[-1]
        best = max(self._feasible, key=lambda attempt: attempt.checked.score.value)
        claim = last.checked.claim
        stands = (
            relative_gap(claim.purchasing, best.checked.score, claim.bound) >= -BOUND_BELOW_PLAN
        )
        return last if last.checked.status is Status.OPTIMAL and stands else best


def _solve_and_check(
    method: Method, prepare: Callable[[Ranges], Purchasing], settings: Settings
) -> Checked:
    claim = branch(method, prepare, settings)
    if claim.purchasing.program.integer.any():
        claim = replace(claim, bound=_confirmed_bound(claim, prepare, settings))
    return check(trimmed(claim), settings.tolerance)


def _confirmed_bound(
    claim: Claim, prepare: Callable[[Ranges], Purchasing], settings: Settings
) -> float:
    """A MILP solver's bound cannot be recomputed, so `cuts` gives a second opinion.

    A doubtful bound counts only as far as that proves it. HiGHS's own stands unless it is beaten.
    """
    purchasing, doubtful = claim.purchasing, _may_spoil_a_bound(settings)
    from_our_milp = settings.method == "saa" and not settings.solver and purchasing.rules_alone
    if not (doubtful or (from_our_milp and not purchasing.clock.expired)):
        return claim.bound
    finer = replace(settings.for_a_side_question(), tolerance=settings.tolerance / 10)
    try:
        second = branch(cuts.solve, prepare, finer)
    except NoPlanError:
        return np.inf if doubtful else claim.bound
    beaten = relative_gap(purchasing, second.best.score, claim.bound) < -BOUND_BELOW_PLAN
    return max(claim.bound, second.bound) if doubtful or beaten else claim.bound


def _may_spoil_a_bound(settings: Settings) -> bool:
    """An option can, and so can GLPK's own tolerances, which cannot be set."""
    options = settings.solver_options or ()
    return settings.solver == "glpk" or not all(HARMLESS.search(str(name)) for name in options)


def _sizes_of_the_plan(checked: Checked) -> Sizes:
    purchasing, score = checked.claim.purchasing, checked.score
    sizes = sizes_around(purchasing.problem, purchasing.sizes, score.x, score.value)
    return replace(sizes, money=sizes.money / 100)  # so that the duals are that much finer
