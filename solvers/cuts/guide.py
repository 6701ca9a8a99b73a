"""Where `cuts` looks next. The choice saves rounds, and has no part in the proof."""

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.solvers.claim import Candidate

PLAIN_ROUNDS = 4
REACH = 0.35


class Guide:
    """The master's own optimum jumps about when there are many inputs. So after a few rounds, we
    go only part of the way to it from the best plan."""

    def __init__(self) -> None:
        self._previous: Array = np.zeros(0)
        self._went_all_the_way = False
        self._rounds = 0

    def next_point(self, optimum: Array, best: Candidate | None, finishing: bool) -> Array | None:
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
