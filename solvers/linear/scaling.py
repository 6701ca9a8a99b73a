"""Units in which a solver sees every variable, row and objective at a typical size of 100.

Solvers silently drop coefficients that are very small, and their tolerances are absolute.
"""

from dataclasses import dataclass, replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.solvers.linear.program import Program, Solution

TYPICAL = 100.0
DWARFS = 1e3  # times the other terms of a row


@dataclass(frozen=True, eq=False)
class Scaling:
    """What 1 in the solver's units is in the user's, for each column and row and for money."""

    column: Array
    row: Array
    money: float

    @classmethod
    def of(cls, program: Program, money: float) -> "Scaling":
        """`money` is the objective's typical size."""
        column = np.where(program.integer, 1, program.size / TYPICAL)
        row = row_units(program.matrix, program.size, program.row_lower, program.row_upper)
        return cls(column, row, money / TYPICAL)

    def scaled(self, program: Program) -> Program:
        matrix = program.matrix
        return replace(
            program,
            lower=program.lower / self.column,
            upper=program.upper / self.column,
            size=program.size / self.column,
            matrix=matrix.holding(matrix.value * self.column[matrix.column] / self.row[matrix.row]),
            row_lower=program.row_lower / self.row,
            row_upper=program.row_upper / self.row,
            cost=program.cost * self.column / self.money,
            offset=program.offset / self.money,
        )

    def unscaled(self, solution: Solution) -> Solution:
        values, duals = solution.values, solution.row_duals
        return Solution(
            solution.status,
            None if values is None else values * self.column,
            solution.objective * self.money,
            solution.bound * self.money,
            None if duals is None else duals * self.money / self.row,
            solution.nodes,
        )


def row_units(matrix: Sparse, size: Array, lower: Array, upper: Array) -> Array:
    unit = matrix.largest_terms(size) / TYPICAL
    # An empty row holds or fails by its bounds' signs, however small they are.
    side = np.where(lower > 0, lower, np.where(upper < 0, -upper, 1))
    return np.where(unit > 0, unit, side)


def balanced(matrix: Sparse, known: Array, span: Array | float = np.inf) -> Array:
    """Give each variable whose `known` size is 0 the size that balances the rows it is in.

    A tiny coefficient asks for a huge size. So a variable with a finite `span` between its bounds
    passes on no more than that span, and is not left to dwarf any of its rows.
    """
    size = known.copy()
    while True:
        wanted = matrix.largest_terms(np.minimum(size, span))[matrix.row] / abs(matrix.value)
        useful = (size[matrix.column] == 0) & (wanted > 0)
        if not useful.any():
            bounded = np.broadcast_to(span < np.inf, len(size))[matrix.column] & (wanted > 0)
            np.minimum.at(size, matrix.column[bounded], DWARFS * wanted[bounded])
            return size
        count = np.bincount(matrix.column[useful], minlength=len(size))
        logs = np.bincount(matrix.column[useful], np.log(wanted[useful]), len(size))
        size[count > 0] = np.exp(logs[count > 0] / count[count > 0])
