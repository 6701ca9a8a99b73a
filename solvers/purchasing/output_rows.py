"""The rows of the limits on outputs, added to a program as plans turn out to break them."""

from collections.abc import Callable

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.constraints import Conditions
from yieldvendor.models.problem import Newsvendor
from yieldvendor.solvers.linear.program import Program, Rows
from yieldvendor.solvers.linear.solver import Solution
from yieldvendor.solvers.tolerances import ALLOWED_IN_A_SEARCH

MOST_ROUNDS = 200  # of solving and adding rows, for one optimum


class OutputRows:
    """Every row found so far. Each holds for any feasible plan, so all programs can share them."""

    def __init__(self, problem: Newsvendor) -> None:
        self._problem = problem
        self.names: list[str] = []  # each row's limit
        self.found: list[Conditions] = []

    def add_broken(self, x: Array, allowance: float = ALLOWED_IN_A_SEARCH) -> bool:
        """Add rows that x breaks, and say whether there were any."""
        before = len(self.names)
        for limit in self._problem.output_limits:
            conditions = limit.conditions(self._problem, np.maximum(x, 0), allowance)
            if len(conditions.rate):
                self.names += [limit.name] * len(conditions.rate)
                self.found.append(conditions)
        return len(self.names) > before

    def rows(self, first: int = 0) -> Rows:
        """The matrix and both sides, from `found[first]` on."""
        found = self.found[first:]
        return (
            Sparse.stacked([Sparse.empty(), *(Sparse.of(own.weights) for own in found)]),
            np.concatenate([[], *(own.lower for own in found)]),
            np.concatenate([[], *(own.upper for own in found)]),
        )

    @property
    def rates(self) -> Array:
        return np.concatenate([[], *(own.rate for own in self.found)])

    def added_to(self, program: Program) -> Program:
        return program.with_rows(*self.rows()) if self.found else program

    def enforce(self, solve: Callable[[], Solution]) -> Solution:
        """Solve, and add rows, until the solution keeps every limit or stops changing."""
        solution = solve()
        for _ in range(MOST_ROUNDS):
            values = solution.values
            if values is None or not self.add_broken(values[: len(self._problem.inputs)]):
                break
            solution = solve()
            if solution.values is not None and np.array_equal(values, solution.values):
                break
        return solution
