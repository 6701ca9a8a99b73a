"""Lazy constraints: the rows of the limits on outputs, added as plans turn out to break them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.problem.constraints import OutputLimit
from yieldvendor.solvers.first_stage.columns import Columns
from yieldvendor.solvers.linear.program import Program, Rows, Solution, stacked
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_A_SEARCH, FAR
from yieldvendor.solvers.search.clock import Clock
from yieldvendor.solvers.second_stage.objective import Objective

MOST_ROUNDS = 200  # of solving and adding rows, for one optimum


class LazyConstraints:
    """Every row found so far. Each holds for any feasible plan, so all programs can share them."""

    def __init__(
        self, objective: Objective, limits: Sequence[OutputLimit], columns: Columns, clock: Clock
    ) -> None:
        self._objective, self._columns, self._clock = objective, columns, clock
        self.limits = limits
        self.names: list[str] = []  # each row's limit
        self.rates = np.zeros(0)  # how far each row moves, per unit added to its limit
        self.found: list[Rows] = []
        for limit in limits:
            if limit.name in columns.shares:
                self._add_the_sum_of_shares(limit)
        self.add_broken(np.zeros(len(columns.charges)))

    def add_broken(self, values: Array, allowance: float = ALLOWED_IN_A_SEARCH) -> bool:
        """Add rows that this point of the first stage breaks, and say whether there were any."""
        before = len(self.names)
        for limit in self.limits:
            by_case = limit.name in self._columns.shares
            add = self._add_by_case if by_case else self._add_on_purchases
            add(limit, values, allowance)
        return len(self.names) > before

    def _add_on_purchases(self, limit: OutputLimit, values: Array, allowance: float) -> None:
        problem, (inputs, switches) = self._objective.problem, self._columns.orders
        rows = limit.lazy_rows(problem, np.maximum(values[: len(problem.inputs)], 0), allowance)
        weights, broken = rows.weights, np.ones(len(rows.rate), dtype=bool)
        if rows.with_fixed_costs and len(switches):
            weights = np.pad(weights, [(0, 0), (0, switches.max() + 1 - len(problem.inputs))])
            weights[:, switches] = problem.fixed_cost[inputs]
            used = weights @ values[: weights.shape[1]]  # a fraction of an order pays a fraction
            broken = np.maximum(rows.lower - used, used - rows.upper) > allowance * abs(used)
        sides = rows.lower[broken], rows.upper[broken]
        self._add(limit, (Sparse.of(weights[broken]), *sides), rows.rate[broken])

    def _add_the_sum_of_shares(self, limit: OutputLimit) -> None:
        """Σ_c w_c share_c ≥ low. Each share starts below its tangents at nothing and at plenty."""
        by_case, shares = self._objective.by_case, self._columns.shares[limit.name]
        chance, ones = by_case.scenarios.probability, np.ones(1)
        total = Sparse.by_row(shares[None], chance[None], len(self._columns.charges))
        self._add(limit, (total, limit.low * ones, np.inf * ones), ones)
        for y in (0, FAR * abs(by_case.mean_demand).max()):
            self._add_tangents(limit, np.arange(len(chance)), np.full(len(chance), float(y)))

    def _add_by_case(self, limit: Any, values: Array, allowance: float) -> None:
        """Tangents in the cases whose shares are overrated most, or in all if it nearly binds."""
        by_case, shares = self._objective.by_case, values[self._columns.shares[limit.name]]
        y = np.maximum(values[self._columns.available[:, limit.output]], 0)
        intercept, slope = limit.tangents(by_case, y)
        chance, true = by_case.scenarios.probability, intercept + slope * y
        shortfall = (chance @ shares if allowance > 0 else limit.low) - chance @ true
        if min(shortfall, limit.low - chance @ true) > allowance * np.clip(1 - limit.low, 0.01, 1):
            overrated = (shares - true > shortfall / 4) | (allowance < 0)
            self._add_tangents(limit, np.flatnonzero(overrated), y)

    def _add_tangents(self, limit: Any, cases: Array, y: Array) -> None:
        """share_c − slope_c · available_c ≤ intercept_c."""
        intercept, slope = (part[cases] for part in limit.tangents(self._objective.by_case, y))
        columns = self._columns.shares[limit.name], self._columns.available[:, limit.output]
        weights = np.column_stack([np.ones(len(cases)), -slope])
        matrix = Sparse.by_row(np.transpose(columns)[cases], weights, len(self._columns.charges))
        self._add(limit, (matrix, np.full(len(cases), -np.inf), intercept), 0 * slope)

    def _add(self, limit: OutputLimit, rows: Rows, rates: Array) -> None:
        if len(rates):
            self.names += [limit.name] * len(rates)
            self.rates = np.append(self.rates, rates)
            self.found.append(rows)

    def added_to(self, program: Program) -> Program:
        return program.with_rows(*stacked(self.found)) if self.found else program

    def enforce(self, solve: Callable[[], Solution]) -> Solution:
        """Solve, and add rows, until the solution keeps every limit or stops changing."""
        return generate_rows(solve, self.add_broken, self._clock)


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
