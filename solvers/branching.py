"""Rows with a big M, enforced by fixing their integer variables, so that no tolerance can leak.

Such a row is left out at first. If the plan then breaks it, each value of its integer variable is
solved for in turn. A problem without such rows takes one solve.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InfeasibleError, NoPlanError, UnboundedError
from yieldvendor.common.phrases import listing
from yieldvendor.solvers.check import broken_among, read_extension, relative_gap
from yieldvendor.solvers.claim import Claim
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.purchasing.diagnosis import no_plan
from yieldvendor.solvers.purchasing.model import FLOOR, Purchasing, Ranges
from yieldvendor.solvers.settings import Settings
from yieldvendor.solvers.tolerances import ALLOWED_IN_A_SEARCH

Method = Callable[[Purchasing, Settings], Claim]


def branch(method: Method, prepare: Callable[[Ranges], Purchasing], settings: Settings) -> Claim:
    return _Branches(method, prepare, settings).search()


class _Branches:
    def __init__(
        self, method: Method, prepare: Callable[[Ranges], Purchasing], settings: Settings
    ) -> None:
        self._method, self._prepare, self._settings = method, prepare, settings
        self._waiting: list[tuple[Ranges, float]] = [({}, np.inf)]  # each with its parent's bound
        self._best: Claim | None = None
        self._bound = -np.inf  # the highest of any branch that is done with
        self._errors: list[InfeasibleError] = []
        self._enforced: list[str] = []

    def search(self) -> Claim:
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
        purchasing = self._best.purchasing
        gap = relative_gap(purchasing, self._best.best.score, ceiling)
        return gap <= self._settings.tolerance or purchasing.clock.expired

    def _explore(self, purchasing: Purchasing, ceiling: float) -> None:
        try:
            claim = self._method(purchasing, self._settings)
        except InfeasibleError as error:
            self._errors.append(error)
        except UnboundedError:
            if not (loose := _all_loose(purchasing)):
                raise
            self._split(purchasing, loose[0], np.maximum(purchasing.program.lower, 0), np.inf)
        except NoPlanError:
            if self._best is None:
                raise
            self._close(ceiling)
        else:
            self._consider(claim, min(ceiling, claim.bound))

    def _consider(self, claim: Claim, ceiling: float) -> None:
        if broken := _broken(claim.purchasing, claim.best.values):
            self._split(claim.purchasing, broken[0], claim.best.values, ceiling)
            return
        self._close(ceiling)
        if self._best is None or claim.best.score.value > self._best.best.score.value:
            self._best = claim

    def _close(self, ceiling: float) -> None:
        self._bound = max(self._bound, ceiling)

    def _split(
        self, purchasing: Purchasing, row: tuple[str, int], values: Array, ceiling: float
    ) -> None:
        if self._best is None and purchasing.clock.with_grace().expired:
            raise no_plan(purchasing, "stopped")
        name, column = row
        self._enforced.append(name)
        for part in _parts(purchasing.program, column, values[column]):
            self._waiting.append(({**purchasing.ranges, column: part}, ceiling))


def _all_loose(purchasing: Purchasing) -> list[tuple[str, int]]:
    """Each row that is left out, by name, with an integer variable to fix."""
    name_of = {rows[0]: name for name, rows in purchasing.named.items() if rows}
    loose = [(name_of[row], columns[0]) for row, columns in purchasing.deferred_rows.items()]
    inputs, switches = (own[purchasing.deferred_orders] for own in purchasing.orders)
    for i, switch in zip(inputs.tolist(), switches.tolist(), strict=True):
        rule = "fixed_cost" if purchasing.problem.fixed_cost[i] else "min_order"
        loose.append((f"{purchasing.problem.inputs[i]}.{rule}", switch))
    return loose


def _broken(purchasing: Purchasing, values: Array) -> list[tuple[str, int]]:
    loose = _all_loose(purchasing)
    if not loose:
        return []
    rows = broken_among(read_extension(purchasing, values)[0], ALLOWED_IN_A_SEARCH)
    inputs, switches = purchasing.orders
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
    return InfeasibleError(
        f"no plan is feasible: {listing(names, 30)} cannot be met together", names
    )
