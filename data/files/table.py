"""The one table reader. Every source becomes a Table, which gives checked names and numbers."""

import datetime
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from difflib import SequenceMatcher
from functools import cached_property
from numbers import Real

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.common.faults import Faults
from yieldvendor.common.names import column_key, name_key
from yieldvendor.common.phrases import listing, suggestion
from yieldvendor.data.files.cells import INVISIBLE, Unreadable, as_name
from yieldvendor.data.files.numerals import Numeral, read_numeral
from yieldvendor.data.files.rows import MISSING, Cause, Rows

LISTS = ("values", "probabilities")
NAMING = {"input", "output", "scenario", "name", "key"}


@dataclass
class Reading:
    """What the tables of one problem share."""

    faults: Faults = field(default_factory=Faults)
    encoding: str | None = None
    decimal: str | None = None
    currency: str = ""
    unit: str = ""


def resembles(word: str, other: str) -> bool:
    """Whether `word` could be a slip of the hand for `other`, or a longer way to write it."""
    word = re.sub(r"(imum|_(size|qty|quantity|value))?(_?[(\[].*)?$", "", column_key(word), count=1)
    other = column_key(other)
    close = SequenceMatcher(None, word, other).ratio() >= (0.75 if len(other) > 3 else 0.66)
    return close or sorted(word) == sorted(other)


@dataclass(eq=False, kw_only=True)
class Table(Rows):
    reading: Reading
    kind: str = "sheet"  # or "inline", "frame", or the delimiter of a text file
    decimal: str | None = None

    def fault(self, where: Array, column: str, cause: Cause) -> None:
        """Report a fault in each row that the mask `where` picks."""
        if where.any():
            self.report(self.reading.faults, where, column, cause)
            self.faulty[column] = where | self.faulty.get(column, False)

    def check_has_rows(self) -> None:
        if not len(self):
            raise InputError(f"{self.source}: the table has no rows")

    def ignore(self, column: str) -> None:
        self.reading.faults.warn(f"{self.source}, column '{column}': holds remarks, and is ignored")
        del self.columns[column]

    def finite(self, cell: object) -> float:
        value, cause = self.number(cell)
        if not np.isfinite(value):
            raise InputError(cause or "must be a finite number")
        return value

    def match(self, known: Sequence[str], required: Sequence[str]) -> list[str]:
        """Respell the headers as in `known`, and return the others."""
        exact, loose = ({key(name): name for name in known} for key in (name_key, column_key))
        columns: dict[str, Array] = {}
        for header, cells in self.columns.items():
            bare = self._without_units(header)
            name = exact.get(name_key(header)) or loose.get(column_key(bare), header)
            if name in columns:
                raise InputError(f"{self.source}, column '{header}': appears twice")
            columns[name] = cells
        self.columns = columns
        others = [name for name in columns if name not in exact.values()]
        if missing := [name for name in required if name not in columns]:
            close = [f"'{o}'" for o in others if any(resembles(o, name) for name in missing[:20])]
            hint = f"is {listing(close)} misspelt?" if close else f"it has {listing(columns)}"
            quoted = listing(f"'{name}'" for name in missing)
            raise InputError(f"{self.source}, column {quoted}: missing from the header; {hint}")
        return others

    def _without_units(self, header: str) -> str:
        """'cost' for 'cost (THB/t)', if those are the problem's own units."""
        money, unit = name_key(self.reading.currency), name_key(self.reading.unit)
        name, _, units = header.removesuffix(")").rpartition("(")
        own = money, unit, f"{money}/{unit}", f"{money} per {unit}"
        return name if name and name_key(units) in own else header

    def reject(self, others: Iterable[str], known: Sequence[str]) -> None:
        """An unknown column is a fault, unless it holds only remarks."""
        faults = self.reading.faults
        for header in others:
            near = any(resembles(header, name) for name in known[:100])
            if near or self.holds_numbers(header):
                faults.add(
                    f"{self.source}, column '{header}': unknown; {suggestion(header, known)}"
                )
            elif not self.blank(header).all():
                faults.warn(f"{self.source}, column '{header}': unknown, and ignored")

    def holds_numbers(self, column: str) -> bool:
        cells = self.columns[column][~self.blank(column)][:100]
        return any(self.number(cell, quiet=True)[1] is None for cell in cells)

    def names(self, column: str, required: bool = True) -> tuple[Array, list[str]]:
        """Each row's place in the list of distinct names, or -1 for none; and that list."""
        cells = self.columns.get(column, np.full(len(self), None))
        if pd.api.types.infer_dtype(cells) != "string":
            usable = (str, Real, datetime.date, np.datetime64, pd.Period)
            bad = np.array([not (c is None or isinstance(c, usable)) for c in cells], dtype=bool)
            self.fault(bad, column, lambda k: getattr(cells[k], "cause", "must be a name"))
            if required:
                self.fault(self.blank(column), column, MISSING)
            cells, required = np.array([*map(as_name, cells)], dtype=object), False
            cells[bad | self.blank(column)] = None
        codes, distinct = pd.factorize(cells)
        if required:
            self.fault(codes < 0, column, MISSING)
        names = distinct.tolist()
        joined = " ".join(names)
        tidy = joined.isascii() and joined.isprintable()
        if tidy and len(set(joined.lower().split())) == joined.count(" ") + 1 == len(names):
            return codes, names  # single words that differ by more than case: nothing to merge
        names = [as_name(name) for name in names]
        control = np.array(
            [bool(re.search("[\0-\x1f\x7f-\x9f\ufffd]", n)) for n in names] + [False]
        )
        self.fault(control[codes], column, "holds a control character; is the encoding right?")
        merged, _ = pd.factorize(np.array([*map(name_key, names)], dtype=object))
        first = np.unique(merged, return_index=True)[1]
        return np.append(merged, -1)[codes], [names[k] for k in first]

    def numbers(
        self, column: str, required: bool = False, share: bool = False, endless: bool = False
    ) -> Array:
        """The column, with NaN for a blank and for a fault. A `share` may well be a percentage."""
        cells = self.columns.get(column, np.full(len(self), np.nan))
        if required:
            self.fault(self.blank(column), column, MISSING)
        if cells.dtype == float:
            values, causes = cells, {}
        else:
            read = [(np.nan, None) if cell is None else self.number(cell) for cell in cells]
            values = np.array([value for value, _ in read], dtype=float)
            causes = {k: cause for k, (_, cause) in enumerate(read) if cause}
            self.fault(np.isin(np.arange(len(self)), list(causes)), column, causes.__getitem__)
            self._check_signs(column, values, share)
        infinite = np.isinf(values) & ~((values > 0) & endless)
        self.fault(infinite, column, "must be a finite number")
        huge = np.isfinite(values) & (abs(values) > 1e100)
        self.fault(huge, column, "is too large to compute with; use larger units")
        return np.where(infinite | huge, np.nan, values) if (infinite | huge).any() else values

    def number(self, cell: object, quiet: bool = False) -> tuple[float, str | None]:
        """The cell's value, or NaN and the reason why it has none."""
        if isinstance(cell, Unreadable):
            return np.nan, cell.cause
        if isinstance(cell, Real | Decimal) and not isinstance(cell, bool) and cell == cell:
            return float(Decimal(cell) if isinstance(cell, int) else cell), None  # may be inf
        if isinstance(cell, str) and cell.strip().casefold() in ("inf", "infinity", "∞"):
            return np.inf, None
        numeral = self._numeral(cell) if isinstance(cell, str) else Numeral({})
        if not numeral.values:
            kind = "a date, not" if isinstance(cell, datetime.date) else "not"
            return np.nan, f"{as_name(cell)[:60]!r} is {kind} a number"
        mark = self.mark
        if mark and mark not in numeral.values:
            return np.nan, f"'{cell}' does not fit this table's decimal mark, which is '{mark}'"
        if mark or not numeral.ambiguous:
            return numeral.values[mark or next(iter(numeral.values))], None
        doubt = f"'{cell}' could be {' or '.join(f'{v:g}' for v in numeral.values.values())}"
        advice = 'state decimal = "." or decimal = "," in the problem file'
        if self.kind == ";" or ("," in str(cell) and self.kind != ","):
            return np.nan, f"{doubt}; {advice}"
        if not quiet and ("," in str(cell) or self.kind != ",") and not self._warned:
            self.reading.faults.warn(f"{self.source}: {doubt}, and was read as the first; {advice}")
            self._warned = True
        return numeral.values["."], None

    _warned = False

    @cached_property
    def _numerals(self) -> dict[str, Numeral]:
        return {}

    def _numeral(self, text: str) -> Numeral:
        if text not in self._numerals:
            self._numerals[text] = read_numeral(text.translate(INVISIBLE), self.reading.currency)
        return self._numerals[text]

    @cached_property
    def mark(self) -> str | None:
        """The decimal mark, if it is stated or if some numbers make sense under only one."""
        if stated := self.reading.decimal or self.decimal:
            return stated
        votes: Counter[str] = Counter()
        for header, cells in self.columns.items():
            if cells.dtype != float and column_key(header) not in NAMING and not is_label(header):
                texts = (t for cell in cells if isinstance(cell, str) for t in _items(header, cell))
                numerals = map(self._numeral, texts)
                votes.update(next(iter(n.values)) for n in numerals if len(n.values) == 1)
        return votes.most_common(1)[0][0] if votes else None

    def _check_signs(self, column: str, values: Array, share: bool) -> None:
        cells = self.columns[column]
        signs = np.array([self._numeral(c).sign if isinstance(c, str) else "" for c in cells])
        if len(currencies := sorted(set(signs.tolist()) - {"", "%"})) > 1:
            self.fault(signs == currencies[-1], column, f"mixes currencies: {listing(currencies)}")
        if (signs == "%").any() and not share:
            k = int((signs == "%").argmax())
            self.reading.faults.warn(
                f"{self.place(k)}, column '{column}': {cells[k]} is read as {values[k]:g}, "
                "and not as a share of anything"
            )
        if (signs == "%").any() and column not in ("min", "max"):
            bare = (signs == "") & (values > 1)
            self.fault(bare, column, "has no % sign, though others in its column do")


def _items(header: str, cell: str) -> list[str]:
    """The numbers in a cell. In a list without semicolons, a comma may part two of them."""
    if column_key(header) not in LISTS:
        return [cell]
    return cell.split(";") if ";" in cell else []


def is_label(header: str) -> bool:
    """Whether this column labels or annotates its rows, as the year does in a demand history."""
    words = "year|season|quarter|month|week|day|date|period|observation|id|notes?|comments?|source"
    return bool(re.fullmatch(f"({words})( (no|number|ending|starting))?", name_key(header)))
