"""The exact model, in the form that cyipopt calls."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.constraints import FillRate
from yieldvendor.models.profit import hessian, profit_and_gradient
from yieldvendor.solvers.check import broken_among
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.linear.scaling import Scaling
from yieldvendor.solvers.purchasing.model import Purchasing
from yieldvendor.solvers.settings import Settings
from yieldvendor.solvers.tolerances import ALLOWED_IN_A_SEARCH


class SmoothModel:
    """Minimise −π / money over z = v / size. The rows are the linear ones, then each fill rate."""

    def __init__(self, purchasing: Purchasing, settings: Settings) -> None:
        self._purchasing, self._settings = purchasing, settings
        self._problem = problem = purchasing.problem
        self._size = purchasing.program.size
        self._money = min(purchasing.money, 1e3 * purchasing.sizes.market) / len(problem.outputs)
        self._fill_rates = [own for own in problem.output_limits if isinstance(own, FillRate)]
        self.program = _for_ipopt(purchasing.output_rows.added_to(purchasing.program))
        self.sides = (
            np.append(self.program.row_lower, [limit.low for limit in self._fill_rates]),
            np.append(self.program.row_upper, np.full(len(self._fill_rates), np.inf)),
        )
        self.first_guess = min(len(problem.outputs) / len(problem.inputs), 1) / 2
        links = problem.scenarios.links
        self._makers = [links.column[links.row == limit.output] for limit in self._fill_rates]
        pattern = hessian(problem, np.zeros(len(problem.inputs)))
        self._triangle = pattern.row >= pattern.column
        self._pattern = pattern.where(self._triangle)
        self._last: tuple[bytes, float, Array] = (b"", 0.0, self._size)

    def fills(self, values: Array) -> bool:
        """Whether these values reach every fill rate."""
        x = values[: self._purchasing.inputs]
        uses = {limit.name: limit.use(self._problem, x) for limit in self._fill_rates}
        return not broken_among(uses, ALLOWED_IN_A_SEARCH)

    def objective(self, z: Array) -> float:
        return -self._evaluate(z)[0] / self._money

    def gradient(self, z: Array) -> Array:
        return -self._evaluate(z)[1] * self._size / self._money

    def constraints(self, z: Array) -> Array:
        rates = [limit.use(self._problem, self._purchases(z)).used for limit in self._fill_rates]
        return np.append(self.program.matrix @ z, rates)

    def jacobianstructure(self) -> tuple[Array, Array]:
        linear = self.program.matrix
        rows = [np.full(len(own), k) for k, own in enumerate(self._makers, len(linear))]
        return np.concatenate([linear.row, *rows]), np.concatenate([linear.column, *self._makers])

    def jacobian(self, z: Array) -> Array:
        slopes = [
            limit.tangent(self._problem, self._purchases(z))[1][own] * self._size[own]
            for limit, own in zip(self._fill_rates, self._makers, strict=True)
        ]
        return np.concatenate([self.program.matrix.value, *slopes])

    def hessianstructure(self) -> tuple[Array, Array]:
        return self._pattern.row, self._pattern.column

    def hessian(self, z: Array, multipliers: Array, factor: float) -> Array:
        """A fill rate curves as its output's sales do, so it only changes that output's margin."""
        problem, pattern = self._problem, self._pattern
        margin = -factor * problem.margin / self._money
        for limit, multiplier in zip(
            self._fill_rates, multipliers[self.program.height :], strict=True
        ):
            margin[:, limit.output] += multiplier / problem.mean(problem.mean_demand)[limit.output]
        exact = hessian(problem, self._purchases(z), margin=margin).value[self._triangle]
        return exact * self._size[pattern.row] * self._size[pattern.column]

    def intermediate(self, mode: int, iteration: int, *_: object) -> bool:
        self._settings.report(f"nlp: iteration {iteration}")
        return not self._purchasing.clock.expired

    def _purchases(self, z: Array) -> Array:
        return np.maximum(z * self._size, 0)[: self._purchasing.inputs]

    def _evaluate(self, z: Array) -> tuple[float, Array]:
        if self._last[0] != z.tobytes():
            charges = self._purchasing.charges
            profit, slope = profit_and_gradient(self._problem, self._purchases(z))
            gradient = np.pad(slope, (0, len(z) - len(slope))) - charges
            self._last = z.tobytes(), profit - charges @ (z * self._size), gradient
        return self._last[1:]


def _for_ipopt(program: Program) -> Program:
    """Scaled to sizes of 1, and without the repeated rows that an interior method trips on."""
    program = _without_redundant_equalities(
        _with_twins_merged(program.with_simple_rows_as_bounds())
    )
    program, _ = program.among(np.ones(program.width, dtype=bool), np.zeros(program.width))
    return Scaling(program.size, program.matrix.largest_terms(program.size), 1).scaled(program)


def _with_twins_merged(program: Program) -> Program:
    """A limit's min and max are two rows. If they are equal, no point lies strictly between."""
    matrix = program.matrix
    lower, upper = program.row_lower.copy(), program.row_upper.copy()
    ends = matrix.row.searchsorted(np.arange(program.height + 1))
    first: dict[bytes, int] = {}
    repeats = []
    for row, (start, end) in enumerate(pairwise(ends)):
        key = matrix.column[start:end].tobytes() + matrix.value[start:end].tobytes()
        twin = first.setdefault(key, row)
        if twin != row:
            lower[twin], upper[twin] = max(lower[twin], lower[row]), min(upper[twin], upper[row])
            repeats.append(row)
    return replace(program, row_lower=lower, row_upper=upper).without_rows(repeats)


def _without_redundant_equalities(program: Program) -> Program:
    """With as many equalities as variables, Ipopt takes the plan as settled and ignores profit."""
    from scipy.linalg import qr

    equal = program.row_lower == program.row_upper
    free = program.lower < program.upper
    if equal.sum() < 2 or not free.any():
        return program
    rows = program.matrix.part(equal, free).dense() * program.size[free]
    rows /= np.maximum(abs(rows).max(axis=1, keepdims=True), np.finfo(float).tiny)
    triangle, order = qr(rows.T, mode="r", pivoting=True)
    rank = int((abs(np.diag(triangle)) > 1e-10).sum())
    return program.without_rows(np.flatnonzero(equal)[order[rank:]])
