"""What the model needs from a demand distribution."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array


class Demand(ABC):
    """The demand D for one output.

    If it `varies` by scenario, element k of every argument and result belongs to scenario k.
    """

    continuous = True
    worst_case = False  # whether `sales` is a guarantee over many distributions, and not one's mean

    @property
    def varies(self) -> bool:
        return False

    @property
    @abstractmethod
    def expected(self) -> Any:
        """E D."""

    @property
    def spread(self) -> Any:
        """The standard deviation, or NaN if it is not known."""
        return np.nan

    @abstractmethod
    def split(self, y: Array) -> tuple[Array, Array]:
        """E[D; D ≤ y] and P(D > y), for y ≥ 0: the intercept and slope of `sales` at y."""

    @abstractmethod
    def quantile(self, u: Array) -> Array:
        """The least d with P(D ≤ d) ≥ u."""

    def density(self, y: Array) -> Array:
        """The density, which only continuous demand has."""
        return np.zeros_like(y)

    def at(self, scenarios: Array | slice) -> "Demand":
        """The demand in these scenarios, in this order."""
        return self

    def sales(self, y: Array) -> Array:
        """E min(D, y)."""
        below, above = self.split(y)
        return below + y * above

    def met(self, y: Array) -> Array:
        """P(D ≤ y). Output that lands on a value of discrete demand meets it, despite rounding."""
        return 1 - self.split(y * (1 + 1e-9))[1]

    def scaled(self, factor: float) -> "Demand":
        """The demand factor · D."""
        return Scaled(self, factor)


class Scaled(Demand):
    def __init__(self, demand: Demand, factor: float) -> None:
        self._demand, self._factor = demand, factor
        self.continuous, self.worst_case = demand.continuous, demand.worst_case

    @property
    def varies(self) -> bool:
        return self._demand.varies

    @property
    def expected(self) -> Any:
        return self._factor * self._demand.expected

    @property
    def spread(self) -> Any:
        return self._factor * self._demand.spread

    def split(self, y: Array) -> tuple[Array, Array]:
        below, above = self._demand.split(y / self._factor)
        return self._factor * below, above

    def quantile(self, u: Array) -> Array:
        return self._factor * self._demand.quantile(u)

    def density(self, y: Array) -> Array:
        return self._demand.density(y / self._factor) / self._factor

    def at(self, scenarios: Array | slice) -> "Scaled":
        return Scaled(self._demand.at(scenarios), self._factor)


class Mixed(Demand):
    """Different kinds of demand: scenario s follows element `place[s]` of `parts[part[s]]`."""

    varies = True

    def __init__(self, parts: Sequence[Demand], part: Array, place: Array) -> None:
        self._parts, self._part, self._place = parts, part, place
        self.continuous = all(demand.continuous for demand in parts)
        self.worst_case = any(demand.worst_case for demand in parts)

    @property
    def expected(self) -> Array:
        return self._gather(lambda demand, _: [demand.expected], 1)[0]

    @property
    def spread(self) -> Array:
        return self._gather(lambda demand, _: [demand.spread], 1)[0]

    def split(self, y: Array) -> tuple[Array, Array]:
        below, above = self._gather(lambda demand, mask: demand.split(y[mask]), 2)
        return below, above

    def quantile(self, u: Array) -> Array:
        return self._gather(lambda demand, mask: [demand.quantile(u[mask])], 1)[0]

    def density(self, y: Array) -> Array:
        return self._gather(lambda demand, mask: [demand.density(y[mask])], 1)[0]

    def at(self, scenarios: Array | slice) -> "Mixed":
        return Mixed(self._parts, self._part[scenarios], self._place[scenarios])

    def _gather(self, ask: Any, answers: int) -> Array:
        result = np.empty((answers, len(self._part)))
        for k in np.unique(self._part):
            mask = self._part == k
            result[:, mask] = ask(self._parts[k].at(self._place[mask]), mask)
        return result
