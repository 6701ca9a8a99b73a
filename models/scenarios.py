"""Yield scenarios: those given, and those drawn around them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array, frozen
from yieldvendor.common.errors import InputError
from yieldvendor.common.sparse import Sparse

SPARSE = 0.1  # below this share of pairs (j, i) with a yield, only those pairs are visited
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
        if len(self) == 1:
            return self.by_output[:, :, 0]
        by_pair = self.by_output.reshape(-1, len(self))  # one long product beats many short ones
        return frozen(by_pair @ self.probability).reshape(self.by_output.shape[:2])

    @cached_property
    def links(self) -> Sparse:
        """E A[j, i], with an entry wherever input i makes output j in some scenario."""
        linked = self.mean_yield > 0 if self.probability.all() else self.by_output.any(axis=2)
        row, column = np.divmod(np.flatnonzero(linked), linked.shape[1])
        return Sparse(linked.shape, row, column, self.mean_yield[row, column])

    @property
    def is_sparse(self) -> bool:
        return len(self.links.value) < SPARSE * self.mean_yield.size

    @cached_property
    def _by_link(self) -> Array | None:
        """A[link, s], if there are few links."""
        return self.by_output[self.links.row, self.links.column] if self.is_sparse else None

    def made(self, x: Array, block: slice = slice(None)) -> Array:
        """Σ_i A_sij x_i, as [j, s]."""
        yields = self.by_output[:, :, block]
        if self._by_link is not None:
            links, made = self.links, np.zeros(yields.shape[::2])
            starts = np.flatnonzero(np.diff(links.row, prepend=-1))
            parts = x[links.column, None] * self._by_link[:, block]
            made[links.row[starts]] = np.add.reduceat(parts, starts)
            return made
        bought = np.flatnonzero(x)
        if 4 * len(bought) > len(x) or yields.size < 10_000:
            return x @ yields
        return np.array([x[bought] @ of_output[bought] for of_output in yields])

    def slopes(self, values: Array, block: slice = slice(None)) -> Array:
        """Σ_s values_js A_sij, for each link."""
        links = self.links
        if self._by_link is not None:
            return np.einsum("ls,ls->l", self._by_link[:, block], values[links.row])
        return (self.by_output[:, :, block] @ values[:, :, None])[links.row, links.column, 0]

    def products(self, weights: Array, among: Array) -> Sparse:
        """Σ_s Σ_j weights_js A_s·j A_s·jᵀ for the inputs `among`. Its pattern is the links'."""
        count = int(among.sum())
        if self._by_link is None:
            total = np.zeros((count, count))
            for yields, weight in zip(self.by_output, weights, strict=True):
                moving = yields[among]
                total += (moving * weight) @ moving.T
            return Sparse((count, count), *np.divmod(np.arange(count**2), count), total.ravel())
        links = self.links.part(np.ones(len(weights), dtype=bool), among)
        shares = self._by_link[among[self.links.column]]
        one, other = _pairs_in_a_row(links.row)
        terms = np.einsum("ps,ps,ps->p", shares[one], shares[other], weights[links.row[one]])
        places, place = np.unique(
            links.column[one] * count + links.column[other], return_inverse=True
        )
        return Sparse((count, count), *np.divmod(places, count), np.bincount(place, terms))

    def take(self, chosen: Array, probability: Array) -> "Scenarios":
        return Scenarios(self.names[chosen], probability, self.by_output.take(chosen, axis=2))


def _pairs_in_a_row(row: Array) -> tuple[Array, Array]:
    """Every pair of entries that share a row, given each entry's row in order."""
    first = row.searchsorted(row)
    count = row.searchsorted(row, side="right") - first
    one = np.repeat(np.arange(len(row)), count)
    return one, first[one] + np.arange(len(one)) - (np.cumsum(count) - count)[one]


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
