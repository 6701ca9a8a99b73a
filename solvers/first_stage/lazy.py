"""Lazy constraints: the rows of the limits on outputs, added as plans turn out to break them."""

from collections.abc import Callable

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.problem.constraints import LazyRows
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.solvers.linear.program import Program, Rows, Solution
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_A_SEARCH
from yieldvendor.solvers.search.clock import Clock

MOST_ROUNDS = 200  # of solving and adding rows, for one optimum


class LazyConstraints:
    """Every row found so far. Each holds for any feasible plan, so all programs can share them."""

    def __init__(self, problem: Newsvendor, clock: Clock) -> None:
        self._problem, self._clock = problem, clock
        self.names: list[str] = []  # each row's limit
        self.found: list[LazyRows] = []

    def add_broken(self, x: Array, allowance: float = ALLOWED_IN_A_SEARCH) -> bool:
        """Add rows that x breaks, and say whether there were any."""
        before = len(self.names)
        for limit in self._problem.output_limits:
            lazy_rows = limit.lazy_rows(self._problem, np.maximum(x, 0), allowance)
            if len(lazy_rows.rate):
                self.names += [limit.name] * len(lazy_rows.rate)
                self.found.append(lazy_rows)
        return len(self.names) > before

    def rows(self, first: int = 0) -> Rows:
        """The matrix and both sides, from `found[first]` on."""
        found = self.found[first:]
        return (
            Sparse.stacked([Sparse.empty(), *(Sparse.of(batch.weights) for batch in found)]),
            np.concatenate([[], *(batch.lower for batch in found)]),
            np.concatenate([[], *(batch.upper for batch in found)]),
        )

    @property
    def rates(self) -> Array:
        return np.concatenate([[], *(batch.rate for batch in self.found)])

    def added_to(self, program: Program) -> Program:
        return program.with_rows(*self.rows()) if self.found else program

    def enforce(self, solve: Callable[[], Solution]) -> Solution:
        """Solve, and add rows, until the solution keeps every limit or stops changing."""
        inputs = len(self._problem.inputs)
        return generate_rows(solve, lambda values: self.add_broken(values[:inputs]), self._clock)


def generate_rows(
    solve: Callable[[], Solution], add_broken: Callable[[Array], bool], clock: Clock
) -> Solution:
    """Row generation: `add_broken` adds the rows that a point breaks, and says if it did."""
    solution = solve()
    for _ in range(MOST_ROUNDS):
        values = solution.values
        if values is None or not add_broken(values):
            break
        if clock.with_grace().expired:
            return Solution("stopped")
        solution = solve()
        if solution.values is not None and np.array_equal(values, solution.values):
            break
    return solution
