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
    waiting: list[tuple[float, Ranges]] = [(np.inf, {})]  # each with its parent's bound
    best: Claim | None = None
    bound = -np.inf
    errors: list[InfeasibleError] = []
    enforced: list[str] = []
    while waiting:
        ceiling, ranges = waiting.pop()
        if best and _is_settled(best, ceiling, settings):
            bound = max(bound, ceiling)
            continue
        purchasing = prepare(ranges)
        try:
            claim = method(purchasing, settings)
        except InfeasibleError as error:
            errors.append(error)
            continue
        except UnboundedError:
            if not (loose := _all_loose(purchasing)):
                raise
            values, ceiling = np.maximum(purchasing.program.lower, 0), np.inf
        except NoPlanError:
            if best is None:
                raise
            bound = max(bound, ceiling)
            continue
        else:
            values, ceiling = claim.best.values, min(ceiling, claim.bound)
            if not (loose := _broken(purchasing, values)):
                bound = max(bound, ceiling)
                if best is None or claim.best.score.value > best.best.score.value:
                    best = claim
                continue
        if best is None and purchasing.clock.with_grace().expired:
            raise no_plan(purchasing, "stopped")
        name, column = loose[0]
        enforced.append(name)
        parts = _parts(purchasing.program, column, values[column])
        waiting += [(ceiling, {**ranges, column: part}) for part in parts]
    if best is None:
        raise _infeasible(errors, enforced)
    return replace(best, bound=bound)


def _is_settled(best: Claim, ceiling: float, settings: Settings) -> bool:
    gap = relative_gap(best.purchasing, best.best.score, ceiling)
    return gap <= settings.tolerance or best.purchasing.clock.expired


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
    if len(errors) == 1 or any(error.names == (FLOOR,) for error in errors):
        return next((error for error in errors if error.names == (FLOOR,)), errors[0])
    names = list(dict.fromkeys([*(name for error in errors for name in error.names), *enforced]))
    return InfeasibleError(
        f"no plan is feasible: {listing(names, 30)} cannot be met together", names
    )
