"""Typical quantities and sums of money, so that a problem is solved alike in any units."""

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.problem import Newsvendor
from yieldvendor.solvers.linear.program import Program


def typical_sizes(problem: Newsvendor, program: Program) -> tuple[Array, float]:
    """A typical purchase of each input, and a typical amount of money."""
    inputs, mean_yield = np.arange(len(problem.inputs)), problem.scenarios.mean_yield
    sale = problem.mean(abs(problem.price) + abs(problem.salvage))
    penalty, demand = problem.mean(abs(problem.penalty)), problem.mean(abs(problem.mean_demand))
    # Enough to meet the demand for the output that gives the input most of its worth.
    worth = mean_yield * ((sale + penalty) * (demand > 0))[:, None]
    main = worth.argmax(axis=0)
    useful = worth[main, inputs] > 0
    size = np.where(useful, demand[main], np.inf) / np.where(useful, mean_yield[main, inputs], 1)
    least, most = _implied_range(program, len(inputs))
    # An input that pays for itself is bought up to its limit, however little is demanded.
    least = np.where((problem.overage < 0) & np.isfinite(most), most, least)
    size = np.maximum(np.minimum(size, most), np.maximum(problem.lot, problem.min_order))
    size = np.where(np.isfinite(size), size, _middle(size[np.isfinite(size)], _middle(least, 1)))
    stake = np.maximum(abs(problem.mean(problem.cost)), sale @ mean_yield)
    money = _middle(stake * np.maximum(size, least), _middle(penalty @ mean_yield * size, 1))
    money = max(money, 1e-3 * (stake * least).max())
    # Neither an input priced out of reach nor a demand of almost 0 must set the scale.
    affordable = np.divide(100 * money, stake, out=size.copy(), where=stake > 0)
    return np.maximum(np.clip(size, np.minimum(1e-6 * affordable, most), affordable), least), money


def _middle(values: Array, otherwise: float) -> float:
    return float(np.median(values[values > 0])) if (values > 0).any() else otherwise


def _implied_range(program: Program, inputs: int) -> tuple[Array, Array]:
    """How much of each input would, alone, reach a row's lower or upper limit."""
    least, most = program.lower.copy(), np.where(program.upper > 0, program.upper, np.inf)
    row, column, value = program.row, program.column, program.value
    one_sign = abs(program.row_sums(np.sign(value))) == program.row_sums(np.ones(len(value)))
    ends = np.sort([program.row_lower[row] / value, program.row_upper[row] / value], axis=0)
    capped = one_sign[row] & (ends[1] > 0)
    np.minimum.at(most, column[capped], ends[1][capped])
    # Only the input that reaches a lower limit soonest is taken to need that much.
    soonest = np.full(len(program.constraints), np.inf)
    needed = ends[0] > 0
    np.minimum.at(soonest, row[needed], ends[0][needed])
    np.maximum.at(least, column[needed], soonest[row[needed]])
    return least[:inputs], most[:inputs]
