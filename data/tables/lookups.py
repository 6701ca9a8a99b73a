"""What the tables of figures share: names that another table owns, and columns of numbers."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.names import name_key, positions
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.files.cells import as_name
from yieldvendor.data.files.table import RawTable
from yieldvendor.data.tables.columns import Column

UNKNOWN = -1
ROWS_SAMPLED = 2000


def look_up(table: RawTable, column: str, known: Any) -> tuple[Array, dict[str, int]]:
    """Each row's index in `known`, or UNKNOWN; and each other name, with its first row."""
    codes, names = table.names(column)
    at = positions(known)
    places = np.array([at.get(name_key(name), UNKNOWN) for name in names] + [UNKNOWN])
    index = places[codes]
    strays = np.flatnonzero((index == UNKNOWN) & (codes >= 0))
    found, first = np.unique(codes[strays], return_index=True)
    return index, {names[code]: int(k) for code, k in zip(found, strays[first], strict=True)}


def locate(table: RawTable, column: str, known: Any, owner: str) -> Array:
    """Each row's index in `known`, which the `owner` table holds. Any other name is a fault."""
    index, strangers = look_up(table, column, known)
    report_strangers(table, column, strangers, known, owner)
    return index


def report_strangers(
    table: RawTable, column: str, strangers: dict[str, int], known: Any, owner: str
) -> None:
    """One fault for each name, and not for each row."""
    messages = (
        table.about(k, column, f"'{name}' is not in the {owner} table; {suggestion(name, known)}")
        for name, k in strangers.items()
    )
    table.reading.faults.add_many(messages, len(strangers))


def read_numbers(table: RawTable, column: Column, required: bool = True) -> Array:
    """The column, with NaN for a blank and for a fault."""
    values = table.numbers(column.name, required, column.share)
    if within := column.within:
        outside = within.excludes(values)
        table.fault(outside, column.name, within.cause_by_row(values))
        values[outside] = np.nan
    return values


def mentions(table: RawTable, column: str, names: Collection[str]) -> bool:
    """Whether this column's cells include one of the names, going by a sample of the rows."""
    cells = table.columns[column][:: 1 + len(table) // ROWS_SAMPLED]
    return not positions(names).keys().isdisjoint(name_key(as_name(cell)) for cell in cells)


def is_long(table: RawTable, value: str, outputs: Sequence[str]) -> bool:
    """Whether the table names an output in each row, and not in each header."""
    if "output" not in table.columns or value not in table.columns:
        return False
    return not any(name in table.columns for name in outputs) or mentions(table, "output", outputs)
