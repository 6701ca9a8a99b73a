"""Typical quantities and sums of money, so that a problem is solved alike in any units.

They come from the markets. A limit can make them smaller, but only one that forces purchases
can make them larger: a budget of 1e12 says nothing about what will be bought.
"""

from dataclasses import dataclass, replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.linear.scaling import balanced

AFFORDABLE = 10  # no input's typical purchase costs more than this many times the typical money
PLENTY = 1000  # times what fills its market: the most that an unbought input's size can be


@dataclass(frozen=True, eq=False)
class ScaleFactors:
    """`columns` is for each variable. `money` counts any purchases that limits force, and `market`
    does not. `least_stake` is the worth of the smallest typical purchase."""

    columns: Array
    money: float
    market: float
    least_stake: float


def typical_scale(
    problem: Newsvendor, program: Program, charges: Array, available: Array | None = None
) -> ScaleFactors:
    """`charges` has each variable's cost, beside the inputs' own. `available[c, j]` has the
    columns of any variables that meet demand."""
    count, links = len(problem.inputs), problem.scenarios.links
    demand, worth = _markets(problem)
    cost = abs(problem.mean(problem.cost)) + abs(charges[:count])
    fetches = links.weighted_rows(worth)
    stake = np.maximum(cost, fetches)  # per unit
    forced, most = _implied_range(program, stake)
    # An input that pays for itself is bought up to its limit, however little is demanded.
    pays = (problem.overage + charges[:count] < 0) & np.isfinite(most)
    forced = np.where(pays, most, forced)
    enough = _enough(problem, demand, worth)
    wanted = np.where(np.isfinite(enough), np.minimum(enough, most), 0)
    smallest_order = np.maximum(problem.lot, problem.min_order)

    usual = np.maximum(wanted, smallest_order)
    least_stake = _least(fetches * usual) or _least(cost * usual)
    market = float(worth @ np.minimum(demand, links @ wanted))
    money = max(market, least_stake, float((stake * forced).max()))
    money = money or float(worth @ demand) or _least(stake) or 1.0  # nothing is worth buying

    # Neither an input priced out of reach nor a demand of almost 0 must set the scale.
    affordable = _affordable(money, stake)
    least = np.maximum(forced, smallest_order)
    known = np.maximum(np.minimum(wanted, AFFORDABLE * affordable), least)
    seeds = np.pad(known, (0, program.width - count))
    if available is not None:
        seeds[available] = demand
    columns = _spread(program, seeds, count, charges, money)
    size = np.where(known > 0, known, np.minimum(columns[:count], np.minimum(affordable, most)))
    smallest = np.where(stake > 0, np.minimum(1e-6 * affordable, most), 0)
    columns[:count] = np.maximum(size, smallest)
    return ScaleFactors(columns, money, market or money, least_stake or money)


def scale_around(problem: Newsvendor, usual: ScaleFactors, x: Array, value: float) -> ScaleFactors:
    """The sizes that a plan itself suggests, for a closer look at it."""
    involved = float(abs(problem.overage) @ x + abs(value)) or usual.least_stake
    money = float(np.clip(usual.market, 1e-6 * involved, involved))
    columns = usual.columns.copy()
    unbought = np.minimum(columns[: len(x)], _affordable(money, abs(problem.mean(problem.cost))))
    unbought = np.minimum(unbought, PLENTY * _enough(problem, *_markets(problem)))
    columns[: len(x)] = np.where(x > 0, np.maximum(x, 1e-3 * unbought), unbought)
    return replace(usual, columns=columns, money=money)


def sizes_of_moves(problem: Newsvendor, around: ScaleFactors) -> Array:
    """Sizes for changes to a plan, in which a dear input that is bought moves less."""
    count, columns = len(problem.inputs), around.columns.copy()
    affordable = _affordable(around.money, abs(problem.mean(problem.cost)))
    columns[:count] = np.minimum(columns[:count], AFFORDABLE * affordable)
    return columns


def smaller_scale(usual: ScaleFactors) -> ScaleFactors:
    """Another scale to try, when the usual one gave no plan at all."""
    money = min(usual.money / 30, usual.least_stake)
    return replace(usual, columns=usual.columns / 30, money=money)


def _affordable(money: float, cost: Array) -> Array:
    return np.divide(money, cost, out=np.full(len(cost), np.inf), where=cost > 0)


def _markets(problem: Newsvendor) -> tuple[Array, Array]:
    """A typical quantity of each output, and what a unit of it is worth."""
    links, cost = problem.scenarios.links, abs(problem.mean(problem.cost))
    demand = problem.mean(abs(problem.mean_demand))
    sale = problem.mean(abs(problem.price) + abs(problem.salvage))
    paid = links.where((links.value > 0) & (cost[links.column] > 0))
    delivery = paid.holding(1 / paid.value).smallest_terms(cost)  # the cheapest way to make a unit
    # A penalty that stands for "must deliver" counts only as far as delivering costs.
    penalty = problem.mean(abs(problem.penalty))
    worth = np.maximum(sale, np.where(delivery > 0, np.minimum(penalty, delivery), penalty))
    if problem.actions is None:
        return demand, worth
    # An output with no demand or price of its own takes them from the actions on it.
    most = problem.actions.most.max(axis=0)
    amounts = abs(problem.actions.effects(problem.scenarios)).mean(axis=0).T * (most > 0)
    by_output = Sparse.of(amounts)
    balance = Sparse.of(np.hstack([np.eye(len(demand)), amounts]))
    demand = balanced(balance, np.pad(demand, (0, len(most))))[: len(demand)]
    demand = np.where(demand > 0, demand, by_output.largest_terms(np.where(most < np.inf, most, 0)))
    action_cost = abs(problem.actions.cost).max(axis=0)
    dearest = by_output.holding(1 / by_output.value).largest_terms(action_cost)
    return demand, np.where(sale > 0, worth, np.maximum(dearest, delivery))


def _enough(problem: Newsvendor, market: Array, worth: Array) -> Array:
    """How much of each input fills the market that gives it most of its worth; or infinity."""
    links = problem.scenarios.links
    links = links.where((links.value > 0) & (market * worth > 0)[links.row])
    share = links.value * worth[links.row]
    largest = np.zeros(len(problem.inputs))
    np.maximum.at(largest, links.column, share)
    main = links.where(share == largest[links.column])
    enough = np.full(len(largest), np.inf)
    enough[main.column] = market[main.row] / main.value
    return enough


def _spread(program: Program, known: Array, inputs: int, charges: Array, money: float) -> Array:
    """Sizes for the other variables, from the rows that tie them to the inputs."""
    matrix, integer = program.matrix, program.integer
    most = np.maximum(abs(program.lower), abs(program.upper))
    most[(most == 0) | (known > 0)] = np.inf
    size = balanced(matrix.where(~integer[matrix.column]), known, most)  # a big M must not spread
    priced = (size == 0) & (charges != 0) & ~integer
    size[priced] = money / abs(charges[priced])
    binary = integer & (program.lower >= 0) & (program.upper <= 1)
    size = balanced(matrix.where(~binary[matrix.column]), size, most)
    size = np.where(binary, 1, np.where(integer, np.maximum(size, 1), size))
    size = np.minimum(balanced(matrix, size, most), most)
    sized = known[:inputs][known[:inputs] > 0]
    unknown = np.where(np.arange(len(size)) < inputs, np.median(sized) if len(sized) else 1.0, 1)
    return np.where(size > 0, size, unknown)


def _least(values: Array) -> float:
    return float(values[values > 0].min()) if (values > 0).any() else 0.0


def _implied_range(program: Program, stake: Array) -> tuple[Array, Array]:
    """How much of each input would, alone, reach a row's lower or upper limit."""
    least, most = program.lower.copy(), np.where(program.upper > 0, program.upper, np.inf)
    matrix = program.matrix
    row, column, value = matrix.row, matrix.column, matrix.value
    one_sign = abs(matrix.row_sums(np.sign(value))) == matrix.row_sums(np.ones(len(value)))
    low, high = np.sort([program.row_lower[row] / value, program.row_upper[row] / value], axis=0)
    capped = one_sign[row] & (high > 0)
    np.minimum.at(most, column[capped], high[capped])
    # Only the input that reaches a lower limit most cheaply is taken to need that much.
    inputs, has_integers = len(stake), matrix.row_sums(program.integer[column]) > 0
    needed = matrix.holding(low).where((low > 0) & (column < inputs) & ~has_integers[row])
    outlay = needed.value * stake[needed.column]
    cheapest = needed.where(outlay == needed.smallest_terms(stake)[needed.row])
    np.maximum.at(least, cheapest.column, cheapest.value)
    return least[:inputs], most[:inputs]
