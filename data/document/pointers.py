"""The keys of a problem file, chiefly those that say where a table lies and how to read it."""

import os
import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
from pandas.api.types import is_float, is_integer, is_list_like

from yieldvendor.common.errors import Faults, InputError
from yieldvendor.common.names import column_key, matcher, name_key
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.document.contents import TABLES, TEXTS
from yieldvendor.data.files.cells import as_name
from yieldvendor.data.files.choosing import JOINABLE
from yieldvendor.data.files.dates import read_date_format, read_day
from yieldvendor.data.files.layout import Layout
from yieldvendor.data.files.table import LARGEST
from yieldvendor.data.files.workbook import Sheet
from yieldvendor.data.tables.periods import MISSING_AS, PERIODS

DEMAND_KEYS = ("period", "missing", "date_format", "from", "to")
KEYS = ("file", "sheet", "header_row", "columns", "where", "fill_down", "per", *DEMAND_KEYS)
FIELDS = {"columns": "picked", "from": "first_day", "to": "last_day"}  # of Layout, if they differ


def known_keys(
    given: Mapping[str, Any], known: Collection[str], place: str, faults: Faults
) -> dict[str, Any]:
    """The values by their keys as `known` spells them. In TOML, a top-level key may stray."""
    found = {}
    for key, value in given.items():
        name = column_key(key)
        if name in found:
            faults.add(f"{place}, key '{key}': appears twice")
        elif name in known:
            found[name] = value
        elif name in (*TEXTS, *TABLES):
            faults.add(f"{place}, key '{key}': move it above the first [section]")
        else:
            faults.add(f"{place}, key '{key}': unknown; {suggestion(key, known)}")
    return found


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
    keys = known_keys(pointer, KEYS, place, faults)
    if "file" not in keys:
        raise InputError(f"{place}, key 'file': a value is missing")
    stated = {
        FIELDS.get(key, key): _value(key, value, layout, f"{place}, key '{key}'")
        for key, value in keys.items()
        if key != "file" and value is not None
    }
    return keys["file"], replace(layout, **stated)


def _value(key: str, given: Any, layout: Layout, place: str) -> Any:
    match key:
        case "sheet":
            return as_name(given) or None
        case "header_row":
            if not re.fullmatch("([1-9][0-9]{0,6})?", as_name(given)):
                raise InputError(f"{place}: must be a row's number, from 1")
            return int(as_name(given) or 0)
        case "columns":
            return _picked(given, layout, place)
        case "where":
            example = '{ Store = "North", Status = ["Paid", "Open"] }'
            advice = f"must give a value or a list for each column, as in {example}"
            return _lists(given, f"{place}: {advice}")
        case "fill_down":
            (headers,) = _lists({key: given}, f'{place}: must list headers, as ["Paid"]').values()
            return tuple(map(as_name, headers))
        case "per":
            return _divisor(given, layout, place)
        case _ if layout.name != "demand":
            raise InputError(f"{place}: only the demand table has it")
        case "date_format":
            return read_date_format(given, place)
        case "from" | "to":
            return read_day(given, place)
    choices = list(PERIODS) if key == "period" else MISSING_AS
    if name_key(given) not in choices:
        raise InputError(f"{place}: '{given}' is unknown; {suggestion(given, choices)}")
    return name_key(given)


def _divisor(given: Any, layout: Layout, place: str) -> str | float:
    if layout.name not in ("yields", "batches"):
        raise InputError(f"{place}: only the yields and batches tables have it")
    if isinstance(given, str) and as_name(given):
        return as_name(given)
    if not (is_float(given) or is_integer(given)) or not 1 / LARGEST < given < LARGEST:
        raise InputError(f"{place}: must be a header, or a number above 0, such as 100")
    return float(given)


def _lists(given: object, advice: str) -> dict[str, tuple[Any, ...]]:
    """Each key's values, whether it has one or several."""
    if not isinstance(given, Mapping):
        raise InputError(advice)
    lists = {as_name(key): tuple(v) if is_list_like(v) else (v,) for key, v in given.items()}
    nested = any(is_list_like(item) for items in lists.values() for item in items)
    if nested or not all(lists.values()) or any(isinstance(v, Mapping) for v in given.values()):
        raise InputError(advice)
    return lists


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
