"""Rows as they were found in a source, with what is known of its layout."""

from dataclasses import dataclass, field

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.data.files.cells import MISSING, Cause, Rows
from yieldvendor.data.files.layout import Layout, Reading


@dataclass(eq=False, kw_only=True)
class FoundRows(Rows):
    """Faults and warnings go into `reading`."""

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
