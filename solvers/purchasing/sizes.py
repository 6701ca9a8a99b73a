"""Typical quantities and sums of money, so that a problem is solved alike in any units.

They come from the markets. A limit can make them smaller, but only one that forces purchases
can make them larger: a budget of 1e12 says nothing about what will be bought.
"""

from dataclasses import dataclass

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.problem import Newsvendor
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.linear.scaling import balanced

AFFORDABLE = 10  # no input's typical purchase costs more than this many times the typical money


@dataclass(frozen=True, eq=False)
class Sizes:
    """`columns` is for each variable. `least_stake` is the smallest typical purchase's worth."""

    columns: Array
    money: float
    least_stake: float


def typical_sizes(problem: Newsvendor, program: Program, charges: Array) -> Sizes:
    """`charges` has each variable's cost, beside the inputs' own."""
    count, links = len(problem.inputs), problem.scenarios.links
    cost = abs(problem.mean(problem.cost)) + abs(charges[:count])
    market, worth = _markets(problem)
    stake = np.maximum(cost, links.weighted_rows(worth))
    least, most = _implied_range(program, count)
    # An input that pays for itself is bought up to its limit, however little is demanded.
    pays = (problem.overage + charges[:count] < 0) & np.isfinite(most)
    least = np.where(pays, most, least)

    enough = _enough(problem, market, worth)
    size = np.where(np.isfinite(enough), np.minimum(enough, most), 0)
    smallest_order = np.maximum(problem.lot, problem.min_order)
    stakes = stake * np.maximum(size, smallest_order)
    stakes = stakes[stakes > 0]
    money = float(worth @ np.minimum(market, links @ size))
    money = max(money or _middle(stakes), float(stake @ least) / max(int((least > 0).sum()), 1))
    money = max(money, min(stakes.tolist(), default=0)) or 1.0

    # Neither an input priced out of reach nor a demand of almost 0 must set the scale.
    affordable = np.divide(money, stake, out=np.full(count, np.inf), where=stake > 0)
    least = np.maximum(least, smallest_order)
    known = np.maximum(np.minimum(size, AFFORDABLE * affordable), least)
    columns = _spread(program, known, charges, money)
    size = np.where(known > 0, known, np.minimum(columns[:count], np.minimum(affordable, most)))
    smallest = np.where(stake > 0, np.minimum(1e-6 * affordable, most), 0)
    columns[:count] = np.maximum(size, smallest)
    return Sizes(columns, money, float(stakes.min(initial=money)))


def sizes_around(problem: Newsvendor, usual: Sizes, values: Array, value: float) -> Sizes:
    """The sizes that a plan itself suggests, for a closer look at it."""
    x = values[: len(problem.inputs)]
    cost = abs(problem.mean(problem.cost))
    money = float(abs(problem.overage) @ x + abs(value)) or usual.least_stake
    columns = usual.columns.copy()
    affordable = np.divide(money, cost, out=np.full(len(x), np.inf), where=cost > 0)
    unbought = np.minimum(columns[: len(x)], affordable)
    columns[: len(x)] = np.where(x > 0, np.maximum(x, 1e-3 * unbought), unbought)
    return Sizes(columns, money, usual.least_stake)


def smaller_sizes(usual: Sizes) -> Sizes:
    """Another scale to try, when the usual one gave no plan at all."""
    return Sizes(usual.columns / 30, min(usual.money / 30, usual.least_stake), usual.least_stake)


def _markets(problem: Newsvendor) -> tuple[Array, Array]:
    """A typical quantity of each output, and what a unit of it is worth."""
    links, cost = problem.scenarios.links, abs(problem.mean(problem.cost))
    market = problem.mean(abs(problem.mean_demand)).copy()
    # A penalty that stands for "must deliver" counts only as far as delivering costs.
    delivery = np.full(len(market), np.inf)
    paid = links.where((links.value > 0) & (cost[links.column] > 0))
    np.minimum.at(delivery, paid.row, cost[paid.column] / paid.value)
    sale = problem.mean(abs(problem.price) + abs(problem.salvage))
    worth = np.maximum(sale, np.minimum(problem.mean(abs(problem.penalty)), delivery))
    if actions := problem.actions:
        # An output with no demand of its own takes its size and worth from the actions on it.
        amounts = abs(actions.effects(problem.scenarios)).mean(axis=0)
        most = actions.most.max(axis=0)
        rows = Sparse.of(amounts.T * (most > 0))
        links_and_outputs = rows.with_entries(
            np.arange(len(market)),
            len(most) + np.arange(len(market)),
            np.ones(len(market)),
            len(most) + len(market),
        )
        market = balanced(links_and_outputs, np.pad(market, (len(most), 0)))[len(most) :]
        capped = rows.largest_terms(np.where(np.isfinite(most), most, 0))
        market = np.where(market > 0, market, capped)
        dearest = np.zeros(len(market))
        np.maximum.at(dearest, rows.row, abs(actions.cost).mean(axis=0)[rows.column] / rows.value)
        worth = np.where(
            sale > 0, worth, np.maximum(dearest, np.where(delivery < np.inf, delivery, 0))
        )
    return market, worth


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


def _spread(program: Program, inputs: Array, charges: Array, money: float) -> Array:
    """Sizes for the other variables, from the rows that tie them to the inputs."""
    matrix, integer = program.matrix, program.integer
    known = np.append(inputs, np.zeros(program.width - len(inputs)))
    size = balanced(matrix.where(~integer[matrix.column]), known)  # a big M must not spread
    priced = (size == 0) & (charges != 0) & ~integer
    size[priced] = money / abs(charges[priced])
    binary = integer & (program.lower >= 0) & (program.upper <= 1)
    size = balanced(matrix.where(~binary[matrix.column]), size)
    size = np.where(binary, 1, np.where(integer, np.maximum(size, 1), size))
    size = balanced(matrix, size)
    unknown = np.append(
        np.full(len(inputs), _middle(inputs) or 1), np.ones(len(size) - len(inputs))
    )
    return np.where(size > 0, size, unknown)


def _middle(values: Array) -> float:
    return float(np.median(values[values > 0])) if (values > 0).any() else 0.0


def _implied_range(program: Program, inputs: int) -> tuple[Array, Array]:
    """How much of each input would, alone, reach a row's lower or upper limit."""
    least, most = program.lower.copy(), np.where(program.upper > 0, program.upper, np.inf)
    matrix = program.matrix
    row, column, value = matrix.row, matrix.column, matrix.value
    one_sign = abs(matrix.row_sums(np.sign(value))) == matrix.row_sums(np.ones(len(value)))
    low, high = np.sort([program.row_lower[row] / value, program.row_upper[row] / value], axis=0)
    capped = one_sign[row] & (high > 0)
    np.minimum.at(most, column[capped], high[capped])
    # Only the input that reaches a lower limit soonest is taken to need that much.
    needed = (low > 0) & (column < inputs) & (matrix.row_sums(program.integer[column]) == 0)[row]
    soonest = np.full(program.height, np.inf)
    np.minimum.at(soonest, row[needed], low[needed])
    first = needed & (low == soonest[row])
    np.maximum.at(least, column[first], low[first])
    return least[:inputs], most[:inputs]
