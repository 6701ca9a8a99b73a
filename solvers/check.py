"""Which limits a plan uses and breaks."""

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.problem import Newsvendor


def limit_uses(problem: Newsvendor, x: Array) -> dict[str, tuple[float, float, float]]:
    """(used, min, max) of each limit."""
    paid = problem.fixed_costs_of(x)
    return {limit.name: (limit.used(x, paid), limit.low, limit.high) for limit in problem.limits}


def limit_columns(
    uses: dict[str, tuple[float, float, float]], size: Array | None = None
) -> dict[str, Array]:
    """A use within rounding of a limit is given as that limit. `size` is that of its terms."""
    used, low, high = np.array(list(uses.values()), dtype=float).reshape(-1, 3).T
    rounding = 1e-9 * (abs(used) if size is None else size)
    for end in (low, high):
        used = np.where(abs(used - end) <= rounding, end, used)
    return {"used": used, "min": low, "max": high, "slack": np.minimum(used - low, high - used)}


def broken_limits(problem: Newsvendor, x: Array) -> list[str]:
    """The limits and purchasing rules that x breaks by more than one part in a million."""
    broken = []
    for limit, (used, low, high) in zip(
        problem.limits, limit_uses(problem, x).values(), strict=True
    ):
        terms = abs(limit.weights).max() if limit.average else abs(limit.weights) @ x[limit.inputs]
        if max(low - used, used - high) > 1e-6 * terms:
            broken.append(limit.name)
    for name, bought, lot, least in zip(
        problem.inputs, x, problem.lot, problem.min_order, strict=True
    ):
        if lot and abs(bought / lot - round(bought / lot)) > 1e-6:
            broken.append(f"{name}.lot")
        if 0 < bought < least * (1 - 1e-6):
            broken.append(f"{name}.min_order")
    return broken
