"""Big-M branching: such a row is enforced by fixing its integers, so that no tolerance can leak.

Such a row is left out at first. If the plan then breaks it, each value of its integer variable is
solved for in turn. A problem without such rows takes one solve.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InfeasibleError, NoPlanError, UnboundedError
from yieldvendor.common.phrases import listing
from yieldvendor.models.problem.risk import FLOOR
from yieldvendor.solvers.first_stage.diagnosis import no_plan
from yieldvendor.solvers.first_stage.model import FirstStage, Ranges
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.proof.check import broken_among, read_extension
from yieldvendor.solvers.proof.results import SolverResult
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_A_SEARCH
from yieldvendor.solvers.settings import Settings

Method = Callable[[FirstStage, Settings], SolverResult]
Prepare = Callable[[Ranges], FirstStage]
Loose = tuple[str, int]  # the name of a row that is left out, and an integer variable to fix


class Branches:
    def __init__(self, method: Method, prepare: Prepare, settings: Settings) -> None:
        self._method, self._prepare, self._settings = method, prepare, settings
        self._waiting: list[tuple[Ranges, float]] = [({}, np.inf)]  # each with its parent's bound
        self._best: SolverResult | None = None
        self._bound = -np.inf  # the highest of any branch that is done with
        self._errors: list[InfeasibleError] = []
        self._enforced: list[str] = []

    def search(self) -> SolverResult:
        while self._waiting:
            ranges, ceiling = self._waiting.pop()
            if self._is_settled(ceiling):
                self._close(ceiling)
            else:
                self._explore(self._prepare(ranges), ceiling)
        if self._best is None:
            raise _infeasible(self._errors, self._enforced)
        return replace(self._best, bound=self._bound)

    def _is_settled(self, ceiling: float) -> bool:
        if self._best is None:
            return False
        first_stage = self._best.first_stage
        gap = first_stage.gap(self._best.best.score, ceiling)
        return gap <= self._settings.tolerance or first_stage.clock.expired

    def _explore(self, first_stage: FirstStage, ceiling: float) -> None:
        try:
            result = self._method(first_stage, self._settings)
        except InfeasibleError as error:
            self._errors.append(error)
        except UnboundedError:
            if not (loose := _all_loose(first_stage)):
                raise
            self._split(first_stage, loose[0], np.maximum(first_stage.program.lower, 0), np.inf)
        except NoPlanError:
            if self._best is None:
                raise
            self._close(ceiling)
        else:
            self._consider(result, min(ceiling, result.bound))

    def _consider(self, result: SolverResult, ceiling: float) -> None:
        if broken := _broken(result.first_stage, result.best.values):
            self._split(result.first_stage, broken[0], result.best.values, ceiling)
            return
        self._close(ceiling)
        if self._best is None or result.best.score.value > self._best.best.score.value:
            self._best = result

    def _close(self, ceiling: float) -> None:
        self._bound = max(self._bound, ceiling)

    def _split(self, first_stage: FirstStage, row: Loose, values: Array, ceiling: float) -> None:
        if self._best is None and first_stage.clock.with_grace().expired:
            raise no_plan(first_stage, "stopped")
        name, column = row
        self._enforced.append(name)
        for part in _parts(first_stage.program, column, values[column]):
            self._waiting.append(({**first_stage.ranges, column: part}, ceiling))


def _all_loose(first_stage: FirstStage) -> list[Loose]:
    """Each row that is left out, by name, with an integer variable to fix."""
    name_of = {rows[0]: name for name, rows in first_stage.rows.limits.items() if rows}
    loose = [(name_of[row], columns[0]) for row, columns in first_stage.deferred_rows.items()]
    inputs, switches = (part[first_stage.deferred_orders] for part in first_stage.columns.orders)
    for i, switch in zip(inputs.tolist(), switches.tolist(), strict=True):
        rule = "fixed_cost" if first_stage.problem.fixed_cost[i] else "min_order"
        loose.append((f"{first_stage.problem.inputs[i]}.{rule}", switch))
    return loose


def _broken(first_stage: FirstStage, values: Array) -> list[Loose]:
    loose = _all_loose(first_stage)
    if not loose:
        return []
    rows = broken_among(read_extension(first_stage, values)[0], ALLOWED_IN_A_SEARCH)
    inputs, switches = first_stage.columns.orders
    unpaid = switches[(values[inputs] > 0) & (values[switches] == 0)]
    return [(name, column) for name, column in loose if name in rows or column in unpaid]


def _parts(program: Program, column: int, value: float) -> list[tuple[float, float]]:
    """At the value, below it and above it. The last is tried first."""
    parts = [(value, value), (program.lower[column], value - 1), (value + 1, program.upper[column])]
    return [(float(low), float(high)) for low, high in parts if low <= high]


def _infeasible(errors: list[InfeasibleError], enforced: list[str]) -> InfeasibleError:
    for error in errors:
        if len(errors) == 1 or error.names == (FLOOR,):
            return error
    names = list(dict.fromkeys([*(name for error in errors for name in error.names), *enforced]))
    message = f"no plan is feasible: {listing(names, 30)} cannot be met together"
    return InfeasibleError(message, names)
