"""What a reader is told: where a table lies, which columns to expect, and how text is written."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cache

from yieldvendor.common.errors import Faults
from yieldvendor.common.names import name_key
from yieldvendor.data.files.units import are_different_currencies, is_currency
from yieldvendor.data.files.workbook import Sheet, read_sheets


@dataclass
class Reading:
    """What the tables of one problem share."""

    faults: Faults = field(default_factory=Faults)
    encoding: str | None = None
    decimal: str | None = None
    currency: str = ""
    unit: str = ""
    first_currency: str = ""  # the first that a cell showed, for a problem that states none
    # Several tables may share a workbook, which is then read once.
    sheets_of: Callable[..., list[Sheet]] = field(default_factory=lambda: cache(read_sheets))

    def is_own_unit(self, unit: str) -> bool:
        money, quantity = name_key(self.currency), name_key(self.unit)
        return name_key(unit) in (money, quantity, f"{money}/{quantity}", f"{money} per {quantity}")

    def doubt_of_currency(self, sign: str) -> str:
        """Why money in this currency cannot be added to the rest, or ''."""
        stated = name_key(self.currency)
        self.first_currency = self.first_currency or sign
        usual = stated if is_currency(stated) else self.first_currency
        if not are_different_currencies(sign, usual):
            return ""
        return f"is in {sign.upper()}, but other money is in {usual.upper()}; nothing is converted"


@dataclass(frozen=True)
class Layout:
    """One table. The fields from `file` on are what its author may state."""

    name: str
    known: Collection[str]
    texts: Collection[str] = ()  # the columns that hold names, even if they look like numbers
    lists: Collection[str] = ()  # the columns that hold lists of numbers
    minor: Collection[str] = ()  # the known columns whose names are common in titles too
    sparse: Collection[str] = ()  # the columns that are 0 where a row leaves them out
    in_problem_workbook: bool = False  # and so not named in a TOML file
    file: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    picked: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # headers, by our name
    where: Mapping[str, tuple[object, ...]] = field(default_factory=dict)  # values, by header
    fill_down: tuple[str, ...] = ()
    per: str | float | None = None  # a header, or one number for all rows
    period: str | None = None
    missing: str | None = None
    date_format: str | None = None
    first_day: date | None = None  # the key `from`
    last_day: date | None = None  # the key `to`

    @property
    def expected(self) -> Collection[str]:
        """The headers to look for."""
        return [header for headers in self.picked.values() for header in headers] or self.known
