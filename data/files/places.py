"""Columns of cells that know where each row came from, so that a message can name it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.faults import Faults
from yieldvendor.data.files.cells import as_name, blanks

MISSING = "a value is missing"
Cause = str | Callable[[int], str]  # the same for every row, or a function of the row's index


@dataclass(eq=False, kw_only=True)
class Rows:
    """`columns` holds floats with NaN for a blank, or any objects with None for a blank."""

    source: str
    columns: dict[str, Array] = field(default_factory=dict)
    # Each row's number as its author would count it, or 0 if it was added since.
    lines: Array = field(default_factory=lambda: np.zeros(0, dtype=int))
    labels: tuple[str, ...] = ()  # the columns that name a row in messages
    headers: dict[str, str] = field(default_factory=dict)  # the author's own, where they differ
    as_written: dict[str, Array] = field(default_factory=dict)  # labels that were tidied since
    faulty: dict[str, Array] = field(default_factory=dict)  # the cells that could not be read

    def __len__(self) -> int:
        return len(self.lines)

    def blank(self, column: str) -> Array:
        if column in self.columns:
            return blanks(self.columns[column])
        return np.ones(len(self), dtype=bool)

    def header_of(self, column: str) -> str:
        return self.headers.get(column, column)

    def place(self, k: int) -> str:
        columns = self.columns | self.as_written if self.lines[k] else self.columns
        cells = [columns[label][k] for label in self.labels if label in columns]
        names = [
            as_name(c)[:60] for c in cells if isinstance(c, str | int | float | date) and c == c
        ]
        place = f"{self.source}, row {self.lines[k]}" if self.lines[k] else self.source
        return f"{place} ({', '.join(names)})" if names else place

    def about(self, k: int, column: str, cause: str) -> str:
        """A message about one cell."""
        return f"{self.place(k)}, column '{self.header_of(column)}': {cause}"

    def report(self, faults: Faults, where: Array, column: str, cause: Cause) -> None:
        """Add a fault for each row that the mask picks. An unreadable cell gets no second one."""
        if column in self.faulty:
            where = where & ~self.faulty[column]
        if not np.count_nonzero(where):
            return
        picked = np.flatnonzero(where).tolist()
        messages = (self.about(k, column, cause(k) if callable(cause) else cause) for k in picked)
        faults.add_many(messages, len(picked))
