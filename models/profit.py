"""The exact expected profit of any plan: the one evaluator behind every method.

    π(x) = Σ_s w_s Σ_j [ (p − h + g)_sj E min(D_sj, Y_sj) + h_sj I_sj − g_sj E D_sj ] − Σ_i c°_i x_i

where Y_sj = I_sj + Σ_i A_sij x_i, I is the opening stock, and c°_i is input i's expected cost
less its salvage value. Actions after the harvest add to this; see `solvers/second_stage/`.
"""

from dataclasses import dataclass

import numpy as np

from yieldvendor.common.arrays import Array, in_rows
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.problem.problem import Newsvendor

BLOCK = 8192  # scenarios at a time, so that the working arrays stay in cache


@dataclass(frozen=True, eq=False)
class Cuts:
    """Linear functions of the purchases, one to a row: intercept + slope · x."""

    intercept: Array
    slope: Sparse

    def at(self, x: Array) -> Array:
        return self.intercept + self.slope @ x

    @property
    def total_slope(self) -> Array:
        return self.slope.column_sums(self.slope.value)

    def followed_by(self, other: "Cuts") -> "Cuts":
        intercept = np.append(self.intercept, other.intercept)
        return Cuts(intercept, Sparse.stacked([self.slope, other.slope]))

    def summed(self) -> "Cuts":
        return Cuts(self.intercept.sum(keepdims=True), Sparse.of(self.total_slope[None]))


def output(problem: Newsvendor, x: Array, block: slice = slice(None)) -> Array:
    """Y[j, s]."""
    made = problem.scenarios.made(x, block)
    made += in_rows(problem.stock, block).T
    return made


def tangents(problem: Newsvendor, x: Array) -> Cuts:
    """A cut for each output's term of π, which touches it at this x and lies above it at any."""
    scenarios = problem.scenarios
    intercept = problem.mean(sunk(problem)).copy()
    slope = np.zeros(len(scenarios.links.value))
    for start in range(0, len(scenarios), BLOCK):
        block = slice(start, start + BLOCK)
        below, above = problem.markets.split(output(problem, x, block), block)
        weight = scenarios.probability[block] * in_rows(problem.margin, block).T
        if problem.stock.any():
            below += above * in_rows(problem.stock, block).T
        intercept += np.einsum("js,js->j", weight, below)
        slope += scenarios.slopes(weight * above, block)
    return Cuts(intercept, scenarios.links.holding(slope))


def if_all_were_sold(problem: Newsvendor) -> Cuts:
    """Cuts above each output's term that need no look at demand, as min(D, Y) ≤ Y."""
    scenarios, links = problem.scenarios, problem.scenarios.links
    if len(problem.margin) == 1:
        slope = problem.margin[0, links.row] * links.value
    else:
        slope = scenarios.slopes(scenarios.probability * problem.margin.T)
    return Cuts(problem.mean(sunk(problem) + problem.margin * problem.stock), links.holding(slope))


def sunk(problem: Newsvendor) -> Array:
    """h I − g E D, [s, j]: the part of profit that no decision changes."""
    return problem.salvage * problem.stock - problem.penalty * problem.mean_demand


def ceilings(problem: Newsvendor) -> Array:
    """The most that each output's term can be, which is with all demand met."""
    return problem.mean(problem.margin * problem.mean_demand + sunk(problem))


def profit_and_gradient(problem: Newsvendor, x: Array) -> tuple[float, Array]:
    """π(x), fixed costs included, and its gradient (from the right, where demand is discrete)."""
    cuts = tangents(problem, x)
    gradient = cuts.total_slope - problem.overage
    return float(cuts.intercept.sum() + gradient @ x) - problem.fixed_costs_of(x), gradient


def expected_profit(problem: Newsvendor, x: Array) -> float:
    return profit_and_gradient(problem, x)[0]


def hessian(
    problem: Newsvendor, x: Array, among: Array | None = None, margin: Array | None = None
) -> Sparse:
    """∇²π = −Σ_s w_s Σ_j (p − h + g)_sj f_sj(Y_sj) A_s·j A_s·jᵀ, with f the density of demand.

    It covers the inputs that the mask `among` picks. `margin` can stand in for p − h + g.
    """
    among = np.ones(len(x), dtype=bool) if among is None else among
    margin = problem.margin if margin is None else margin
    weight = problem.scenarios.probability * margin.T * problem.markets.density(output(problem, x))
    return problem.scenarios.products(-weight, among)


def marginal_profit(problem: Newsvendor, i: int, quantity: float) -> float:
    """∂π/∂x_i when only input i is bought. Buying other inputs too can only lower it."""
    yields = problem.scenarios.of_input(i)
    _, above = problem.markets.split(problem.stock.T + quantity * yields)
    gain = (problem.margin.T * above * yields).sum(axis=0) @ problem.scenarios.probability
    return float(gain - problem.overage[i])


def past_the_peak(problem: Newsvendor, i: int, start: float) -> float:
    """A quantity of input i alone at which profit has stopped rising, found by doubling."""
    if problem.overage[i] < 0:
        return np.inf
    for quantity in start * 2.0 ** np.arange(60):
        if marginal_profit(problem, i, quantity) <= 0:
            return float(quantity)
    return np.inf
