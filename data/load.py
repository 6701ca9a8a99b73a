"""A problem from a TOML file, a workbook, a bundled example, or tables in memory."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from yieldvendor.common.errors import InputError
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.assemble import assemble
from yieldvendor.data.files import workbook
from yieldvendor.data.files.layout import Reading
from yieldvendor.data.files.opening import refuse_other_spreadsheets
from yieldvendor.data.files.toml import read_toml
from yieldvendor.data.problem import Problem
from yieldvendor.data.problem_file import Parts
from yieldvendor.data.problem_workbook import workbook_parts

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
    refuse_other_spreadsheets(path)
    if path.suffix.lower() in (".csv", ".tsv"):
        raise InputError(
            f"{path}: a problem is a TOML file that names its tables, or an .xlsx file"
        )
    if path.suffix.lower() in workbook.SUFFIXES:
        return assemble(Parts(workbook_parts(path, reading), path, reading))
    return assemble(Parts(read_toml(path, reading.faults), path, reading))


def from_tables(
    inputs: Any,
    outputs: Any,
    yields: Any = None,
    *,
    scenarios: Any = None,
    demand: Any = None,
    constraints: Any = None,
    actions: Any = None,
    actions_after: str = "yield",
    batches: Any = None,
    supply: Any = None,
    supply_correlation: Any = None,
    demand_correlation: Any = None,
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
    return assemble(Parts(parts, None, Reading()))
