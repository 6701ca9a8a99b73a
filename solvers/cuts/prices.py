"""Shadow prices and reduced costs, from the duals of a solved LP.

At a corner where more constraints meet than are needed, the duals are not unique. Each limit is
then raised by a hair and the LP solved again, which gives the gain from adding to that limit.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.solvers.linear.highs import Highs, Solution
from yieldvendor.solvers.purchasing.model import FLOOR, Purchasing


@dataclass(frozen=True, eq=False)
class Prices:
    shadow: dict[str, float]
    reduced: Array


def read_prices(
    purchasing: Purchasing,
    highs: Highs,
    x: Array,
    kinked: bool,
    sharpen: Callable[[Solution], bool] | None = None,
) -> Prices:
    """`kinked` says that corners of the LP's objective are real, not just an approximation's.

    `sharpen` adds any corner that the LP lacks at a solution, and says whether there was one.
    """
    problem, program = purchasing.problem, purchasing.program
    named = {name: np.array(rows, dtype=int) for name, rows in purchasing.named.items()}
    if problem.risk.floor is not None:
        named[FLOOR] = np.array([len(highs.program.constraints) - 1])
    # A cap that was derived from a limit binds when the limit does, and must not take its price.
    caps = purchasing.cap_rows(x)
    highs.set_row_bounds(caps, np.full(len(caps), -np.inf), np.full(len(caps), np.inf))
    solution = highs.solve()
    if solution.status != "optimal":
        return Prices(dict.fromkeys(named, np.nan), np.full(len(x), np.nan))
    scope = () if kinked else (len(program.variables), len(program.constraints))
    degenerate = bool(sharpen) or highs.degenerate(*scope)
    averages = {limit.name for limit in problem.limits if limit.average}
    row_size = highs.program.row_sizes(highs.program.size)

    def nudged(solve: Callable[[], Solution]) -> Solution:
        for _ in range(20):
            found = solve() if degenerate else solution
            if not (sharpen and found.status == "optimal" and sharpen(found)):
                break
        return found

    def shadow_price(name: str, rows: Array) -> float:
        raised = nudged(lambda: highs.with_rows_raised(rows)) if len(rows) else solution
        duals = (raised if raised.status == "optimal" else solution).row_duals[rows]
        dual = duals[abs(duals) * row_size[rows] > 1e-9 * purchasing.money].sum()
        return float(dual * (x.sum() if name in averages else 1)) + 0.0

    leverage = _cost_leverage(purchasing, named, len(highs.row_lower))

    def reduced_cost(i: int) -> float:
        if x[i] > 0:
            return 0.0
        if problem.lot[i] or problem.min_order[i] or problem.fixed_cost[i] or program.integer[i]:
            return np.nan  # with its integer fixed at 0, no cost is low enough
        raised = nudged(lambda: highs.with_column_raised(i))
        if raised.status != "optimal" or program.upper[i] == 0:
            return np.nan
        gain = 1 + leverage @ raised.row_duals[: len(leverage)]
        return max(float(-raised.column_duals[i] / gain), 0.0) + 0.0 if gain > 1e-9 else np.nan

    return Prices(
        {name: shadow_price(name, rows) for name, rows in named.items()},
        np.array([reduced_cost(i) for i in range(len(x))]),
    )


def _cost_leverage(purchasing: Purchasing, named: dict[str, Array], rows: int) -> Array:
    """How far each row is eased when a unit costs 1 less: a cheaper input also frees budget."""
    problem, leverage = purchasing.problem, np.zeros(rows)
    for limit in problem.limits:
        leverage[named[limit.name]] = limit.on_cost
    if FLOOR in named:
        leverage[named[FLOOR]] = -1
    cost = problem.mean(problem.cost)
    if purchasing.own_constraints and np.count_nonzero(cost) > 1:
        weights = purchasing.program.dense()[:, : len(cost)]
        for name in purchasing.own_constraints:
            own = weights[named[name][0]]
            factor = own @ cost / (cost @ cost)
            leverage[named[name]] = factor * np.allclose(own, factor * cost, 1e-9, 0)
    return leverage
