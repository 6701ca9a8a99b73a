"""What a reader is told: where a table lies, which columns to expect, and how text is written."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from yieldvendor.common.errors import Faults
from yieldvendor.common.names import name_key


@dataclass
class Reading:
    """What the tables of one problem share."""

    faults: Faults = field(default_factory=Faults)
    encoding: str | None = None
    decimal: str | None = None
    currency: str = ""
    unit: str = ""

    def is_own_unit(self, unit: str) -> bool:
        money, quantity = name_key(self.currency), name_key(self.unit)
        return name_key(unit) in (money, quantity, f"{money}/{quantity}", f"{money} per {quantity}")


@dataclass(frozen=True)
class Layout:
    """One table. The last four fields are what its author may state."""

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
    picked: Mapping[str, str] = field(default_factory=dict)  # our name, and the author's header

    @property
    def expected(self) -> Collection[str]:
        """The headers to look for."""
        return self.picked.values() if self.picked else self.known
