"""Demand that follows any frozen scipy.stats distribution."""

from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete

NODES, WEIGHTS = np.polynomial.legendre.leggauss(8)
MOST_VALUES = 1 << 22


def from_scipy(law: Any) -> Demand:
    try:
        mean, _ = float(law.mean()), law.sf(law.ppf(0.5))
    except (AttributeError, TypeError) as error:
        raise InputError(
            "must be a name, or one frozen scipy.stats distribution such as stats.gamma(4, scale=9)"
        ) from error
    if not np.isfinite(mean):
        raise InputError("this distribution has no finite mean, or its parameters are invalid")
    return _tabulate(law, mean) if hasattr(law, "pmf") else Integrated(law, mean)


def _tabulate(law: Any, mean: float) -> Discrete:
    listed = getattr(law, "dist", law)
    if hasattr(listed, "xk"):
        return Discrete(listed.xk + float(law.support()[0] - listed.xk[0]), listed.pk)
    first, count = float(law.ppf(1e-16)), 64
    while law.sf(first + count - 1) > 1e-14:
        count *= 4
        if count > MOST_VALUES:
            raise InputError(f"spreads over more than {MOST_VALUES:,} values; use a continuous one")
    values = first + np.arange(count)
    mass = law.pmf(values)
    if not np.isclose(values @ mass, mean, rtol=1e-6):
        raise InputError("its values must be a whole number apart")
    return Discrete(values, mass / mass.sum())


class Integrated(Demand):
    """E min(D, y) = E min(D, 0) + ∫₀ʸ P(D > t) dt, by Gauss-Legendre rules between quantiles."""

    def __init__(self, law: Any, mean: float) -> None:
        from scipy.integrate import quad

        self._law, self._mean = law, mean
        tail = np.geomspace(1e-14, 0.01, 150)
        with np.errstate(all="ignore"):
            middle = law.ppf(np.linspace(0, 1, 1001))
            knots = np.concatenate([law.ppf(tail), middle, law.isf(tail)])
            knots = np.unique(np.append(knots[np.isfinite(knots) & (knots > 0)], 0))
            # A heavy tail still carries mean beyond its last quantile.
            self._knots = np.append(knots, max(knots[-1], 1e-300) * 2.0 ** np.arange(1, 40))
            negative = float(law.cdf(0))
            at_zero = quad(law.ppf, 0, negative, limit=200)[0] if negative > 1e-300 else 0.0
            pieces = self._area(self._knots[:-1], self._knots[1:])
        self._sales = at_zero + np.append(0, np.cumsum(pieces))

    @property
    def expected(self) -> float:
        return self._mean

    def split(self, y: Array) -> tuple[Array, Array]:
        k = self._knots.searchsorted(y, side="right") - 1
        with np.errstate(all="ignore"):
            above = np.nan_to_num(self._law.sf(y))
            return self._sales[k] + self._area(self._knots[k], y) - y * above, above

    def quantile(self, u: Array) -> Array:
        return self._law.ppf(u)

    def density(self, y: Array) -> Array:
        with np.errstate(all="ignore"):
            return self._law.pdf(y)

    def _area(self, start: Array, end: Array) -> Array:
        half = (end - start) / 2
        heights = self._law.sf((start + half)[:, None] + half[:, None] * NODES)
        return half * (np.nan_to_num(heights) @ WEIGHTS)
