"""Reading the sheets of an .xlsx workbook, and writing tables as one."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from yieldvendor.common.errors import InputError
from yieldvendor.common.plain import plain
from yieldvendor.data.files.cells import FORMULA_STARTS, Aggregate, Percentage, Unreadable
from yieldvendor.data.files.disk import MOST_BYTES, read_bytes

SUFFIXES = (".xlsx", ".xlsm")
MOST_ROWS = 1_048_575  # Excel's, below a header
MOST_COLUMNS = 16_384
MOST_CHARACTERS = 32_767  # in a cell
NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
UNSAVED = Unreadable("a formula with no saved value; open the workbook, recalculate and save it")
# A function of a range within one column of the same sheet, or the totals row of an Excel table.
AGGREGATE = re.compile(
    r"\b(?P<function>SUM|SUBTOTAL|AVERAGEA?|MEDIAN|STDEV[AP.S]*|VAR[AP.S]*|MIN|MAX|COUNTA?"
    r"|SUMPRODUCT|GEOMEAN|TRIMMEAN|(PERCENT|QUART)ILE[.A-Z]*)\("
    r"(\d+,)?(\$?(?P<column>[A-Z]+)\$?\d+:\$?(?P=column)\$?\d+|(?<=,)\w*\[[^]@\[]+\])"
)


@dataclass
class Sheet:
    title: str
    source: str
    grid: list[list[Any]]
    hidden: bool
    hidden_rows: list[int] = field(default_factory=list)


def read_sheets(path: Path) -> list[Sheet]:
    data = read_bytes(path)
    with _opening(path):
        stale, has_layout = _survey(data, path)
        sheets = _sheets(data, path, stale)
        if has_layout:
            _apply_layout(data, sheets)
    return sheets


def first_rows_of_sheets(path: Path, count: int) -> dict[str, list[Sequence[Any]]]:
    data = read_bytes(path)
    with _opening(path):
        _survey(data, path)
        sheets = _cells(data, saved_values=True, most=count)
    return {sheet.title: [[cell.value for cell in row] for row in rows] for sheet, rows in sheets}


@contextmanager
def _opening(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and other features that hold no data
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged file provokes
        raise InputError(f"{path}: not a readable .xlsx workbook ({error})") from None


def _survey(data: bytes, path: Path) -> tuple[bool, bool]:
    """Whether the formulas' saved values are stale, and whether any cell is merged or hidden."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_BYTES:
            raise InputError(f"{path}: unpacks to over the limit of {MOST_BYTES:,} bytes")
        names = archive.namelist()
        main = b"".join(archive.read(name) for name in names if name.endswith("workbook.xml"))
        sheets = (archive.read(name) for name in names if "sheets/" in name)
        marks = (b"mergeCell ", b'hidden="1"', b'hidden="true"')
        has_layout = any(mark in sheet for sheet in sheets for mark in marks)
    # Some libraries save 0 for every formula, and ask the spreadsheet to recalculate.
    return bool(re.search(rb'fullCalcOnLoad="(1|true)"', main)), has_layout


def _sheets(data: bytes, path: Path, stale: bool) -> list[Sheet]:
    written = _cells(data, saved_values=False)
    formulas = any(c.data_type == "f" for _, rows in written for row in rows for c in row)
    saved = _cells(data, saved_values=True) if formulas else written
    sheets = []
    for (sheet, rows), (_, saved_rows) in zip(written, saved, strict=True):
        grid = [_row(*pair, stale) for pair in zip(rows, saved_rows, strict=True)]
        source = f"{path}, sheet '{sheet.title}'"
        sheets.append(Sheet(sheet.title, source, grid, hidden=sheet.sheet_state != "visible"))
    return sheets


def _cells(data: bytes, saved_values: bool, most: int | None = None) -> list[tuple[Any, list[Any]]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved_values)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    return [(sheet, list(islice(sheet.iter_rows(), most))) for sheet in book.worksheets]


def _row(written: Any, saved: Any, stale: bool) -> list[Any]:
    row = [_value(*pair, stale) for pair in zip(written, saved, strict=True)]
    while row and row[-1] is None:
        row.pop()
    return row


def _value(written: Any, saved: Any, stale: bool) -> Any:
    value, is_formula = saved.value, written.data_type == "f"
    if saved.data_type == "e":
        return Unreadable(f"holds the spreadsheet error {value}")
    unsaved = value is None and (stale or saved.data_type != "str")  # "str" is a saved ""
    if is_formula and (unsaved or (stale and value == 0)):
        return UNSAVED
    if type(value) not in (int, float):
        return value
    if is_formula and (function := _aggregating_function(written)):
        aggregate = Aggregate(value)
        aggregate.function = function
        return aggregate
    shown = saved.number_format or ""
    if "%" in shown and "%" in re.sub(r'"[^"]*"|[\\_].', "", shown):  # and not as mere text
        return Percentage(value)
    if isinstance(value, int) and re.fullmatch("00+", shown):
        return str(value).zfill(len(shown))  # shown as 007
    return value


def _aggregating_function(cell: Any) -> str | None:
    found = AGGREGATE.search(str(cell.value).upper())
    return found["function"] if found and found["column"] in (None, cell.column_letter) else None


def _apply_layout(data: bytes, sheets: list[Sheet]) -> None:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data))  # the quick, read-only mode leaves these out
    for sheet in sheets:
        full = book[sheet.title]
        sheet.hidden_rows = [line for line, row in full.row_dimensions.items() if row.hidden]
        for area in full.merged_cells.ranges:
            _spread(sheet.grid, area)


def _spread(grid: list[list[Any]], area: Any) -> None:
    """A merged cell's value belongs to every row and column that it covers."""
    rows = grid[area.min_row - 1 : area.max_row]
    if not rows or len(rows[0]) < area.min_col:
        return
    values = [rows[0][area.min_col - 1]] * area.size["columns"]
    for row in rows:
        row += [None] * (area.max_col - len(row))
        row[area.min_col - 1 : area.max_col] = values


def write_sheets(path: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """One sheet per table. What a workbook cannot hold is refused, and never cut short."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in tables.items():
        if len(table) > MOST_ROWS or len(table.columns) > MOST_COLUMNS:
            size = f"{len(table):,} rows and {len(table.columns):,} columns"
            raise InputError(f"the {name} table has {size}, too many for a sheet")
        rows = plain([list(table.columns), *table.astype(object).to_numpy().tolist()])
        _fill(book.create_sheet(name), rows)
    book.save(path)


def _fill(sheet: Any, rows: list[list[Any]]) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    for r, row in enumerate(rows, 1):
        for c, value in enumerate(row, 1):
            if isinstance(value, str):
                _check_fits(value, sheet.title, r, rows[0][c - 1])
            cell = sheet.cell(r, c, value)
            if isinstance(value, str):  # text stays text, even if it looks like a formula
                cell.data_type = "s"
                cell.quotePrefix = value.startswith(FORMULA_STARTS)
    for c, column in enumerate(zip(*rows[:200], strict=True), 1):
        widest = max(len(value) if isinstance(value, str) else 10 for value in column)
        sheet.column_dimensions[get_column_letter(c)].width = min(widest + 3, 70)
        sheet.cell(1, c).font = Font(bold=True)
    sheet.freeze_panes = "A2"


def _check_fits(text: str, sheet: str, row: int, header: object) -> None:
    if len(text) > MOST_CHARACTERS:
        cause = f"its {len(text):,} characters are over a cell's limit of {MOST_CHARACTERS:,}"
    elif found := NOT_XML.search(text):
        cause = f"a cell cannot hold the character U+{ord(found[0]):04X}"
    else:
        return
    place = f"sheet '{sheet}', row {row}, column {str(header)[:60]!r}"
    raise InputError(f"cannot write a workbook: {place}: {cause}; write another kind of file")
