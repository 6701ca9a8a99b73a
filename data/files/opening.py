"""From a file, or one sheet of it, to a table."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from yieldvendor.common.errors import InputError
from yieldvendor.common.names import matcher
from yieldvendor.common.phrases import listing, suggestion
from yieldvendor.data.files.cells import as_name
from yieldvendor.data.files.delimited import read_delimited
from yieldvendor.data.files.disk import decode, read_bytes
from yieldvendor.data.files.filling import fill_from_grid
from yieldvendor.data.files.headers import find_header
from yieldvendor.data.files.layout import Layout, Reading
from yieldvendor.data.files.table import RawTable
from yieldvendor.data.files.workbook import SUFFIXES, Sheet

OTHER_SPREADSHEETS = (".xls", ".ods", ".xlsb", ".numbers")


def read_table(path: Path, layout: Layout, reading: Reading) -> RawTable:
    """A text file, or a sheet: the one that is stated, or has the table's name, or alone fits."""
    if path.suffix.lower() in SUFFIXES:
        return read_sheet(_chosen(reading.sheets_of(path), path, layout), layout, reading)
    if layout.sheet:
        raise InputError(f"{path}: only an .xlsx workbook has sheets; leave out the key 'sheet'")
    data = read_bytes(path)
    try:
        text = decode(data, str(path), reading.encoding, reading.faults)
    except InputError:
        refuse_other_spreadsheets(path)  # only now, as some programs give text files these endings
        raise
    if text.lstrip().startswith("<"):
        refuse_other_spreadsheets(path)
    return read_delimited(text, str(path), layout, reading)


def refuse_other_spreadsheets(path: Path) -> None:
    if path.suffix.lower() in OTHER_SPREADSHEETS:
        raise InputError(f"{path}: {path.suffix} files cannot be read; save it as .xlsx") from None


def read_sheet(sheet: Sheet, layout: Layout, reading: Reading) -> RawTable:
    layout = replace(layout, sheet=sheet.title)
    table = RawTable(source=sheet.source, reading=reading, layout=layout, kind="sheet")
    fill_from_grid(table, sheet.grid)
    headers = dict(enumerate(map(as_name, sheet.grid[(table.header_row or 1) - 1]), 1))
    table.hidden = {headers[k] for k in sheet.hidden_columns if k in headers}
    table.merged = {headers[k]: lines for k, lines in sheet.merged_rows.items() if k in headers}
    if sheet.hidden:
        reading.faults.warn(f"{sheet.source}: is hidden, and was read; unhide it, or delete it")
    hidden = table.lines[np.isin(table.lines, sheet.hidden_rows)]
    if len(hidden):
        reading.faults.warn(
            f"{sheet.source}, row {listing(hidden)}: hidden or filtered out, but read all the "
            "same; unhide what counts, and delete what does not"
        )
    return table


def _chosen(sheets: list[Sheet], path: Path, layout: Layout) -> Sheet:
    wanted = layout.sheet or layout.name
    filled = [sheet for sheet in sheets if any(sheet.grid)]
    by_title = {sheet.title: sheet for sheet in filled}
    if title := matcher(by_title)(wanted):
        return by_title[title]
    visible = [sheet for sheet in filled if not sheet.hidden] or filled
    fitting = visible if len(visible) == 1 else [s for s in visible if _has_columns(s, layout)]
    if len(fitting) == 1 and not layout.sheet:
        return fitting[0]
    hint = suggestion(wanted, [sheet.title for sheet in filled])
    if layout.file and not layout.sheet:
        hint += f' (name one, as in {layout.name} = {{ file = "{layout.file}", sheet = "..." }})'
    raise InputError(f"{path}: there is no sheet called '{wanted}'; {hint}")


def _has_columns(sheet: Sheet, layout: Layout) -> bool:
    """Whether some row names any of the table's columns, which a sheet of notes does not."""
    try:
        return find_header(sheet.grid, layout, sheet.source).score > 0
    except InputError:
        return False
