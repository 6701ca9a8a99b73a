"""A linear program as arrays, its solution, and the bound that the duals prove."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse

Rows = tuple[Sparse, Array, Array]  # a matrix, and its lower and upper sides

REACH = 10  # typical sizes: how far a variable with no bound of its own is taken to be able to move
FLAT_REACH = 1000  # the same, if nothing pulls it back: a heavy tail gains little, but for long
FAR_LIMIT = 1e4  # times a row's typical terms: out there, rounding passes a MILP's tolerance
CANCELLED = 1e-13  # a sum that is this small beside its terms is 0 but for rounding

_none = partial(np.zeros, 0)


@dataclass(frozen=True, eq=False)
class Program:
    """Maximise cost · v + offset, with lower ≤ v ≤ upper and row_lower ≤ matrix v ≤ row_upper.

    `size` is each variable's typical size. The first columns and rows stand for Pyomo's
    `variables` and `constraints`.
    """

    variables: tuple[Any, ...] = ()
    constraints: tuple[Any, ...] = ()
    lower: Array = field(default_factory=_none)
    upper: Array = field(default_factory=_none)
    integer: Array = field(default_factory=lambda: np.zeros(0, dtype=bool))
    size: Array = field(default_factory=_none)
    matrix: Sparse = field(default_factory=Sparse.empty)
    row_lower: Array = field(default_factory=_none)
    row_upper: Array = field(default_factory=_none)
    cost: Array = field(default_factory=_none)
    offset: float = 0.0

    @property
    def width(self) -> int:
        return len(self.lower)

    @property
    def height(self) -> int:
        return len(self.row_lower)

    @property
    def shape(self) -> dict[str, int]:
        return {"rows": self.height, "columns": self.width}

    def equals(self, other: "Program") -> bool:
        """Whether the two have the same figures in the same places, but for rounding."""

        def figures(it: Program) -> tuple[Array, ...]:
            entries = it.matrix.row, it.matrix.column, it.matrix.value
            sides = it.lower, it.upper, it.row_lower, it.row_upper
            return *entries, *sides, it.integer, np.append(it.cost, it.offset)

        pairs = zip(figures(self), figures(other), strict=True)
        return all(a.shape == b.shape and np.allclose(a, b, 1e-12, 0) for a, b in pairs)

    def with_rows(self, matrix: Sparse, lower: Array, upper: Array) -> "Program":
        matrix = Sparse.stacked([self.matrix, matrix])
        lower, upper = np.append(self.row_lower, lower), np.append(self.row_upper, upper)
        return replace(self, matrix=matrix, row_lower=lower, row_upper=upper)

    def with_columns(self, lower: Array, upper: Array, integer: Array, size: float) -> "Program":
        """With further variables of this typical size, which cost nothing and are in no row."""
        count = len(upper)
        return replace(
            self,
            lower=np.append(self.lower, lower),
            upper=np.append(self.upper, upper),
            integer=np.append(self.integer, integer > 0),
            size=np.append(self.size, np.full(count, size)),
            matrix=replace(self.matrix, shape=(self.height, self.width + count)),
            cost=np.append(self.cost, np.zeros(count)),
        )

    def without_rows(self, rows: Array | list[int]) -> "Program":
        """The rows keep their places, but are empty and always hold."""
        gone = np.isin(np.arange(self.height), rows)
        matrix = self.matrix.where(~gone[self.matrix.row])
        lower = np.where(gone, -np.inf, self.row_lower)
        upper = np.where(gone, np.inf, self.row_upper)
        return replace(self, matrix=matrix, row_lower=lower, row_upper=upper)

    def relaxed(self) -> "Program":
        """With fractions allowed."""
        return replace(self, integer=np.zeros(self.width, dtype=bool))

    def with_integers_at(self, values: Array) -> "Program":
        """The LP that is left when the integer variables are fixed."""
        lower, upper, columns = self.lower.copy(), self.upper.copy(), np.flatnonzero(self.integer)
        lower[columns] = upper[columns] = values[columns]
        return replace(self.relaxed(), lower=lower, upper=upper)

    def among(self, free: Array, values: Array) -> tuple["Program", Array]:
        """The program in the columns `free`, with the others held at `values`; and its rows."""
        rows = self.matrix.row_sums(free[self.matrix.column]) > 0
        held = self.matrix @ np.where(free, 0, values)
        smaller = Program(
            lower=self.lower[free],
            upper=self.upper[free],
            integer=self.integer[free],
            size=self.size[free],
            matrix=self.matrix.part(rows, free),
            row_lower=(self.row_lower - held)[rows],
            row_upper=(self.row_upper - held)[rows],
            cost=self.cost[free],
            offset=self.offset + float(self.cost[~free] @ values[~free]),
        )
        return smaller, rows

    def with_simple_rows_as_bounds(self) -> "Program":
        """A row with just one variable that is not fixed becomes a bound on that variable."""
        fixed = self.lower == self.upper
        live = self.matrix.where(~fixed[self.matrix.column])
        count = np.bincount(live.row, minlength=self.height)
        simple = live.where(count[live.row] == 1)
        held = self.matrix @ np.where(fixed, self.lower, 0)
        sides = np.array([self.row_lower - held, self.row_upper - held])
        least, most = np.sort(sides[:, simple.row] / simple.value, axis=0)
        lower, upper = self.lower.copy(), self.upper.copy()
        np.maximum.at(lower, simple.column, least)
        np.minimum.at(upper, simple.column, most)
        bounded = replace(self, lower=np.minimum(lower, upper), upper=upper)
        return bounded.without_rows(np.flatnonzero(count <= 1))

    def implied_upper(self) -> Array:
        """The most that each variable can be, by any one row whose terms all have one sign."""
        matrix, upper = self.matrix, self.upper.copy()
        for sign, side in ((1, self.row_upper), (-1, self.row_lower)):
            helps = (sign * matrix.value < 0) | (self.lower[matrix.column] < 0)
            one_signed = matrix.where((matrix.row_sums(helps) == 0)[matrix.row])
            np.minimum.at(upper, one_signed.column, side[one_signed.row] / one_signed.value)
        return upper

    def broken_rows(self, values: Array, allowance: float) -> Array:
        """Those that the values break by more than this share of the row's terms."""
        terms = self.matrix.value * values[self.matrix.column]
        used = self.matrix.row_sums(terms)
        excess = np.maximum(self.row_lower - used, used - self.row_upper)
        return np.flatnonzero(excess > allowance * self.matrix.row_sums(abs(terms)))


@dataclass(frozen=True, eq=False)
class Solution:
    """`status` is optimal, stopped, infeasible, unbounded (or else infeasible), or failed.

    `values` is None if no feasible point was found. `bound` is a MILP's own, and infinite if the
    solver gave none. `row_duals` are an LP's gains per unit added to each row's limit.
    """

    status: str
    values: Array | None = None
    objective: float = -np.inf
    bound: float = np.inf
    row_duals: Array | None = None
    nodes: int | None = None  # of a MILP's tree, if the solver says


def stacked(parts: Sequence[Rows]) -> Rows:
    matrices, lowers, uppers = zip(*parts, strict=True)
    return Sparse.stacked(matrices), np.concatenate(lowers), np.concatenate(uppers)


def valid_duals(program: Program, duals: Array) -> Array:
    """With 0 for any multiplier whose sign points to a side that its row does not have."""
    sides = np.where(duals > 0, program.row_upper, program.row_lower)
    return np.where(np.isfinite(sides), duals, 0)


def reduced_costs(program: Program, duals: Array) -> tuple[Array, Array]:
    """cost − Aᵀ y for the valid duals y, and the size of the terms in each."""
    y = valid_duals(program, duals)
    reduced = program.cost - program.matrix.weighted_rows(y)
    terms = abs(program.cost) + abs(program.matrix).weighted_rows(abs(y))
    return np.where(abs(reduced) <= CANCELLED * terms, 0, reduced), terms


def proven_bound(program: Program, solution: Solution) -> float:
    """A bound on an LP, recomputed in the user's units, which does not take the solver's word.

    For any multipliers y, the optimum is at most max { y · sides + (cost − Aᵀ y) · v } over the
    variables' bounds. Poor multipliers, as from a loose tolerance, only make that larger.
    """
    if solution.row_duals is None or solution.values is None:
        return np.inf
    y = valid_duals(program, solution.row_duals)
    sides = np.where(y > 0, program.row_upper, program.row_lower)
    reduced, terms = reduced_costs(program, y)
    reach = np.where(abs(reduced) > terms / 2, FLAT_REACH, REACH)
    reach = reach * np.maximum(program.size, abs(solution.values))
    furthest = np.where(reduced > 0, program.upper, program.lower)
    furthest = np.where(np.isinf(furthest), solution.values + np.sign(reduced) * reach, furthest)
    return float(program.offset + y[y != 0] @ sides[y != 0] + reduced @ furthest)


def narrowed(program: Program, duals: Array, gap: float) -> tuple[Array, Array]:
    """Reduced-cost fixing: the range of each variable in any solution within this gap of the
    LP's bound. A variable can move only so far before its reduced cost uses up the gap."""
    reduced, _ = reduced_costs(program, duals)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        room = max(gap, 0) / abs(reduced)
        lower = np.where((reduced > 0) & (program.upper < np.inf), program.upper - room, -np.inf)
        upper = np.where((reduced < 0) & (program.lower > -np.inf), program.lower + room, np.inf)
    return np.fmax(program.lower, lower), np.fmin(program.upper, upper)


def near_limits_first(solve: Callable[[Program], Solution], program: Program) -> Solution:
    """Leave out limits such as 1e12 unless they matter, as they can mislead a MILP's presolve."""
    nearest_side = np.minimum(abs(program.row_lower), abs(program.row_upper))
    terms = program.matrix.largest_terms(program.size)
    far = np.flatnonzero((nearest_side > FAR_LIMIT * terms) & (terms > 0))
    if not len(far):
        return solve(program)
    solution = solve(program.without_rows(far))
    if solution.values is None:
        return solution if solution.status == "stopped" else solve(program)
    matters = np.isin(far, program.broken_rows(solution.values, 0)).any()
    return solve(program) if matters else solution
