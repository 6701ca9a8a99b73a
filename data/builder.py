"""From the parts of a problem file, whatever its kind, to a checked problem."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from yieldvendor.common.errors import InputError
from yieldvendor.common.names import column_key, name_key
from yieldvendor.common.phrases import listing, suggestion
from yieldvendor.data.files import workbook
from yieldvendor.data.files.delimited import read_delimited
from yieldvendor.data.files.disk import check_encoding, decode, read_bytes
from yieldvendor.data.files.sources import from_grid, from_records
from yieldvendor.data.files.table import Reading, Table, Unreadable, as_name
from yieldvendor.data.problem import Problem, build_problem
from yieldvendor.data.tables import yields
from yieldvendor.data.tables.demand import read_history
from yieldvendor.data.tables.rows import read_rows
from yieldvendor.data.tables.stated import COLUMNS, SETTINGS, Row, Tables, row_names

FORMAT = 1
TABLES = ("inputs", "outputs", "yields", "scenarios", "demand", "constraints")
TEXTS = ("name", "currency", "unit", "encoding", "decimal")
T = TypeVar("T")


@dataclass(frozen=True)
class Sheet:
    source: str
    grid: list[list[Any]]


class Builder:
    """Reads as much as it can before it raises, so that one run reports every fault."""

    def __init__(self, parts: Mapping[str, Any], path: Path | None, reading: Reading) -> None:
        self.path, self.reading, self.faults = path, reading, reading.faults
        self.place = str(path or "from_tables")
        self.files = [path] if path else []
        version = next((value for key, value in parts.items() if name_key(key) == "format"), FORMAT)
        if as_name(version) != str(FORMAT):
            raise InputError(
                f"{self.place}, key 'format': this yieldvendor reads format {FORMAT}, not {version}"
            )
        self.parts = self._keys(parts, ("format", *TEXTS, *TABLES, *SETTINGS), self.place)
        self.text = {key: self._text(key) for key in TEXTS}
        reading.currency, reading.decimal = self.text["currency"], self.text["decimal"] or None
        reading.unit = self.text["unit"]
        if reading.decimal not in (None, ".", ","):
            raise InputError(f'{self.place}, key \'decimal\': must be "." or ","')
        if self.text["encoding"]:
            reading.encoding = check_encoding(self.text["encoding"], self.place)

    def build(self) -> Problem:
        for kind in TABLES[:3]:
            if kind not in self.parts:
                self.faults.add(f"{self.place}: the {kind} table is missing")
        limits = self._read("constraints", lambda table: read_rows(table, "constraints")) or ()
        used = {column_key(row.cells.get(c)) for row in limits for c in ("per_unit", "average")}
        inputs = self._read("inputs", lambda table: read_rows(table, "inputs", used)) or ()
        outputs = self._read("outputs", lambda table: read_rows(table, "outputs")) or ()
        given = self._read("scenarios", yields.read_probabilities, ("scenario", "probability"))
        sections = {name: self._section(name) for name in SETTINGS}
        reserved = ("input", "scenario", "probability")
        if clashes := [row for row in outputs if name_key(row.cells["output"]) in reserved]:
            self.faults.add(clashes[0].fault("output", f"cannot be called {listing(reserved)}"))
        if clashes or not inputs or not outputs or "yields" not in self.parts:
            self.faults.raise_any()
        names = row_names(inputs, "input"), row_names(outputs, "output")
        observed = self._read("demand", lambda table: table, ("scenario", "probability", *names[1]))
        named = [*row_names((*inputs, *outputs), "scenario")]
        if observed:
            observed.match(("scenario",), ())
            named += observed.names("scenario", required=False)[1]
        named = list({name_key(name): name for name in named}.values())
        array = self.parts["yields"]
        if isinstance(array, np.ndarray):
            scenarios = self._try(lambda: yields.from_array(array, *names, given, self.faults))
        else:
            known = ("scenario", "input", *names[1])
            scenarios = self._read(
                "yields", lambda t: yields.from_table(t, *names, given, named), known
            )
        history = None
        if scenarios is not None and observed is not None:
            history = self._try(lambda: read_history(observed, names[1], scenarios))
        if scenarios is None or ("demand" in self.parts and history is None):
            self.faults.raise_any()
        assert scenarios is not None
        tables = Tables(
            name=self.text["name"] or (self.path.stem if self.path else "Problem"),
            currency=self.text["currency"],
            unit=self.text["unit"],
            inputs=inputs,
            outputs=outputs,
            constraints=limits,
            scenarios=scenarios,
            history=history,
            warnings=tuple(self.faults.warnings),
            files=tuple(file.absolute() for file in self.files),
            encoding=self.reading.encoding,
            decimal=self.reading.decimal,
            random_yield=sections["random_yield"],
            risk=sections["risk"],
        )
        return build_problem(tables, self.faults)

    def _try(self, action: Callable[[], T]) -> T | None:
        try:
            return action()
        except InputError as error:
            self.faults.add(str(error))
            return None

    def _read(self, kind: str, use: Callable[[Table], T], known: Sequence[str] = ()) -> T | None:
        if kind not in self.parts:
            return None
        return self._try(lambda: use(self._table(kind, known or COLUMNS[kind])))

    def _table(self, kind: str, known: Sequence[str]) -> Table:
        part = self.parts[kind]
        if isinstance(part, Sheet):
            return from_grid(part.grid, known, part.source, self.reading, "sheet")
        if not isinstance(part, str | os.PathLike):
            if self.path and isinstance(part, list) and part and isinstance(part[-1], Mapping):
                self._check_last_row(kind, part, known)
            return from_records(part, f"{self.path}, {kind}" if self.path else kind, self.reading)
        path = (self.path.parent if self.path else Path()) / str(part).strip().replace("\\", "/")
        self.files.append(path)
        return read_table(path, kind, known, self.reading)

    def _check_last_row(self, kind: str, rows: list[Any], known: Sequence[str]) -> None:
        """In TOML, whatever follows the last [[table]] line belongs to that row."""
        for key in rows[-1]:
            stray = column_key(key) in (*TABLES, *SETTINGS, *TEXTS) and column_key(key) not in map(
                column_key, known
            )
            if stray and not any(isinstance(row, Mapping) and key in row for row in rows[:-1]):
                self.faults.add(
                    f"{self.place}, key '{key}': move it above the first [[{kind}]], or rename it"
                )

    def _keys(self, given: Mapping[str, Any], known: Sequence[str], place: str) -> dict[str, Any]:
        found = {}
        for key, value in given.items():
            if (name := column_key(key)) in found:
                self.faults.add(f"{place}, key '{key}': appears twice")
            elif name in known:
                found[name] = value
            elif name in (*TEXTS, *TABLES):
                self.faults.add(f"{place}, key '{key}': move it above the first [section]")
            else:
                self.faults.add(f"{place}, key '{key}': unknown; {suggestion(key, known)}")
        return found

    def _text(self, key: str) -> str:
        value = self.parts.get(key, "")
        if isinstance(value, Mapping | list | Unreadable) or re.search("[\0-\x1f]", as_name(value)):
            self.faults.add(f"{self.place}, key '{key}': must be plain text")
            return ""
        return as_name(value)

    def _section(self, name: str) -> Row | None:
        place, given = f"{self.place}, [{name}]", self.parts.get(name)
        if not isinstance(given, Mapping):
            if given is not None:
                self.faults.add(f"{place}: must be a section of keys and values")
            return None
        cells: dict[str, Any] = {}
        reader = Table(place, {}, np.zeros(0), self.reading)
        for key, cell in self._keys(given, SETTINGS[name], place).items():
            if key in ("measure", "distribution"):
                cells[key] = as_name(cell)
            elif cell is not None:
                number, cause = reader.number(cell)
                if np.isfinite(number):
                    cells[key] = number
                else:
                    self.faults.add(f"{place}, key '{key}': {cause or 'must be a finite number'}")
        return Row(place, cells)


def read_table(path: Path, kind: str, known: Sequence[str], reading: Reading) -> Table:
    """A text file, or a workbook's only sheet, or its sheet called `kind`."""
    if path.suffix.lower() not in workbook.SUFFIXES:
        text = decode(read_bytes(path), str(path), reading.encoding, reading.faults)
        return read_delimited(text, known, str(path), reading)
    sheets = {title: grid for title, grid in workbook.read_sheets(path).items() if any(grid)}
    for title, grid in sheets.items():
        if len(sheets) == 1 or column_key(title) == kind:
            return from_grid(grid, known, f"{path}, sheet '{title}'", reading, "sheet")
    raise InputError(f"{path}: there is no sheet called '{kind}'")
