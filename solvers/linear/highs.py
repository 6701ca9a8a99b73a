"""HiGHS, called directly: a model that stays warm between solves, in the user's units."""

import os
import sys
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import highspy
import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError, NoPlanError
from yieldvendor.common.sparse import Sparse
from yieldvendor.solvers.linear.program import Program, Rows, Solution, stacked
from yieldvendor.solvers.linear.scaling import TYPICAL, Scaling, row_units
from yieldvendor.solvers.linear.scheduler import fresh_scheduler
from yieldvendor.solvers.search.clock import Clock

PATIENCE = 50  # simplex iterations for each row and column, so that one that cycles cannot hang
LEAST_ENTRY = 1e-12  # of a matrix: HiGHS drops smaller ones
SAFE_ENTRY = 1e-9  # with smaller ones, the presolve of a MILP can crash the process
OPTIONS = {
    "output_flag": False,
    "small_matrix_value": LEAST_ENTRY,
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-9,
    "mip_feasibility_tolerance": 1e-9,
    "mip_abs_gap": 1e-9,
}
ANY_THREADS = 0
BRIEF = 200  # rows and columns: a smaller LP ends before Ctrl-C could matter
BASIC = highspy.HighsBasisStatus.kBasic
AT_LOWER = highspy.HighsBasisStatus.kLower
STATUS = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "unbounded",  # callers confirm it with `ray`
    "kTimeLimit": "stopped",
    "kInterrupt": "stopped",
    "kSolutionLimit": "stopped",
}


@dataclass(frozen=True)
class HighsSolver:
    """The default solver. Like a `PyomoSolver`, it takes a well-scaled program, and solves that to
    a relative gap within the clock's time."""

    options: Mapping[str, Any] | None = None
    log: bool = False

    def solve(self, program: Program, clock: Clock, gap: float) -> Solution:
        highs = Highs(program, TYPICAL)
        highs.obey(self.options, self.log)
        return highs.solve(clock, gap)


class Highs:
    def __init__(self, program: Program, money: float, **options: object) -> None:
        """`money` is the objective's typical size."""
        self._program = program
        self._added: list[Rows] = []  # rows that `_program` lacks so far
        self._scaling = Scaling.of(program, money)
        self._is_mip = bool(program.integer.any())
        self._is_qp = False
        self._users_options: dict[str, Any] = {}
        self._highs = highspy.Highs()
        self.set_options(**OPTIONS | options, threads=ANY_THREADS if self._is_mip else 1)
        scaled = self._scaling.scaled(program)
        if self._is_mip and _has_tiny_entries(scaled.matrix):
            self.set_options(presolve="off")
        self._pass(scaled)

    @property
    def program(self) -> Program:
        """The program as it now stands."""
        if self._added:
            self._program, self._added = self._program.with_rows(*stacked(self._added)), []
        return self._program

    @property
    def lower(self) -> Array:
        return self._program.lower

    @property
    def upper(self) -> Array:
        return self._program.upper

    @property
    def height(self) -> int:
        return len(self._scaling.row)

    def set_options(self, **options: object) -> None:
        for name, value in (options | self._users_options).items():
            self._highs.setOptionValue(name, value)

    def obey(self, options: Mapping[str, Any] | None, log: bool) -> None:
        """Take the user's options, which come before ours, and send the log to standard error."""
        for name, value in (options or {}).items():
            text = str(value).lower() if isinstance(value, bool) else str(value)
            if self._highs.setOptionValue(str(name), text) != highspy.HighsStatus.kOk:
                raise InputError(f"HiGHS has no option '{name}', or it cannot be {value!r}")
            self._users_options[str(name)] = text
        if options:  # which may ask for a parallel method
            self.set_options(threads=ANY_THREADS)
        if log or "output_flag" in self._users_options:
            # Without a file, HiGHS 1.11 logs nothing at all.
            self.set_options(output_flag=True, log_to_console=False, log_file=os.devnull)
            log_line = self._highs.cbLogging
            log_line.subscribe(lambda call: print(call.message, end="", file=sys.stderr))

    def set_objective(self, cost: Array) -> None:
        self._program = replace(self._program, cost=cost)
        scaled = cost * self._scaling.column / self._scaling.money
        self._highs.changeColsCost(len(cost), _indices(len(cost)), scaled)

    def set_curvature(self, hessian: Sparse) -> None:
        """Add ½ vᵀ H v to the objective."""
        self._is_qp = True
        upper = hessian.where((hessian.column >= hessian.row) & (hessian.value != 0))
        unit = self._scaling.column
        value = upper.value * unit[upper.row] * unit[upper.column] / self._scaling.money
        start, index = _starts(upper, len(unit)), upper.column.astype(np.int32)
        triangular = highspy.HessianFormat.kTriangular
        self._highs.passHessian(len(unit), len(value), triangular, start, index, value)

    def set_bounds(self, lower: Array, upper: Array) -> None:
        before, unit = self._program, self._scaling.column
        changed = np.flatnonzero((lower != before.lower) | (upper != before.upper)).astype(np.int32)
        self._program = replace(before, lower=lower, upper=upper)
        ends = (lower / unit)[changed], (upper / unit)[changed]
        self._highs.changeColsBounds(len(changed), changed, *ends)

    def set_row_bounds(self, lower: Array, upper: Array) -> None:
        """For the first rows."""
        before, unit, count = self.program, self._scaling.row, len(lower)
        changed = (lower != before.row_lower[:count]) | (upper != before.row_upper[:count])
        for k in np.flatnonzero(changed).tolist():
            self._highs.changeRowBounds(k, lower[k] / unit[k], upper[k] / unit[k])
        lower = np.append(lower, before.row_lower[count:])
        upper = np.append(upper, before.row_upper[count:])
        self._program = replace(before, row_lower=lower, row_upper=upper)

    def add_rows(self, matrix: Sparse, lower: Array, upper: Array) -> None:
        self._added.append((matrix, lower, upper))
        scaling = self._scaling
        unit = row_units(matrix, self._program.size, lower, upper)
        self._scaling = replace(scaling, row=np.append(scaling.row, unit))
        value = matrix.value * scaling.column[matrix.column] / unit[matrix.row]
        self._pass_rows(matrix.holding(value), lower / unit, upper / unit)

    def delete_rows(self, rows: Array) -> None:
        program = self.program
        kept = ~np.isin(np.arange(self.height), rows)
        self._highs.deleteRows(len(rows), rows.astype(np.int32))
        self._scaling = replace(self._scaling, row=self._scaling.row[kept])
        matrix = program.matrix.part(kept, np.ones(program.width, dtype=bool))
        lower, upper = program.row_lower[kept], program.row_upper[kept]
        self._program = replace(program, matrix=matrix, row_lower=lower, row_upper=upper)

    def suggest(self, values: Array) -> None:
        """Offer a MILP the integers among these first values, for it to complete."""
        columns = np.flatnonzero(self._program.integer[: len(values)]).astype(np.int32)
        self._highs.setSolution(len(columns), columns, values[columns])

    def start_from(self, other: "Highs") -> None:
        """Take the basis of an LP that has this one's first columns and rows."""
        basis = other._highs.getBasis()
        if basis.valid:
            columns, rows = self._program.width - len(other.lower), self.height - other.height
            basis.col_status = basis.col_status + [AT_LOWER] * columns
            basis.row_status = basis.row_status + [BASIC] * rows
            self._highs.setBasis(basis)

    def solve(self, clock: Clock, gap: float = 0.0) -> Solution:
        """Solve to a relative `gap`, within the clock's time."""
        size = self._program.width + self.height + 100
        self.set_options(mip_rel_gap=gap, simplex_iteration_limit=min(PATIENCE * size, 2**31 - 1))
        with fresh_scheduler():
            status = self._run(clock)
            if status == "failed" and not self._is_qp:  # a QP has no warm start and no presolve
                status = self._run_afresh(clock)
        return self._scaling.unscaled(self._solution(status))

    def degenerate(self, columns: int, rows: Array) -> bool:
        """Whether one of the first columns, or of these rows, is basic yet at a bound."""
        program, scaling = self.program, self._scaling
        # Not getBasicVariables, which crashes the process after an interior-point solve.
        solution, basis = self._highs.getSolution(), self._highs.getBasis()
        if not basis.valid:
            return True
        basic = _basic(basis.col_status[:columns])
        slacks = np.intersect1d(_basic(basis.row_status), rows)
        ends = np.array([program.lower, program.upper]) / scaling.column
        row_ends = np.array([program.row_lower, program.row_upper]) / scaling.row
        room = abs(ends - solution.col_value)[:, basic]
        row_room = abs(row_ends - solution.row_value)[:, slacks]
        return bool((room < 1e-6).any() or (row_room < 1e-6).any())

    def _pass(self, scaled: Program) -> None:
        highs, columns = self._highs, _indices(scaled.width)
        highs.addVars(scaled.width, scaled.lower, scaled.upper)
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        highs.changeColsCost(scaled.width, columns, scaled.cost)
        highs.changeObjectiveOffset(scaled.offset)
        if self._is_mip:
            highs.changeColsIntegrality(scaled.width, columns, scaled.integer.astype(np.uint8))
        self._pass_rows(scaled.matrix, scaled.row_lower, scaled.row_upper)

    def _pass_rows(self, matrix: Sparse, lower: Array, upper: Array) -> None:
        entries = _starts(matrix, len(matrix)), matrix.column.astype(np.int32), matrix.value
        status = self._highs.addRows(len(matrix), lower, upper, len(matrix.value), *entries)
        if status == highspy.HighsStatus.kError:
            raise NoPlanError("HiGHS refused the model: its numbers span too wide a range")

    def _run_afresh(self, clock: Clock) -> str:
        """A warm start can stall where a fresh one does not; and presolve can help or harm."""
        usual = self._highs.getOptions().presolve
        for presolve in (usual, "on" if usual == "off" else "off"):
            self._highs.clearSolver()
            self.set_options(presolve=presolve)
            status = self._run(clock)
            if status != "failed":
                break
        self.set_options(presolve=usual)
        return status

    def _run(self, clock: Clock) -> str:
        highs = self._highs
        # HiGHS times an LP from the model's creation, and a MILP from the start of the run.
        spent = 0 if self._is_mip else highs.getRunTime()
        self.set_options(time_limit=spent + clock.remaining)
        events = []
        if self._is_mip or self._program.width + self.height > BRIEF:
            events = [highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt]
        for event in events:
            event.subscribe(lambda call: call.interrupt(clock.interrupted and clock.expired))
        highs.run()
        for event in events:
            event.clear()
        return STATUS.get(highs.getModelStatus().name, "failed")

    def _solution(self, status: str) -> Solution:
        info = self._highs.getInfo()
        searched = self._is_mip and status in ("optimal", "stopped") and info.mip_node_count >= 0
        bound = info.mip_dual_bound if searched else np.inf
        feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        if not (status == "optimal" or (status == "stopped" and feasible)):
            return Solution(status, bound=bound)
        found = self._highs.getSolution()
        duals = np.array(found.row_dual) if status == "optimal" and not self._is_mip else None
        values, nodes = np.array(found.col_value), info.mip_node_count if searched else None
        return Solution(status, values, info.objective_function_value, bound, duals, nodes)


def ray(program: Program, money: float, columns: int, clock: Clock) -> Solution:
    """A direction for the first `columns` variables in which the objective rises for ever.

    With none, a program that was called unbounded or infeasible is infeasible.
    """
    reach = np.where(np.arange(program.width) < columns, program.size, np.inf)
    cone = replace(
        program.relaxed(),
        lower=np.where(np.isinf(program.lower), -reach, 0),
        upper=np.where(np.isinf(program.upper), reach, 0),
        row_lower=np.where(np.isinf(program.row_lower), -np.inf, 0),
        row_upper=np.where(np.isinf(program.row_upper), np.inf, 0),
        offset=0.0,
    )
    solution = Highs(cone, money).solve(clock)
    if solution.status != "optimal" or solution.values is None:
        return Solution("stopped" if solution.status == "stopped" else "failed")
    if solution.objective <= 1e-11 * money:
        return Solution("infeasible")
    return Solution("unbounded", solution.values[:columns])


def _basic(statuses: list[Any]) -> Array:
    return np.flatnonzero(np.array(list(map(int, statuses))) == int(BASIC))


def _has_tiny_entries(matrix: Sparse) -> bool:
    entries = abs(matrix.value)
    return bool(((entries > LEAST_ENTRY) & (entries < SAFE_ENTRY)).any())


def _indices(count: int) -> Array:
    return np.arange(count, dtype=np.int32)


def _starts(matrix: Sparse, rows: int) -> Array:
    return matrix.row.searchsorted(np.arange(rows)).astype(np.int32)
