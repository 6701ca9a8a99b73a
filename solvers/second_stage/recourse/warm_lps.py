"""One linear program for each subproblem, which HiGHS starts from the basis of the subproblem
before.

Its columns are the levels z, and each output's sales s and leftovers r, with s + r = Y + B z.
Uncertain demand limits s by tangents of E min(D, s + r), added until they are close enough.
"""

import highspy
import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import NoPlanError
from yieldvendor.solvers.linear.scheduler import fresh_scheduler
from yieldvendor.solvers.second_stage.recourse.subproblems import Answers, Known, Subproblems

# HiGHS's tolerances are absolute. So every column is measured by the money that it moves, with a
# typical quantity and price of these sizes: far above the tolerance, as that is above rounding.
TOLERANCE = 1e-9
QUANTITY = 1e2
PRICE = 1e5
LOOSER = (1, 1e2, 1e4)  # for new starts, if output so dwarfs demand that rounding passes it
MOST_ROUNDS = 200  # each round of tangents cuts the gap to about a quarter
OPTIONS = {
    "threads": 1,
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    # Undoing HiGHS's own perturbation can make a cycle that breaks even look unbounded.
    "dual_simplex_cost_perturbation_multiplier": 0.0,
    "small_matrix_value": 1e-12,
    "infinite_bound": 1e300,
}


def solve_in_turn(subproblems: Subproblems, accuracy: float) -> Answers:
    program = SubproblemLP(subproblems)
    solutions = [program.solve(c, accuracy) for c in range(subproblems.count)]
    z, sales, left, values = (np.column_stack(figures) for figures in zip(*solutions, strict=True))
    worth = subproblems.margin * (sales + program.least_sales)
    worth += subproblems.salvage * (sales + left)
    bound = worth.sum(axis=0) - (subproblems.cost * z).sum(axis=0) - subproblems.full_penalty
    intercept = bound - (values * subproblems.made).sum(axis=0)
    levels = np.clip(z, 0, subproblems.most)
    return Answers(subproblems.revenue(levels), intercept, values, levels)


class SubproblemLP:
    """The program of any one of these subproblems, in units that suit them all."""

    def __init__(self, subproblems: Subproblems) -> None:
        self._subproblems = subproblems
        self._actions, self._outputs, _ = subproblems.effects.shape
        self._money = _typical_money(subproblems) / QUANTITY
        self._output_unit = self._money / subproblems.unit_worth.mean(axis=1)
        self._action_unit = self._money / subproblems.turnover.mean(axis=1)
        self._unit = np.concatenate([self._action_unit, self._output_unit, self._output_unit])

        # Sales are counted from those of no output, which are negative if demand can be.
        self.least_sales, _ = subproblems.split(np.zeros_like(subproblems.mean_demand))
        self._most_sales = np.maximum(subproblems.mean_demand - self.least_sales, 0)
        price = subproblems.margin + subproblems.salvage
        gains = -subproblems.reluctant_cost, price, subproblems.salvage
        gain = np.vstack([subproblems.in_full(figure) for figure in gains])
        tops = subproblems.most, self._most_sales, np.full((self._outputs, 1), np.inf)
        unit = self._unit[:, None]
        self._loss = -PRICE * gain * unit / self._money
        self._most = np.vstack([subproblems.in_full(figure) for figure in tops]) / unit
        self._made = subproblems.in_full(subproblems.made) / self._output_unit[:, None]

        self._highs = highspy.Highs()
        for option, value in OPTIONS.items():
            self._highs.setOptionValue(option, value)
        zero, one = np.zeros_like(self._unit), np.ones(self._outputs)
        self._highs.addVars(len(zero), zero, zero)
        self._add_rows(np.arange(self._outputs), one, one, one)  # the balance of each output
        self._effects = np.zeros((self._actions, self._outputs))
        shape = (*self._effects.shape, subproblems.count)
        self._all_effects = np.broadcast_to(subproblems.effects, shape)

    def solve(self, c: int, accuracy: float) -> list[Array]:
        """Subproblem c's levels, sales, leftovers and marginal values."""
        self._load(c)
        solution = self._run()
        if all(isinstance(demand, Known) for demand in self._subproblems.demand):
            return solution
        basis = self._highs.getBasis()
        solution = self._add_tangents(c, solution, accuracy)
        tangents = np.arange(self._outputs, self._highs.getNumRow(), dtype=np.int32)
        self._highs.deleteRows(len(tangents), tangents)
        self._highs.setBasis(basis)
        return solution

    def _load(self, c: int) -> None:
        highs = self._highs
        effects = self._all_effects[..., c]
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
        subproblem = self._subproblems.take(np.array([c]))
        allowed = accuracy * self._most_sales[:, c] + 2 * TOLERANCE * self._output_unit
        for _ in range(MOST_ROUNDS):
            _, sales, left, _ = solution
            y = np.maximum(sales + left, 0)
            below, above = (figure[:, 0] for figure in subproblem.split(y[:, None]))
            below = below - self.least_sales[:, c]
            overstated = sales - below - above * y > allowed
            loose = np.flatnonzero(overstated & (subproblem.margin[:, 0] > 0))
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
            with fresh_scheduler():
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


def _typical_money(subproblems: Subproblems) -> float:
    """What an output's sales are worth, or failing that its stock, or an action at its max."""
    most = np.where(np.isfinite(subproblems.most), subproblems.most, 0)
    stakes = subproblems.margin * abs(subproblems.mean_demand)
    for money in (stakes, subproblems.unit_worth * subproblems.made, subproblems.turnover * most):
        if money.any():
            return float(np.median(money[money > 0]))
    return 1.0
