"""Shadow prices and reduced costs, from the duals of the master LP.

At a corner where more constraints meet than are needed, the duals are not unique. Each limit is
then raised by a hair in a close-up of that corner, which gives the gain from adding to it.
"""

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.solvers.claim import Candidate, Prices
from yieldvendor.solvers.cuts.close_up import CloseUp, LimitRows
from yieldvendor.solvers.cuts.master import Master
from yieldvendor.solvers.purchasing.model import FLOOR

MOST_PROBES = 60  # limits, and inputs, to raise one at a time; the rest keep the plain duals
NEAR = 1e-6  # a row for a limit on outputs that is this near to binding could bind after a nudge


def read_prices(master: Master, best: Candidate) -> Prices:
    """With the integers fixed. `best` is the optimum of the master's objective."""
    purchasing, x = master.purchasing, best.score.x
    _settle_on(master, best)
    solution = master.solve()
    if solution.row_duals is None:
        return Prices({}, np.full(len(x), np.nan))
    limits = _limit_rows(master, x)
    leverage = _cost_leverage(master, limits)
    shadow = {name: limit.price(solution.row_duals) for name, limit in limits.items()}
    reduced = _reduced_costs(master, solution.row_duals, leverage)
    # With its integer fixed at 0, no cost is low enough.
    problem = purchasing.problem
    ruled = (problem.lot + problem.min_order + problem.fixed_cost > 0) | master.integer[: len(x)]
    reduced = np.where(x > 0, 0, np.where(ruled, np.nan, reduced))

    if _is_at_a_corner(master, limits) and not purchasing.clock.expired:
        close_up = CloseUp(master, best, leverage)
        priced = sorted(shadow, key=lambda name: shadow[name] == 0)
        for name in priced[:MOST_PROBES]:
            if (duals := close_up.duals_with_raised(limits[name])) is not None:
                shadow[name] = limits[name].price(duals)
        unbought = np.flatnonzero((x == 0) & ~ruled)
        for i in unbought[np.argsort(reduced[unbought])][:MOST_PROBES].tolist():
            # Any valid duals give a lower bound, which can see a loss too small for the probe.
            reduced[i] = np.maximum(close_up.fall_that_buys(i), reduced[i])
    return Prices(shadow, reduced + 0.0)


def _settle_on(master: Master, best: Candidate) -> None:
    """Make the master the LP whose duals are the prices."""
    purchasing, highs, x = master.purchasing, master.highs, best.score.x
    master.hold_integers(best.values)
    inputs, switches = purchasing.orders
    upper = highs.upper.copy()
    upper[inputs[best.values[switches] == 0]] = 0
    highs.set_bounds(highs.lower, upper)
    # A cap that was derived from a limit binds when the limit does, and must not take its price.
    eased = purchasing.program.row_upper.copy()
    for i, row in purchasing.cap_rows.items():
        eased[row] += purchasing.program.size[i] + x[i]
    highs.set_row_bounds(purchasing.program.row_lower, eased)
    purchasing.output_rows.add_broken(x, allowance=-NEAR)


def _limit_rows(master: Master, x: Array) -> dict[str, LimitRows]:
    purchasing = master.purchasing
    problem, output_rows = purchasing.problem, purchasing.output_rows
    averages = {limit.name for limit in problem.limits if limit.average}
    limits = {}
    for name, rows in purchasing.named.items():
        rate = x.sum() if name in averages else 1  # an average's row is multiplied through by this
        limits[name] = LimitRows(np.array(rows, dtype=int), np.full(len(rows), rate))
    for limit in problem.output_limits:
        own = np.array([name == limit.name for name in output_rows.names], dtype=bool)
        limits[limit.name] = LimitRows(master.ledger.output_rows[own], output_rows.rates[own])
    if problem.risk.floor is not None:
        limits[FLOOR] = LimitRows(np.array([master.floor_row]), np.ones(1))
    return limits


def _is_at_a_corner(master: Master, limits: dict[str, LimitRows]) -> bool:
    if master.cheap and not master.objective.smooth:
        return True  # a small problem's kinks are wide, and the master may not know them all
    program = master.purchasing.program
    rows = [np.arange(program.height), *(limit.rows for limit in limits.values())]
    return master.highs.degenerate(program.width, np.concatenate(rows))


def _reduced_costs(master: Master, duals: Array, leverage: Array) -> Array:
    program = master.highs.program
    loss = (program.matrix.weighted_rows(duals) - program.cost)[: master.purchasing.inputs]
    gain = 1 + leverage @ duals  # from spending 1 less
    return np.maximum(loss, 0) / gain if gain > 1e-9 else np.full(len(loss), np.nan)


def _cost_leverage(master: Master, limits: dict[str, LimitRows]) -> Array:
    """How far each row is eased by spending 1 less: a cheaper input also frees budget."""
    purchasing, leverage = master.purchasing, np.zeros(master.highs.height)
    problem = purchasing.problem
    for limit in problem.limits:
        leverage[limits[limit.name].rows] = limit.on_cost
    if FLOOR in limits:
        leverage[limits[FLOOR].rows] = -1
    if own := [purchasing.named[name][0] for name in purchasing.own_constraints]:
        leverage[own] = _multiples_of(problem.mean(problem.cost), purchasing.program.matrix)[own]
    return leverage


def _multiples_of(cost: Array, matrix: Sparse) -> Array:
    """For each row, k if its weights on the inputs are k times their costs, and otherwise 0."""
    if np.count_nonzero(cost) <= 1:  # then any row would be
        return np.zeros(len(matrix))
    weights = matrix.where(matrix.column < len(cost))
    factor = (weights @ cost) / (cost @ cost)
    expected = factor[weights.row] * cost[weights.column]
    matches = weights.row_sums(np.isclose(weights.value, expected, rtol=1e-9, atol=0))
    return factor * (matches == np.count_nonzero(cost))
