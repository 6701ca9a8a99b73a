"""A correlation: one number for every pair, or a square table with names on both sides."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real

import numpy as np

from yieldvendor.common.arrays import Array, frozen
from yieldvendor.common.errors import Faults, InputError
from yieldvendor.common.names import name_key, positions
from yieldvendor.common.phrases import listing
from yieldvendor.data.files.cells import MISSING
from yieldvendor.data.files.layout import Layout, Reading
from yieldvendor.data.files.matching import drop_corner, name_corner, reject, respell
from yieldvendor.data.files.numbers import NumberReader, read_numeral
from yieldvendor.data.files.table import UNKNOWN, RawTable
from yieldvendor.data.tables.columns import Column, Range
from yieldvendor.models.problem.sampling import Correlation

KEYS = {"supply_correlation": "input", "demand_correlation": "output"}  # and what each one names
WHY_NOT = {
    "supply_correlation": "only an input with a row in the supply table can",
    "demand_correlation": "an output in the demand table keeps the dependence that its rows show",
}
COEFFICIENT = Column("correlation", within=Range("be between -1 and 1", -1, 1), share=True)
ROUNDING = 1e-9  # of a matrix that was computed


@dataclass(frozen=True)
class StatedCorrelation:
    """`pairs` has the coefficients of a table, by their two names. `usual` is for the others."""

    place: str
    usual: float = 0.0
    pairs: Mapping[tuple[str, str], float] = field(default_factory=dict)

    def with_pair(self, one: str, other: str, value: float) -> "StatedCorrelation":
        if one == other and value != 1:
            raise InputError(f"the correlation of '{one}' with itself must be 1")
        return replace(self, pairs={**self.pairs, (one, other): value, (other, one): value})

    def matrix(self, names: Sequence[str]) -> Array:
        at, matrix = positions(names), np.full((len(names), len(names)), self.usual)
        for (one, other), value in self.pairs.items():
            matrix[at[name_key(one)], at[name_key(other)]] = value
        np.fill_diagonal(matrix, 1)
        return matrix


def correlation_layout(key: str, names: Sequence[str]) -> Layout:
    texts = [header for header in (KEYS[key], "name") if header not in names]
    return Layout(key, dict.fromkeys([*texts, *names]), texts)


def read_coefficient(cell: object, place: str, reading: Reading) -> StatedCorrelation | None:
    """None if the cell is no number, and so names or holds a table."""
    is_numeral = isinstance(cell, str) and read_numeral(cell).values
    if not (is_numeral or isinstance(cell, Real)):
        return None
    value, cause = NumberReader(place, reading).read(cell)
    if cause or not -1 <= value <= 1:
        reading.faults.add(f"{place}: {cause or f'must be between -1 and 1, not {value:g}'}")
        value = 0.0
    return StatedCorrelation(place, value)


def read_correlations(table: RawTable, names: Sequence[str]) -> StatedCorrelation:
    """A blank or a dash takes the value across the diagonal, so one triangle is enough."""
    table.check_has_rows()
    others = respell(table, names)
    side = "(names)"
    name_corner(table, side)
    if side not in table.columns:
        side = next((header for header in others if table.mentions(header, names)), "")
    if not side:
        raise InputError(f"{table.source}: needs the names down its first column too")
    table.labels = (side,)
    drop_corner(table)
    reject(table, [header for header in others if header != side], names)
    index = table.locate(side, names, f"{KEYS[table.layout.name]}s")
    table.fault(table.repeats([side]), side, "appears twice")
    table.keep((index != UNKNOWN) & ~table.repeats([side]))
    down = [names[k] for k in dict.fromkeys(index[index != UNKNOWN].tolist())]
    if lone := [name for name in names if (name in down) != (name in table.columns)]:
        raise InputError(f"{table.source}: is not square, as {listing(lone)} is on one side only")
    columns = [COEFFICIENT.read(table, name, required=False) for name in down]
    dashes = [table.dashes(name) for name in down]
    given = np.where(dashes, np.nan, columns).reshape(len(down), len(down)).T
    for k, name in enumerate(down):
        _check_column(table, name, k, given, down)
    matrix = np.nan_to_num(np.where(np.isnan(given), given.T, given))
    pairs = zip(itertools.product(down, down), matrix.ravel().tolist(), strict=True)
    return StatedCorrelation(table.source, pairs=dict(pairs))


def _check_column(table: RawTable, name: str, k: int, given: Array, down: list[str]) -> None:
    column, mirror, row = given[:, k], given[k], np.arange(len(down))
    cause = "the diagonal must be 1; is this a covariance matrix?"
    table.fault((row == k) & (abs(column - 1) > ROUNDING), name, cause)
    table.fault((row > k) & table.blank(name) & np.isnan(mirror), name, MISSING)
    lopsided = (row > k) & (abs(column - mirror) > ROUNDING)
    cause = "is not symmetric: {:g} here, but {:g} in column '{}'"
    table.fault(lopsided, name, lambda r: cause.format(column[r], mirror[r], down[r]))


def build_correlation(
    stated: StatedCorrelation, members: Sequence[str], why_not: str, faults: Faults
) -> Correlation | None:
    """Between the `members`, or None if they are independent. `why_not` is for any other name."""
    known = positions(members)
    named = dict.fromkeys(one for one, _ in stated.pairs)
    if strangers := [name for name in named if name_key(name) not in known]:
        faults.add(f"{stated.place}: {listing(strangers)} cannot be correlated: {why_not}")
        return None
    if len(members) < 2:
        cause = "has no effect, as fewer than two can be correlated"
        faults.warn(f"{stated.place}: {cause}: {why_not}")
        return None
    if not stated.pairs:
        if stated.usual < (least := -1 / (len(members) - 1)) - ROUNDING:
            faults.add(
                f"{stated.place}: {len(members)} quantities cannot all have a correlation of "
                f"{stated.usual:g} with each other; the least is {least:.4g}"
            )
        return stated.usual or None
    matrix = stated.matrix(members)
    variances, axes = np.linalg.eigh(matrix)
    if variances[0] < -ROUNDING:
        involved = [members[k] for k in np.argsort(-abs(axes[:, 0]))[:3]]
        faults.add(
            f"{stated.place}: is not positive semidefinite (its least eigenvalue is "
            f"{variances[0]:.3g}), so its correlations contradict each other; look first at "
            f"{listing(involved)}"
        )
    return frozen(matrix) if np.count_nonzero(matrix) > len(members) else None
