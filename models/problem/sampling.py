"""Joint values of several random quantities: every combination, or a sample by a Gaussian copula.

Each quantity is a `Demand`, as that is our class for any distribution that may vary by scenario.
"""

from collections.abc import Sequence

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete

Correlation = float | Array  # one number for every pair, or a matrix
Draws = tuple[Array, list[Array], Array]  # each one's scenario, its values, and its probability

MOST_ENUMERATED = 200_000
PROBES = 2049  # quantiles: every other one is a knot of a spline, and the rest check it
SPLINE_ERROR = 1e-10  # midway between two knots, where a spline errs most


def count_combinations(scenario: Array, sources: Sequence[Demand]) -> float:
    """In these scenarios together. It is infinite unless each source is a list of values."""
    count = np.ones(len(scenario))
    for source in sources:
        if not isinstance(source, Discrete) or count.max() > 1e100:
            return np.inf
        count *= source.at(scenario).count
    return float(count.sum())


def combinations(scenario: Array, probability: Array, sources: Sequence[Demand]) -> Draws:
    """Every combination of independent sources, in each of these scenarios."""
    values: list[Array] = []
    for source in sources:
        assert isinstance(source, Discrete)
        parent, value, chance = source.at(scenario).atoms(len(scenario))
        if len(parent) > len(scenario):
            scenario = scenario[parent]
            probability = probability[parent] * chance
            values = [earlier[parent] for earlier in values]
        values.append(value)
    return scenario, values, probability


def correlated(u: Array, correlation: Correlation | None) -> Array:
    """Independent uniforms [draw, source], joined by a Gaussian copula with this correlation."""
    if correlation is None:
        return u
    from scipy.special import ndtr, ndtri

    z = ndtri(u)
    if isinstance(correlation, float):  # the matrix's square root has a closed form
        common = z.mean(axis=1, keepdims=True)
        together = max(1 + (z.shape[1] - 1) * correlation, 0)
        z = np.sqrt(1 - correlation) * (z - common) + np.sqrt(together) * common
    else:  # unlike a Cholesky factor, this square root exists for a singular matrix too
        variances, axes = np.linalg.eigh(correlation)
        z = z @ ((axes * np.sqrt(variances.clip(min=0))) @ axes.T)
    return np.clip(ndtr(z), 1e-12, 1 - 1e-12)


def draw(source: Demand, u: Array) -> Array:
    """The u-quantiles. Many are read off a spline over normal scores, if it proves accurate."""
    from scipy.interpolate import CubicSpline
    from scipy.special import ndtr, ndtri

    if source.continuous and not source.varies and len(u) > 4 * PROBES:
        levels = ndtr(np.linspace(ndtri(u.min()), ndtri(u.max()), PROBES))
        scores, exact = ndtri(levels), source.quantile(levels)
        if np.isfinite(exact).all():
            spline = CubicSpline(scores[::2], exact[::2])
            if abs(spline(scores) - exact).max() < SPLINE_ERROR:
                return spline(ndtri(u)).clip(exact[0], exact[-1])
    return source.quantile(u)
