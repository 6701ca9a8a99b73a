"""A sparse matrix. SciPy has one, but loading it takes longer than solving the rice mill."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from yieldvendor.common.arrays import Array


@dataclass(frozen=True, eq=False)
class Sparse:
    """The entries (row, column, value), in row order."""

    shape: tuple[int, int]
    row: Array
    column: Array
    value: Array

    @classmethod
    def of(cls, dense: Array) -> "Sparse":
        row, column = np.nonzero(dense != 0)
        return cls((len(dense), dense.shape[1]), row, column, dense[row, column])

    @classmethod
    def by_row(cls, columns: Array, values: Array, width: int) -> "Sparse":
        """From the columns and values of each row, without the zeros."""
        row, place = np.nonzero(values)
        return cls((len(values), width), row, columns[row, place], values[row, place])

    @classmethod
    def empty(cls, rows: int = 0, columns: int = 0) -> "Sparse":
        nowhere = np.zeros(0, dtype=int)
        return cls((rows, columns), nowhere, nowhere, np.zeros(0))

    @classmethod
    def stacked(cls, parts: Sequence["Sparse"]) -> "Sparse":
        """The parts one above the other, as wide as the widest."""
        starts = np.cumsum([0, *map(len, parts)])
        return cls(
            (int(starts[-1]), max(part.shape[1] for part in parts)),
            np.concatenate([part.row + start for part, start in zip(parts, starts, strict=False)]),
            np.concatenate([part.column for part in parts]),
            np.concatenate([part.value for part in parts]),
        )

    def __len__(self) -> int:
        return self.shape[0]

    def __matmul__(self, x: Array) -> Array:
        return self.row_sums(self.value * x[self.column])

    def __abs__(self) -> "Sparse":
        return self.holding(abs(self.value))

    def holding(self, value: Array) -> "Sparse":
        """Other values in the same places."""
        return Sparse(self.shape, self.row, self.column, value)

    def weighted_rows(self, weights: Array) -> Array:
        """weights @ matrix."""
        return self.column_sums(self.value * weights[self.row])

    def row_sums(self, entries: Array) -> Array:
        return np.bincount(self.row, entries, self.shape[0]).astype(float, copy=False)

    def column_sums(self, entries: Array) -> Array:
        return np.bincount(self.column, entries, self.shape[1]).astype(float, copy=False)

    def entries_by_column(self) -> list[Array]:
        """The places of each column's entries."""
        order = np.argsort(self.column, kind="stable")
        return np.split(order, self.column[order].searchsorted(np.arange(1, self.shape[1])))

    def largest_terms(self, size: Array) -> Array:
        """Each row's largest |value| · size."""
        largest = np.zeros(len(self))
        np.maximum.at(largest, self.row, abs(self.value) * size[self.column])
        return largest

    def smallest_terms(self, size: Array) -> Array:
        """Each row's smallest |value| · size, or 0 if it has no entries."""
        smallest = np.full(len(self), np.inf)
        np.minimum.at(smallest, self.row, abs(self.value) * size[self.column])
        return np.where(smallest < np.inf, smallest, 0)

    def where(self, kept: Array) -> "Sparse":
        """Only the entries that the mask keeps."""
        return Sparse(self.shape, self.row[kept], self.column[kept], self.value[kept])

    def part(self, rows: Array, columns: Array) -> "Sparse":
        """Only the rows and columns that the two masks keep."""
        kept = self.where(rows[self.row] & columns[self.column])
        return Sparse(
            (int(rows.sum()), int(columns.sum())),
            (np.cumsum(rows) - 1)[kept.row],
            (np.cumsum(columns) - 1)[kept.column],
            kept.value,
        )

    def with_entries(self, row: Array, column: Array, value: Array, width: int) -> "Sparse":
        """With more entries, in places that were empty, and `width` columns."""
        rows = np.append(self.row, row)
        order = np.argsort(rows, kind="stable")
        columns, values = np.append(self.column, column), np.append(self.value, value)
        return Sparse((len(self), width), rows[order], columns[order], values[order])

    def dense(self) -> Array:
        matrix = np.zeros(self.shape)
        matrix[self.row, self.column] = self.value
        return matrix
