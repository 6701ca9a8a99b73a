"""A linear model as an LP or MPS file that HiGHS, CBC and GLPK all read alike, with no flags.

Their readers differ on an objective's constant, on ranges, on the default bounds of an integer and
on the length of a name. So the constant is a variable fixed at 1, each side of a range is a row,
every bound is written out, and names are short. Pyomo's own writers do not see to all of these.
"""

import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from yieldvendor.common.errors import InputError
from yieldvendor.models.formulations.purchases import Model
from yieldvendor.solvers.linear.from_pyomo import compile_model
from yieldvendor.solvers.linear.program import Program

MINIMISES = (
    "An MPS file cannot tell every solver to maximise, so this one minimises the loss: "
    "its optimum is the best plan's objective with the opposite sign."
)
CONSTANT = "ONE_VAR_CONSTANT"
LONGEST_NAME = 80  # CBC takes 100 characters, of which a prefix and a number need some
# A reader could take these for a number, and any bare word for a keyword.
RESERVED = re.compile(r"[\d.]|e\d|inf|nan|[a-z.]+$", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    name: str
    lower: float
    upper: float
    integer: bool
    profit: float


@dataclass(frozen=True)
class Row:
    """Σ weight · column is <=, >= or = `level`. `terms` gives weights by the columns' names."""

    name: str
    terms: dict[str, float]
    sense: str
    level: float


def write_model(m: Model, path: Path, suffix: str) -> None:
    """Write a model that maximises, in the format that `suffix` names."""
    writers = {".lp": _lp_lines, ".mps": _mps_lines}
    if suffix not in writers:
        raise InputError(f"cannot write a model as '{suffix}'; use .lp or .mps")
    program = compile_model(m)
    columns = _columns(program)
    lines = writers[suffix](columns, _rows(program, columns))
    with path.open("w", encoding="ascii", newline="") as stream:
        stream.writelines(f"{line}\n" for line in lines)


def _columns(program: Program) -> list[Column]:
    columns = []
    for k, name in enumerate(_names(program.variables)):
        lower, upper = float(program.lower[k]), float(program.upper[k])
        integer = bool(program.integer[k])
        if integer:  # GLPK refuses an integer with a fractional bound
            lower, upper = float(np.ceil(lower)), float(np.floor(upper))
        columns.append(Column(name, lower, upper, integer, float(program.cost[k])))
    return [*columns, Column(CONSTANT, 1, 1, False, float(program.offset))]


def _rows(program: Program, columns: list[Column]) -> list[Row]:
    """The rows, named as Pyomo's writers name them."""
    terms: list[dict[str, float]] = [{} for _ in program.constraints]
    matrix = program.matrix
    entries = zip(matrix.row.tolist(), matrix.column.tolist(), matrix.value.tolist(), strict=True)
    for row, column, weight in entries:
        terms[row][columns[column].name] = weight
    rows = []
    for k, name in enumerate(_names(program.constraints)):
        low, high = float(program.row_lower[k]), float(program.row_upper[k])
        own = terms[k] or {CONSTANT: 0.0}  # a row needs a term
        if low == high:
            rows.append(Row(f"c_e_{name}_", own, "=", low))
            continue
        kind = "r" if math.isfinite(low) and math.isfinite(high) else "c"
        if math.isfinite(low):
            rows.append(Row(f"{kind}_l_{name}_", own, ">=", low))
        if math.isfinite(high):
            rows.append(Row(f"{kind}_u_{name}_", own, "<=", high))
    return rows or [Row(f"c_e_{CONSTANT}", {CONSTANT: 1.0}, "=", 1)]  # GLPK needs a row


def _lp_lines(columns: list[Column], rows: list[Row]) -> Iterator[str]:
    yield "\\ Written by yieldvendor."
    yield "max"
    yield "objective:"
    # Even at 0, since CBC wants each column in the objective or a row.
    yield from (f"{column.profit:+} {column.name}" for column in columns)
    yield "s.t."
    for row in rows:
        yield f"{row.name}:"
        yield from (f"{weight:+} {name}" for name, weight in row.terms.items())
        yield f"{row.sense} {row.level}"
    yield "bounds"
    yield from (f" {column.lower} <= {column.name} <= {column.upper:+}" for column in columns)
    if integers := [column.name for column in columns if column.integer]:
        yield "general"
        yield from (f" {name}" for name in integers)
    yield "end"


def _mps_lines(columns: list[Column], rows: list[Row]) -> Iterator[str]:
    yield "* Written by yieldvendor."
    yield from (f"* {line}" for line in textwrap.wrap(MINIMISES, 76))
    yield "NAME yieldvendor FREE"  # without the last word, CBC guesses at fixed columns
    yield "ROWS"
    yield " N loss"
    letters = {"<=": "L", ">=": "G", "=": "E"}
    yield from (f" {letters[row.sense]} {row.name}" for row in rows)
    yield "COLUMNS"
    yield from _mps_entries(columns, rows)
    yield "RHS"
    yield from (f" RHS {row.name} {row.level}" for row in rows)
    yield "BOUNDS"
    for column in columns:
        yield from _mps_bounds(column)
    yield "ENDATA"


def _mps_entries(columns: list[Column], rows: list[Row]) -> Iterator[str]:
    entries = {column.name: [f"loss {0.0 - column.profit}"] for column in columns}
    for row in rows:
        for name, weight in row.terms.items():
            entries[name].append(f"{row.name} {weight}")
    for column in columns:
        if column.integer:
            yield " MARKER 'MARKER' 'INTORG'"
        yield from (f" {column.name} {entry}" for entry in entries[column.name])
        if column.integer:
            yield " MARKER 'MARKER' 'INTEND'"


def _mps_bounds(column: Column) -> list[str]:
    name, lower, upper = column.name, column.lower, column.upper
    if lower == upper:
        return [f" FX BOUND {name} {lower}"]
    if math.isinf(lower) and math.isinf(upper):
        return [f" FR BOUND {name}"]
    return [
        f" LO BOUND {name} {lower}" if math.isfinite(lower) else f" MI BOUND {name}",
        f" UP BOUND {name} {upper}" if math.isfinite(upper) else f" PL BOUND {name}",
    ]


def _names(parts: Sequence[Any]) -> list[str]:
    """Readable and unique. A name that is cut short or taken ends in ~ and its position."""
    names, taken = [], {CONSTANT}
    for position, part in enumerate(parts, 1):
        name = _name(part)
        if len(name) > LONGEST_NAME or name in taken:
            name = f"{name[:LONGEST_NAME]}~{position}"
        taken.add(name)
        names.append(name)
    return names


def _name(part: Any) -> str:
    """As in buy(paddy1), with nothing that a model file could take as syntax."""
    name = _safe(part.parent_component().name)
    index = part.index()
    if index is not None:
        keys = index if isinstance(index, tuple) else [index]
        name += f"({','.join(map(_safe, keys))})"
    return f"_{name}" if RESERVED.match(name) else name


def _safe(name: object) -> str:
    """Other scripts become code points, such as u0E02, and punctuation an underscore."""
    return re.sub(
        r"[^A-Za-z0-9_.]", lambda c: "_" if c[0].isascii() else f"u{ord(c[0]):04X}", str(name)
    )
