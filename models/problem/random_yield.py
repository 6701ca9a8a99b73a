"""The yield models of the literature. Each one only turns the stated scenarios into others.

    Dirichlet      each input's shares scatter around its row of yields
    batches        each input takes one of its past batches, all equally likely
    a sampler      the user's function draws the yields
    supply         a random factor multiplies an input's row (stochastically proportional yield)

Supply combines with any of the others. Finite, independent models are enumerated, and the rest
are sampled.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array, frozen, in_each
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.demand.points import uniforms
from yieldvendor.models.problem import sampling
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.sampling import MOST_ENUMERATED, Correlation, Draws
from yieldvendor.models.problem.scenarios import RandomYield, Scenarios, check_size

MOST_NAMED = 1000  # enumerated scenarios: beyond this many, they are numbered

Sampler = Callable[[np.random.Generator, int], Scenarios]
AnyProblem = TypeVar("AnyProblem", bound=Newsvendor)


@dataclass(frozen=True, eq=False)
class Supply:
    """Input `inputs[k]` has the factor `factors[k]`, which also scales its cost if `delivered`."""

    inputs: Array
    factors: tuple[Demand, ...]
    delivered: Array
    correlation: Correlation | None


@dataclass(frozen=True, eq=False)
class Batches:
    """Batch b, of `input[b]`, gave `yields[b, j]`.

    One whose `scenario` is −1 counts wherever its input has no batches of that scenario's own.
    """

    input: Array
    scenario: Array
    yields: Array
    labels: Array | None

    def rows_by_input(self) -> list[Array]:
        ends = np.bincount(self.input).cumsum()
        return np.split(np.argsort(self.input, kind="stable"), ends[:-1])

    def in_scenario(self, rows: Array, s: int) -> Array:
        """Those of one input's rows that count in this scenario."""
        named = rows[self.scenario[rows] == s]
        return named if len(named) else rows[self.scenario[rows] < 0]

    def choices(self, scenarios: int) -> list[Demand]:
        """For each input, the distribution of the number of its batch."""
        choices: list[Demand] = []
        for rows in self.rows_by_input():
            varies = (self.scenario[rows] >= 0).any()
            lists = [self.in_scenario(rows, s) for s in range(scenarios if varies else 1)]
            sizes = np.array([len(listed) for listed in lists])
            owner = np.repeat(np.arange(len(lists)), sizes)
            scenario = owner if varies else None
            choices.append(Discrete(np.concatenate(lists), 1 / sizes[owner], scenario))
        return choices

    def name(self, b: int) -> str:
        """Its label if that tells it from its input's other batches, and otherwise its number."""
        rows = np.flatnonzero(self.input == self.input[b])
        if self.labels is not None and len({*self.labels[rows], None}) > len(rows):
            return str(self.labels[b])
        return str(rows.searchsorted(b) + 1)


@dataclass(frozen=True, eq=False)
class YieldModel:
    settings: RandomYield
    supply: Supply
    batches: Batches | None = None
    sampler: Sampler | None = None

    def applied_to(self, problem: AnyProblem) -> AnyProblem:
        """The problem on the scenarios that this model gives."""
        stated, supply = problem.scenarios, self.supply
        chosen = self.batches.choices(len(stated)) if self.batches else []
        sources = [*supply.factors, *chosen]
        drawn = self.sampler is not None or self.settings.concentration is not None
        if not (sources or drawn):
            return problem
        every = np.arange(len(stated))
        finite = not drawn and supply.correlation is None
        exact = finite and sampling.count_combinations(every, sources) <= MOST_ENUMERATED
        if exact:
            parent, values, probability = sampling.combinations(every, stated.probability, sources)
        else:
            parent, values, probability = self._sample(stated, sources)
        factors = np.maximum(np.reshape(values[: len(supply.factors)], (-1, len(parent))), 0)
        pairs, yields = self._yields(stated, parent, values[len(supply.factors) :])
        by_input = pairs.entries_by_column()
        for i, factor in zip(supply.inputs, factors, strict=True):
            yields[by_input[i]] *= factor
        names = pd.RangeIndex(1, len(parent) + 1)
        if exact and len(parent) <= MOST_NAMED:
            names = self._names(problem, parent, values)
        problem = problem.in_scenarios(Scenarios(names, probability, pairs, yields), parent)
        problem = _paying_on_delivery(problem, supply, factors)
        return replace(problem, random_yield=None if exact else self.settings)

    def _sample(self, stated: Scenarios, sources: list[Demand]) -> Draws:
        """Stratified: each stated scenario gets its share of the draws, and at least one."""
        likely = stated.probability > 0
        spare = max(self.settings.samples - likely.sum(), 0)
        shares = np.diff(np.round(np.cumsum(stated.probability) * spare), prepend=0)
        counts = (likely + shares).astype(int)
        parent = np.repeat(np.arange(len(stated)), counts)
        values = []
        if sources:
            u = uniforms(len(parent), len(sources), "sobol", self.settings.seed + 2**60)
            joined = slice(len(self.supply.factors))
            u[:, joined] = sampling.correlated(u[:, joined], self.supply.correlation)
            by_source = zip(sources, np.ascontiguousarray(u.T), strict=True)
            values = [sampling.draw(source.at(parent), levels) for source, levels in by_source]
        return parent, values, stated.probability[parent] / counts[parent]

    def _yields(
        self, stated: Scenarios, parent: Array, chosen: list[Array]
    ) -> tuple[Sparse, Array]:
        """Before any supply factor. `chosen` has the number of each input's batch."""
        rng, pairs = np.random.default_rng(self.settings.seed), stated.pairs
        check_size("random yields", len(parent), len(pairs.value))
        if self.sampler:
            sample = self.sampler(rng, len(parent))
            return sample.pairs, sample.values.copy()
        if self.settings.concentration:
            return pairs, _dirichlet(stated, parent, self.settings.concentration, rng)
        yields = stated.values.take(parent, axis=1)
        if self.batches:
            for of_input, batch in zip(pairs.entries_by_column(), chosen, strict=True):
                cells = np.ix_(batch.astype(int), pairs.row[of_input])
                yields[of_input] = self.batches.yields[cells].T
        return pairs, yields

    def _names(self, problem: Newsvendor, parent: Array, values: list[Array]) -> pd.Index:
        """Such as "poor, far x0, near batch 2". What is the same in all of them is left out."""
        parts = []
        if len(problem.scenarios) > 1 or len(parent) == 1:
            parts.append([str(name) for name in problem.scenarios.names[parent]])
        inputs = [*self.supply.inputs, *range(len(problem.inputs))]
        for k, (i, drawn) in enumerate(zip(inputs, values, strict=False)):
            if not np.ptp(drawn):
                continue
            if self.batches and k >= len(self.supply.inputs):
                words = {b: f"batch {self.batches.name(int(b))}" for b in np.unique(drawn)}
            else:
                words = {factor: f"x{factor:.15g}" for factor in np.unique(drawn)}
            parts.append([f"{problem.inputs[i]} {words[value]}" for value in drawn])
        return pd.Index([", ".join(words) for words in zip(*parts, strict=True)], dtype=object)


def _dirichlet(
    stated: Scenarios, parent: Array, concentration: float, rng: np.random.Generator
) -> Array:
    """Each input's shares, drawn independently with its stated yields as their mean."""
    counts = np.bincount(parent, minlength=len(stated))
    by_input = stated.pairs.entries_by_column()
    drawn = np.zeros((len(stated.values), len(parent)))
    for s, end in enumerate(np.cumsum(counts)):
        for pairs in by_input:
            means = stated.values[pairs, s]
            whole = max(means.sum(), 1)  # above 1 only by the rounding of a printed table
            shares = np.append(means, whole - means.sum())  # the last is processing loss
            present = shares > 1e-12
            block = np.zeros((len(shares), counts[s]))
            block[present] = rng.dirichlet(concentration * shares[present], counts[s]).T
            drawn[pairs, end - counts[s] : end] = whole * block[:-1]
    return drawn


def _paying_on_delivery(problem: AnyProblem, supply: Supply, factors: Array) -> AnyProblem:
    """A limit on cost then counts what is expected to be paid."""
    if not supply.delivered.any():
        return problem
    cost = in_each(problem.cost, len(problem.scenarios)).copy()
    cost[:, supply.inputs[supply.delivered]] *= factors[supply.delivered].T
    mean = frozen(problem.scenarios.probability @ cost)
    limits = (replace(limit, weights=mean) if limit.on_cost else limit for limit in problem.limits)
    return replace(problem, cost=frozen(cost), limits=tuple(limits))
