"""A persistent HiGHS model that takes and returns the user's units, and solves in its own.

HiGHS silently drops coefficients that are very small or very large, and its tolerances are
absolute. So every variable, row and objective is scaled to a typical size of 100.
"""

from dataclasses import dataclass, field

import highspy
import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import NoPlanError
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.settings import Clock

TYPICAL = 100.0
NUDGE = 1e-4  # in scaled units: well above the tolerances, and far below anything that matters
OPTIONS = {
    "output_flag": False,
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-9,
    "mip_feasibility_tolerance": 1e-9,
    "mip_abs_gap": 1e-9,
}
STATUS = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",  # callers confirm it with `ray`
    "kTimeLimit": "stopped",
    "kInterrupt": "stopped",
}


@dataclass(frozen=True, eq=False)
class Solution:
    """`values` is empty if no feasible point was found. The duals are gains per unit added."""

    status: str
    values: Array = field(default_factory=lambda: np.zeros(0))
    objective: float = -np.inf
    bound: float = np.inf
    row_duals: Array = field(default_factory=lambda: np.zeros(0))
    column_duals: Array = field(default_factory=lambda: np.zeros(0))


class Highs:
    def __init__(self, program: Program, money: float) -> None:
        """`money` is the objective's typical size."""
        self.program = program
        self.patience = 50  # simplex iterations for each row and column
        self._unit = np.where(program.integer, 1, program.size / TYPICAL)
        self._money = money / TYPICAL
        self._highs = highs = highspy.Highs()
        self.set_options(**OPTIONS)
        self._columns = np.arange(len(self._unit), dtype=np.int32)
        self._integers = self._columns[program.integer]
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self.row_lower, self.row_upper, self._row_unit = np.zeros((3, 0))
        highs.addVars(len(self._unit), self.lower / self._unit, self.upper / self._unit)
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self.set_objective(program.cost, program.offset)
        self._add(program.row, program.column, program.value, program.row_lower, program.row_upper)
        self.set_integers(whole=True)

    def set_options(self, **options: object) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def set_objective(self, cost: Array, offset: float = 0.0) -> None:
        self._highs.changeColsCost(len(cost), self._columns, cost * self._unit / self._money)
        self._highs.changeObjectiveOffset(offset / self._money)

    def set_curvature(self, hessian: Array) -> None:
        """Add ½ vᵀ H v to the objective."""
        column, row = np.triu_indices(len(hessian))
        value = hessian[row, column] * self._unit[row] * self._unit[column] / self._money
        column, row, value = (part[value != 0] for part in (column, row, value))
        start = column.searchsorted(self._columns).astype(np.int32)
        triangular = highspy.HessianFormat.kTriangular
        self._highs.passHessian(
            len(start), len(row), triangular, start, row.astype(np.int32), value
        )

    def set_bounds(self, columns: Array, lower: Array, upper: Array) -> None:
        self.lower[columns], self.upper[columns] = lower, upper
        unit = self._unit[columns]
        self._highs.changeColsBounds(len(unit), self._columns[columns], lower / unit, upper / unit)

    def set_row_bounds(self, rows: Array, lower: Array, upper: Array) -> None:
        self.row_lower[rows], self.row_upper[rows] = lower, upper
        for k in rows.tolist():
            unit = self._row_unit[k]
            self._highs.changeRowBounds(k, self.row_lower[k] / unit, self.row_upper[k] / unit)

    def set_integers(self, whole: bool, fixed_at: Array | None = None) -> None:
        """Keep the integer variables whole, let them take fractions, or fix them."""
        columns = self._integers
        self._is_mip = whole and len(columns) > 0
        if len(columns):
            kinds = np.full(len(columns), whole, dtype=np.uint8)
            self._highs.changeColsIntegrality(len(columns), columns, kinds)
            ends = (self.program.lower, self.program.upper) if fixed_at is None else [fixed_at] * 2
            self.set_bounds(columns, *(end[columns] for end in ends))

    def add_rows(self, matrix: Array, lower: Array, upper: Array) -> None:
        row, column = np.nonzero(matrix)
        self._add(row, column, matrix[row, column], lower, upper)

    def _add(self, row: Array, column: Array, value: Array, lower: Array, upper: Array) -> None:
        unit = np.zeros(len(lower))
        np.maximum.at(unit, row, abs(value) * self.program.size[column] / TYPICAL)
        empty = unit == 0
        # An empty row holds or fails by its bounds' signs, however small they are.
        side = np.where(lower > 0, lower, np.where(upper < 0, -upper, 1))
        unit[empty] = side[empty]
        status = self._highs.addRows(
            len(unit),
            lower / unit,
            upper / unit,
            len(value),
            row.searchsorted(np.arange(len(unit))).astype(np.int32),
            column.astype(np.int32),
            value * self._unit[column] / unit[row],
        )
        if status == highspy.HighsStatus.kError:
            raise NoPlanError("HiGHS refused the model: its numbers span too wide a range")
        self._row_unit = np.append(self._row_unit, unit)
        self.row_lower = np.append(self.row_lower, lower)
        self.row_upper = np.append(self.row_upper, upper)

    def solve(self, clock: Clock | None = None, gap: float = 0.0) -> Solution:
        """Solve to a relative `gap`. Only a solve that is given a clock can be stopped."""
        highs = self._highs
        highs.setOptionValue("mip_rel_gap", gap)
        size = len(self._unit) + len(self._row_unit)  # a simplex that cycles must not hang
        highs.setOptionValue(
            "simplex_iteration_limit", min(self.patience * (size + 100), 2**31 - 1)
        )
        status = self._run(clock)
        if status == "failed":  # a warm start can stall where a fresh one does not
            highs.clearSolver()
            status = self._run(clock)
        info = highs.getInfo()
        found = status == "optimal" or (status == "stopped" and info.primal_solution_status == 2)
        bound = info.objective_function_value if status == "optimal" else np.inf
        if self._is_mip and status in ("optimal", "stopped") and info.mip_node_count >= 0:
            bound = info.mip_dual_bound
        if not found:
            return Solution(status, bound=bound * self._money)
        solution = highs.getSolution()
        return Solution(
            status,
            np.array(solution.col_value) * self._unit,
            info.objective_function_value * self._money,
            bound * self._money,
            np.array(solution.row_dual) * self._money / self._row_unit,
            np.array(solution.col_dual) * self._money / self._unit,
        )

    def _run(self, clock: Clock | None) -> str:
        highs = self._highs
        if clock is None:
            highs.setOptionValue("time_limit", np.inf)
            highs.run()
        else:
            # HiGHS times an LP from the model's creation, and a MILP from the start of the run.
            spent = 0 if self._is_mip else highs.getRunTime()
            highs.setOptionValue("time_limit", spent + clock.remaining)
            events = [highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt]
            for event in events:
                event.subscribe(lambda call: call.interrupt(clock.interrupted))
            highs.run()
            for event in events:
                event.clear()
        return STATUS.get(highs.getModelStatus().name, "failed")

    def ray(self, inputs: int) -> Array | None:
        """A direction for the first `inputs` variables in which the objective rises for ever."""
        ends = [end.copy() for end in (self.lower, self.upper, self.row_lower, self.row_upper)]
        lower, upper, row_lower, row_upper = (np.where(np.isinf(end), end, 0) for end in ends)
        upper[:inputs] = np.minimum(upper, self.program.size)[:inputs]
        rows, was_mip = np.arange(len(row_lower)), self._is_mip
        self.set_integers(whole=False)
        self.set_bounds(self._columns, lower, upper)
        self.set_row_bounds(rows, row_lower, row_upper)
        solution = self.solve()
        self.set_integers(whole=was_mip)
        self.set_bounds(self._columns, *ends[:2])
        self.set_row_bounds(rows, *ends[2:])
        if (
            solution.status == "optimal"
            and self.program.cost @ solution.values > 1e-9 * self._money
        ):
            return np.maximum(solution.values[:inputs], 0)
        return None

    def degenerate(self, columns: int | None = None, rows: int | None = None) -> bool:
        """Whether one of the first columns or rows is basic yet at a bound: duals may then vary."""
        solution, (_, basic) = self._highs.getSolution(), self._highs.getBasicVariables()
        own, slacks = basic[basic >= 0], -1 - basic[basic < 0]
        own = own[own < (len(self._unit) if columns is None else columns)]
        slacks = slacks[slacks < (len(self._row_unit) if rows is None else rows)]
        ends = np.array([self.lower, self.upper]) / self._unit
        row_ends = np.array([self.row_lower, self.row_upper]) / self._row_unit
        room = abs(ends - solution.col_value)[:, own]
        row_room = abs(row_ends - solution.row_value)[:, slacks]
        return bool((room < 1e-8).any() or (row_room < 1e-8).any())

    def with_rows_raised(self, rows: Array) -> Solution:
        """The solution with these rows' limits a hair higher."""
        lower, upper = self.row_lower[rows], self.row_upper[rows]
        nudge = NUDGE * self._row_unit[rows].max()
        self.set_row_bounds(rows, lower + nudge, upper + nudge)
        solution = self.solve()
        self.set_row_bounds(rows, lower, upper)
        return solution

    def with_column_raised(self, column: int) -> Solution:
        """The solution with this variable held a hair above its lower bound."""
        own = np.array([column])
        lower, upper = self.lower[own], self.upper[own]
        self.set_bounds(own, lower + NUDGE * self._unit[own], upper)
        solution = self.solve()
        self.set_bounds(own, lower, upper)
        return solution
