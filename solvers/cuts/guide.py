"""Where `cuts` looks next. The choice saves rounds, and has no part in the proof."""

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.solvers.answer import Candidate
from yieldvendor.solvers.cuts.master import Master
from yieldvendor.solvers.cuts.newton import Newton

PLAIN_ROUNDS = 10
REACH = 0.25


class Guide:
    """A Newton step while those work. Otherwise the master's own optimum, which jumps about when
    there are many inputs, so after a few rounds we go only part of the way to it."""

    def __init__(self, master: Master, newton: Newton | None) -> None:
        self._master, self._newton = master, newton
        self._promise: float | None = None
        self._trust_newton, self._went_all_the_way = True, False
        self._previous: Array = np.zeros(0)
        self._rounds = 0

    def next_point(self, optimum: Array, best: Candidate | None, finishing: bool) -> Array | None:
        """None if no point would help. `finishing` says that the gap is within the tolerance."""
        master, newton = self._master, self._newton
        self._promise, self._rounds = None, self._rounds + 1
        if newton and newton.sampled and best is None:
            return newton.warm_start(master.purchasing.cleaned(optimum, whole=False), master.highs)
        if (
            newton and best and self._trust_newton and best.score.x.any()
        ):  # at 0, π has no curvature
            gradient = best.score.slope.sum(axis=0) - master.objective.problem.overage
            if step := newton.step(best.score.x, gradient, master.highs):
                values, self._promise = step
                settled = finishing and self._promise < 1e-11 * master.purchasing.money
                return None if settled else values
        stuck, self._previous = np.array_equal(self._previous, optimum), optimum
        if stuck and self._went_all_the_way:
            return None  # its own tangents did not move the master
        self._went_all_the_way = not best or stuck or finishing or self._rounds <= PLAIN_ROUNDS
        if best is None or self._went_all_the_way:
            return optimum
        return best.values + REACH * (optimum[: len(best.values)] - best.values)

    def learn(self, gain: float) -> None:
        """`gain` is what the last point added to the best value."""
        noise, promise = 1e-13 * self._master.purchasing.money, self._promise
        self._trust_newton = promise is None or gain > max(promise / 10, noise)
        if self._newton and promise is not None:
            self._newton.learn(gain > promise / 2 - noise)
