"""A slip in naming a result must not replace the user's data."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from yieldvendor.common.errors import Faults, InputError
from yieldvendor.common.names import column_key
from yieldvendor.data.contents import REQUIRED_TABLES, TABLES
from yieldvendor.data.files.cells import as_name
from yieldvendor.data.files.delimited import first_rows
from yieldvendor.data.files.headers import FIGURE, is_calendar, split_unit
from yieldvendor.data.files.toml import read_toml
from yieldvendor.data.files.workbook import SUFFIXES, first_rows_of_sheets
from yieldvendor.data.problem_file import is_pointer, table_path

TEXT_TABLES = (".csv", ".tsv", ".txt")
TOP_ROWS = 20  # searched for a header
MOST_NEIGHBOURS = 200  # TOML files that are read in each search
# A header with all the columns of one of these sets belongs to a table of ours.
SIGNATURES = (
    {"input", "cost"},
    {"input", "scenario"},
    {"input", "output", "yield"},
    {"output", "price"},
    {"output", "quantity"},
    {"scenario", "probability"},
    {"action", "cost"},
    {"action", "input"},
    *({"name", side} for side in ("min", "max")),
)
# A header with one of these is a result's, whatever else it holds.
RESULT_COLUMNS = {
    "expected_profit",
    "leftovers",
    "marginal_revenue",
    "reduced_cost",
    "shadow_price",
    "worth_over_cost",
}
REPORT_SHEETS = {"summary", "plan", "reproduce"}


def check_not_read(path: Path, sources: Iterable[Path]) -> None:
    """Refuse to write over one of the `sources`, or over the data of any other problem."""
    if any(_same_file(path, source) for source in sources):
        raise InputError(f"cannot write {path}: it is one of the files that were read")
    if holds_a_problems_data(path):
        raise InputError(
            f"cannot write {path}: it holds a problem's data; choose another name, or delete it"
        )


def holds_a_problems_data(path: Path) -> bool:
    """True for a problem workbook, and for a table that a TOML file names or with our header."""
    if not os.path.isfile(path):
        return False
    if any(_same_file(path, named) for named in _named_nearby(path)):
        return True
    with suppress(InputError):  # what cannot be read is no table
        if path.suffix.lower() in SUFFIXES:
            return _is_problem_workbook(first_rows_of_sheets(path, TOP_ROWS))
        if path.suffix.lower() in TEXT_TABLES:
            return any(_is_our_table(rows) for rows in first_rows(path, TOP_ROWS))
    return False


def _same_file(path: Path, other: Path) -> bool:
    return os.path.exists(path) and os.path.exists(other) and path.samefile(other)


def _named_nearby(path: Path) -> Iterator[Path]:
    """The tables of the problem files above this file, and in or just below the working folder."""
    searches = [(folder, "*.toml") for folder in (*path.absolute().parents[:3], Path.cwd())]
    for folder, pattern in dict.fromkeys([*searches, (Path.cwd(), "*/*.toml")]):
        for problem_file in islice(folder.glob(pattern), MOST_NEIGHBOURS):
            with suppress(InputError):
                yield from _tables_named_by(problem_file)


def _tables_named_by(problem_file: Path) -> Iterator[Path]:
    for key, part in read_toml(problem_file, Faults()).items():
        if is_pointer(part):
            part = next((value for name, value in part.items() if column_key(name) == "file"), None)
        if column_key(key) in TABLES and isinstance(part, str):
            yield table_path(part, problem_file)


def _is_problem_workbook(sheets: dict[str, list[Sequence[Any]]]) -> bool:
    titles = set(map(column_key, sheets))
    if titles >= set(REQUIRED_TABLES):
        return True
    if titles >= REPORT_SHEETS:
        return False
    return bool(titles & set(TABLES)) or any(map(_is_our_table, sheets.values()))


def _is_our_table(rows: Sequence[Sequence[Any]]) -> bool:
    for row in rows:
        headers = [split_unit(name)[0] for name in map(as_name, row) if name]
        keys = set(map(column_key, headers))
        if keys & RESULT_COLUMNS:
            return False
        if any(keys >= signature for signature in SIGNATURES):
            return True
        if len(headers) > 1 and _heads_a_history(headers):
            return True
        if len(headers) > 1 and column_key(headers[0]) == "input" and "quantity" not in keys:
            return True  # yields without scenarios
    return False


def _heads_a_history(headers: list[str]) -> bool:
    """A result's row may name a dry season too, but beside figures or in its last cell."""
    labels = headers[:1] if any(map(FIGURE.fullmatch, headers)) else headers[:-1]
    return any(is_calendar(header) or column_key(header) == "label" for header in labels)
