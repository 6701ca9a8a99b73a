"""Yield scenarios: those given, and those drawn around them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array, frozen
from yieldvendor.common.errors import InputError

MOST_YIELDS = 500_000_000  # scenarios × inputs × outputs: 4 GB


def check_size(place: str, scenarios: int, inputs: int, outputs: int) -> None:
    if scenarios * inputs * outputs > MOST_YIELDS:
        raise InputError(
            f"{place}: {scenarios:,} scenarios × {inputs:,} inputs × {outputs:,} outputs is over "
            f"the limit of {MOST_YIELDS:,} yields"
        )


@dataclass(frozen=True, eq=False)
class Scenarios:
    """w_s and A_sij. The yields are held as [j, i, s], which is the order the evaluator reads."""

    names: pd.Index
    probability: Array
    by_output: Array

    def __post_init__(self) -> None:
        frozen(self.probability)
        frozen(self.by_output)

    def __len__(self) -> int:
        return len(self.probability)

    @property
    def yields(self) -> Array:
        """A[s, i, j]."""
        return self.by_output.T

    @cached_property
    def mean_yield(self) -> Array:
        """E A[j, i]."""
        return frozen(self.by_output @ self.probability)

    def take(self, chosen: Array, probability: Array) -> "Scenarios":
        return Scenarios(self.names[chosen], probability, self.by_output.take(chosen, axis=2))


@dataclass(frozen=True)
class RandomYield:
    """Each input's shares follow a Dirichlet distribution whose mean is its row of yields."""

    concentration: float
    samples: int = 10_000
    seed: int = 0

    def draw(self, table: Scenarios) -> tuple[Scenarios, Array]:
        """The drawn scenarios, and the index of the table's scenario that each is drawn around."""
        outputs, inputs, _ = table.by_output.shape
        likely = table.probability > 0
        spare = max(self.samples - likely.sum(), 0)
        counts = likely + np.diff(np.round(np.cumsum(table.probability) * spare), prepend=0)
        counts = counts.astype(int)
        parent = np.repeat(np.arange(len(table)), counts)
        rng = np.random.default_rng(self.seed)
        drawn = np.zeros((outputs, inputs, len(parent)))
        for s, end in enumerate(np.cumsum(counts)):
            for i, means in enumerate(table.yields[s]):
                whole = max(means.sum(), 1)  # above 1 only by the rounding of a printed table
                shares = np.append(means, whole - means.sum())  # the last is processing loss
                present = shares > 1e-12
                block = np.zeros((len(shares), counts[s]))
                block[present] = rng.dirichlet(self.concentration * shares[present], counts[s]).T
                drawn[:, i, end - counts[s] : end] = whole * block[:-1]
        probability = table.probability[parent] / counts[parent]
        return Scenarios(pd.RangeIndex(1, len(parent) + 1), probability, drawn), parent
