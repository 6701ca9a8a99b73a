"""The exact expected profit of any plan: the one evaluator behind every method.

    π(x) = Σ_s w_s Σ_j [ (p − h + g)_sj E min(D_sj, Y_sj) − g_sj E D_sj ] − Σ_i c°_i x_i

where Y_sj = Σ_i A_sij x_i, and c°_i is input i's expected cost less its salvage value.
"""

import numpy as np

from yieldvendor.common.arrays import Array, in_rows
from yieldvendor.models.problem import Newsvendor

BLOCK = 16_384  # scenarios at a time, so that the working arrays stay in cache


def output(problem: Newsvendor, x: Array) -> Array:
    """Y[j, s]."""
    return _made(problem.scenarios.by_output, x)


def _made(yields: Array, x: Array) -> Array:
    if yields.size > BLOCK and 4 * len(bought := np.flatnonzero(x)) < len(x):
        return x[bought] @ yields[..., bought, :]
    return x @ yields


def tangents(problem: Newsvendor, x: Array) -> tuple[Array, Array]:
    """Each output's term of π, as an intercept [j] and a slope [j, i].

    The term equals intercept + slope · x at this x, and is at most that at any other.
    """
    scenarios = problem.scenarios
    intercept = -problem.mean(problem.penalty * problem.mean_demand)
    slope = np.zeros((len(problem.outputs), len(problem.inputs)))
    for start in range(0, len(scenarios), BLOCK):
        block = slice(start, start + BLOCK)
        margin = in_rows(problem.margin, block)
        for j, demand in enumerate(problem.demand):
            yields = scenarios.by_output[j, :, block]
            below, above = demand.at(block).split(_made(yields, x))
            weight = scenarios.probability[block] * margin[:, j]
            intercept[j] += (weight * below).sum()
            slope[j] += yields @ (weight * above)
    return intercept, slope


def ceilings(problem: Newsvendor) -> Array:
    """The most that each output's term can be, which is with all demand met."""
    return problem.mean((problem.margin - problem.penalty) * problem.mean_demand)


def profit_and_gradient(problem: Newsvendor, x: Array) -> tuple[float, Array]:
    """π(x), fixed costs included, and its gradient (from the right, where demand is discrete)."""
    intercept, slope = tangents(problem, x)
    gradient = slope.sum(axis=0) - problem.overage
    return float(intercept.sum() + gradient @ x) - problem.fixed_costs_of(x), gradient


def expected_profit(problem: Newsvendor, x: Array) -> float:
    return profit_and_gradient(problem, x)[0]


def hessian(problem: Newsvendor, x: Array, among: Array | slice = slice(None)) -> Array:
    """∇²π = −Σ_s w_s Σ_j (p − h + g)_sj f_sj(Y_sj) A_s·j A_s·jᵀ.

    It covers the inputs `among`, which must include all that x buys.
    """
    total = 0.0
    for j, demand in enumerate(problem.demand):
        yields = problem.scenarios.by_output[j, among]
        density = demand.density(x[among] @ yields)
        weight = problem.scenarios.probability * problem.margin[:, j]
        root = yields * np.sqrt(weight * np.where(np.isfinite(density), density, 0))
        total = total - root @ root.T
    return np.asarray(total)


def expected_sales(problem: Newsvendor, made: Array) -> Array:
    """E min(D_sj, Y_sj), as [j, s]."""
    return np.array([demand.sales(y) for demand, y in zip(problem.demand, made, strict=True)])
