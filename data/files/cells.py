"""Cells as a file or a DataFrame holds them, in rows that know where they came from."""

import datetime
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import Faults

INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u00ad"))
FORMULA_STARTS = ("=", "+", "-", "@")  # a spreadsheet runs text that starts with one of these

MISSING = "a value is missing"
Cause = str | Callable[[int], str]  # the same for every row, or a function of the row's index


@dataclass(frozen=True)
class Unreadable:
    """A workbook cell that holds no usable value."""

    cause: str


class Percentage(float):
    """A workbook's number that is shown as a percentage: 0.25 for 25%."""


class Money(float):
    """A workbook's number that is shown with the sign of a currency."""

    sign: str


class Aggregate(float):
    """The saved value of a formula over other rows of its own column, such as =SUM(B2:B13)."""

    function: str


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.translate(INVISIBLE).strip())


def as_name(cell: object) -> str:
    """The cell as text. A number that is used as a name, such as a year, loses its '.0'."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    if isinstance(cell, datetime.datetime):
        cell = cell.isoformat(" ").removesuffix(" 00:00:00")
    text = "" if cell is None else str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(INVISIBLE))
    return " ".join(text.split())


def blanks(cells: Array) -> Array:
    """A column holds floats with NaN for a blank, or objects with None for a blank."""
    return np.isnan(cells) if cells.dtype == float else np.equal(cells, np.array(None))


def distinct_cells(cells: Array) -> tuple[Array, list[Any]]:
    """Each row's place in a list of cells, or -1 for a blank; and that list.

    Only texts are merged. Numbers that are equal may still differ in type, as True and 1 do.
    """
    filled = ~blanks(cells)
    if pd.api.types.infer_dtype(cells[filled], skipna=False) == "string":
        codes, distinct = pd.factorize(cells)
        return codes, distinct.tolist()
    return np.where(filled, np.cumsum(filled) - 1, -1), cells[filled].tolist()


def objects(cells: Iterable[Any]) -> Array:
    """A column of any cells, with None for a blank."""
    return np.fromiter(map(_plain, cells), dtype=object)


def _plain(cell: Any) -> Any:
    if isinstance(cell, pd.Series) and cell.index.inferred_type == "string":
        return cell.to_dict()
    if isinstance(cell, np.ndarray | pd.Series):
        return cell.tolist()
    return None if cell is pd.NA or cell is pd.NaT or is_blank(cell) else cell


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

    def blank_in_all(self, columns: Iterable[str]) -> Array:
        return reduce(np.logical_and, map(self.blank, columns), np.ones(len(self), dtype=bool))

    def header_of(self, column: str) -> str:
        return self.headers.get(column, column)

    def place(self, k: int) -> str:
        columns = self.columns | self.as_written if self.lines[k] else self.columns
        cells = [columns[label][k] for label in self.labels if label in columns]
        shown = str | int | float | datetime.date
        names = [as_name(cell)[:60] for cell in cells if isinstance(cell, shown) and cell == cell]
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
