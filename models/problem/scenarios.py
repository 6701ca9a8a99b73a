"""Yield scenarios: their probabilities, and what each input makes in them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array, frozen
from yieldvendor.common.errors import InputError
from yieldvendor.common.sparse import Sparse

SPARSE = 0.1  # below this share of pairs (j, i) with a yield, only those pairs are visited
MOST_YIELDS = 500_000_000  # 4 GB


def check_size(place: str, scenarios: int, pairs: int) -> None:
    if scenarios * pairs > MOST_YIELDS:
        raise InputError(
            f"{place}: {scenarios:,} scenarios × {pairs:,} pairs of an input and its output is "
            f"over the limit of {MOST_YIELDS:,} yields"
        )


def pairs_at(places: Array, outputs: int, inputs: int) -> Sparse:
    """The pairs (j, i) at these places j · inputs + i, which must be in order."""
    return Sparse((outputs, inputs), *np.divmod(places, inputs), np.ones(len(places)))


def every_pair(outputs: int, inputs: int) -> Sparse:
    return pairs_at(np.arange(outputs * inputs), outputs, inputs)


@dataclass(frozen=True, eq=False)
class Scenarios:
    """w_s and A_sij.

    `values[k, s]` is the yield of the k-th of the `pairs` (j, i), and any other pair yields 0.
    """

    names: pd.Index
    probability: Array
    pairs: Sparse
    values: Array

    def __post_init__(self) -> None:
        outputs, inputs = self.pairs.shape
        if SPARSE * outputs * inputs <= len(self.values) < outputs * inputs:
            # With this many pairs, a full array is quicker to work with.
            object.__setattr__(self, "values", self.by_output.reshape(-1, len(self)))
            object.__setattr__(self, "pairs", every_pair(outputs, inputs))
        frozen(self.probability)
        frozen(self.values)

    def __len__(self) -> int:
        return len(self.probability)

    @property
    def yields(self) -> Array:
        """A[s, i, j]."""
        return self.by_output.T

    @cached_property
    def by_output(self) -> Array:
        """A[j, i, s] as a full array, which is large if there are many products."""
        if self._is_full:
            return self.values.reshape(*self.pairs.shape, len(self))
        yields = np.zeros((*self.pairs.shape, len(self)))
        yields[self.pairs.row, self.pairs.column] = self.values
        return frozen(yields)

    @property
    def _is_full(self) -> bool:
        return len(self.values) == math.prod(self.pairs.shape)

    def of_output(self, j: int) -> Array:
        """A[i, s] for one output."""
        if self._is_full:
            return self.by_output[j]
        chosen, yields = self.pairs.row == j, np.zeros((self.pairs.shape[1], len(self)))
        yields[self.pairs.column[chosen]] = self.values[chosen]
        return yields

    def of_input(self, i: int) -> Array:
        """A[j, s] for one input."""
        if self._is_full:
            return self.by_output[:, i]
        chosen, yields = self.pairs.column == i, np.zeros((self.pairs.shape[0], len(self)))
        yields[self.pairs.row[chosen]] = self.values[chosen]
        return yields

    @cached_property
    def mean(self) -> Array:
        """E A, for each pair."""
        return frozen(self.values @ self.probability)

    @cached_property
    def _is_link(self) -> Array:
        return (self.mean if self.probability.all() else self.values.max(axis=1)) > 0

    @cached_property
    def links(self) -> Sparse:
        """E A[j, i], with an entry wherever input i makes output j in some scenario."""
        return self.pairs.holding(self.mean).where(self._is_link)

    @property
    def is_sparse(self) -> bool:
        return len(self.links.value) < SPARSE * math.prod(self.pairs.shape)

    @cached_property
    def _by_link(self) -> Array | None:
        """A[link, s], if there are few links."""
        if not self.is_sparse:
            return None
        return self.values if self._is_link.all() else self.values[self._is_link]

    def made(self, x: Array, block: slice = slice(None)) -> Array:
        """Σ_i A_sij x_i, as [j, s]."""
        if self._by_link is not None:
            links = self.links
            starts = np.flatnonzero(np.diff(links.row, prepend=-1))
            parts = x[links.column, None] * self._by_link[:, block]
            made = np.zeros((len(links), parts.shape[1]))
            made[links.row[starts]] = np.add.reduceat(parts, starts)
            return made
        yields, bought = self.by_output[:, :, block], np.flatnonzero(x)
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
        cells = links.column[one] * count + links.column[other]
        places, place = np.unique(cells, return_inverse=True)
        return Sparse((count, count), *np.divmod(places, count), np.bincount(place, terms))

    def take(self, chosen: Array, probability: Array) -> "Scenarios":
        values = self.values.take(chosen, axis=1)
        return Scenarios(self.names[chosen], probability, self.pairs, values)

    def with_yield(self, j: int, i: int, scenarios: int | slice, value: float) -> "Scenarios":
        outputs, inputs = self.pairs.shape
        held = self.pairs.row * inputs + self.pairs.column
        places = np.union1d(held, [j * inputs + i])
        values = np.zeros((len(places), len(self)))
        values[places.searchsorted(held)] = self.values
        values[places.searchsorted(j * inputs + i), scenarios] = value
        return replace(self, pairs=pairs_at(places, outputs, inputs), values=values)


def _pairs_in_a_row(row: Array) -> tuple[Array, Array]:
    """Every pair of entries that share a row, given each entry's row in order."""
    first = row.searchsorted(row)
    count = row.searchsorted(row, side="right") - first
    one = np.repeat(np.arange(len(row)), count)
    return one, first[one] + np.arange(len(one)) - (np.cumsum(count) - count)[one]


@dataclass(frozen=True)
class RandomYield:
    """How to sample the yields. With a `concentration`, they have Dirichlet distributions."""

    concentration: float | None = None
    samples: int = 10_000
    seed: int = 0
