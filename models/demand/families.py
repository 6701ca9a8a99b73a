"""The named demand distributions, each with E[D; D ≤ y] and P(D > y) in closed form.

Parameters are numbers, or arrays with one element per scenario.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from importlib import import_module
from statistics import NormalDist
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.demand.base import Demand

# Loading SciPy beside Pyomo takes longer than solving the rice mill. So it is loaded on first
# use, and normal demand uses the standard library for arrays up to this size.
SMALL = 1024


def _special() -> Any:
    return import_module("scipy.special")


def _normal_tail(z: Array) -> Array:
    if z.size > SMALL:
        return _special().ndtr(-z)
    return np.fromiter(map(math.erfc, (z / math.sqrt(2)).tolist()), float, z.size) / 2


def _normal_density(z: Array) -> Array:
    return np.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)


@dataclass(frozen=True, eq=False)
class Family(Demand):
    """A distribution whose fields are the columns of the outputs table."""

    @property
    def varies(self) -> bool:
        return any(np.ndim(value) for value in vars(self).values())

    @property
    def expected(self) -> Any:
        return vars(self)["mean"]

    def at(self, scenarios: Array | slice) -> Demand:
        chosen = {name: value[scenarios] for name, value in vars(self).items() if np.ndim(value)}
        return replace(self, **chosen) if chosen else self

    def faults(self) -> Iterator[tuple[str, str]]:
        """(parameter, cause) for each parameter that is out of range."""
        for name, value in vars(self).items():
            if name not in ("low", "mode", "high") and value <= 0:
                yield name, f"must be above 0, not {value:g}"
            if name == "high" and value <= vars(self)["low"]:
                yield name, f"must be above low, not {value:g}"

    @abstractmethod
    def in_scipy(self) -> tuple[Any, ...]:
        """The name in scipy.stats, then the shape parameters, location and scale there."""

    def quantile(self, u: Array) -> Array:
        name, *parameters = self.in_scipy()
        return getattr(import_module("scipy.stats"), name).ppf(u, *parameters)

    def density(self, y: Array) -> Array:
        if not self.continuous:
            return super().density(y)
        name, *parameters = self.in_scipy()
        with np.errstate(all="ignore"):
            return getattr(import_module("scipy.stats"), name).pdf(y, *parameters)


@dataclass(frozen=True, eq=False)
class Normal(Family):
    """Not truncated at zero, as in the paper."""

    mean: Any
    sd: Any

    def faults(self) -> Iterator[tuple[str, str]]:
        for name, value in vars(self).items():
            if value < 0:
                yield name, f"must not be negative, not {value:g}"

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


@dataclass(frozen=True, eq=False)
class Lognormal(Family):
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


@dataclass(frozen=True, eq=False)
class Gamma(Family):
    mean: Any
    sd: Any

    def in_scipy(self) -> tuple[Any, ...]:
        return "gamma", (self.mean / self.sd) ** 2, 0, self.sd**2 / self.mean

    def split(self, y: Array) -> tuple[Array, Array]:
        _, shape, _, scale = self.in_scipy()
        t = y / scale
        return self.mean * _special().gammainc(shape + 1, t), _special().gammaincc(shape, t)


@dataclass(frozen=True, eq=False)
class Poisson(Family):
    mean: Any
    continuous = False

    def in_scipy(self) -> tuple[Any, ...]:
        return "poisson", self.mean

    def split(self, y: Array) -> tuple[Array, Array]:
        n = np.floor(y)
        below = self.mean * _special().gammaincc(np.maximum(n, 1), self.mean)
        return below * (n >= 1), _special().gammainc(n + 1, self.mean)


@dataclass(frozen=True, eq=False)
class NegativeBinomial(Family):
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


@dataclass(frozen=True, eq=False)
class Uniform(Family):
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


@dataclass(frozen=True, eq=False)
class Triangular(Family):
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


@dataclass(frozen=True, eq=False)
class Beta(Family):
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


@dataclass(frozen=True, eq=False)
class Weibull(Family):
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


@dataclass(frozen=True, eq=False)
class Pareto(Family):
    """Type I: `scale` is the least possible demand."""

    shape: Any
    scale: Any

    @property
    def expected(self) -> Any:
        return self.scale * self.shape / (self.shape - 1)

    def faults(self) -> Iterator[tuple[str, str]]:
        yield from super().faults()
        if 0 < self.shape <= 1:
            yield "shape", f"must be above 1: at {self.shape:g}, demand has no finite mean"

    def in_scipy(self) -> tuple[Any, ...]:
        return "pareto", self.shape, 0, self.scale

    def split(self, y: Array) -> tuple[Array, Array]:
        t = np.maximum(y / self.scale, 1)
        return self.expected * (1 - t ** (1 - self.shape)), t**-self.shape


FAMILIES: dict[str, type[Family]] = {
    "normal": Normal,
    "lognormal": Lognormal,
    "gamma": Gamma,
    "negative_binomial": NegativeBinomial,
    "poisson": Poisson,
    "uniform": Uniform,
    "triangular": Triangular,
    "beta": Beta,
    "weibull": Weibull,
    "pareto": Pareto,
}
