"""Reading one table's numbers under one decimal mark, which its own numbers may have to settle."""

import datetime
from collections import Counter
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import cached_property
from numbers import Real

import numpy as np

from yieldvendor.common.errors import InputError
from yieldvendor.data.files.cells import INVISIBLE, Percentage, Unreadable, as_name
from yieldvendor.data.files.layout import Reading
from yieldvendor.data.files.numerals import Numeral, read_numeral

ADVICE = 'state decimal = "." or decimal = "," in the problem file'


class NumberReader:
    """`texts` gives the cells that may show the mark. `delimiter` is that of a text file."""

    def __init__(
        self,
        source: str,
        reading: Reading,
        texts: Callable[[], Iterable[str]] = tuple,
        delimiter: str | None = None,
        stated_mark: str | None = None,
    ) -> None:
        self._source = source
        self._reading = reading
        self._texts = texts
        self._delimiter = delimiter
        self._stated_mark = reading.decimal or stated_mark
        self._numerals: dict[str, Numeral] = {}
        self._warned = False

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark, if it is stated or if some numbers make sense under only one."""
        if self._stated_mark:
            return self._stated_mark
        votes: Counter[str] = Counter()
        for text, count in Counter(self._texts()).items():
            marks = list(self._numeral(text).values)
            if len(marks) == 1:
                votes[marks[0]] += count
        return votes.most_common(1)[0][0] if votes else None

    def read(self, cell: object, quiet: bool = False) -> tuple[float, str | None]:
        """The cell's value, or NaN and the reason why it has none."""
        if isinstance(cell, str):
            return self._read_text(cell, quiet)
        if isinstance(cell, Unreadable):
            return np.nan, cell.cause
        if isinstance(cell, Real | Decimal) and not isinstance(cell, bool) and cell == cell:
            return float(Decimal(cell) if isinstance(cell, int) else cell), None  # may be inf
        kind = "a date, not" if isinstance(cell, datetime.date) else "not"
        return np.nan, f"{as_name(cell)[:60]!r} is {kind} a number"

    def finite(self, cell: object) -> float:
        value, cause = self.read(cell)
        if not np.isfinite(value):
            raise InputError(cause or "must be a finite number")
        return value

    def sign(self, cell: object) -> str:
        """The sign of a currency or a percentage that the cell shows, if any."""
        if isinstance(cell, Percentage):
            return "%"
        return self._numeral(cell).sign if isinstance(cell, str) else ""

    def _read_text(self, text: str, quiet: bool) -> tuple[float, str | None]:
        if text.strip().casefold() in ("inf", "infinity", "∞"):
            return np.inf, None
        numeral = self._numeral(text)
        if not numeral.values:
            return np.nan, f"{as_name(text)[:60]!r} is not a number"
        if self.mark in numeral.values:
            return numeral.values[self.mark], None
        if self.mark:
            return np.nan, f"'{text}' does not fit this table's decimal mark, '{self.mark}'"
        if numeral.ambiguous:
            return self._read_ambiguous(text, numeral, quiet)
        return next(iter(numeral.values.values())), None

    def _read_ambiguous(self, text: str, numeral: Numeral, quiet: bool) -> tuple[float, str | None]:
        """1.234 or 1,234, with nothing in the table to say which mark is meant."""
        doubt = f"'{text}' could be {' or '.join(f'{v:g}' for v in numeral.values.values())}"
        has_comma = "," in text
        comma_separated = self._delimiter == ","  # which goes with a decimal dot
        if self._delimiter == ";" or (has_comma and not comma_separated):
            return np.nan, f"{doubt}; {ADVICE}"
        if (has_comma or not comma_separated) and not quiet and not self._warned:
            self._warned = True
            warning = f"{self._source}: {doubt}, and was read as the first; {ADVICE}"
            self._reading.faults.warn(warning)
        return numeral.values["."], None

    def _numeral(self, text: str) -> Numeral:
        if text not in self._numerals:
            self._numerals[text] = read_numeral(text.translate(INVISIBLE), self._reading.currency)
        return self._numerals[text]
