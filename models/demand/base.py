"""What the model needs from a demand distribution, and demand with finitely many values."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from copy import copy
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array


class Demand(ABC):
    """The demand D for one output.

    If it `varies` by scenario, element k of every argument and result belongs to scenario k.
    """

    continuous = True

    @property
    def varies(self) -> bool:
        return False

    @property
    @abstractmethod
    def expected(self) -> Any:
        """E D."""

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

    def scaled(self, factor: float) -> "Demand":
        """The demand factor · D."""
        return Scaled(self, factor)


class Scaled(Demand):
    def __init__(self, demand: Demand, factor: float) -> None:
        self._demand, self._factor, self.continuous = demand, factor, demand.continuous

    @property
    def varies(self) -> bool:
        return self._demand.varies

    @property
    def expected(self) -> Any:
        return self._factor * self._demand.expected

    def split(self, y: Array) -> tuple[Array, Array]:
        below, above = self._demand.split(y / self._factor)
        return self._factor * below, above

    def quantile(self, u: Array) -> Array:
        return self._factor * self._demand.quantile(u)

    def density(self, y: Array) -> Array:
        return self._demand.density(y / self._factor) / self._factor

    def at(self, scenarios: Array | slice) -> "Scaled":
        return Scaled(self._demand.at(scenarios), self._factor)


class Discrete(Demand):
    """Finitely many values. With `scenario`, each value belongs to that scenario's own list."""

    continuous = False

    def __init__(self, values: Array, probabilities: Array, scenario: Array | None = None) -> None:
        owner = np.zeros(len(values), dtype=int) if scenario is None else scenario
        lists = np.arange(owner.max() + 1)
        self._lists = None if scenario is None else lists
        # Each list ends in a value of infinity, so that a search always lands inside it.
        likely = probabilities > 0
        keys = _pair(
            np.append(owner[likely], lists), np.append(values[likely], np.full(len(lists), np.inf))
        )
        self._keys, merged = np.unique(keys, return_inverse=True)
        self._mass = np.bincount(merged, probabilities[likely].tolist() + [0.0] * len(lists))
        self._values = self._keys.imag.copy()
        owner = self._keys.real
        self._first = np.searchsorted(owner, lists)
        self._last = np.searchsorted(owner, lists, side="right") - 1
        moment = self._mass * np.where(self._mass > 0, self._values, 0)
        self._below = _running_total(np.roll(moment, 1), owner)
        self._above = _running_total(self._mass[::-1], owner[::-1])[::-1]

    @property
    def varies(self) -> bool:
        return self._lists is not None

    @property
    def expected(self) -> Any:
        return self._below[self._last[self._list]]

    @property
    def count(self) -> Any:
        """How many values there are."""
        return (self._last - self._first)[self._list]

    @property
    def _list(self) -> Any:
        return 0 if self._lists is None else self._lists

    def split(self, y: Array) -> tuple[Array, Array]:
        if self._lists is None:
            k = self._values.searchsorted(y, side="right")
        else:
            k = self._keys.searchsorted(_pair(self._lists, y), side="right")
        return self._below[k], self._above[k]

    def quantile(self, u: Array) -> Array:
        reached = _pair(self._keys.real, 1 - self._above)
        k = reached.searchsorted(_pair(self._list, u)) - 1
        return self._values[np.clip(k, self._first[self._list], self._last[self._list] - 1)]

    def at(self, scenarios: Array | slice) -> "Discrete":
        chosen = copy(self)
        chosen._lists = None if self._lists is None else self._lists[scenarios]
        return chosen

    def scaled(self, factor: float) -> "Discrete":
        other = copy(self)
        other._values, other._below = factor * self._values, factor * self._below
        other._keys = _pair(self._keys.real, other._values)
        return other

    def atoms(self, scenarios: int) -> tuple[Array, Array, Array]:
        """(scenario, value, probability) for every value in every scenario, in rising order."""
        count = np.broadcast_to(self.count, scenarios)
        scenario = np.repeat(np.arange(scenarios), count)
        shift = self._first[self._list] - (np.cumsum(count) - count)
        k = np.arange(len(scenario)) + shift[scenario]
        return scenario, self._values[k], self._mass[k]


class Mixed(Demand):
    """Different kinds of demand: scenario s follows element `place[s]` of `parts[part[s]]`."""

    def __init__(self, parts: Sequence[Demand], part: Array, place: Array) -> None:
        self._parts, self._part, self._place = parts, part, place
        self.continuous = all(demand.continuous for demand in parts)

    @property
    def varies(self) -> bool:
        return True

    @property
    def expected(self) -> Array:
        return self._gather(lambda demand, _: [demand.expected], 1)[0]

    def split(self, y: Array) -> tuple[Array, Array]:
        below, above = self._gather(lambda demand, own: demand.split(y[own]), 2)
        return below, above

    def quantile(self, u: Array) -> Array:
        return self._gather(lambda demand, own: [demand.quantile(u[own])], 1)[0]

    def density(self, y: Array) -> Array:
        return self._gather(lambda demand, own: [demand.density(y[own])], 1)[0]

    def at(self, scenarios: Array | slice) -> "Mixed":
        return Mixed(self._parts, self._part[scenarios], self._place[scenarios])

    def _gather(self, ask: Any, answers: int) -> Array:
        result = np.empty((answers, len(self._part)))
        for k in np.unique(self._part):
            own = self._part == k
            result[:, own] = ask(self._parts[k].at(self._place[own]), own)
        return result


def _pair(first: Any, second: Array) -> Array:
    """Keys that NumPy sorts by `first`, then `second`: it orders complex numbers that way."""
    keys = np.empty(np.shape(second), dtype=complex)
    keys.real, keys.imag = first, second
    return keys


def _running_total(values: Array, owner: Array) -> Array:
    if owner[0] == owner[-1]:
        return np.cumsum(values)
    return pd.Series(values).groupby(owner).cumsum().to_numpy()
