"""Every source of cells becomes a RawTable, which gives checked names and numbers by column."""

import datetime
import re
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from numbers import Real
from typing import Any, TypeGuard

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.names import column_key, name_key
from yieldvendor.data.files.cells import MISSING, Unreadable, as_name, distinct_cells
from yieldvendor.data.files.doubts import (
    check_header_unit,
    check_money,
    check_percentages,
    check_thousands,
)
from yieldvendor.data.files.found import FoundRows
from yieldvendor.data.files.headers import is_calendar, is_label
from yieldvendor.data.files.numbers import NumberReader, is_dash

LARGEST = 1e100  # products of larger numbers overflow
NAME_TYPES = (str, Real, datetime.date, datetime.time, np.datetime64, pd.Period, pd.Interval)
CONTROL = re.compile("[\0-\x1f\x7f-\x9f\ufffd]")


class RawTable(FoundRows):
    """Reading a column reports its faults, and marks it as used."""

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

    def numbers(
        self, column: str, required: bool = False, share: bool = False, endless: bool = False
    ) -> Array:
        """The column, with 0 for a dash, and NaN for a blank and for a fault.

        A `share` may well be a percentage, and an `endless` column may hold infinity.
        """
        self.use(column)
        if required:
            self.fault(self.blank(column), column, MISSING)
        values, signs = self._values_and_signs(column)
        if column in self.percent:
            values = np.where(signs == "%", values, values / 100)
            signs = np.where(np.isnan(values), signs, "%")
        if (signs != "").any():
            check_percentages(self, column, values, signs, share)
            check_money(self, column, signs)
        has_text = column in self.columns and self.columns[column].dtype != float
        if has_text and not self.reader.has_warned:
            check_thousands(self, column, values)
        check_header_unit(self, column)
        infinite = np.isinf(values) & ~((values > 0) & endless)
        self.fault(infinite, column, "must be a finite number")
        huge = np.isfinite(values) & (abs(values) > LARGEST)
        self.fault(huge, column, "is too large to compute with; use larger units")
        return np.where(infinite | huge, np.nan, values)

    def _values_and_signs(self, column: str) -> tuple[Array, Array]:
        cells = self.columns.get(column, np.full(len(self), np.nan))
        if cells.dtype == float:
            return cells, np.zeros(len(self), dtype="U1")
        codes, distinct = distinct_cells(cells)
        values = np.full(len(distinct) + 1, np.nan)  # the last is for the blanks
        causes = np.full(len(distinct) + 1, None)
        for d, cell in enumerate(distinct):
            values[d], causes[d] = self.reader.read(cell)
            if causes[d] and isinstance(cell, str) and is_dash(cell):
                values[d], causes[d] = 0.0, None
        self.fault(causes.astype(bool)[codes], column, lambda k: causes[codes[k]])
        signs = np.array([*map(self.reader.sign, distinct), ""])
        return values[codes], signs[codes]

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
        hashable = (
            no_name if isinstance(cell, Collection) and not isinstance(cell, str) else cell
            for cell in cells
        )
        codes, distinct = pd.factorize(np.fromiter(hashable, dtype=object))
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
