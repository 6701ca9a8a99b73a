"""What each row of the master is, and when it last mattered."""

from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array

OUTPUT_ROW = object()


class Ledger:
    def __init__(self, lasting: int) -> None:
        """The first `lasting` rows are never dropped."""
        self._solves = 0
        self._last_bound = np.full(lasting, np.inf)  # the last solve in which a row had a dual
        self._source: list[Any] = [None] * lasting

    def add_cuts(self, count: int, point: Array | None) -> None:
        """Tangents, with the point that they touch if it is worth coming back to."""
        self._last_bound = np.append(self._last_bound, np.full(count, self._solves))
        self._source += [point] * count

    def add_output_rows(self, count: int) -> None:
        self._last_bound = np.append(self._last_bound, np.full(count, np.inf))
        self._source += [OUTPUT_ROW] * count

    @property
    def output_rows(self) -> Array:
        return np.flatnonzero([source is OUTPUT_ROW for source in self._source])

    def record(self, duals: Array) -> None:
        self._solves += 1
        self._last_bound = np.maximum(self._last_bound, self._solves * (duals != 0))

    def points_holding(self, duals: Array) -> list[Array]:
        """The points whose tangents hold up this solution."""
        sources = (self._source[row] for row in np.flatnonzero(duals))
        return list({id(own): own for own in sources if isinstance(own, np.ndarray)}.values())

    def drop_idle(self, solves: int) -> Array:
        """Forget the cuts that have not bound for this many solves, and return their rows."""
        idle = self._last_bound < self._solves - solves
        self._last_bound = self._last_bound[~idle]
        self._source = [own for own, gone in zip(self._source, idle, strict=True) if not gone]
        return np.flatnonzero(idle)
