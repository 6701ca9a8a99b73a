"""The named demand distributions, each with E[D; D ≤ y] and P(D > y) in closed form.

Parameters are numbers, or arrays with one element per scenario.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib import import_module
from statistics import NormalDist
from typing import Any, dataclass_transform

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.demand.base import Demand

# Loading SciPy beside Pyomo takes longer than solving the rice mill. So it is loaded on first
# use, and normal demand uses the standard library for arrays up to this size.
SMALL = 1024
LEAST_KEPT = 1e-9  # of a truncated normal; less is surely a slip, and would cost digits
FAMILIES: dict[str, type["Family"]] = {}


def _special() -> Any:
    return import_module("scipy.special")


def _normal_tail(z: Array) -> Array:
    if z.size > SMALL:
        return _special().ndtr(-z)
    return np.fromiter(map(math.erfc, (z / math.sqrt(2)).tolist()), float, z.size) / 2


def _normal_density(z: Array) -> Array:
    return np.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)


def _negatives(parameters: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for name, value in parameters.items():
        if value < 0:
            yield name, f"must not be negative, not {value:g}"


@dataclass_transform(eq_default=False, frozen_default=True)
@dataclass(frozen=True, eq=False)
class Family(Demand):
    """A distribution whose fields are the columns of the outputs table."""

    def __init_subclass__(cls, name: str = "") -> None:
        """Each family is a dataclass, and is listed under the name that a table calls it by."""
        dataclass(frozen=True, eq=False)(cls)
        if name:
            FAMILIES[name] = cls

    @property
    def parameters(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @property
    def varies(self) -> bool:
        return any(getattr(value, "ndim", 0) for value in self.parameters.values())

    @property
    def expected(self) -> Any:
        return vars(self)["mean"]

    @property
    def spread(self) -> Any:
        return self.parameters["sd"] if "sd" in self.parameters else self._ask_scipy("std")

    def at(self, scenarios: Array | slice) -> Demand:
        parameters = self.parameters.items()
        chosen = {name: value[scenarios] for name, value in parameters if np.ndim(value)}
        return replace(self, **chosen) if chosen else self

    def faults(self) -> Iterator[tuple[str, str]]:
        """(parameter, cause) for each parameter that is out of range."""
        for name, value in self.parameters.items():
            if name not in ("low", "mode", "high") and value <= 0:
                yield name, f"must be above 0, not {value:g}"
            if name == "high" and value <= self.parameters["low"]:
                yield name, f"must be above low, not {value:g}"

    def in_scipy(self) -> tuple[Any, ...]:
        """The name in scipy.stats, then the shape parameters, location and scale there.

        A family that SciPy lacks gives its own `quantile` and `density` instead.
        """
        raise NotImplementedError

    def quantile(self, u: Array) -> Array:
        return self._ask_scipy("ppf", u)

    def density(self, y: Array) -> Array:
        return self._ask_scipy("pdf", y) if self.continuous else super().density(y)

    def _ask_scipy(self, method: str, *arguments: Array) -> Any:
        name, *parameters = self.in_scipy()
        with np.errstate(all="ignore"):
            law = getattr(import_module("scipy.stats"), name)
            return getattr(law, method)(*arguments, *parameters)


class Normal(Family, name="normal"):
    """Not truncated at zero, as in the paper."""

    mean: Any
    sd: Any

    def faults(self) -> Iterator[tuple[str, str]]:
        return _negatives(self.parameters)

    def in_scipy(self) -> tuple[Any, ...]:
        return "norm", self.mean, self.sd

    def split(self, y: Array) -> tuple[Array, Array]:
        z = (y - self.mean) / self.sd
        above = _normal_tail(z)
        return self.mean * (1 - above) - self.sd * _normal_density(z), above

    def density(self, y: Array) -> Array:
        return _normal_density((y - self.mean) / self.sd) / self.sd

    def quantile(self, u: Array) -> Array:
        if u.size > SMALL:
            return super().quantile(u)
        return self.mean + self.sd * np.array(list(map(NormalDist().inv_cdf, u.tolist())))


class TruncatedNormal(Family, name="truncated_normal"):
    """A normal demand, given that it is not negative. `mean` and `sd` are those before the cut."""

    mean: Any
    sd: Any

    @property
    def expected(self) -> Any:
        return self.mean + self.sd * _normal_density(self.mean / self.sd) / self._kept

    @property
    def spread(self) -> Any:
        return np.sqrt(self.sd**2 - self.expected * (self.expected - self.mean))

    @property
    def _kept(self) -> Any:
        return _special().ndtr(self.mean / self.sd)

    def faults(self) -> Iterator[tuple[str, str]]:
        if self.sd <= 0:
            yield "sd", f"must be above 0, not {self.sd:g}"
        elif self._kept < LEAST_KEPT:
            yield "mean", f"at {self.mean:g}, almost none of the normal lies above 0"

    def in_scipy(self) -> tuple[Any, ...]:
        return "truncnorm", -self.mean / self.sd, np.inf, self.mean, self.sd

    def split(self, y: Array) -> tuple[Array, Array]:
        z = (y - self.mean) / self.sd
        above = _special().ndtr(-z) / self._kept
        fall = _normal_density(self.mean / self.sd) - _normal_density(z)
        return self.mean * (1 - above) + self.sd * fall / self._kept, above


class Lognormal(Family, name="lognormal"):
    mean: Any
    sd: Any

    def in_scipy(self) -> tuple[Any, ...]:
        variance_of_log = np.log1p((self.sd / self.mean) ** 2)
        return "lognorm", np.sqrt(variance_of_log), 0, self.mean * np.exp(-variance_of_log / 2)

    def split(self, y: Array) -> tuple[Array, Array]:
        _, sigma, _, median = self.in_scipy()
        with np.errstate(divide="ignore"):
            z = np.log(y / median) / sigma
        return self.mean * _normal_tail(sigma - z), _normal_tail(z)


class Gamma(Family, name="gamma"):
    mean: Any
    sd: Any

    def in_scipy(self) -> tuple[Any, ...]:
        return "gamma", (self.mean / self.sd) ** 2, 0, self.sd**2 / self.mean

    def split(self, y: Array) -> tuple[Array, Array]:
        _, shape, _, scale = self.in_scipy()
        t = y / scale
        return self.mean * _special().gammainc(shape + 1, t), _special().gammaincc(shape, t)


class NegativeBinomial(Family, name="negative_binomial"):
    mean: Any
    sd: Any
    continuous = False

    def faults(self) -> Iterator[tuple[str, str]]:
        yield from super().faults()
        if self.sd**2 <= self.mean:
            yield "sd", "a negative binomial needs sd² above its mean; try poisson"

    def in_scipy(self) -> tuple[Any, ...]:
        return "nbinom", self.mean**2 / (self.sd**2 - self.mean), self.mean / self.sd**2

    def split(self, y: Array) -> tuple[Array, Array]:
        _, r, p = self.in_scipy()
        n = np.floor(y)
        below = self.mean * _special().betainc(r + 1, np.maximum(n, 1), p)
        return below * (n >= 1), _special().betainc(n + 1, r, 1 - p)


class Poisson(Family, name="poisson"):
    mean: Any
    continuous = False

    def in_scipy(self) -> tuple[Any, ...]:
        return "poisson", self.mean

    def split(self, y: Array) -> tuple[Array, Array]:
        n = np.floor(y)
        below = self.mean * _special().gammaincc(np.maximum(n, 1), self.mean)
        return below * (n >= 1), _special().gammainc(n + 1, self.mean)


class Binomial(Family, name="binomial"):
    """Each of `n` customers wants one unit, with probability `p`."""

    n: Any
    p: Any
    continuous = False

    @property
    def expected(self) -> Any:
        return self.n * self.p

    def faults(self) -> Iterator[tuple[str, str]]:
        if self.n < 1 or self.n % 1:
            yield "n", f"must be a whole number above 0, not {self.n:.15g}"
        if not 0 <= self.p <= 1:
            yield "p", f"must be from 0 to 1, not {self.p:g}"

    def in_scipy(self) -> tuple[Any, ...]:
        return "binom", self.n, self.p

    def split(self, y: Array) -> tuple[Array, Array]:
        k = np.minimum(np.floor(y), self.n - 1)
        share = _special().betainc(self.n - k, np.maximum(k, 1), 1 - self.p) * (k >= 1)
        above = _special().betainc(k + 1, self.n - k, self.p)
        all_met = y >= self.n
        return self.expected * np.where(all_met, 1, share), np.where(all_met, 0, above)


class Uniform(Family, name="uniform"):
    low: Any
    high: Any

    @property
    def expected(self) -> Any:
        return (self.low + self.high) / 2

    def in_scipy(self) -> tuple[Any, ...]:
        return "uniform", self.low, self.high - self.low

    def split(self, y: Array) -> tuple[Array, Array]:
        y, width = np.clip(y, self.low, self.high), self.high - self.low
        return (y - self.low) / width * (y + self.low) / 2, (self.high - y) / width


class Triangular(Family, name="triangular"):
    low: Any
    mode: Any
    high: Any

    @property
    def expected(self) -> Any:
        return (self.low + self.mode + self.high) / 3

    def faults(self) -> Iterator[tuple[str, str]]:
        yield from super().faults()
        if self.mode < self.low or self.mode > self.high:
            yield "mode", f"must lie between low and high, not at {self.mode:g}"

    def in_scipy(self) -> tuple[Any, ...]:
        width = self.high - self.low
        return "triang", (self.mode - self.low) / width, self.low, width

    def split(self, y: Array) -> tuple[Array, Array]:
        _, peak, low, width = self.in_scipy()
        t = np.clip((y - low) / width, 0, 1)
        rising = (t < peak) | (peak == 1)
        # The triangle between y and the nearer end: its area, and its centre of mass.
        side = np.where(rising, t, 1 - t)
        area = side**2 / np.where(rising, peak, 1 - peak)
        centre = low + width * np.where(rising, 2 * side / 3, 1 - 2 * side / 3)
        below = np.where(rising, area * centre, self.expected - area * centre)
        return below, np.where(rising, 1 - area, area)


class Beta(Family, name="beta"):
    a: Any
    b: Any
    low: Any
    high: Any

    @property
    def expected(self) -> Any:
        return self.low + (self.high - self.low) * self.a / (self.a + self.b)

    def in_scipy(self) -> tuple[Any, ...]:
        return "beta", self.a, self.b, self.low, self.high - self.low

    def split(self, y: Array) -> tuple[Array, Array]:
        t = np.clip((y - self.low) / (self.high - self.low), 0, 1)
        above = _special().betainc(self.b, self.a, 1 - t)
        excess = (self.expected - self.low) * _special().betainc(self.a + 1, self.b, t)
        return self.low * (1 - above) + excess, above


class Weibull(Family, name="weibull"):
    shape: Any
    scale: Any

    @property
    def expected(self) -> Any:
        return self.scale * _special().gamma(1 + 1 / self.shape)

    def in_scipy(self) -> tuple[Any, ...]:
        return "weibull_min", self.shape, 0, self.scale

    def split(self, y: Array) -> tuple[Array, Array]:
        with np.errstate(over="ignore"):
            t = (y / self.scale) ** self.shape
        return self.expected * _special().gammainc(1 + 1 / self.shape, t), np.exp(-t)


class Pareto(Family, name="pareto"):
    """Type I: `scale` is the least possible demand."""

    shape: Any
    scale: Any

    @property
    def expected(self) -> Any:
        return self.scale * self.shape / (self.shape - 1)

    @property
    def spread(self) -> Any:
        with np.errstate(divide="ignore"):
            return self.expected / np.sqrt(self.shape * np.maximum(self.shape - 2, 0))

    def faults(self) -> Iterator[tuple[str, str]]:
        yield from super().faults()
        if 0 < self.shape <= 1:
            yield "shape", f"must be above 1: at {self.shape:g}, demand has no finite mean"

    def in_scipy(self) -> tuple[Any, ...]:
        return "pareto", self.shape, 0, self.scale

    def split(self, y: Array) -> tuple[Array, Array]:
        t = np.maximum(y / self.scale, 1)
        return self.expected * (1 - t ** (1 - self.shape)), t**-self.shape


class Scarf(Family, name="scarf"):
    """The worst demand that is never negative and has this mean μ and sd σ (Scarf 1958).

    The least expected sales are y μ² / (μ² + σ²) up to y = (μ² + σ²) / 2μ, and from there
    (μ + y − √(σ² + (y − μ)²)) / 2. Each y has its own worst demand. But the curve is concave, so
    it is also E min(D, y) for a single D, which stands in for them all. That D has an atom at 0,
    then a gap, and an infinite variance: it is right for expected sales, and for nothing else.
    """

    mean: Any
    sd: Any

    def __post_init__(self) -> None:
        # With an sd of 0, demand is simply the mean.
        object.__setattr__(self, "continuous", bool(np.all(self.sd > 0)))
        object.__setattr__(self, "worst_case", bool(np.any(self.sd > 0)))

    def faults(self) -> Iterator[tuple[str, str]]:
        yield from _negatives(self.parameters)
        if self.mean == 0 and self.sd > 0:
            yield "sd", "must be 0 if the mean is, as demand is never negative"

    def split(self, y: Array) -> tuple[Array, Array]:
        with np.errstate(divide="ignore", invalid="ignore"):
            excess = np.maximum(y, self._bend) - self.mean
            radius = np.hypot(self.sd, excess)
            tail = self.sd**2 / (2 * radius * (radius + abs(excess)))  # the lesser of the two
            above = np.where(excess > 0, tail, 1 - tail)
            below = self.mean * (1 - above) - self.sd**2 / (2 * radius)
        below = np.where(y > self._bend, below, 0)
        certain = self.sd == 0
        met = y >= self.mean
        return np.where(certain, self.mean * met, below), np.where(certain, ~met, above)

    def quantile(self, u: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            d = self.mean + self.sd * (u - 0.5) / np.sqrt(u * (1 - u))
            return np.where(self.sd == 0, self.mean, np.where(d > self._bend, d, 0))

    def density(self, y: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            curvature = self.sd**2 / (2 * np.hypot(self.sd, y - self.mean) ** 3)
        return np.where((y > self._bend) & (self.sd > 0), curvature, 0)

    @property
    def _bend(self) -> Any:
        """The output up to which sales are linear."""
        return (self.mean**2 + self.sd**2) / np.where(self.mean > 0, 2 * self.mean, 1)
