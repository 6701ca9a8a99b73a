"""One linear program for each case, which HiGHS starts from the basis of the case before.

Its columns are the levels z, and each output's sales s and leftovers r, with s + r = Y + B z.
Uncertain demand limits s by tangents of E min(D, s + r), added until they are close enough.
"""

import highspy
import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import NoPlanError
from yieldvendor.solvers.recourse.subproblems import Answers, Cases, Known, in_columns

# HiGHS's tolerances are absolute. So every column is measured by the money that it moves, with a
# typical quantity and price of these sizes: far above the tolerance, as that is above rounding.
TOLERANCE = 1e-9
QUANTITY = 1e2
PRICE = 1e5
LOOSER = (1, 1e2, 1e4)  # for new starts, if output so dwarfs demand that rounding passes it
MOST_ROUNDS = 200  # each round of tangents cuts the gap to about a quarter
OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    # Undoing HiGHS's own perturbation can make a cycle that breaks even look unbounded.
    "dual_simplex_cost_perturbation_multiplier": 0.0,
    "small_matrix_value": 1e-12,
    "infinite_bound": 1e300,
}


def solve_in_turn(cases: Cases, accuracy: float) -> Answers:
    program = CaseProgram(cases)
    solutions = [program.solve(c, accuracy) for c in range(cases.count)]
    z, sales, left, values = (np.column_stack(own) for own in zip(*solutions, strict=True))
    worth = cases.margin * (sales + program.least_sales) + cases.salvage * (sales + left)
    bound = worth.sum(axis=0) - (cases.cost * z).sum(axis=0) - cases.full_penalty
    intercept = bound - (values * cases.made).sum(axis=0)
    levels = np.clip(z, 0, cases.most)
    return Answers(cases.revenue(levels), intercept, values, levels)


class CaseProgram:
    """The program of any one of these cases, in units that suit them all."""

    def __init__(self, cases: Cases) -> None:
        self._cases = cases
        self._actions, self._outputs, _ = cases.effects.shape
        self._money = _typical_money(cases) / QUANTITY
        self._output_unit = self._money / cases.unit_worth.mean(axis=1)
        self._action_unit = self._money / cases.turnover.mean(axis=1)
        self._unit = np.concatenate([self._action_unit, self._output_unit, self._output_unit])

        # Sales are counted from those of no output, which are negative if demand can be.
        self.least_sales, _ = cases.split(np.zeros_like(cases.mean_demand))
        self._most_sales = np.maximum(cases.mean_demand - self.least_sales, 0)
        gains = -cases.reluctant_cost, cases.margin + cases.salvage, cases.salvage
        tops = cases.most, self._most_sales, np.full((self._outputs, 1), np.inf)
        unit = self._unit[:, None]
        self._loss = -PRICE * np.vstack([cases.in_full(own) for own in gains]) * unit / self._money
        self._most = np.vstack([cases.in_full(own) for own in tops]) / unit
        self._made = cases.in_full(cases.made) / self._output_unit[:, None]

        self._highs = highspy.Highs()
        for option, value in OPTIONS.items():
            self._highs.setOptionValue(option, value)
        zero, one = np.zeros_like(self._unit), np.ones(self._outputs)
        self._highs.addVars(len(zero), zero, zero)
        self._add_rows(np.arange(self._outputs), one, one, one)  # the balance of each output
        self._effects = np.zeros((self._actions, self._outputs))

    def solve(self, c: int, accuracy: float) -> list[Array]:
        """Case c's levels, sales, leftovers and marginal values."""
        self._load(c)
        solution = self._run()
        if all(isinstance(demand, Known) for demand in self._cases.demand):
            return solution
        basis = self._highs.getBasis()
        solution = self._add_tangents(c, solution, accuracy)
        tangents = np.arange(self._outputs, self._highs.getNumRow(), dtype=np.int32)
        self._highs.deleteRows(len(tangents), tangents)
        self._highs.setBasis(basis)
        return solution

    def _load(self, c: int) -> None:
        highs = self._highs
        effects = in_columns(self._cases.effects, np.array([c]))[..., 0]
        for k, j in np.argwhere(effects != self._effects):
            highs.changeCoeff(j, k, -effects[k, j] * self._action_unit[k] / self._output_unit[j])
        self._effects = effects
        for j, made in enumerate(self._made[:, c].tolist()):
            highs.changeRowBounds(j, made, made)
        count = len(self._unit)
        columns = np.arange(count, dtype=np.int32)
        highs.changeColsCost(count, columns, self._loss[:, c].copy())
        highs.changeColsBounds(count, columns, np.zeros(count), self._most[:, c].copy())

    def _add_tangents(self, c: int, solution: list[Array], accuracy: float) -> list[Array]:
        """Solve again and again, until the sales are those that the output would truly give."""
        case = self._cases.take(np.array([c]))
        allowed = accuracy * self._most_sales[:, c] + 2 * TOLERANCE * self._output_unit
        for _ in range(MOST_ROUNDS):
            _, sales, left, _ = solution
            y = np.maximum(sales + left, 0)
            below, above = (own[:, 0] for own in case.split(y[:, None]))
            below = below - self.least_sales[:, c]
            loose = np.flatnonzero((sales - below - above * y > allowed) & (case.margin[:, 0] > 0))
            if not len(loose):
                break
            limit = below / self._output_unit
            self._add_rows(loose, 1 - above[loose], -above[loose], limit[loose])
            solution = self._run()
            if np.array_equal(solution[1:3], [sales, left]):
                break  # HiGHS cannot tell the new tangents from the old
        return solution

    def _add_rows(self, outputs: Array, on_sales: Array, on_left: Array, limit: Array) -> None:
        """on_sales · s + on_left · r ≤ limit, for each of these outputs."""
        count, sales = len(outputs), self._actions + outputs
        columns = np.column_stack([sales, sales + self._outputs]).ravel().astype(np.int32)
        weights = np.column_stack([on_sales, on_left]).ravel()
        starts = np.arange(0, 2 * count, 2, dtype=np.int32)
        lowest = np.full(count, -np.inf)
        self._highs.addRows(count, lowest, limit, 2 * count, starts, columns, weights)

    def _run(self) -> list[Array]:
        highs = self._highs
        for factor in (1, *LOOSER):
            highs.setOptionValue("primal_feasibility_tolerance", factor * TOLERANCE)
            highs.setOptionValue("dual_feasibility_tolerance", factor * TOLERANCE)
            highs.run()
            status = highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                return self._solution()
            highs.clearSolver()
        ending = highs.modelStatusToString(status)
        raise NoPlanError(f"HiGHS could not find the best actions: it ended with '{ending}'")

    def _solution(self) -> list[Array]:
        solution = self._highs.getSolution()
        x = np.array(solution.col_value) * self._unit
        duals = np.array(solution.row_dual[: self._outputs])
        values = -duals * self._money / (PRICE * self._output_unit)
        return [*np.split(x, [self._actions, self._actions + self._outputs]), values]


def _typical_money(cases: Cases) -> float:
    """What an output's sales are worth, or failing that its stock, or an action at its max."""
    most = np.where(np.isfinite(cases.most), cases.most, 0)
    stakes = cases.margin * abs(cases.mean_demand)
    for money in (stakes, cases.unit_worth * cases.made, cases.turnover * most):
        if money.any():
            return float(np.median(money[money > 0]))
    return 1.0
