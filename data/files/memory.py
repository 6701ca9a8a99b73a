"""Tables from Python objects: DataFrames, Series, dicts of columns and lists of dicts."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.common.names import name_key, positions
from yieldvendor.data.files.cells import as_name, objects
from yieldvendor.data.files.filling import fill_from_columns
from yieldvendor.data.files.layout import Layout, Reading
from yieldvendor.data.files.table import RawTable

EXACT = 2**53  # a float holds every whole number up to here


def read_object(
    given: Any, source: str, layout: Layout, reading: Reading, in_file: bool
) -> RawTable:
    """Rows written `in_file` cannot have a NaN from pandas, so there one is a fault."""
    table = RawTable(source=source, reading=reading, layout=layout, kind="frame")
    if isinstance(given, pd.Series):
        if given.name is None:
            raise InputError(f"{source}: give the Series the name of the column that it holds")
        return _from_frame(table, given.to_frame())
    if isinstance(given, pd.DataFrame):
        return _from_frame(table, given)
    if isinstance(given, Mapping):
        try:
            frame = pd.DataFrame(given)
        except (TypeError, ValueError):
            raise InputError(f"{source}: must be a list of rows, or name a file") from None
        return _from_frame(table, frame)
    if isinstance(given, list | tuple) and all(isinstance(row, Mapping) for row in given):
        table.kind = "records"
        return _from_records(table, given, in_file)
    raise InputError(f"{source}: must be a file name, a list of rows or a DataFrame")


def _from_frame(table: RawTable, frame: pd.DataFrame) -> RawTable:
    labels = [_header(label) for label in frame.columns]
    levels = [frame.index.get_level_values(k) for k in range(frame.index.nlevels)]
    unnamed = [level for level in levels if level.name is None]
    if isinstance(frame.index, pd.RangeIndex) or frame.index.dtype.kind in "iub":
        unnamed = [level for level in unnamed if level.is_unique and table.layout.picked]
    named = [level for level in levels if level.name is not None]
    named = [level for level in named if as_name(level.name) not in labels]
    table.index = tuple(as_name(level.name) for level in named)
    headers = [*[""] * len(unnamed), *table.index, *labels]
    columns = [from_series(pd.Series(level)) for level in (*unnamed, *named)]
    columns += [from_series(cells) for _, cells in frame.items()]
    return fill_from_columns(table, headers, columns, np.arange(1, len(frame) + 1))


def _header(label: Any) -> str:
    """Of a header with several levels, as `pivot` makes them, the innermost names the column."""
    levels = label if isinstance(label, tuple) else (label,)
    return next(filter(None, map(as_name, reversed(levels))), "")


def from_series(cells: pd.Series) -> Array:
    """Floats, or else objects with None for a blank."""
    kind = cells.dtype.kind
    if kind == "f" or (kind in "iu" and not (cells.abs() > EXACT).any()):
        return cells.to_numpy(float, na_value=np.nan)
    if cells.dtype == object and _are_visible(cells.tolist()):
        return cells.to_numpy(copy=True)
    if cells.dtype == object and pd.api.types.infer_dtype(cells) not in ("string", "date"):
        blank = cells.isna()
        return np.full(len(cells), None) if blank.all() else objects(cells.where(~blank, None))
    codes, distinct = pd.factorize(cells)  # so that each distinct cell is looked at once
    values = np.append(distinct.to_numpy(object), np.array([None]))
    if not _are_visible(values[:-1].tolist()):
        values = objects(values)
    return values[codes]


def _are_visible(cells: list[Any]) -> bool:
    try:
        return "".join(cells).isascii() and all(map(str.strip, cells))
    except TypeError:
        return False


def _from_records(table: RawTable, records: Sequence[Mapping[Any, Any]], in_file: bool) -> RawTable:
    sparse = positions(table.layout.sparse)
    headers: dict[str, str] = {}
    given: dict[str, dict[int, Any]] = {}
    for k, record in enumerate(records):
        for header, cell in record.items():
            key = name_key(header)
            if key not in headers:
                headers[key], given[key] = as_name(header), {}
            if given[key].get(k) is not None:
                raise InputError(f"{table.source}, row {k + 1}, column '{header}': appears twice")
            is_nan = isinstance(cell, float) and math.isnan(cell)
            given[key][k] = None if is_nan and not in_file and key not in sparse else cell
    columns = []
    for key, cells in given.items():
        column = np.full(len(records), 0.0 if key in sparse else None, dtype=object)
        column[list(cells)] = objects(cells.values())
        plain = all(type(cell) is float and cell == cell for cell in cells.values())
        columns.append(column.astype(float) if plain else column)
    return fill_from_columns(table, list(headers.values()), columns, np.arange(1, len(records) + 1))
