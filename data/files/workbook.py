"""Reading the sheets of an .xlsx workbook, and writing tables as one."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from yieldvendor.common.errors import InputError
from yieldvendor.common.plain import plain
from yieldvendor.data.files.cells import Unreadable
from yieldvendor.data.files.disk import MOST_BYTES, read_bytes

SUFFIXES = (".xlsx", ".xlsm")
MOST_ROWS = 1_048_575  # Excel's, below a header
UNSAVED = Unreadable("a formula with no saved value; open the workbook, recalculate and save it")


def read_sheets(path: Path) -> dict[str, list[list[Any]]]:
    data = read_bytes(path)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_BYTES:
                raise InputError(f"{path}: unpacks to over the limit of {MOST_BYTES:,} bytes")
            main = b"".join(
                archive.read(n) for n in archive.namelist() if n.endswith("workbook.xml")
            )
            any_merged = any(
                b"mergeCell " in archive.read(n) for n in archive.namelist() if "sheets/" in n
            )
        # Some libraries save 0 for every formula, and ask the spreadsheet to recalculate.
        stale = bool(re.search(rb'fullCalcOnLoad="(1|true)"', main))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and other features that hold no data
            sheets = _cells(data, saved_values=False)
            formulas = any(c.data_type == "f" for rows in sheets.values() for r in rows for c in r)
            saved = _cells(data, saved_values=True) if formulas else sheets
            merged = _merged_ranges(data) if any_merged else {}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged file provokes
        raise InputError(f"{path}: not a readable .xlsx workbook ({error})") from None
    grids = {
        name: [
            _trimmed([_value(c.data_type == "f", s, stale) for c, s in zip(*pair, strict=True)])
            for pair in zip(rows, saved[name], strict=True)
        ]
        for name, rows in sheets.items()
    }
    for name, ranges in merged.items():
        for area in ranges:
            _spread(grids[name], area)
    return grids


def _merged_ranges(data: bytes) -> dict[str, Any]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data))  # the quick, read-only mode leaves them out
    return {sheet.title: sheet.merged_cells.ranges for sheet in book.worksheets}


def _spread(grid: list[list[Any]], area: Any) -> None:
    """A merged cell's value belongs to every row and column that it covers."""
    rows = grid[area.min_row - 1 : area.max_row]
    if rows and len(rows[0]) >= area.min_col:
        for row in rows:
            row += [None] * (area.max_col - len(row))
            row[area.min_col - 1 : area.max_col] = [rows[0][area.min_col - 1]] * area.size[
                "columns"
            ]


def _cells(data: bytes, saved_values: bool) -> dict[str, list[Any]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved_values)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    return {sheet.title: list(sheet.iter_rows()) for sheet in book.worksheets}


def _value(formula: bool, cell: Any, stale: bool) -> Any:
    if cell.data_type == "e":
        return Unreadable(f"holds the spreadsheet error {cell.value}")
    unsaved = cell.value is None and (stale or cell.data_type != "str")  # "str" is a saved ""
    if formula and (unsaved or (stale and cell.value == 0)):
        return UNSAVED
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))  # shown as 007
    return cell.value


def _trimmed(row: list[Any]) -> list[Any]:
    while row and row[-1] is None:
        row.pop()
    return row


def write_sheets(path: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """One sheet per table. Text is stored as text, even if it looks like a formula."""
    import openpyxl
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in tables.items():
        if len(table) > MOST_ROWS:
            raise InputError(f"the {name} table has {len(table):,} rows, too many for a sheet")
        sheet = book.create_sheet(name)
        rows = plain([list(table.columns), *table.astype(object).to_numpy().tolist()])
        for r, row in enumerate(rows, 1):
            for c, value in enumerate(row, 1):
                cell = sheet.cell(r, c, value)
                if isinstance(value, str):
                    cell.data_type, cell.quotePrefix = "s", value.startswith(("=", "+", "-", "@"))
        for c, column in enumerate(zip(*rows[:200], strict=True), 1):
            widest = max(len(v) if isinstance(v, str) else 10 for v in column)
            sheet.column_dimensions[get_column_letter(c)].width = min(math.ceil(widest + 3), 70)
            sheet.cell(1, c).font = Font(bold=True)
        sheet.freeze_panes = "A2"
    book.save(path)
