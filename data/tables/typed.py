"""A table as its author stated it: typed columns that remember where each row came from."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import Faults, InputError
from yieldvendor.data.files.cells import Rows
from yieldvendor.data.files.figures import read_numbers
from yieldvendor.data.files.matching import drop_corner, drop_footer, name_corner, require, respell
from yieldvendor.data.files.table import RawTable
from yieldvendor.data.tables.columns import Column, Kind, Schema


@dataclass(eq=False, kw_only=True)
class TypedTable(Rows):
    """Never changed in place: problems share their tables."""

    schema: Schema
    changed: frozenset[int] = frozenset()  # the rows that `with_values` has touched

    @classmethod
    def empty(cls, source: str, schema: Schema) -> Self:
        key = next(iter(schema))
        columns = {key: np.zeros(0, dtype=object)}
        return cls(source=source, columns=columns, labels=(key,), schema=schema)

    @property
    def key(self) -> str:
        """The column that names the rows."""
        return next(iter(self.schema))

    @cached_property
    def names(self) -> tuple[str, ...]:
        return self.distinct(self.key)

    def distinct(self, column: str) -> tuple[str, ...]:
        """The names in a column, in order."""
        return tuple(dict.fromkeys(self.cells(column)[~self.blank(column)].tolist()))

    def place(self, k: int) -> str:
        return f"{super().place(k)}, as changed" if k in self.changed else super().place(k)

    def cells(self, column: str) -> Array:
        """The column, all blank if the table lacks it."""
        if column in self.columns:
            return self.columns[column]
        return np.full(len(self), self._blank_cell(column))

    def given(self, column: str) -> Array:
        """Which cells hold something, readable or not."""
        return ~self.blank(column) | self.faulty.get(column, False)

    def numbers(self, column: str) -> Array:
        """The column, with its default for each blank."""
        return np.where(self.blank(column), self.schema[column].default, self.cells(column))

    def check_ranges(self, faults: Faults) -> None:
        for name, values in self.columns.items():
            if within := self.schema[name].within:
                self.report(faults, within.excludes(values), name, within.cause_by_row(values))

    def with_cells(self, where: Sequence[int], column: str, value: Any) -> Self:
        """A copy with this value in those rows. None clears them."""
        cells = self.cells(column).copy()
        for k in where:
            cells[k] = self._blank_cell(column) if value is None else value
        columns = self.columns | {column: cells}
        return replace(self, columns=columns, changed=self.changed.union(where))

    def with_row(self, row: Mapping[str, Any]) -> Self:
        columns = {
            name: np.append(self.cells(name), np.array([row.get(name)], self.cells(name).dtype))
            for name in (*self.columns, *row)
        }
        return replace(self, columns=columns, lines=np.append(self.lines, 0))

    def _blank_cell(self, column: str) -> Any:
        return np.nan if self.schema[column].kind is Kind.NUMBER else None


def match_columns(
    table: RawTable, schema: Schema, literal: Collection[str] = (), name_suffices: bool = False
) -> list[str]:
    """Respell the table's headers as in the schema, and return the others.

    Unless a `name_suffices` for a row, a phrase below the table is taken for a title.
    """
    key = next(iter(schema))
    required = [name for name, column in schema.items() if column.required]
    table.check_has_rows()
    others = respell(table, schema, literal)
    name_corner(table, key)
    require(table, required)
    table.labels = (key, "scenario")
    if not name_suffices and not table.columns.keys().isdisjoint(schema.keys() - {key}):
        drop_footer(table, names=key)
    drop_corner(table)
    return others


def read_columns(table: RawTable, schema: Schema) -> TypedTable:
    """The schema's columns of a matched table. A row without a name is a fault, and is left out."""
    key = next(iter(schema))
    present = [column for column in schema.values() if column.name in table.columns]
    for column in present[1:]:
        _read_dashes(table, column)
    columns = {column.name: _read(table, column, column.name == key) for column in present}
    named = np.not_equal(columns[key], np.array(None))
    return TypedTable(
        source=table.source,
        columns={name: cells[named] for name, cells in columns.items()},
        lines=table.lines[named],
        labels=table.labels,
        headers=table.headers,
        as_written={key: table.columns[key][named]},
        faulty={name: where[named] for name, where in table.faulty.items()},
        schema=schema,
    )


def _read_dashes(table: RawTable, column: Column) -> None:
    """A dash is nothing. Where nothing could be either 0 or a blank, say which was taken."""
    name, dashes = column.name, table.dashes(column.name)
    if not dashes.any():
        return
    overriding = np.zeros(len(table), dtype=bool)
    if column.varies and (column.dash_is_zero or not np.isnan(column.default)):
        overriding = dashes & ~table.blank("scenario")
    table.warn(overriding, name, "a dash is read as no change in that scenario; or write 0")
    if column.required:
        table.warn(dashes & ~overriding, name, "a dash is read as 0")
    if column.endless:
        table.warn(dashes & ~overriding, name, "a dash is read as no limit; or write 0")
    cleared = overriding if column.dash_is_zero else dashes
    table.columns[name] = np.where(cleared, np.array(None), table.columns[name])


def _read(table: RawTable, column: Column, is_key: bool) -> Array:
    if column.kind is Kind.NUMBER:
        return read_numbers(table, column.name, share=column.share, endless=column.endless)
    if column.kind is Kind.NAME:
        codes, names = table.names(column.name, required=is_key)
        return np.array([*names, None], dtype=object)[codes]
    table.use(column.name)
    cells, reader = table.columns[column.name], table.reader
    values = np.full(len(table), None)
    causes = {}
    for k in np.flatnonzero(~table.blank(column.name)).tolist():
        try:
            values[k] = column.parse(cells[k], reader.finite, reader.mark)
        except InputError as error:
            causes[k] = str(error)
    table.fault(np.isin(np.arange(len(table)), list(causes)), column.name, causes.__getitem__)
    return values
