"""Demand as sample points: the conditional means of bins, or a seeded sample."""

import warnings
from typing import Literal, get_args

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete

Sampling = Literal["means", "random", "lhs", "sobol"]
SAMPLINGS = get_args(Sampling)
MOST_DRAWS = 500_000_000  # 4 GB


def uniforms(count: int, columns: int, sampling: str, seed: int) -> Array:
    """Seeded points strictly inside the unit cube, one to a row."""
    if count * columns > MOST_DRAWS:
        size = f"{count:,} samples × {columns:,} random quantities"
        raise InputError(f"{size} is over the limit of {MOST_DRAWS:,} draws; take fewer samples")
    rng = np.random.default_rng(seed)
    if sampling == "random":
        points = rng.random((count, columns))
    else:
        from scipy.stats import qmc

        by_sobol = sampling == "sobol" and columns <= qmc.Sobol.MAXDIM
        engine = qmc.Sobol if by_sobol else qmc.LatinHypercube
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")  # any count is allowed
            points = engine(columns, seed=rng).random(count)
    return np.clip(points, 1e-12, 1 - 1e-12)


def quantiles(demand: Demand, u: Array, scenarios: int) -> Array:
    """The u-quantiles: a row per scenario, or a single row if demand is the same in all."""
    rows = scenarios if demand.varies else 1
    each = demand.at(np.repeat(np.arange(rows), len(u)))
    return each.quantile(np.tile(u, rows)).reshape(rows, len(u))


def equal_bins(demand: Demand, count: int, scenarios: int) -> Array:
    """The edges between `count` equally likely bins."""
    return quantiles(demand, np.arange(1, count) / count, scenarios)


def bin_means(demand: Demand, edges: Array) -> Discrete:
    """One point per bin, at its conditional mean. `edges` has one row, or one per scenario.

    E min(D, y) can only rise by this (Jensen), and is unchanged where y is an edge.
    """
    rows, count = edges.shape
    # Output is never negative, so cutting up negative demand would change nothing.
    edges = np.sort(np.maximum(edges, 0))
    below, above = demand.at(np.repeat(np.arange(rows), count)).split(edges.ravel())
    zero, one = np.zeros((rows, 1)), np.ones((rows, 1))
    mean = np.reshape(demand.expected, (-1, 1)) * one
    moment = np.diff(np.hstack([zero, below.reshape(rows, count), mean]))
    mass = -np.diff(np.hstack([one, above.reshape(rows, count), zero]))
    means = np.divide(moment, mass, out=np.zeros_like(mass), where=mass > 0)
    # Rounding can push the mean of an almost empty bin outside it.
    means = np.clip(means, np.hstack([-np.inf * one, edges]), np.hstack([edges, np.inf * one]))
    return _discrete(means, mass)


def has_at_most(demand: Demand, count: int) -> bool:
    """Whether the demand is already a list of no more than `count` points."""
    return isinstance(demand, Discrete) and bool(np.max(demand.count) <= count)


def as_points(
    demands: tuple[Demand, ...], scenarios: int, count: int, sampling: str, seed: int
) -> tuple[Demand, ...]:
    """Each demand on at most `count` points."""
    u = None if sampling == "means" else uniforms(count, len(demands), sampling, seed)

    def points(j: int, demand: Demand) -> Discrete:
        if u is None:
            return bin_means(demand, equal_bins(demand, count, scenarios))
        values = quantiles(demand, u[:, j], scenarios)
        return _discrete(values, np.full(values.shape, 1 / count))

    return tuple(d if has_at_most(d, count) else points(j, d) for j, d in enumerate(demands))


def _discrete(values: Array, mass: Array) -> Discrete:
    rows, count = values.shape
    scenario = np.repeat(np.arange(rows), count) if rows > 1 else None
    return Discrete(values.ravel(), mass.ravel(), scenario)
