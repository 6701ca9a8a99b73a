"""Reading the sheets of an .xlsx workbook, and writing tables as one."""

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from yieldvendor.common.errors import InputError
from yieldvendor.common.plain import plain
from yieldvendor.data.files.archive import NOT_XML, Archive, elements, escaped, read_archive
from yieldvendor.data.files.cells import FORMULA_STARTS, Aggregate, Money, Percentage, Unreadable
from yieldvendor.data.files.units import currency_of_format

SUFFIXES = (".xlsx", ".xlsm")
MOST_ROWS = 1_048_575  # Excel's, below a header
MOST_COLUMNS = 16_384
MOST_CHARACTERS = 32_767  # in a cell
UNSAVED = Unreadable("a formula with no saved value; open the workbook, recalculate and save it")
# A function of a range within one column of the same sheet, or the totals row of an Excel table.
AGGREGATE = re.compile(
    r"\b(?P<function>SUM|SUBTOTAL|AVERAGEA?|MEDIAN|STDEV[AP.S]*|VAR[AP.S]*|MIN|MAX|COUNTA?"
    r"|SUMPRODUCT|GEOMEAN|TRIMMEAN|(PERCENT|QUART)ILE[.A-Z]*)\("
    r"(\d+,)?(\$?(?P<column>[A-Z]+)\$?\d+:\$?(?P=column)\$?\d+|(?<=,)\w*\[[^]@\[]+\])"
)


@dataclass
class Sheet:
    """Rows and columns are counted from 1."""

    title: str
    source: str
    grid: list[list[Any]]
    hidden: bool
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[int] = field(default_factory=list)
    merged_rows: dict[int, list[int]] = field(default_factory=dict)  # below a merged cell's first


def read_sheets(path: Path) -> list[Sheet]:
    try:
        return _sheets(read_archive(path), path)
    except InputError:
        raise
    except Exception:  # openpyxl lets through whatever a damaged file provokes
        raise InputError(
            f"{path}: not a readable .xlsx workbook; open it in a spreadsheet, and save it again "
            "as an ordinary .xlsx workbook without a password"
        ) from None


def first_rows_of_sheets(path: Path, count: int) -> dict[str, list[Sequence[Any]]]:
    return {sheet.title: [*sheet.grid[:count]] for sheet in read_sheets(path)}


def _sheets(archive: Archive, path: Path) -> list[Sheet]:
    written = _cells(archive.data, saved_values=False)
    formulas = any(c.data_type == "f" for _, rows in written for row in rows for c in row)
    saved = _cells(archive.data, saved_values=True) if formulas else written
    sheets = []
    for (sheet, rows), (_, saved_rows) in zip(written, saved, strict=True):
        grid = [_row(*pair, archive.stale) for pair in zip(rows, saved_rows, strict=True)]
        source = f"{path}, sheet '{sheet.title}'"
        sheets.append(Sheet(sheet.title, source, grid, hidden=sheet.sheet_state != "visible"))
        _apply_layout(archive.sheets[sheet.title], sheets[-1])
    return sheets


def _cells(data: bytes, saved_values: bool) -> list[tuple[Any, list[Any]]]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=saved_values)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    return [(sheet, list(sheet.iter_rows())) for sheet in book.worksheets]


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
    formula = AGGREGATE.search(str(written.value).upper()) if is_formula else None
    if formula and formula["column"] in (None, written.column_letter):
        aggregate = Aggregate(value)
        aggregate.function = formula["function"]
        return aggregate
    shown = saved.number_format or ""
    if "%" in shown and "%" in re.sub(r'"[^"]*"|[\\_].', "", shown):  # and not as mere text
        return Percentage(value)
    if sign := currency_of_format(shown):
        money = Money(value)
        money.sign = sign
        return money
    if isinstance(value, int) and re.fullmatch("00+", shown):
        return str(value).zfill(len(shown))  # shown as 007
    return value


def _apply_layout(xml: bytes, sheet: Sheet) -> None:
    """What is hidden or merged, which openpyxl's quick, read-only mode leaves out."""
    from openpyxl.utils import range_boundaries

    hidden = "hidden=.(?:1|true)"
    sheet.hidden_rows = [int(row["r"]) for row in elements(xml, "row", hidden) if "r" in row]
    for span in elements(xml, "col", hidden):
        sheet.hidden_columns += range(int(span["min"]), min(int(span["max"]), MOST_COLUMNS) + 1)
    for area in elements(xml, "mergeCell"):
        _spread(sheet, *range_boundaries(area["ref"]))


def _spread(sheet: Sheet, left: int, top: int, right: int, bottom: int) -> None:
    """A merged cell's value belongs to every row and column that it covers."""
    rows = sheet.grid[top - 1 : bottom]
    if not rows or len(rows[0]) < left:
        return
    values = [rows[0][left - 1]] * (right - left + 1)
    for row in rows:
        row += [None] * (right - len(row))
        row[left - 1 : right] = values
    for column in range(left, right + 1):
        sheet.merged_rows.setdefault(column, []).extend(range(top + 1, top + len(rows)))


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
                value = escaped(value)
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
