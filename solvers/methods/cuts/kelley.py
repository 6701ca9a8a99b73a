"""Kelley's cutting-plane method, with in-out stabilisation. Any integers are relaxed or fixed.

Each round solves the master, evaluates a point and adds the cuts there. The point lies between
the incumbent and the master's optimum, or wherever Newton steps lead from there.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.solvers.linear.program import Solution, proven_bound
from yieldvendor.solvers.methods.cuts.master import Master
from yieldvendor.solvers.methods.cuts.newton import Newton
from yieldvendor.solvers.proof.results import Incumbent, better

PLAIN_ROUNDS = 4
REACH = 0.35
MANY_TERMS = 30  # from here, it pays to keep cuts for longer, and to add none twice

PATIENCE = 50  # rounds without progress, at the limit of the solver's precision


class InOutStabilisation:
    """The master's optimum jumps about when there are many inputs. So after a few rounds, we go
    only part of the way to it from the incumbent. This saves rounds, and proves nothing."""

    def __init__(self) -> None:
        self._previous: Array = np.zeros(0)
        self._went_all_the_way = False
        self._rounds = 0

    def next_point(self, optimum: Array, best: Incumbent | None, finishing: bool) -> Array | None:
        """None if no point would help. `finishing` says that the gap is within the tolerance."""
        self._rounds += 1
        stuck = np.array_equal(self._previous, optimum)
        self._previous = optimum
        if stuck and self._went_all_the_way:
            return None  # its own tangents did not move the master
        self._went_all_the_way = not best or stuck or finishing or self._rounds <= PLAIN_ROUNDS
        if best is None or self._went_all_the_way:
            return optimum
        return best.values + REACH * (optimum[: len(best.values)] - best.values)


class Bounds(NamedTuple):
    """Where a search stands. `best` is None if no point reached the floor, and `solution` is the
    master's last."""

    best: Incumbent | None
    bound: float
    solution: Solution


class Stopping:
    """When to stop. Within the `tolerance`, some spare rounds go to the finer `aim`."""

    def __init__(self, master: Master, tolerance: float | None, most_rounds: float) -> None:
        self._master, self._most_rounds = master, most_rounds
        # Proving the gap leaves the purchases vague. Newton steps, or finer gaps, sharpen them.
        finer = tolerance is None and master.cheap and not master.objective.smooth
        tolerance = tolerance or master.settings.tolerance
        self._tolerance, self._aim = tolerance / 2, tolerance * (1e-3 if finer else 0.5)
        self.proven = False
        self._closest = np.inf
        self._rounds = self._idle_rounds = self._spare_rounds = 0

    def after(self, best: Incumbent | None, solution: Solution, has_looked: bool) -> bool:
        """Record a round, and say whether it is the last."""
        first_stage = self._master.first_stage
        gap = first_stage.gap(best.score, solution.objective) if best else np.inf
        self.proven = gap <= self._tolerance
        self._rounds += 1
        self._idle_rounds += 1
        self._spare_rounds += self.proven
        if gap < 0.99 * self._closest:
            self._closest, self._idle_rounds = gap, 0
        if first_stage.clock.expired:
            return has_looked
        self._master.settings.report(f"cuts: round {self._rounds}, gap {gap:.1e}")
        converged = gap <= self._aim or self._spare_rounds > PATIENCE
        # With no plan yet there is no gap to narrow, and a floor can take many rounds to reach.
        stalled = self._idle_rounds > PATIENCE * (1 if best else 40)
        return converged or stalled or self._rounds >= self._most_rounds


class Kelley:
    def __init__(self, master: Master) -> None:
        self.master, self.first_stage = master, master.first_stage
        self.settings, self.clock = master.settings, master.first_stage.clock
        self.newton = Newton(master) if master.objective.smooth else None
        self._many_terms = not self.newton and len(master.theta) > MANY_TERMS
        self._visits = 0

    def run(
        self,
        integers_fixed: bool,
        warm_starts: Sequence[Array] = (),
        tolerance: float | None = None,
        most_rounds: float = np.inf,
    ) -> Bounds:
        """Without `integers_fixed`, the incumbent may be fractional."""
        master, stabilisation = self.master, InOutStabilisation()
        stopping = Stopping(master, tolerance, most_rounds)
        best, last = None, (master.highs.program, Solution("stopped"))
        for values in warm_starts:
            best = self._visit(values, integers_fixed, best)
        while (solution := master.solve()).values is not None:
            last = master.highs.program, solution
            if stopping.after(best, solution, has_looked=self._visits > 0):
                break
            point = stabilisation.next_point(solution.values, best, stopping.proven)
            if point is not None:
                best = self._visit(point, integers_fixed, best)
                self._age_the_cuts()
            elif stopping.proven or not master.sharpen():
                break
        return Bounds(best, proven_bound(*last), solution)

    def _age_the_cuts(self) -> None:
        """The memory grows with the search, so that forgetting cannot make it cycle."""
        if self._visits % 3 == 0 and not self.master.cheap:
            self.master.forget_idle_cuts(max(10 if self._many_terms else 3, self._visits // 6))

    def _visit(
        self, values: Array, integers_fixed: bool, best: Incumbent | None
    ) -> Incumbent | None:
        """Add the tangents at this point, or where Newton steps lead. Return the best plan."""
        master = self.master
        self._visits += 1
        if self.newton and best and self.newton.unfinished:
            found = best
        else:
            found = master.evaluate(values, integers_fixed)
        if self.newton and better(best, found) is found:
            found = self.newton.climb(found, integers_fixed)
        among = master.lacks(found.score) if self._many_terms else None
        master.cut(found.score.cuts, found.values, among)
        return better(best, found) if master.reaches_the_floor(found) else best
