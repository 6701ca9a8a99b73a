"""The parts of a problem file: its plain keys, and where each of its tables lies."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from yieldvendor.common.errors import InputError
from yieldvendor.common.names import column_key, name_key
from yieldvendor.data.checks.unread import few_values, repeated_rows
from yieldvendor.data.document.contents import FORMAT, SECTIONS, TABLES, TEXTS, Source
from yieldvendor.data.document.pointers import follow, is_pointer, known_keys
from yieldvendor.data.files.cells import Unreadable, as_name
from yieldvendor.data.files.disk import check_encoding, read_bytes
from yieldvendor.data.files.layout import Layout, Reading
from yieldvendor.data.files.memory import read_object
from yieldvendor.data.files.numbers import NumberReader
from yieldvendor.data.files.opening import read_sheet, read_table
from yieldvendor.data.files.table import RawTable
from yieldvendor.data.files.workbook import Sheet
from yieldvendor.data.tables.sections import Section

T = TypeVar("T")
TABLE_LINE = re.compile(rb"\[\0*\[[\0 \t\"']*[A-Za-z]")


class Parts:
    """`path` is the problem file, or None for tables in memory. Faults go into `reading`."""

    def __init__(self, given: Mapping[str, Any], path: Path | None, reading: Reading) -> None:
        self.path = path
        self.place = str(path or "from_tables")
        self.reading = reading
        self.faults = reading.faults
        self.files = [path] if path else []
        self.sources: dict[str, Source] = {}
        self._check_format(given)
        known = ("format", *TEXTS, *TABLES, *SECTIONS)
        self.given = known_keys(given, known, self.place, self.faults)
        self.text = {key: self._text(key) for key in TEXTS}
        self._settle_reading()
        for name in ("inputs", "outputs", "batches" if "batches" in self.given else "yields"):
            if name not in self.given:
                self.faults.add(f"{self.place}: the {name} table is missing")
        if {"batches", "yields"} <= self.given.keys():
            self.faults.add(f"{self.place}: give either yields or batches, and not both")

    def attempt(self, step: Callable[..., T], *arguments: Any) -> T | None:
        """The step's result, or None after noting its fault, so that reading can go on."""
        try:
            return step(*arguments)
        except InputError as error:
            self.faults.add(str(error))
            return None

    def read(self, layout: Layout, reader: Callable[..., T], *arguments: Any) -> T | None:
        """What `reader` makes of a table. None if the table is absent, or beyond reading."""
        table = self.attempt(self._open, layout) if layout.name in self.given else None
        if table is None:
            return None
        rows, values = len(table), few_values(table)
        # In the other tables, a repeated row is refused.
        repeated = repeated_rows(table) if layout.name in ("demand", "batches") else 0
        result = self.attempt(reader, table, *arguments)
        self.sources[layout.name] = self._source(table, rows, values, repeated)
        return result

    def section(self, name: str) -> Section | None:
        given, place = self.given.get(name), f"{self.place}, [{name}]"
        if not isinstance(given, Mapping):
            if given is not None:
                self.faults.add(f"{place}: must be a section of keys and values")
            return None
        section = Section(place, SECTIONS[name], {})
        reader = NumberReader(place, self.reading)
        for key, cell in known_keys(given, section.schema, place, self.faults).items():
            try:
                if cell is not None:
                    section.values[key] = section.schema[key].parse(cell, reader.finite)
            except InputError as error:
                self.faults.add(section.about(key, str(error)))
                section.values[key] = None
        return section

    def _source(self, table: RawTable, rows: int, values: dict[str, Any], repeated: int) -> Source:
        layout = table.layout
        read = [name for name in table.columns if name in table.used or name in table.labels]
        names = dict.fromkeys(table.used_to_choose, "where")
        names |= {h: name for name in read for h in table.parts.get(name, [table.header_of(name)])}
        used = {header: names[header] for header in (*table.found, *names) if header in names}
        ignored = tuple(header for header in table.found if header not in used)
        file = table_path(layout.file, self.path) if layout.file else self.path
        name = str(file) if file else None
        return Source(
            *(layout.name, name, layout.sheet, table.header_row, rows, used, ignored),
            values={header: values[header] for header in ignored if header in values},
            repeated_rows=repeated,
            period=layout.period,
            missing=layout.missing,
            notes=tuple(table.notes),
        )

    def _check_format(self, given: Mapping[str, Any]) -> None:
        version = next((value for key, value in given.items() if name_key(key) == "format"), FORMAT)
        if as_name(version) != str(FORMAT):
            cause = f"this yieldvendor reads format {FORMAT}, not {version}"
            raise InputError(f"{self.place}, key 'format': {cause}")

    def _text(self, key: str) -> str:
        value = self.given.get(key, "")
        if isinstance(value, Mapping | list | Unreadable) or re.search("[\0-\x1f]", as_name(value)):
            self.faults.add(f"{self.place}, key '{key}': must be plain text")
            return ""
        return as_name(value)

    def _settle_reading(self) -> None:
        self.reading.currency = self.text["currency"]
        self.reading.unit = self.text["unit"]
        self.reading.decimal = self.text["decimal"] or None
        if self.reading.decimal not in (None, ".", ","):
            raise InputError(f'{self.place}, key \'decimal\': must be "." or ","')
        if self.text["encoding"]:
            self.reading.encoding = check_encoding(self.text["encoding"], self.place)

    def _open(self, layout: Layout) -> RawTable:
        part = self.given[layout.name]
        source = f"{self.path}, {layout.name}" if self.path else layout.name
        if is_pointer(part):
            part, layout = follow(part, layout, source, self.faults)
        if isinstance(part, pd.DataFrame) and part.attrs.get("missing") == "skip":  # see to_tables
            layout = replace(layout, missing=layout.missing or "skip")
        if isinstance(part, Sheet):
            assert self.path
            layout = replace(layout, file=self.path.name, in_problem_workbook=True)
            return read_sheet(part, layout, self.reading)
        if isinstance(part, str | os.PathLike):
            self.files.append(table_path(part, self.path))
            layout = replace(layout, file=str(part))
            return read_table(self.files[-1], layout, self.reading)
        if self.path and isinstance(part, list) and part and isinstance(part[-1], Mapping):
            self._check_last_row(self.path, part, layout)
        return read_object(part, source, layout, self.reading, in_file=bool(self.path))

    def _check_last_row(self, path: Path, rows: list[Any], layout: Layout) -> None:
        """In TOML, whatever follows the last [[table]] line belongs to that row."""
        top_level = {*TABLES, *SECTIONS, *TEXTS} - set(map(column_key, layout.known))
        for key, cell in rows[-1].items():
            if column_key(key) in ("supply", "batches") and isinstance(cell, int | float):
                continue  # an attribute
            alone = not any(isinstance(row, Mapping) and key in row for row in rows[:-1])
            if alone and column_key(key) in top_level and TABLE_LINE.search(read_bytes(path)):
                advice = f"move it above the first [[{layout.name}]], or rename it"
                self.faults.add(f"{self.place}, key '{key}': {advice}")


def table_path(name: str | os.PathLike[str], problem_file: Path | None) -> Path:
    folder = problem_file.parent if problem_file else Path()
    return folder / str(name).strip().replace("\\", "/")
