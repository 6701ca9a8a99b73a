"""One linear program for each case, which HiGHS starts from the basis of the case before.

Its columns are the levels z, and each output's sales s and leftovers r, with s + r = Y + B z.
Uncertain demand limits s by tangents of E min(D, s + r), added until they are close enough.
"""

from typing import Any

import highspy
import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import NoPlanError
from yieldvendor.models.recourse.cases import Answers, Cases

# HiGHS's tolerances are absolute. So every column is measured by the money that it moves, with a
# typical quantity and price of these sizes: far above the tolerance, as that is above rounding.
TOLERANCE = 1e-9
QUANTITY = 1e3
PRICE = 1e5
MOST_ROUNDS = 200  # each round of tangents cuts the gap to about a quarter
OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "primal_feasibility_tolerance": TOLERANCE,
    "dual_feasibility_tolerance": TOLERANCE,
    "small_matrix_value": 1e-12,
    "infinite_bound": 1e300,
}


def solve_in_turn(cases: Cases, accuracy: float) -> Answers:
    answers = cases.blank_answers()
    program = Program(cases)
    for c in range(cases.count):
        chosen = np.array([c])
        answers.put(chosen, program.solve(cases.take(chosen), accuracy))
    return answers


class Program:
    """The program of any one of these cases, in units that suit them all."""

    def __init__(self, cases: Cases) -> None:
        self._actions, self._outputs, _ = cases.effects.shape
        worth = cases.unit_worth.mean(axis=1)
        self._money = _typical_money(cases) / QUANTITY
        self._output_unit = self._money / worth
        self._action_unit = self._money / cases.turnover.mean(axis=1)
        self._unit = np.concatenate([self._action_unit, self._output_unit, self._output_unit])
        self._highs = highspy.Highs()
        for option, value in OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._effects = np.zeros((self._actions, self._outputs))
        self._basis: Any = None
        zero = np.zeros(len(self._unit))
        self._highs.addVars(len(zero), zero, zero)
        one = np.ones(self._outputs)
        self._add_rows(np.arange(self._outputs), one, one, one)

    def solve(self, case: Cases, accuracy: float) -> Answers:
        """The answers to a single case."""
        margin, salvage = case.margin[:, 0], case.salvage[:, 0]
        # Sales are counted from those of no output, which are negative if demand can be.
        least = case.split(np.zeros_like(case.made))[0][:, 0]
        most_sales = np.maximum(case.mean_demand[:, 0] - least, 0)
        self._load(case, most_sales)
        z, sales, left = self._run()
        self._basis = self._highs.getBasis()
        allowed = accuracy * most_sales + 2 * TOLERANCE * self._output_unit
        for _ in range(MOST_ROUNDS):
            y = np.maximum(sales + left, 0)
            below, above = (part[:, 0] for part in case.split(y[:, None]))
            loose = np.flatnonzero((sales + least - below - above * y > allowed) & (margin > 0))
            if not len(loose):
                break
            limit = (below - least) / self._output_unit
            self._add_rows(loose, 1 - above[loose], -above[loose], limit[loose])
            z, sales, left = self._run()
        duals = np.array(self._highs.getSolution().row_dual[: self._outputs])
        values = -duals * self._money / (PRICE * self._output_unit)
        bound = margin @ (sales + least) + salvage @ (sales + left) - case.cost[:, 0] @ z
        intercept = bound - values @ case.made - case.full_penalty
        levels = np.clip(z[:, None], 0, case.most)
        return Answers(case.revenue(levels), intercept, values[:, None], levels)

    def _load(self, case: Cases, most_sales: Array) -> None:
        highs, outputs = self._highs, self._outputs
        tangents = np.arange(outputs, highs.getNumRow(), dtype=np.int32)
        if len(tangents):
            highs.deleteRows(len(tangents), tangents)
            highs.setBasis(self._basis)
        effects = case.effects[..., 0]
        for k, j in np.argwhere(effects != self._effects):
            highs.changeCoeff(j, k, -effects[k, j] * self._action_unit[k] / self._output_unit[j])
        self._effects = effects
        for j, made in enumerate(case.made[:, 0] / self._output_unit):
            highs.changeRowBounds(j, made, made)
        columns = np.arange(len(self._unit), dtype=np.int32)
        loss = np.concatenate([case.reluctant_cost, -case.margin - case.salvage, -case.salvage])
        highs.changeColsCost(len(columns), columns, PRICE * loss[:, 0] * self._unit / self._money)
        most = np.concatenate([case.most[:, 0], most_sales, np.full(outputs, np.inf)])
        highs.changeColsBounds(len(columns), columns, np.zeros_like(most), most / self._unit)

    def _add_rows(self, outputs: Array, on_sales: Array, on_left: Array, limit: Array) -> None:
        """on_sales · s + on_left · r ≤ limit, for each of these outputs."""
        count, sales = len(outputs), self._actions + outputs
        columns = np.column_stack([sales, sales + self._outputs]).ravel().astype(np.int32)
        weights = np.column_stack([on_sales, on_left]).ravel()
        starts = np.arange(0, 2 * count, 2, dtype=np.int32)
        lowest = np.full(count, -np.inf)
        self._highs.addRows(count, lowest, limit, 2 * count, starts, columns, weights)

    def _run(self) -> list[Array]:
        """The levels, sales and leftovers."""
        highs = self._highs
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            highs.clearSolver()  # the last basis may be a poor one for these data
            highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            status = highs.modelStatusToString(highs.getModelStatus())
            raise NoPlanError(f"HiGHS could not find the best actions: it ended with '{status}'")
        x = np.array(highs.getSolution().col_value) * self._unit
        return np.split(x, [self._actions, self._actions + self._outputs])


def _typical_money(cases: Cases) -> float:
    """What an output's sales are worth, or failing that its stock, or an action at its max."""
    most = np.where(np.isfinite(cases.most), cases.most, 0)
    stakes = cases.margin * abs(cases.mean_demand)
    for money in (stakes, cases.unit_worth * cases.made, cases.turnover * most):
        if money.any():
            return float(np.median(money[money > 0]))
    return 1.0
