"""The demands for all outputs, asked together."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.demand.families import Family

MANY = 3  # outputs of one kind: from here, one call for all beats a call for each
FEW_SCENARIOS = 2000  # beyond this, a call for one output already has enough to do


class Markets:
    """Arguments and results are [j, s]."""

    def __init__(self, demands: Sequence[Demand], scenarios: int) -> None:
        self._alone: dict[int, Demand] = dict(enumerate(demands))
        self._joined: list[tuple[list[int], Demand]] = []
        self._repeated: dict[int, list[tuple[Array, Demand]]] = {}  # by the number of scenarios
        if scenarios > FEW_SCENARIOS:
            return
        kinds: dict[type, list[int]] = {}
        for j, demand in enumerate(demands):
            if _can_join(demand, len(demands)):
                kinds.setdefault(type(demand), []).append(j)
        for outputs in kinds.values():
            if len(outputs) >= MANY:
                self._joined.append((outputs, _join([self._alone.pop(j) for j in outputs])))

    def split(self, made: Array, scenarios: Array | slice = slice(None)) -> tuple[Array, Array]:
        """E[D; D ≤ Y] and P(D > Y)."""
        below, above = np.empty((2, *made.shape))
        for outputs, demand in self._parts(made, scenarios):
            y = made[outputs]
            parts = demand.split(y.ravel())
            below[outputs], above[outputs] = (part.reshape(y.shape) for part in parts)
        return below, above

    def density(self, made: Array) -> Array:
        density = np.empty(made.shape)
        for outputs, demand in self._parts(made, slice(None)):
            y = made[outputs]
            density[outputs] = demand.density(y.ravel()).reshape(y.shape)
        return np.where(np.isfinite(density), density, 0)

    def _parts(self, made: Array, scenarios: Array | slice) -> Iterator[tuple[Any, Demand]]:
        """Some rows of `made`, and a demand with an element for each of their cells."""
        for j, demand in self._alone.items():
            yield j, demand.at(scenarios)
        count = made.shape[1]
        if count not in self._repeated:
            self._repeated[count] = [
                (np.array(outputs), demand.at(np.repeat(np.arange(len(outputs)), count)))
                for outputs, demand in self._joined
            ]
        yield from self._repeated[count]


def _can_join(demand: Demand, outputs: int) -> bool:
    """Searching one list for all outputs is slower than a short list for each, unless many."""
    joinable = isinstance(demand, Family) or (isinstance(demand, Discrete) and outputs >= 30)
    return joinable and not demand.varies


def _join(demands: list[Any]) -> Demand:
    """Demands of one kind as one, whose k-th element is the k-th of them."""
    first = demands[0]
    if isinstance(first, Family):
        return type(first)(*(np.array([getattr(d, n) for d in demands]) for n in first.parameters))
    _, values, chances = zip(*(demand.atoms(1) for demand in demands), strict=True)
    owner = np.repeat(np.arange(len(demands)), [len(output_values) for output_values in values])
    return Discrete(np.concatenate(values), np.concatenate(chances), owner)
