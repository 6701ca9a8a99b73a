"""A problem workbook: a sheet for each table, and a settings sheet for the other keys."""

from pathlib import Path
from typing import Any

import numpy as np

from yieldvendor.common.errors import InputError
from yieldvendor.common.names import column_key, name_key
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.document.contents import RANDOM_TABLES, SECTIONS, TABLES
from yieldvendor.data.files.cells import as_name, is_blank
from yieldvendor.data.files.choosing import JOINABLE
from yieldvendor.data.files.headers import MOST_TITLE_ROWS, resembles
from yieldvendor.data.files.layout import Layout, Reading
from yieldvendor.data.files.matching import require, respell
from yieldvendor.data.files.opening import read_sheet
from yieldvendor.data.files.workbook import Sheet, read_sheets

SETTINGS = Layout("settings", ("key", "value"), texts=("key",))
KEYED = ("settings", *SECTIONS)  # the sheets of keys and values
NOT_READ = {
    "supply": "has no column called distribution",
    "batches": "is second to the yields table",
}


def workbook_parts(path: Path, reading: Reading) -> dict[str, Any]:
    """The workbook as the keys of a TOML file would give it."""
    all_sheets = read_sheets(path)
    sheets = [s for s in all_sheets if not all(is_blank(c) for row in s.grid for c in row)]
    parts: dict[str, Any] = {}
    for sheet in sheets:
        if column_key(sheet.title) in KEYED:
            _read_keys(sheet, parts, reading)
    pointers = {name: parts[name] for name in TABLES if isinstance(parts.get(name), dict)}
    for pointer in pointers.values():
        pointer.setdefault("file", path.name)
    pointed_at = {name_key(p.get("sheet", name)) for name, p in pointers.items()}
    absent = {*TABLES, *KEYED} - {column_key(sheet.title) for sheet in all_sheets} - parts.keys()
    absent -= set(RANDOM_TABLES)  # a sheet called Suppliers is more likely a list of addresses
    for sheet in sheets:
        name = column_key(sheet.title)
        if name in KEYED or name_key(sheet.title) in pointed_at:
            continue
        if name in TABLES and name in parts:
            reading.faults.add(f"{sheet.source}: the {name} table is given twice")
        elif name in TABLES and _is_ours(sheet, sheets, parts):
            parts[name] = sheet
        else:
            _pass_over(sheet, sheets, absent, reading)
    return parts


def _read_keys(sheet: Sheet, parts: dict[str, Any], reading: Reading) -> None:
    """A dotted key is a section's, as in risk.alpha, or a table's, as in demand.columns.label."""
    table = read_sheet(sheet, SETTINGS, reading)
    respell(table, SETTINGS.known)
    require(table, list(SETTINGS.known))
    prefix = column_key(sheet.title)
    for k in np.flatnonzero(~table.blank("value")).tolist():
        dotted = f"{prefix}.{as_name(table.columns['key'][k])}".removeprefix("settings.")
        *sections, key = dotted.split(".", 2)
        section_keys = parts
        for section in sections:
            section_keys = section_keys.setdefault(column_key(section), {})
            if not isinstance(section_keys, dict):
                break
        key = key if len(sections) == 2 else column_key(key)
        under = column_key(sections[1]) if len(sections) == 2 else None
        is_list = under is not None and (under == "where" or column_key(key) in JOINABLE)
        if not isinstance(section_keys, dict) or (key in section_keys and not is_list):
            raise InputError(f"{table.place(k)}, column 'key': '{key}' appears twice")
        value = table.columns["value"][k]
        section_keys[key] = [*section_keys.get(key, ()), value] if is_list else value


def _is_ours(sheet: Sheet, sheets: list[Sheet], parts: dict[str, Any]) -> bool:
    """Whether a sheet with a table's name is that table, and not the author's own notes."""
    match column_key(sheet.title):
        case "actions":
            return _holds_actions(sheet, sheets)
        case "supply":
            top = (cell for row in sheet.grid[:MOST_TITLE_ROWS] for cell in row)
            return any(column_key(as_name(cell)) == "distribution" for cell in top)
        case "batches":
            return "yields" not in {*parts, *(column_key(other.title) for other in sheets)}
    return True


def _holds_actions(sheet: Sheet, sheets: list[Sheet]) -> bool:
    """A sheet called Actions may be a list of things to do. Ours mentions an input or an output."""

    def words(candidate: Sheet, rows: int | None = None) -> set[str]:
        return {column_key(as_name(cell)) for row in candidate.grid[:rows] for cell in row} - {""}

    ours = {"input", "cost", "max"}
    for other in sheets:
        if column_key(other.title) == "outputs":
            ours |= words(other) - {"note", "notes", "comment", "comments", "date", "id"}
    headers = (word for word in words(sheet, MOST_TITLE_ROWS) if not word[0].isdigit())
    return not ours.isdisjoint(headers)


def _pass_over(sheet: Sheet, sheets: list[Sheet], absent: set[str], reading: Reading) -> None:
    close = [name for name in absent if resembles(sheet.title, name)]
    if "actions" in close and not _holds_actions(sheet, sheets):
        close.remove("actions")
    if close:
        reading.faults.add(f"{sheet.source}: unknown; {suggestion(sheet.title, close)}")
    else:
        why = NOT_READ.get(column_key(sheet.title), "not one of the tables")
        reading.faults.warn(f"{sheet.source}: {why}, and ignored")
