"""Demand that follows any scipy.stats distribution: a frozen one, or a newer random variable."""

import copyreg
import io
from collections.abc import Callable
from functools import cached_property
from typing import Any

import cloudpickle
import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete

MOST_VALUES = 1 << 22
TAIL = 1e-14  # the last quantile; SciPy's tails are seldom accurate beyond it

NODES, WEIGHTS = np.polynomial.legendre.leggauss(8)  # exact up to degree 15
# A piece is smooth if the polynomial through these points has no terms of the highest degrees.
# They include its ends, so that no kink can hide there.
PROBES = np.polynomial.chebyshev.chebpts2(15)
HIGHEST_TERMS = np.linalg.inv(np.polynomial.chebyshev.chebvander(PROBES, 14))[-3:]
ROUGHNESS = 1e-14  # the error allowed in one piece, as a share of the size of demand
MOST_PIECES = 1 << 20  # a kink takes about 20
MOST_HIDDEN = 20  # pieces that may hold a feature too narrow to show in the density
SAME_MEAN = 1e-3  # SciPy's own quadrature can miss a kinked distribution's mean by nearly this


def from_scipy(given: Any) -> Demand:
    try:
        law = AsFrozen(given) if hasattr(given, "icdf") else given
        mean, _ = float(law.mean()), law.sf(law.ppf(0.5))
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(
            "must be a name, or one frozen scipy.stats distribution such as stats.gamma(4, scale=9)"
        ) from error
    if not np.isfinite(mean):
        raise InputError("this distribution has no finite mean, or its parameters are invalid")
    return _tabulate(law, mean) if hasattr(law, "pmf") else Integrated(law, mean)


class AsFrozen:
    """A random variable such as `stats.Normal()`, with the methods of a frozen distribution."""

    def __init__(self, variable: Any) -> None:
        self._variable = _portable(variable)
        self._by_logs = False
        self.mean, self.std = variable.mean, variable.standard_deviation
        # Every random variable has both methods, and SciPy does not export its base classes.
        if any(base.__name__ == "DiscreteDistribution" for base in type(variable).__mro__):
            self.pmf = variable.pmf
        else:
            self.pdf = variable.pdf
            self._by_logs = self._logs_are_truer()

    def cdf(self, y: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.exp(self._variable.logcdf(y)) if self._by_logs else self._variable.cdf(y)

    def sf(self, y: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.exp(self._variable.logccdf(y)) if self._by_logs else self._variable.ccdf(y)

    def ppf(self, u: Any) -> Array:
        try:
            return self._variable.icdf(u)
        except TypeError:  # in SciPy 1.17, far in the tails of some transformed variables
            return self._variable.icdf(u, method="inversion")

    def isf(self, u: Array) -> Array:
        return self.ppf(1 - u)

    def _logs_are_truer(self) -> bool:
        """SciPy may have a formula for only one of P(D > y) and its logarithm."""
        u = np.linspace(0.001, 0.999, 200)
        y = self.isf(u)
        with np.errstate(all="ignore"):
            error = abs(self._variable.ccdf(y) - u).max()
            return bool(error > TAIL and error > abs(np.exp(self._variable.logccdf(y)) - u).max())


def _portable(variable: Any) -> Any:
    """The random variable, once the pickle module knows how to send it to another process.

    Left to SciPy, a `stats.Normal` arrives as N(0, 1), and the lambdas of `stats.exp` not at all.
    """
    from scipy import stats

    if any(base.__module__.startswith("scipy.") for base in type(variable).__mro__):
        copyreg.pickle(type(variable), _packed)
        copyreg.pickle(stats.Normal, _packed)  # which may be a part of this variable
    return variable


def _packed(variable: Any) -> tuple[Any, ...]:
    _ByAttributes(packed := io.BytesIO()).dump(variable)
    return _unpacked, (packed.getvalue(),)


def _unpacked(packed: bytes) -> Any:
    return _portable(cloudpickle.loads(packed))


class _ByAttributes(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, part: Any) -> Any:
        if copyreg.dispatch_table.get(type(part)) is _packed:
            return object.__new__, (type(part),), vars(part)
        return super().reducer_override(part)


def _tabulate(law: Any, mean: float) -> Discrete:
    listed = getattr(law, "dist", law)
    if hasattr(listed, "xk"):
        return Discrete(listed.xk + float(law.support()[0] - listed.xk[0]), listed.pk)
    first, count = float(law.ppf(1e-16)), 64
    while law.sf(first + count - 1) > TAIL:
        count *= 4
        if count > MOST_VALUES:
            raise InputError(f"spreads over more than {MOST_VALUES:,} values; use a continuous one")
    values = first + np.arange(count)
    mass = law.pmf(values)
    if not np.isclose(values @ mass, mean, rtol=1e-6):
        raise InputError("its values must be a whole number apart")
    return Discrete(values, mass / mass.sum())


class Integrated(Demand):
    """E min(D, y) = E min(D, 0) + ∫₀ʸ P(D > t) dt, by Gauss-Legendre rules on smooth pieces."""

    def __init__(self, law: Any, mean: float) -> None:
        self._law = law
        with np.errstate(all="ignore"):
            quantiles = _quantiles(law)
            size = float(np.median(abs(quantiles)))
            at_zero = _negative_part(law, quantiles[quantiles <= 0], size)
            knots = _smooth_pieces(law, quantiles[quantiles >= 0], size)
            # A heavy tail still carries mean beyond its last quantile.
            self._knots = np.append(knots, max(knots[-1], 1e-300) * 2.0 ** np.arange(1, 40))
            pieces = _area(self._survival, self._knots[:-1], self._knots[1:])
        self._sales = at_zero + np.append(0, np.cumsum(pieces))
        integrated_mean = float(self._sales[len(knots) - 1])
        light_tailed = knots[-1] <= 100 * size
        agrees = abs(integrated_mean - mean) < SAME_MEAN * size
        self._mean = integrated_mean if light_tailed and agrees else mean

    @property
    def expected(self) -> float:
        return self._mean

    @cached_property
    def spread(self) -> float:
        with np.errstate(all="ignore"):
            return float(self._law.std())

    def split(self, y: Array) -> tuple[Array, Array]:
        k = self._knots.searchsorted(y, side="right") - 1
        with np.errstate(all="ignore"):
            above = self._survival(y)
            return self._sales[k] + _area(self._survival, self._knots[k], y) - y * above, above

    def quantile(self, u: Array) -> Array:
        return self._law.ppf(u)

    def density(self, y: Array) -> Array:
        with np.errstate(all="ignore"):
            return self._law.pdf(y)

    def _survival(self, y: Array) -> Array:
        return np.nan_to_num(self._law.sf(y))


def _quantiles(law: Any) -> Array:
    """Zero and many quantiles, in rising order."""
    tail = np.geomspace(TAIL, 0.01, 150)
    points = np.concatenate([[0], law.ppf(tail), law.ppf(np.linspace(0, 1, 1001)), law.isf(tail)])
    return np.unique(points[np.isfinite(points)])


def _negative_part(law: Any, knots: Array, size: float) -> float:
    """E min(D, 0) = −∫ P(D ≤ t) dt up to 0. Below the first knot, it is taken over quantiles."""
    from scipy.integrate import quad

    knots = _smooth_pieces(law, knots, size)
    total = -_area(law.cdf, knots[:-1], knots[1:]).sum()
    beyond = float(law.cdf(knots[0]))
    if beyond > 1e-300:
        total += quad(law.ppf, 0, beyond, full_output=True)[0] - beyond * knots[0]
    return float(total)


def _smooth_pieces(law: Any, knots: Array, size: float) -> Array:
    """The knots, with each piece halved until the law is smooth on it, or it does not matter."""

    def is_rough(start: Array, end: Array, by_density: bool) -> Array:
        curve, power = (law.pdf, 2) if by_density else (law.sf, 1)
        roughness = abs(_heights(curve, start, end, PROBES) @ HIGHEST_TERMS.T).max(axis=1)
        return roughness * (end - start) ** power > ROUGHNESS * np.maximum(size, abs(start))

    start, end = knots[:-1], knots[1:]
    # Where SciPy finds P(D > t) by quadrature, it is noisy all over, and no halving would end that.
    hidden = is_rough(start, end, by_density=False) & ~is_rough(start, end, by_density=True)
    while len(start) and len(knots) < MOST_PIECES:
        rough = is_rough(start, end, by_density=hidden.sum() > MOST_HIDDEN)
        start, end = start[rough], end[rough]
        middle = (start + end) / 2
        knots = np.append(knots, middle)
        start, end = np.append(start, middle), np.append(middle, end)
    return np.unique(knots)


def _area(curve: Callable[[Array], Array], start: Array, end: Array) -> Array:
    return (end - start) / 2 * (_heights(curve, start, end, NODES) @ WEIGHTS)


def _heights(curve: Callable[[Array], Array], start: Array, end: Array, nodes: Array) -> Array:
    """The curve on each piece, at nodes that are given from −1 to 1."""
    half = (end - start) / 2
    return curve((start + half)[:, None] + half[:, None] * nodes)
