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
from yieldvendor.data.files import workbook
from yieldvendor.data.files.cells import Unreadable, as_name
from yieldvendor.data.files.delimited import read_delimited
from yieldvendor.data.files.disk import check_encoding, decode, read_bytes
from yieldvendor.data.files.sources import from_grid, from_records
from yieldvendor.data.files.table import Reading, Table
from yieldvendor.data.problem import Problem, build_problem
from yieldvendor.data.statement import FORMAT, REQUIRED_TABLES, SECTIONS, TABLES, TEXTS, Tables
from yieldvendor.data.tables import actions, constraints, inputs, outputs, scenarios, yields
from yieldvendor.data.tables.demand import read_history
from yieldvendor.data.tables.section import Section, known_keys, read_section
from yieldvendor.data.tables.stated import Stated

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
        known = ("format", *TEXTS, *TABLES, *SECTIONS)
        self.parts = known_keys(parts, known, self.place, self.faults)
        self.text = {key: self._text(key) for key in TEXTS}
        reading.currency, reading.decimal = self.text["currency"], self.text["decimal"] or None
        reading.unit = self.text["unit"]
        if reading.decimal not in (None, ".", ","):
            raise InputError(f'{self.place}, key \'decimal\': must be "." or ","')
        if self.text["encoding"]:
            reading.encoding = check_encoding(self.text["encoding"], self.place)

    def build(self) -> Problem:
        for kind in REQUIRED_TABLES:
            if kind not in self.parts:
                self.faults.add(f"{self.place}: the {kind} table is missing")
        with_actions = "actions" in self.parts
        sold = self._read(
            "outputs", lambda t: outputs.read_outputs(t, with_actions), outputs.COLUMNS
        )
        made = sold.names if sold else ()
        limits = self._read(
            "constraints", lambda t: constraints.read_constraints(t, made), constraints.COLUMNS
        ) or Stated.empty("constraints", constraints.COLUMNS)
        used = constraints.columns_used(limits)
        bought = self._read("inputs", lambda t: inputs.read_inputs(t, used), inputs.COLUMNS)
        given = self._read("scenarios", scenarios.read_scenarios, scenarios.COLUMNS)
        sections = {name: self._section(name) for name in SECTIONS}
        clash = any(name_key(name) in outputs.RESERVED for name in made)
        if clash or not bought or not sold or "yields" not in self.parts:
            self.faults.raise_any()
        assert bought and sold
        columns = actions.columns_for(made) if with_actions else actions.COLUMNS
        later = self._read("actions", lambda t: actions.read_actions(t, made), columns)
        if with_actions and later is None:
            self.faults.raise_any()
        later = later or Stated.empty("actions", columns)
        names = bought.names, made
        observed = self._read("demand", lambda table: table, ("scenario", "probability", *made))
        named = [name for table in (bought, sold, later) for name in table.distinct("scenario")]
        if observed:
            observed.match(("scenario",), ())
            named += observed.names("scenario", required=False)[1]
        named = list({name_key(name): name for name in named}.values())
        array = self.parts["yields"]
        if isinstance(array, np.ndarray):
            found = self._try(lambda: yields.from_array(array, *names, given, self.faults))
        else:
            known = ("scenario", "input", *made)
            found = self._read(
                "yields", lambda t: yields.from_table(t, *names, given, named), known
            )
        history = None
        if found is not None and observed is not None:
            history = self._try(lambda: read_history(observed, made, found))
        if found is None or ("demand" in self.parts and history is None):
            self.faults.raise_any()
        assert found is not None
        try:
            after = actions.read_moment(self.text["actions_after"])
        except InputError as error:
            raise InputError(f"{self.place}, key 'actions_after': {error}") from None
        tables = Tables(
            name=self.text["name"] or (self.path.stem if self.path else "Problem"),
            currency=self.text["currency"],
            unit=self.text["unit"],
            inputs=bought,
            outputs=sold,
            constraints=limits,
            actions=later,
            actions_after=after,
            scenarios=found,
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

    def _read(self, kind: str, use: Callable[[Table], T], known: Any) -> T | None:
        if kind not in self.parts:
            return None
        return self._try(lambda: use(self._table(kind, list(known))))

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
            stray = column_key(key) in (*TABLES, *SECTIONS, *TEXTS) and column_key(key) not in map(
                column_key, known
            )
            if stray and not any(isinstance(row, Mapping) and key in row for row in rows[:-1]):
                self.faults.add(
                    f"{self.place}, key '{key}': move it above the first [[{kind}]], or rename it"
                )

    def _text(self, key: str) -> str:
        value = self.parts.get(key, "")
        if isinstance(value, Mapping | list | Unreadable) or re.search("[\0-\x1f]", as_name(value)):
            self.faults.add(f"{self.place}, key '{key}': must be plain text")
            return ""
        return as_name(value)

    def _section(self, name: str) -> Section | None:
        given, place = self.parts.get(name), f"{self.place}, [{name}]"
        if given is None:
            return None
        top_level = (*TEXTS, *TABLES)
        return self._try(
            lambda: read_section(given, SECTIONS[name], place, self.reading, top_level)
        )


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
