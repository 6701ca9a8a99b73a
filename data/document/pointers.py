"""The keys that say where a table lies and how to read it: `file`, `where` and so on."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from yieldvendor.common.errors import Faults, InputError
from yieldvendor.common.names import column_key, matcher, name_key
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.document.contents import TABLES, TEXTS
from yieldvendor.data.files.cells import as_name
from yieldvendor.data.files.choosing import JOINABLE
from yieldvendor.data.files.dates import is_date_format
from yieldvendor.data.files.layout import Layout
from yieldvendor.data.files.workbook import Sheet
from yieldvendor.data.tables.periods import MISSING_AS, PERIODS
from yieldvendor.data.tables.sections import known_keys

HISTORY_KEYS = ("period", "missing", "date_format")  # only the demand table has these
KEYS = ("file", "sheet", "header_row", "columns", "where", *HISTORY_KEYS)


def is_pointer(part: object) -> bool:
    """Whether this says where a table lies. A dict of columns holds lists."""
    if not isinstance(part, Mapping):
        return False
    values = {column_key(key): value for key, value in part.items()}
    return (
        isinstance(values.get("file"), str | os.PathLike | Sheet | pd.DataFrame)
        or any(isinstance(values.get(key), Mapping) for key in ("columns", "where"))
        or (bool(values.keys() & {"file", "sheet"}) and values.keys() <= set(KEYS))
    )


def follow(
    pointer: Mapping[str, Any], layout: Layout, place: str, faults: Faults
) -> tuple[Any, Layout]:
    """The file or table that a pointer names, and the layout that it states."""
    keys = known_keys(pointer, KEYS, place, faults, (*TEXTS, *TABLES))
    if "file" not in keys:
        raise InputError(f"{place}, key 'file': a value is missing")
    row = as_name(keys.get("header_row"))
    if row and not re.fullmatch("[1-9][0-9]{0,6}", row):
        raise InputError(f"{place}, key 'header_row': must be a row's number, from 1")
    for key in HISTORY_KEYS:
        if layout.name != "demand" and key in keys:
            raise InputError(f"{place}, key '{key}': only the demand table has it")
    date_format = as_name(keys.get("date_format"))
    if date_format and not is_date_format(date_format):
        raise InputError(
            f"{place}, key 'date_format': must be a format with a year, as \"%d/%m/%Y\" is"
        )
    return keys["file"], replace(
        layout,
        sheet=as_name(keys.get("sheet")) or None,
        header_row=int(row) if row else None,
        picked=_picked(keys.get("columns", {}), layout, f"{place}, key 'columns'"),
        where=_where(keys.get("where", {}), f"{place}, key 'where'"),
        period=_choice(keys.get("period"), list(PERIODS), f"{place}, key 'period'"),
        missing=_choice(keys.get("missing"), MISSING_AS, f"{place}, key 'missing'"),
        date_format=date_format or None,
    )


def _choice(value: object, choices: Sequence[str], place: str) -> str | None:
    if value is not None and name_key(value) not in choices:
        raise InputError(f"{place}: '{value}' is unknown; {suggestion(value, choices)}")
    return None if value is None else name_key(value)


def _lists(given: object, advice: str) -> dict[str, tuple[Any, ...]]:
    """Each key's values, whether it has one or several."""
    if not isinstance(given, Mapping):
        raise InputError(advice)
    is_list = pd.api.types.is_list_like
    lists = {as_name(key): tuple(v) if is_list(v) else (v,) for key, v in given.items()}
    nested = any(is_list(item) for items in lists.values() for item in items)
    if nested or not all(lists.values()) or any(isinstance(v, Mapping) for v in given.values()):
        raise InputError(advice)
    return lists


def _where(given: object, place: str) -> dict[str, tuple[Any, ...]]:
    example = '{ Store = "North", Status = ["Paid", "Open"] }'
    return _lists(given, f"{place}: must give a value or a list for each column, as in {example}")


def _picked(columns: object, layout: Layout, place: str) -> dict[str, tuple[str, ...]]:
    """The author's headers, by our name."""
    advice = f'{place}: must give a header for each column, as in {{ cost = "Price" }}'
    match = matcher(layout.known)
    picked: dict[str, tuple[str, ...]] = {}
    for key, headers in _lists(columns, advice).items():
        name = match(key) or key
        if not match(key) and layout.name != "inputs":  # which may have any attribute
            raise InputError(f"{place}: '{key}' is unknown; {suggestion(key, layout.known)}")
        if name in picked:
            raise InputError(f"{place}: '{key}' appears twice")
        if len(headers) > 1 and name not in JOINABLE:
            raise InputError(f"{advice}; only label and scenario may have several")
        picked[name] = tuple(map(as_name, headers))
    return picked
