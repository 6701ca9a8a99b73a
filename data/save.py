"""Writing a problem as a workbook, a single TOML file, or a folder of CSV files."""

import math
import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from yieldvendor.common.errors import InputError, UnsupportedError
from yieldvendor.data.document.contents import FORMAT, SECTIONS, TABLES
from yieldvendor.data.files.cells import FORMULA_STARTS
from yieldvendor.data.files.disk import replacing
from yieldvendor.data.files.toml import as_toml
from yieldvendor.data.files.workbook import write_sheets
from yieldvendor.data.load import EXAMPLES, example_names, load
from yieldvendor.data.problem import Problem
from yieldvendor.data.tables import constraints

OTHER_FILES = (".csv", ".tsv", ".txt", ".xls", ".xlsm", ".xlsb", ".ods", ".json", ".html")
Frames = dict[str, pd.DataFrame]


def save(problem: Problem, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a problem in a form that `load` reads back.

    The tables are written as they were understood, so a till export becomes its observations.

    Parameters
    ----------
    problem : Problem
        From `load` or `from_tables`, with any changes that were made since.
    path : str or path
        An .xlsx workbook, a .toml file, or else a folder, which gets a problem.toml and CSV files.
    overwrite : bool
        Whether to replace an existing file. A folder that holds files is never replaced.

    Raises
    ------
    InputError
        If the path is taken, or cannot be written.
    UnsupportedError
        If the problem holds a function or a SciPy distribution, which a file cannot.

    Examples
    --------
    >>> import tempfile
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     yv.save(mill, f"{folder}/mill.xlsx")
    ...     yv.load(f"{folder}/mill.xlsx").inputs == mill.inputs
    True
    """
    path = Path(path)
    write = WRITERS.get(path.suffix.lower(), _write_folder)
    if path.suffix.lower() in OTHER_FILES:
        raise InputError(f"cannot write {path}: name an .xlsx file, a .toml file or a folder")
    if path.is_dir() and any(path.iterdir()):
        raise InputError(f"{path} already exists, and holds files; choose another name")
    if path.is_file() and not overwrite:
        raise InputError(f"{path} already exists; choose another name, or pass overwrite=True")
    _refuse_objects(problem)
    keywords = problem.to_tables()
    tables = [name for name in TABLES if isinstance(keywords.get(name), pd.DataFrame)]
    frames = {name: keywords.pop(name) for name in tables}
    settings = _settings(keywords, frames)
    with replacing(path) as scratch:
        write(scratch, settings, frames)


def write_starter(source: str, path: Path) -> None:
    """What `init` does. An example's folder is copied, which keeps its comments."""
    if path.exists():
        raise InputError(f"{path} already exists; choose another name with --output")
    is_folder = path.suffix.lower() not in (*WRITERS, *OTHER_FILES)
    if not (is_folder and source in example_names()):
        save(load(source), path)
        return
    with replacing(path) as scratch:
        scratch.mkdir()
        for file in (EXAMPLES / source).iterdir():
            shutil.copyfile(file, scratch / file.name)


def _refuse_objects(problem: Problem) -> None:
    tables = problem.tables
    if tables.sampler:
        advice = "give its draws as an array"
        raise UnsupportedError(f"cannot save the yields: a file cannot hold a function; {advice}")
    for noun, table in (("demand", tables.outputs), ("supply", tables.supply)):
        for name, law in zip(table.columns[table.key], table.cells("distribution"), strict=True):
            if not isinstance(law, str | None):
                raise UnsupportedError(
                    f"cannot save the {noun} of '{name}': a file cannot hold a SciPy "
                    "distribution; name a distribution, or give a table of observations"
                )


def _settings(keywords: Mapping[str, Any], frames: Frames) -> dict[str, Any]:
    """Every key that is no table, with [risk] as risk.alpha and so on."""
    settings = {"format": FORMAT} | {k: v for k, v in keywords.items() if k not in SECTIONS}
    nested = {name: keywords.get(name, {}) for name in SECTIONS}
    nested |= {name: frame.attrs for name, frame in frames.items()}
    return settings | {f"{name}.{k}": v for name, keys in nested.items() for k, v in keys.items()}


def _write_workbook(path: Path, settings: Mapping[str, Any], frames: Frames) -> None:
    sheets = {"settings": pd.DataFrame(settings.items(), columns=["key", "value"])}
    sheets |= {name: _as_cells(frame) for name, frame in frames.items()}
    sheets.setdefault("constraints", pd.DataFrame(columns=list(constraints.COLUMNS)))  # to fill in
    write_sheets(path, sheets)


def _write_toml(path: Path, settings: Mapping[str, Any], frames: Frames) -> None:
    lines = [f"{key} = {as_toml(value)}" for key, value in settings.items()]
    for name, frame in frames.items():
        lines += ["", f"{_table_key(name, settings)} = ["]
        for row in frame.to_dict("records"):
            filled = {key: cell for key, cell in row.items() if cell is not None and cell == cell}
            lines.append(f"  {as_toml(filled)},")
        lines.append("]")
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _write_folder(path: Path, settings: Mapping[str, Any], frames: Frames) -> None:
    """A table stays in the TOML file if a spreadsheet would run some of its text."""
    path.mkdir()
    inline = {name: frame for name, frame in frames.items() if _looks_like_formulas(frame)}
    files = {name: f"{name}.csv" for name in frames if name not in inline}
    for name, file in files.items():
        text = _as_cells(frames[name]).to_csv(index=False, lineterminator="\n")
        # Excel needs the mark to see UTF-8.
        (path / file).write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))
    named = {_table_key(name, settings): file for name, file in files.items()}
    _write_toml(path / "problem.toml", {**settings, "decimal": ".", **named}, inline)


def _table_key(name: str, settings: Mapping[str, Any]) -> str:
    """A table that has other keys, such as demand.missing, stands under its key `file`."""
    return f"{name}.file" if any(key.startswith(f"{name}.") for key in settings) else name


def _looks_like_formulas(frame: pd.DataFrame) -> bool:
    cells = [*frame.columns, *frame.select_dtypes(exclude="number").to_numpy().ravel()]
    return any(isinstance(cell, str) and cell.startswith(FORMULA_STARTS) for cell in cells)


def _as_cells(frame: pd.DataFrame) -> pd.DataFrame:
    """Lists, weights and infinity as the text that stands for them in a cell."""

    def as_cell(value: Any) -> Any:
        return as_toml(value) if isinstance(value, Mapping | tuple) or value == math.inf else value

    return frame.map(as_cell)


WRITERS = {".xlsx": _write_workbook, ".toml": _write_toml}
