"""The one number reader: 1.234,5 and 1,234.5, 40%, ฿19 600 and (3), under one decimal mark."""

import datetime
import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property, partial
from numbers import Real

import numpy as np

from yieldvendor.common.errors import InputError
from yieldvendor.data.files.cells import INVISIBLE, Money, Percentage, Unreadable, as_name
from yieldvendor.data.files.layout import Reading
from yieldvendor.data.files.units import is_currency

# Full-width characters, and the dashes that word processors put for a minus.
FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
PLAIN = FULL_WIDTH | dict.fromkeys(map(ord, "−–"), ord("-"))
SHAPE = re.compile(
    r"(?P<before>\D*?)(?P<digits>[.,]?\d(?:[\d.,'’ ]*\d)?[.,]?)"
    r"(?P<power>[eE][-+]?\d+)?(?P<after>\D*)"
)
UNMISTAKABLE = re.compile(r"[0-9]{1,99}(?:([.,])(?:[0-9]{1,2}|[0-9]{4,99}))?")
DIGITS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?P<group>[{other}'’ ])(\d{{3}}(?P=group))*\d{{3}}"
        rf"|[1-9]\d?({other}\d\d)+{other}\d{{3}})([{mark}]\d*)?"  # the second is India's 1,23,456
    )
    for mark, other in (".,", ",.")
}

ADVICE = 'state decimal = "." or decimal = "," in the problem file'


@dataclass(frozen=True)
class Numeral:
    """`values` has the number for each decimal mark under which the text makes sense."""

    values: dict[str, float]
    sign: str = ""  # of a currency, or of a percentage


def read_numeral(text: str, currency: str = "") -> Numeral:
    if plain := UNMISTAKABLE.fullmatch(text):  # as most are
        return Numeral(dict.fromkeys(plain[1] or ".,", float(text.replace(",", "."))))
    text = " ".join(text.translate(INVISIBLE).split()).translate(PLAIN)
    found = SHAPE.fullmatch(text) if len(text) < 400 else None
    if not found:
        return Numeral({})
    if found["digits"].endswith((".", ",")) and "-" in found["after"]:
        return Numeral({})  # 12,- is a round price, and not a negative number
    sides = (found[side].replace(" ", "") for side in ("before", "after"))
    minus, before, after = _without_minus(*sides)
    sign = (before or after).casefold()
    known_sign = sign in ("", "%", currency.casefold()) or is_currency(sign)
    if (before and after) or not known_sign:
        return Numeral({})
    power = int((found["power"] or "e0")[1:]) - (2 if sign == "%" else 0)
    values = {}
    for mark, pattern in DIGITS.items():
        if pattern.fullmatch(found["digits"]):
            digits = re.sub(rf"[^\d{mark}]", "", found["digits"]).replace(",", ".")
            values[mark] = float(f"{minus}{digits}e{power}")
    return Numeral(values, sign)


def _without_minus(before: str, after: str) -> tuple[str, str, str]:
    """'-' or '', and what else stands before and after the digits. Ledgers write (3) and 3-."""
    if "(" in before and ")" in after:
        return "-", before.replace("(", "", 1), after.replace(")", "", 1)
    minus = "-" if "-" in before else ""
    if before.startswith(("-", "+")):
        return minus, before[1:], after
    if before.endswith(("-", "+")):
        return minus, before[:-1], after
    if after == "-":
        return "-", before, ""
    return "", before, after


def is_dash(text: str) -> bool:
    """Whether this is a lone dash, with or without a currency, as accounting formats show 0."""
    before, dash, after = "".join(text.split()).translate(PLAIN).replace("—", "-").partition("-")
    sign = (before + after.lstrip("-")).casefold()
    return bool(dash) and (not sign or is_currency(sign))


@dataclass(eq=False)
class NumberReader:
    """`texts` gives the cells that may show the mark. `delimiter` is that of a text file."""

    source: str
    reading: Reading
    texts: Callable[[], Iterable[str]] = tuple
    delimiter: str | None = None
    stated_mark: str | None = None
    has_warned: bool = False

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark, if it is stated or if some numbers make sense under only one."""
        if stated := self.reading.decimal or self.stated_mark:
            return stated
        votes: Counter[str] = Counter()
        for text, count in Counter(self.texts()).items():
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
        if isinstance(cell, Money):
            return cell.sign
        return self._numeral(cell).sign if isinstance(cell, str) else ""

    def _read_text(self, text: str, quiet: bool) -> tuple[float, str | None]:
        if text.strip().casefold() in ("inf", "infinity", "∞"):
            return np.inf, None
        numeral = self._numeral(text)
        if not numeral.values:
            return np.nan, f"{as_name(text)[:60]!r} is not a number"
        ambiguous = len(set(numeral.values.values())) > 1
        if len(numeral.values) > 1 and not ambiguous:  # the mark does not matter
            return numeral.values["."], None
        if self.mark in numeral.values:
            return numeral.values[self.mark], None
        if self.mark:
            return np.nan, f"'{text}' does not fit this table's decimal mark, '{self.mark}'"
        if ambiguous:
            return self._read_ambiguous(text, numeral, quiet)
        return next(iter(numeral.values.values())), None

    def _read_ambiguous(self, text: str, numeral: Numeral, quiet: bool) -> tuple[float, str | None]:
        """1.234 or 1,234, with nothing in the table to say which mark is meant."""
        doubt = f"'{text}' could be {' or '.join(f'{v:g}' for v in numeral.values.values())}"
        has_comma = "," in text
        comma_separated = self.delimiter == ","  # which goes with a decimal dot
        if self.delimiter == ";" or (has_comma and not comma_separated):
            return np.nan, f"{doubt}; {ADVICE}"
        if (has_comma or not comma_separated) and not quiet and not self.has_warned:
            self.has_warned = True
            warning = f"{self.source}: {doubt}, and was read as the first; {ADVICE}"
            self.reading.faults.warn(warning)
        return numeral.values["."], None

    @cached_property
    def _numeral(self) -> Callable[[str], Numeral]:
        return cache(partial(read_numeral, currency=self.reading.currency))
