"""A problem from a TOML file, a workbook, a bundled example, or tables in memory."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from yieldvendor.common.errors import InputError
from yieldvendor.common.names import column_key
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.builder import Builder, Sheet
from yieldvendor.data.files import workbook
from yieldvendor.data.files.cells import as_name, is_blank
from yieldvendor.data.files.sources import from_grid
from yieldvendor.data.files.table import Reading, resembles
from yieldvendor.data.files.toml import read_toml
from yieldvendor.data.problem import Problem
from yieldvendor.data.statement import SECTIONS, TABLES

EXAMPLES = Path(__file__).parent / "examples"


def example_names() -> list[str]:
    return sorted(folder.name for folder in EXAMPLES.iterdir())


def load(source: str | os.PathLike[str]) -> Problem:
    """Read a TOML file, a folder with a problem.toml, a workbook, or an example by its name."""
    path, reading = Path(source), Reading()
    if os.path.isfile(path / "problem.toml"):
        path /= "problem.toml"
    elif not os.path.isfile(path) and str(source) in example_names():
        path = EXAMPLES / path / "problem.toml"
    elif os.path.isdir(path):
        raise InputError(f"{path}: this folder has no problem.toml")
    elif not os.path.exists(path) and not path.suffix:
        raise InputError(f"'{source}' is no file or example; {suggestion(source, example_names())}")
    if path.suffix.lower() in (".csv", ".tsv", ".xls", ".ods", ".xlsb"):
        raise InputError(
            f"{path}: a problem is a TOML file that names its tables, or an .xlsx file"
        )
    if path.suffix.lower() in workbook.SUFFIXES:
        return Builder(_from_workbook(path, reading), path, reading).build()
    return Builder(read_toml(path, reading.faults), path, reading).build()


def from_tables(
    inputs: Any,
    outputs: Any,
    yields: Any,
    *,
    scenarios: Any = None,
    demand: Any = None,
    constraints: Any = None,
    actions: Any = None,
    actions_after: str = "yield",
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
    return Builder(parts, None, Reading()).build()


def _from_workbook(path: Path, reading: Reading) -> dict[str, Any]:
    """The settings sheet holds keys and values, with [risk] as risk.alpha and so on."""
    parts: dict[str, Any] = {}
    known = (*TABLES, "settings", *SECTIONS)
    sheets = workbook.read_sheets(path)
    absent = set(known) - set(map(column_key, sheets))
    for title, grid in sheets.items():
        kind, source = column_key(title), f"{path}, sheet '{title}'"
        if all(is_blank(cell) for row in grid for cell in row):
            continue
        if kind in TABLES and kind in parts:
            reading.faults.add(f"{source}: another sheet has the same name")
        elif kind in TABLES:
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
