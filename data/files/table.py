"""Every source of cells becomes a RawTable, which gives checked names by column."""

import datetime
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import starmap
from numbers import Real
from typing import Any, TypeGuard

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.common.names import column_key, name_key, positions
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.files.cells import MISSING, Cause, Rows, Unreadable, as_name, distinct_cells
from yieldvendor.data.files.headers import is_calendar, is_label
from yieldvendor.data.files.layout import Layout, Reading
from yieldvendor.data.files.numbers import NumberReader, is_dash

LARGEST = 1e100  # products of larger numbers overflow
UNKNOWN = -1  # in place of the index of a name
ROWS_SAMPLED = 2000
NAME_TYPES = (str, Real, datetime.date, datetime.time, np.datetime64, pd.Period, pd.Interval)
CONTROL = re.compile("[\0-\x1f\x7f-\x9f\ufffd]")
Strangers = dict[str, int]  # names that another table lacks, each with its first row


@dataclass(eq=False, kw_only=True)
class RawTable(Rows):
    """Rows as they were found in a source, with what is known of its layout.

    Faults and warnings go into `reading`. Reading a column reports its faults, and marks it used.
    """

    reading: Reading
    layout: Layout
    kind: str  # "text", "sheet", "records" or "frame"
    found: tuple[str, ...] = ()  # every header, whether or not its column is read
    header_row: int | None = None
    delimiter: str | None = None
    decimal: str | None = None  # the mark under which some columns are converted already
    corner: list[Array] = field(default_factory=list)  # leading columns without a header
    index: tuple[str, ...] = ()  # the columns that were a DataFrame's index
    percent: set[str] = field(default_factory=set)  # the columns whose header says %
    used: set[str] = field(default_factory=set)
    unread: dict[str, Array] = field(default_factory=dict)  # the columns that `columns` leaves out
    parts: dict[str, list[str]] = field(default_factory=dict)  # the headers of a joined column
    # For each header that `where` names, the rows of `export` that it allows.
    used_to_choose: dict[str, Array] = field(default_factory=dict)
    export: dict[str, Array] = field(default_factory=dict)  # each column before `where`, by header
    # By header, the rows that are not chosen at either end. They show how far an export runs.
    beyond: dict[str, Array] = field(default_factory=dict)
    hidden: set[str] = field(default_factory=set)  # the headers of a sheet's hidden columns
    merged: dict[str, list[int]] = field(default_factory=dict)  # lines below a merged cell's first
    joints: Array = field(default_factory=lambda: np.zeros(0, dtype=int))  # repeated headers' lines
    notes: list[str] = field(default_factory=list)  # for `check`: what is no cause for a warning

    def fault(self, where: Array, column: str, cause: Cause) -> None:
        """Report a fault in each row that the mask `where` picks."""
        if where.any():
            self.report(self.reading.faults, where, column, cause)
            self.faulty[column] = where | self.faulty.get(column, False)

    def warn(self, where: Array, column: str, cause: Cause) -> None:
        """One warning for all the rows that the mask picks, which names the first."""
        if cause and where.any():
            k, others = int(where.argmax()), int(where.sum()) - 1
            text = self.about(k, column, cause(k) if callable(cause) else cause)
            self.reading.faults.warn(f"{text} (and {others:,} more like it)" if others else text)

    def leave_out(self, where: Array, column: str, why: str = "has no figures") -> None:
        """Drop the rows that the mask picks, with a warning."""
        self.warn(where, column, f"this row {why}, and is left out")
        self.keep(~where)

    def place_of_column(self, column: str) -> str:
        return f"{self.source}, column '{self.header_of(column)}'"

    def warn_of_column(self, column: str, cause: str) -> None:
        self.reading.faults.warn(f"{self.place_of_column(column)}: {cause}")

    def use(self, column: str) -> None:
        if column not in self.used and self.header_of(column) in self.hidden:
            self.warn_of_column(column, "is hidden, and was read; unhide it, or delete it")
        self.used.add(column)

    def require_names(self, blank: Array, column: str) -> None:
        """Report these blank cells. One right below the header has a likely cause."""
        below_header = self.header_row and self.header_row + 1
        advice = f"{MISSING}; if this row is a second header, of codes or units, delete it"
        self.fault(blank, column, lambda k: advice if self.lines[k] == below_header else MISSING)

    def by_header(self) -> dict[str, Array]:
        """Every column, read or not, under the author's own header."""
        return {self.header_of(name): cells for name, cells in self.columns.items()} | self.unread

    def check_has_rows(self) -> None:
        if not len(self):
            raise InputError(f"{self.source}: the table has no rows")

    def keep(self, where: Array) -> None:
        """Leave out every other row."""
        if not where.all():
            self.take(where)

    def take(self, rows: Array) -> None:
        """Keep the rows that a mask picks, or that an array of places lists."""
        self.lines = self.lines[rows]
        self.columns = {name: cells[rows] for name, cells in self.columns.items()}
        self.unread = {header: cells[rows] for header, cells in self.unread.items()}
        self.faulty = {name: mask[rows] for name, mask in self.faulty.items()}
        self.corner = [cells[rows] for cells in self.corner]

    @cached_property
    def reader(self) -> NumberReader:
        return NumberReader(self.source, self.reading, self._numerals, self.delimiter, self.decimal)

    def repeats(self, columns: Iterable[str]) -> Array:
        """The rows that an earlier row equals in all those of these columns that the table has."""
        codes = {name: factorize(self.columns[name])[0] for name in columns if name in self.columns}
        return pd.DataFrame(codes).duplicated().to_numpy()

    def holds_numbers(self, column: str) -> bool:
        cells = self.columns[column][~self.blank(column)][:100]
        return any(self.reader.read(cell, quiet=True)[1] is None for cell in cells)

    def dashes(self, column: str) -> Array:
        """The cells that hold only a dash, which people and accounting formats put for nothing."""
        cells = self.columns[column]
        if cells.dtype == float:
            return np.zeros(len(self), dtype=bool)
        codes, distinct = distinct_cells(cells)
        return np.array([isinstance(c, str) and is_dash(c) for c in distinct] + [False])[codes]

    def names(self, column: str, required: bool = True) -> tuple[Array, list[str]]:
        """Each row's place in the list of distinct names, or -1 for none; and that list."""
        self.use(column)
        codes, distinct = factorize(self.columns.get(column, np.full(len(self), None)))
        if required:
            self.require_names(codes < 0, column)
        if _are_tidy(distinct):
            return codes, distinct
        usable = np.array([isinstance(cell, NAME_TYPES) for cell in distinct] + [True])
        self.fault(
            ~usable[codes], column, lambda k: getattr(distinct[codes[k]], "cause", "must be a name")
        )
        names = [as_name(cell) for cell in distinct]
        garbled = np.array([bool(CONTROL.search(name)) for name in names] + [False])
        self.fault(garbled[codes], column, "holds a control character; is the encoding right?")
        keys = np.array([*map(name_key, names), None], dtype=object)
        keys[~usable] = None
        merged, _ = pd.factorize(keys)
        values, first = np.unique(merged, return_index=True)
        return merged[codes], [names[k] for k in first[values >= 0]]

    def look_up(self, column: str, known: Any) -> tuple[Array, Strangers]:
        """Each row's index in `known`, or UNKNOWN; and each other name, with its first row."""
        codes, names = self.names(column)
        at = positions(known)
        places = np.array([at.get(name_key(name), UNKNOWN) for name in names] + [UNKNOWN])
        index = places[codes]
        strays = np.flatnonzero((index == UNKNOWN) & (codes >= 0))
        found, first = np.unique(codes[strays], return_index=True)
        return index, {names[code]: int(k) for code, k in zip(found, strays[first], strict=True)}

    def locate(self, column: str, known: Any, owner: str) -> Array:
        """Each row's index in `known`, which the `owner` table holds. Any other name is a fault."""
        index, strangers = self.look_up(column, known)
        self.report_strangers(column, strangers, known, owner)
        return index

    def report_strangers(self, column: str, strangers: Strangers, known: Any, owner: str) -> None:
        """One fault for each name, and not for each row."""

        def message(name: str, k: int) -> str:
            hint = suggestion(name, known)
            return self.about(k, column, f"'{name}' is not in the {owner} table; {hint}")

        self.reading.faults.add_many(starmap(message, strangers.items()), len(strangers))

    def mentions(self, column: str, names: Collection[str]) -> bool:
        """Whether this column's cells include one of the names, going by a sample of the rows."""
        cells = self.columns[column][:: 1 + len(self) // ROWS_SAMPLED]
        return not positions(names).keys().isdisjoint(name_key(as_name(cell)) for cell in cells)

    def _numerals(self) -> Iterator[str]:
        """Every text that may be a number, as evidence of the decimal mark."""
        for header, cells in self.columns.items():
            key = column_key(header)
            naming = key in self.layout.texts or is_label(header) or is_calendar(header)
            if cells.dtype == float or naming:
                continue
            texts = (cell for cell in cells if isinstance(cell, str))
            if key in self.layout.lists:  # without semicolons, a comma may part two numbers
                texts = (item for text in texts if ";" in text for item in text.split(";"))
            yield from (text for text in texts if not text.isdecimal())


def factorize(cells: Array) -> tuple[Array, list[Any]]:
    """Each row's place in a list of the distinct cells, or -1 for a blank; and that list."""
    try:
        codes, distinct = pd.factorize(cells)
    except TypeError:  # some cell holds a list or a dict
        no_name = Unreadable("must be a name")
        nested = [isinstance(cell, Collection) and not isinstance(cell, str) for cell in cells]
        codes, distinct = pd.factorize(np.where(nested, np.array(no_name), cells))
    return codes, distinct.tolist()


def _are_tidy(names: list[object]) -> TypeGuard[list[str]]:
    """Whether these are plain names that differ by more than case, so that none needs work."""
    try:
        joined = "|".join(names)  # type: ignore[arg-type]
    except TypeError:
        return False
    spaced = re.search(r"  | \||\| |^ | $", joined) if " " in joined else None
    plain = joined.isascii() and joined.isprintable() and not spaced
    if not plain or joined.count("|") != len(names) - 1:
        return False
    return joined.islower() or len(set(joined.lower().split("|"))) == len(names)
