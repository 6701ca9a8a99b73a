"""Demand with finitely many values: a list of them, or a history of observations."""

from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.models.demand.base import Demand


class Discrete(Demand):
    """Finitely many values. With `scenario`, each value belongs to that scenario's own list."""

    continuous = False
    varies = False

    def __init__(self, values: Array, probabilities: Array, scenario: Array | None = None) -> None:
        owner = np.zeros(len(values), dtype=int) if scenario is None else scenario
        lists = np.arange(owner.max() + 1)
        self.varies = scenario is not None
        self._list: Any = lists if self.varies else 0  # the one that each scenario follows
        # Each list ends in a value of infinity, so that a search always lands inside it.
        likely = probabilities > 0
        ends = _pair(lists, np.full(len(lists), np.inf))
        keys = np.append(_pair(owner[likely], values[likely]), ends)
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
    def expected(self) -> Any:
        return self._below[self._last[self._list]]

    @property
    def spread(self) -> Any:
        owner = self._keys.real.astype(int)
        deviation = np.where(self._mass > 0, self._values - self._below[self._last][owner], 0)
        return np.sqrt(np.bincount(owner, self._mass * deviation**2))[self._list]

    @property
    def count(self) -> Any:
        """How many values there are."""
        return (self._last - self._first)[self._list]

    def split(self, y: Array) -> tuple[Array, Array]:
        if not self.varies:
            k = self._values.searchsorted(y, side="right")
        else:
            k = self._keys.searchsorted(_pair(self._list, y), side="right")
        return self._below[k], self._above[k]

    def quantile(self, u: Array) -> Array:
        reached = _pair(self._keys.real, 1 - self._above)
        k = reached.searchsorted(_pair(self._list, u)) - 1
        return self._values[np.clip(k, self._first[self._list], self._last[self._list] - 1)]

    def at(self, scenarios: Array | slice) -> "Discrete":
        if not self.varies:
            return self
        chosen = copy(self)
        chosen._list = self._list[scenarios]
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


def _pair(first: Any, second: Array) -> Array:
    """Keys that NumPy sorts by `first`, then `second`: it orders complex numbers that way."""
    keys = np.empty(np.shape(second), dtype=complex)
    keys.real, keys.imag = first, second
    return keys


def _running_total(values: Array, owner: Array) -> Array:
    if owner[0] == owner[-1]:
        return np.cumsum(values)
    return pd.Series(values).groupby(owner).cumsum().to_numpy()


@dataclass(frozen=True, eq=False)
class History:
    """Joint observations of demand, one to a row. With `scenario`, probability is conditional."""

    outputs: tuple[int, ...]
    values: Array
    probability: Array
    scenario: Array | None
