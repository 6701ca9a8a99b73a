"""What an LP or MILP solver must do, and the bound that its duals prove."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.solvers.clock import Clock
from yieldvendor.solvers.linear.program import Program

REACH = 10  # typical sizes: how far a variable with no bound of its own is taken to be able to move
FLAT_REACH = 1000  # the same, if nothing pulls it back: a heavy tail gains little, but for long
FAR_LIMIT = 1e4  # times a row's typical terms: out there, rounding passes a MILP's tolerance
CANCELLED = 1e-13  # a sum that is this small beside its terms is 0 but for rounding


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


class Solver(Protocol):
    def solve(self, program: Program, clock: Clock, gap: float) -> Solution:
        """Solve a well-scaled program to this relative gap, within the clock's time."""


def proven_bound(program: Program, solution: Solution) -> float:
    """A bound on an LP, recomputed in the user's units, which does not take the solver's word.

    For any multipliers y, the optimum is at most max { y · sides + (cost − Aᵀ y) · v } over the
    variables' bounds. Poor multipliers, as from a loose tolerance, only make that larger.
    """
    if solution.row_duals is None or solution.values is None:
        return np.inf
    sides = np.where(solution.row_duals > 0, program.row_upper, program.row_lower)
    y = np.where(np.isfinite(sides), solution.row_duals, 0)
    reduced = program.cost - program.matrix.weighted_rows(y)
    terms = abs(program.cost) + abs(program.matrix).weighted_rows(abs(y))
    reduced[abs(reduced) <= CANCELLED * terms] = 0
    reach = np.where(abs(reduced) > terms / 2, FLAT_REACH, REACH)
    reach = reach * np.maximum(program.size, abs(solution.values))
    furthest = np.where(reduced > 0, program.upper, program.lower)
    furthest = np.where(np.isinf(furthest), solution.values + np.sign(reduced) * reach, furthest)
    return float(program.offset + y[y != 0] @ sides[y != 0] + reduced @ furthest)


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
    return (
        solve(program) if np.isin(far, program.broken_rows(solution.values, 0)).any() else solution
    )
