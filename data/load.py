"""A problem from a TOML file, a workbook, a bundled example, or tables in memory."""

import os
import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..models.errors import InputError, listing, suggestion
from ..models.problem import Problem, build_problem
from ..models.tables import COLUMNS, SETTINGS, Row, Tables, column_key, name_key, row_names
from . import workbook, yields
from .delimited import read_delimited
from .files import check_encoding, decode, read_bytes
from .history import read_history
from .rows import read_rows
from .sources import from_grid, from_records, is_blank
from .table import Reading, Table, Unreadable, as_name, resembles

FORMAT = 1
MOST_TOML_BYTES = 100_000_000
EXAMPLES = Path(__file__).parent / "examples"
TABLES = ("inputs", "outputs", "yields", "scenarios", "demand", "constraints")
TEXTS = ("name", "currency", "unit", "encoding", "decimal")
T = TypeVar("T")


class Sheet:
    def __init__(self, source: str, grid: list[list[Any]]) -> None:
        self.source, self.grid = source, grid


def example_names() -> list[str]:
    return sorted(folder.name for folder in EXAMPLES.iterdir())


def load(source: str | os.PathLike[str]) -> Problem:
    """Read a TOML file, a folder with a problem.toml, a workbook, or an example by its name."""
    path, reading = Path(source), Reading()
    if os.path.isfile(path / "problem.toml"):
        path /= "problem.toml"
    elif not os.path.isfile(path) and str(source) in example_names():
        path = EXAMPLES / path / "problem.toml"
    elif not os.path.exists(path) and not path.suffix:
        raise InputError(f"'{source}' is no file or example; {suggestion(source, example_names())}")
    if path.suffix.lower() in (".csv", ".tsv", ".xls", ".ods", ".xlsb"):
        raise InputError(
            f"{path}: a problem is a TOML file that names its tables, or an .xlsx file"
        )
    read = _from_workbook if path.suffix.lower() in workbook.SUFFIXES else _from_toml
    return _Builder(read(path, reading), path, reading).build()


def from_tables(
    inputs: Any,
    outputs: Any,
    yields: Any,
    *,
    scenarios: Any = None,
    demand: Any = None,
    constraints: Any = None,
    random_yield: Mapping[str, Any] | None = None,
    risk: Mapping[str, Any] | None = None,
    name: str = "Problem",
    currency: str = "",
    unit: str = "",
) -> Problem:
    """A problem from DataFrames or lists of dicts, with the columns of docs/problem-file.md.

    `yields` may also be an array of shape (scenarios, inputs, outputs), which is copied.
    """
    parts = {key: value for key, value in locals().items() if value is not None}
    return _Builder(parts, None, Reading()).build()


def _from_toml(path: Path, reading: Reading) -> dict[str, Any]:
    data = read_bytes(path, MOST_TOML_BYTES)
    stated = re.search(rb"""(?im)(?:^|\r)[ \t]*encoding[ \t]*=[ \t]*["']([\w .-]+)["']""", data)
    encoding = check_encoding(stated[1].decode(), str(path)) if stated else None
    try:
        return tomllib.loads(decode(data, str(path), encoding, reading.faults).replace("\xa0", " "))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def _from_workbook(path: Path, reading: Reading) -> dict[str, Any]:
    """The settings sheet holds keys and values, with [risk] as risk.alpha and so on."""
    parts: dict[str, Any] = {}
    known = (*TABLES, "settings", *SETTINGS)
    sheets = workbook.read_sheets(path)
    absent = set(known) - set(map(column_key, sheets))
    for title, grid in sheets.items():
        kind, source = column_key(title), f"{path}, sheet '{title}'"
        if all(is_blank(cell) for row in grid for cell in row):
            continue
        if kind in TABLES:
            parts[kind] = Sheet(source, grid)
        elif kind in known:
            table = from_grid(grid, ("key", "value"), source, reading, "sheet")
            table.match(("key", "value"), ("key", "value"))
            for k in np.flatnonzero(~table.blank("value")).tolist():
                key = f"{kind}.{as_name(table.columns['key'][k])}".removeprefix("settings.")
                section, _, key = column_key(key).rpartition(".")
                own = parts.setdefault(section, {}) if section else parts
                if not isinstance(own, dict) or key in own:
                    raise InputError(f"{table.place(k)}, column 'key': '{key}' appears twice")
                own[key] = table.columns["value"][k]
        elif close := [name for name in absent if resembles(title, name)]:
            reading.faults.add(f"{source}: unknown; {suggestion(title, close)}")
        else:
            reading.faults.warn(f"{source}: not one of the tables, and ignored")
    return parts


class _Builder:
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
            files=tuple(self.files),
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
            return from_records(part, f"{self.path}, {kind}" if self.path else kind, self.reading)
        path = (self.path.parent if self.path else Path()) / str(part).strip().replace("\\", "/")
        self.files.append(path)
        return read_table(path, kind, known, self.reading)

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
