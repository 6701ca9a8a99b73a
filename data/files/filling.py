"""Tables from rows or columns of cells, as a sheet or a text file holds them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.common.names import column_key, name_key
from yieldvendor.common.phrases import listing
from yieldvendor.data.files.cells import Unreadable, as_name, blanks, is_blank, objects
from yieldvendor.data.files.headers import find_header, letters, split_unit
from yieldvendor.data.files.matching import not_understood, note_unit
from yieldvendor.data.files.numbers import read_numeral
from yieldvendor.data.files.table import RawTable

FOOTNOTE = re.compile(r"\s*(#\s|(sources?|notes?)\s*:)", re.IGNORECASE)
SPREADSHEET_ERROR = re.compile(r"#(REF!|NAME\?|VALUE!|N/A)")
NO_HEADER = re.compile(r"(Unnamed: 0(\.\d)?)?")  # pandas puts that for a blank first header


def fill_from_grid(table: RawTable, grid: list[list[Any]]) -> RawTable:
    """Fill an empty table from rows of cells, which may start with titles."""
    top = find_header(grid, table.layout, table.source).row
    header = grid[top]
    _check_header(table, header, top + 1)
    body = [[] if _is_footnote(row) else row for row in grid[top + 1 :]]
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


def _is_footnote(row: list[Any]) -> bool:
    if not (row and isinstance(row[0], str) and FOOTNOTE.match(row[0])):
        return False
    return all(is_blank(cell) or cell == row[0] for cell in row)


def fill_from_columns(
    table: RawTable, headers: Sequence[str], columns: Sequence[Array], lines: Array
) -> RawTable:
    """Fill an empty table, leaving out empty rows. There may be more columns than headers."""
    table.lines = lines
    table.found = tuple(filter(None, headers))
    for k in range(len(headers), len(columns)):
        cause = "has a value but no header; does a cell hold the delimiter?"
        table.fault(~blanks(columns[k]), letters(k), cause)
    if table.layout.picked:
        _take_picked(table, headers, columns)
    else:
        _take_all(table, headers, columns)
    filled = np.zeros(len(lines), dtype=bool)
    for cells in table.columns.values():
        if not filled.all():
            filled |= ~blanks(cells)
    table.keep(filled)
    _drop_repeated_headers(table)
    return table


def _drop_repeated_headers(table: RawTable) -> None:
    """Exports that were joined end to end, or printed in pages, have their header again."""
    if len(table.columns) < 2 or any(cells.dtype == float for cells in table.columns.values()):
        return
    if table.header_row:
        same = [cells == table.header_of(name) for name, cells in table.columns.items()]
        table.keep(~np.all(same, axis=0))


def picked_places(table: RawTable, headers: Sequence[str]) -> dict[str, list[int]]:
    """For each column that the author names, the places of the headers that fit."""
    places = {}
    for name, wanted in table.layout.picked.items():
        exact = [k for k, header in enumerate(headers) if name_key(header) == name_key(wanted)]
        loose = [k for k, header in enumerate(headers) if column_key(header) == column_key(wanted)]
        places[name] = (exact or loose) if wanted else exact[:1]
    return places


def _take_picked(table: RawTable, headers: Sequence[str], columns: Sequence[Array]) -> None:
    picked = table.layout.picked
    for name, places in picked_places(table, headers).items():
        if len(places) > 1:
            raise InputError(f"{table.source}, column '{picked[name]}': appears twice")
        for k in places:
            table.columns[name] = columns[k]
            table.headers[name] = headers[k]
            _note_picked_unit(table, headers[k], name)
    if absent := [f"'{header}'" for name, header in picked.items() if name not in table.columns]:
        cause = f"column {listing(absent)}: missing from the header"
        raise not_understood(table, cause, listing(picked.values()), list(picked))


def _note_picked_unit(table: RawTable, header: str, name: str) -> None:
    """The author has seen this header, so only a clash with the problem's own unit is news."""
    unit, reading = split_unit(header)[1], table.reading
    clashes = unit and reading.unit and not reading.is_own_unit(unit)
    if unit == "%" or (clashes and name in table.layout.known):
        note_unit(table, header, name)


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
