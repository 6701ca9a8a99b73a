"""Kelley's cutting planes, with any integer variables relaxed or held."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.solvers.check import relative_gap
from yieldvendor.solvers.claim import Candidate, better
from yieldvendor.solvers.cuts.guide import Guide
from yieldvendor.solvers.cuts.master import Master
from yieldvendor.solvers.cuts.newton import Newton
from yieldvendor.solvers.linear.solver import Solution

PATIENCE = 50  # rounds without progress, at the limit of the solver's precision


@dataclass(frozen=True, eq=False)
class Found:
    """`best` is None if no point reached the floor. `solution` is the master's last."""

    best: Candidate | None
    bound: float
    solution: Solution


class Progress:
    """When to stop. Within the `tolerance`, some spare rounds go to the finer `aim`."""

    def __init__(self, tolerance: float, aim: float) -> None:
        self._tolerance, self._aim = tolerance, aim
        self.gap = self._closest = np.inf
        self._idle_rounds = self._spare_rounds = 0

    def record(self, gap: float) -> None:
        self.gap = gap
        self._idle_rounds += 1
        if gap < 0.99 * self._closest:
            self._closest = gap
            self._idle_rounds = 0
        if self.proven:
            self._spare_rounds += 1

    @property
    def proven(self) -> bool:
        return self.gap <= self._tolerance

    @property
    def converged(self) -> bool:
        return self.gap <= self._aim or self._spare_rounds > PATIENCE

    @property
    def stalled(self) -> bool:
        # With no plan yet there is no gap to narrow, and a floor can take many rounds to reach.
        return self._idle_rounds > PATIENCE * (1 if self.gap < np.inf else 40)


class Search:
    def __init__(self, master: Master) -> None:
        self.master, self.purchasing = master, master.purchasing
        self.settings, self.clock = master.settings, master.purchasing.clock
        self.newton = Newton(master) if master.objective.smooth else None
        self._rounds = self._visits = 0

    def run(
        self,
        whole: bool,
        starts: Sequence[Array] = (),
        tolerance: float | None = None,
    ) -> Found:
        """`whole` says that the integers are held."""
        master = self.master
        # Proving the gap leaves the purchases vague. Newton steps, or finer gaps, sharpen them.
        finer = tolerance is None and master.cheap and not self.newton
        tolerance = tolerance or self.settings.tolerance
        progress = Progress(tolerance / 2, tolerance * (1e-3 if finer else 0.5))
        guide = Guide()
        best = None
        for values in starts:
            best = self._visit(values, whole, best)
        while True:
            solution = master.solve()
            if solution.values is None:
                break
            self._record(progress, best, solution)
            out_of_time = self.clock.expired and self._visits > 0
            if progress.converged or progress.stalled or out_of_time:
                break
            point = guide.next_point(solution.values, best, progress.proven)
            if point is None and not progress.proven and master.sharpen():
                continue
            if point is None:
                break
            best = self._visit(point, whole, best)
            if not master.cheap and self._rounds % 3 == 0:
                # The memory grows with the search, so that forgetting cannot make it cycle.
                master.forget_idle_cuts(max(3, self._rounds // 6))
        return Found(best, master.bound(solution), solution)

    def _visit(self, values: Array, whole: bool, best: Candidate | None) -> Candidate | None:
        """Add the tangents at this point, or where Newton steps lead. Return the best plan."""
        master = self.master
        self._visits += 1
        if self.newton and best and self.newton.unfinished:
            found = best
        else:
            found = master.evaluate(values, whole)
        if self.newton and better(best, found) is found:
            found = self.newton.climb(found, whole)
        master.cut(found.score.planes, found.values)
        return better(best, found) if master.reaches_the_floor(found) else best

    def _record(self, progress: Progress, best: Candidate | None, solution: Solution) -> None:
        gap = relative_gap(self.purchasing, best.score, solution.objective) if best else np.inf
        progress.record(gap)
        self._rounds += 1
        if not self.clock.expired:
            self.settings.report(f"cuts: round {self._rounds}, gap {gap:.1e}")
