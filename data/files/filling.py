"""Tables from rows or columns of cells, as a sheet or a text file holds them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.common.names import column_key
from yieldvendor.common.phrases import listing
from yieldvendor.data.files.cells import Unreadable, as_name, blanks, objects
from yieldvendor.data.files.choosing import check_joined, choose_rows, filled_down, pick_columns
from yieldvendor.data.files.headers import find_header, letters
from yieldvendor.data.files.numbers import is_dash, read_numeral
from yieldvendor.data.files.table import RawTable
from yieldvendor.data.files.units import is_unit

FOOTNOTE = re.compile(r"\s*(#\s|(sources?|notes?)\s*:)", re.IGNORECASE)
SPREADSHEET_ERROR = re.compile(r"#(REF!|NAME\?|VALUE!|N/A)")
NO_HEADER = re.compile(r"(Unnamed: 0(\.\d)?)?")  # pandas puts that for a blank first header


def fill_from_grid(table: RawTable, grid: list[list[Any]]) -> RawTable:
    """Fill an empty table from rows of cells, which may start with titles."""
    top = find_header(grid, table.layout, table.source).row
    header = grid[top]
    _check_header(table, header, top + 1)
    body = grid[top + 1 :]
    width = max(map(len, grid[top:]))
    if width * len(body) > 100 * sum(map(len, body)) + 1_000_000:
        raise InputError(f"{table.source}: a stray cell lies far outside the table; delete it")
    columns = [objects(row[k] if k < len(row) else None for row in body) for k in range(width)]
    headers = [as_name(cell) for cell in header]
    if table.kind == "sheet":  # where no delimiter can push a cell past the header's end
        headers += [""] * (width - len(headers))
    table.header_row = top + 1
    return fill_from_columns(table, headers, columns, np.arange(len(body)) + top + 2)


def _check_header(table: RawTable, header: list[Any], row: int) -> None:
    for k, cell in enumerate(() if table.layout.picked else header):
        if isinstance(cell, Unreadable) or SPREADSHEET_ERROR.fullmatch(str(cell)):
            cause = getattr(cell, "cause", f"holds the spreadsheet error {cell}")
            raise InputError(f"{table.source}, row {row}, column '{letters(k)}': {cause}")


def fill_from_columns(
    table: RawTable, headers: Sequence[str], columns: Sequence[Array], lines: Array
) -> RawTable:
    """Fill an empty table with the rows that hold data. There may be more columns than headers."""
    table.lines = lines
    table.found = tuple(filter(None, headers))
    if table.header_row:
        _blank_footnotes(columns)
    columns = filled_down(table, headers, columns)
    for k in range(len(headers), len(columns)):
        cause = "has a value but no header; does a cell hold the delimiter, or is a header missing?"
        table.fault(~blanks(columns[k]), letters(k), cause)
    if table.layout.picked:
        pick_columns(table, headers, columns)
    else:
        _take_all(table, headers, columns)
    filled = np.zeros(len(lines), dtype=bool)
    for cells in _own_columns(table).values():
        if not filled.all():
            filled |= ~blanks(cells)
    table.keep(filled)
    _drop_repeated_headers(table)
    _drop_row_of_units(table)
    choose_rows(table)
    check_joined(table)
    return table


def _own_columns(table: RawTable) -> dict[str, Array]:
    """The columns that are read, under their headers, just as the source holds them."""
    parts = {header: table.unread[header] for headers in table.parts.values() for header in headers}
    read = {table.header_of(n): c for n, c in table.columns.items() if n not in table.parts}
    if "1" not in table.found:  # the column that quantity = 1 adds
        read.pop("1", None)
    return read | parts


def _blank_footnotes(columns: Sequence[Array]) -> None:
    """A footnote stands alone in its row, or is merged across it."""
    first = columns[0]
    rows = np.arange(len(first) if first.dtype == object else 0)
    for cells in sorted(columns[1:], key=lambda cells: cells.dtype == object):  # the quick first
        merged = cells.dtype == object and cells[rows] == first[rows]
        rows = rows[blanks(cells[rows]) | merged]
    notes = [k for k in rows.tolist() if isinstance(first[k], str) and FOOTNOTE.match(first[k])]
    for cells in columns:
        if cells.dtype == object:  # the others are blank there
            cells[notes] = None


def _drop_repeated_headers(table: RawTable) -> None:
    """Exports that were joined end to end, or printed in pages, have their header again."""
    columns, rows = _own_columns(table), np.arange(len(table))
    if table.header_row and len(columns) > 1:
        for header, cells in columns.items():
            rows = rows[cells[rows] == header] if cells.dtype == object else rows[:0]
        table.joints = table.lines[rows]
        table.keep(~np.isin(table.lines, table.joints))


def _drop_row_of_units(table: RawTable) -> None:
    """A second row of the header, with units or codes in words above the figures."""
    if len(table) < 2 or table.kind == "records":
        return
    cells = {name: column[0] for name, column in table.columns.items() if not blanks(column[:1])[0]}
    if not all(_is_remark(cell) and not is_dash(cell) for cell in cells.values()):
        return
    not_texts = [name for name in cells if column_key(name) not in table.layout.texts]
    figures = [name for name in not_texts if table.holds_numbers(name)]
    unnamed = next(iter(table.columns)) not in cells
    if figures and all(is_unit(c) or (unnamed and n in figures) for n, c in cells.items()):
        table.percent |= {name for name in figures if cells[name].strip("([ ])") == "%"}
        shown = listing(f"'{as_name(cells[name])}'" for name in figures)
        cause = f"is a second header, of units or codes ({shown}), and is left out"
        table.reading.faults.warn(table.about(0, figures[0], f"{cause}; only % is converted"))
        table.keep(np.arange(len(table)) > 0)


def _take_all(table: RawTable, headers: Sequence[str], columns: Sequence[Array]) -> None:
    apart = False  # past an empty column of a sheet, where people keep their own sums
    for k, (header, cells) in enumerate(zip(headers, columns, strict=False)):
        if header in table.columns:
            raise InputError(f"{table.source}, column '{header}': appears twice")
        if not NO_HEADER.fullmatch(header):
            table.columns[header] = cells
            apart = False
        elif blanks(cells).all():
            apart = table.kind == "sheet" and bool(table.columns)
        elif not table.columns:
            table.corner.append(cells)
        elif not header:  # or else it is a pandas index that was saved, and then moved
            stray = ~blanks(cells)
            stray[stray] = [not _is_remark(cell) for cell in cells[stray]]
            if apart:
                table.warn(stray, letters(k), "has no header, and is ignored")
            else:
                table.fault(stray, letters(k), "has a value but no header")


def _is_remark(cell: object) -> bool:
    return isinstance(cell, str) and not read_numeral(cell).values
