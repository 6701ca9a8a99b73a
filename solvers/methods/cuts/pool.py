"""The cut pool: where each row of the master came from, and when it last had a dual."""

from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array

OUTPUT_ROW = object()


class CutPool:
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
    def lazy(self) -> Array:
        return np.flatnonzero([source is OUTPUT_ROW for source in self._source])

    def record(self, duals: Array) -> None:
        self._solves += 1
        self._last_bound = np.maximum(self._last_bound, self._solves * (duals != 0))

    def points_holding(self, duals: Array) -> list[Array]:
        """The points whose tangents hold up this solution."""
        sources = (self._source[row] for row in np.flatnonzero(duals))
        points = {id(point): point for point in sources if isinstance(point, np.ndarray)}
        return list(points.values())

    def idle(self, solves: int) -> Array:
        """The rows of the cuts that have not bound for this many solves."""
        return np.flatnonzero(self._last_bound < self._solves - solves)

    def drop(self, rows: Array) -> None:
        gone = set(rows.tolist())
        self._last_bound = np.delete(self._last_bound, rows)
        self._source = [source for row, source in enumerate(self._source) if row not in gone]
