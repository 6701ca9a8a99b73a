"""Many second stages side by side. In each subproblem c, the levels z of the actions solve

    max Σ_j f_j(y_j) − Σ_k cost_k z_k    with y = Y + B z ≥ 0 and 0 ≤ z ≤ most,

where f_j(y) = (p − h + g)_j E min(D_j, y) + h_j y − g_j E D_j is what output j is worth.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from yieldvendor.common.arrays import Array, in_each
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.problem.problem import Newsvendor

# Each action is charged this share of its turnover while levels are chosen, so that none is taken
# for no gain. It is well above rounding, and well below any accuracy that is asked for.
RELUCTANCE = 1e-13
NO_DEMAND = Discrete(np.zeros(1), np.ones(1))
TERMS = ("effects", "cost", "most", "margin", "salvage", "penalty")


class Answers(NamedTuple):
    """`levels[k, c]` earn `revenue[c]`. At any output Y, none earn over intercept + values · Y."""

    revenue: Array
    intercept: Array
    values: Array
    levels: Array

    def put(self, chosen: Array | slice, answers: "Answers") -> None:
        for array, given in zip(self, answers, strict=True):
            array[..., chosen] = given


@dataclass(frozen=True, eq=False)
class Subproblems:
    """`effects` is B[k, j, c]; `cost` and `most` are [k, c]; the other arrays are [j, c].

    An array that is the same in every subproblem may have a single column.
    """

    count: int
    made: Array
    demand: tuple[Demand, ...]
    effects: Array
    cost: Array
    most: Array
    margin: Array
    salvage: Array
    penalty: Array

    def take(self, chosen: Array) -> "Subproblems":
        names = "made", *TERMS
        arrays: dict[str, Any] = {name: in_columns(getattr(self, name), chosen) for name in names}
        demand = tuple(demand.at(chosen) for demand in self.demand)
        return replace(self, count=len(chosen), demand=demand, **arrays)

    def in_full(self, array: Array) -> Array:
        """A copy with a column for every subproblem."""
        full = np.empty((*array.shape[:-1], self.count))
        full[...] = array
        return full

    @cached_property
    def mean_demand(self) -> Array:
        mean = np.empty((len(self.demand), self.count))
        for j, demand in enumerate(self.demand):
            mean[j] = demand.expected
        return mean

    @cached_property
    def full_penalty(self) -> Array:
        """Σ_j g_j E D_j, which no action changes."""
        return (self.penalty * self.mean_demand).sum(axis=0)

    def split(self, y: Array) -> tuple[Array, Array]:
        """The intercept and slope of the tangent to each output's expected sales."""
        below, above = np.empty_like(y), np.empty_like(y)
        for j, demand in enumerate(self.demand):
            below[j], above[j] = demand.split(y[j])
        return below, above

    def tangents(self, y: Array) -> tuple[Array, Array]:
        """The intercept and slope of the tangent to each f_j, leaving out the full penalty."""
        below, above = self.split(y)
        return self.margin * below, self.salvage + self.margin * above

    def supply(self, levels: Array) -> Array:
        """y = Y + B z."""
        return self.made + np.einsum("kjc,kc->jc", self.effects, levels)

    def revenue(self, levels: Array) -> Array:
        y = np.maximum(self.supply(levels), 0)
        intercept, slope = self.tangents(y)
        worth = (intercept + slope * y).sum(axis=0) - self.full_penalty
        return worth - (self.cost * levels).sum(axis=0)

    @cached_property
    def unit_worth(self) -> Array:
        """Roughly what a unit of each output is worth, which makes their units comparable.

        An output with no price, such as a capacity, takes it from the actions that move it.
        """
        worth = self.margin + abs(self.salvage)
        moved = abs(self.effects)
        while not worth.all():
            turnover = self._turnover_at(worth)[:, None]
            with np.errstate(divide="ignore", invalid="ignore"):
                implied = np.where(turnover > 0, turnover / moved, np.inf)
            implied = implied.min(axis=0, initial=np.inf)
            found = (worth == 0) & np.isfinite(implied)
            if not found.any():
                break
            worth = np.where(found, implied, worth)
        return np.where(worth > 0, worth, 1)

    @cached_property
    def turnover(self) -> Array:
        """Roughly the money that a unit of each action moves."""
        turnover = self._turnover_at(self.unit_worth)
        return np.where(turnover > 0, turnover, 1)

    @cached_property
    def reluctant_cost(self) -> Array:
        # Unequal charges also break ties between actions, in favour of the first.
        rank = np.sqrt(np.linspace(1, 4, len(self.cost)))[:, None]
        return self.cost + RELUCTANCE * rank * self.turnover

    def _turnover_at(self, worth: Array) -> Array:
        return abs(self.cost) + np.einsum("kjc,jc->kc", abs(self.effects), worth)


class Known(Demand):
    """The demand that has been seen in each subproblem."""

    continuous = False

    def __init__(self, seen: Array) -> None:
        self._seen = seen

    @property
    def varies(self) -> bool:
        return True

    @property
    def expected(self) -> Array:
        return self._seen

    def split(self, y: Array) -> tuple[Array, Array]:
        short = y < self._seen
        return np.where(short, 0, self._seen), short.astype(float)

    def quantile(self, u: Array) -> Array:
        return self._seen

    def at(self, scenarios: Array | slice) -> "Known":
        return Known(self._seen[scenarios])


def in_columns(array: Array, chosen: Array) -> Array:
    """These cases' columns of an array that may have a single column for all."""
    return array if array.shape[-1] == 1 else array.take(chosen, axis=-1)


@dataclass(frozen=True, eq=False)
class Stage:
    """Subproblem c has the data of column `scenario[c]` of `table`, and demand `seen[:, c]` if
    known."""

    table: Subproblems
    scenario: Array
    seen: Array | None

    @classmethod
    def of(cls, problem: Newsvendor, made: Array, scenario: Array, seen: Array | None) -> "Stage":
        """Any rows of `made` after the outputs are what the purchases leave of the `resources`.

        Each of those is one more output, which has no worth, and which the actions use up.
        """
        actions, count = problem.actions, len(made) - len(problem.outputs)
        assert actions is not None
        effects = [actions.effects(problem.scenarios)]
        effects += [-limit.on_actions(problem)[..., None] for limit in problem.resources[:count]]
        rows = max(map(len, effects))
        effects = [in_each(part, rows) for part in effects]

        def by_output(prices: Array) -> Array:
            return _scenario_last(np.pad(prices, [(0, 0), (0, count)]))

        table = Subproblems(
            count=len(problem.scenarios),
            made=np.ascontiguousarray(made),
            demand=problem.demand + (NO_DEMAND,) * count if seen is None else (),
            effects=_scenario_last(np.concatenate(effects, axis=2)),
            cost=_scenario_last(actions.cost),
            most=_scenario_last(actions.most),
            margin=by_output(problem.margin),
            salvage=by_output(problem.salvage),
            penalty=by_output(problem.penalty),
        )
        if seen is not None and len(seen) < len(made):
            seen = np.pad(seen, [(0, count), (0, 0)])
        return cls(table, scenario, seen)

    def __len__(self) -> int:
        return len(self.scenario)

    @property
    def size(self) -> int:
        """Actions × outputs."""
        return len(self.table.cost) * len(self.table.made)

    def subproblems(self, chosen: Array) -> Subproblems:
        subproblems = self.table.take(self.scenario[chosen])
        if self.seen is None:
            return subproblems
        return replace(subproblems, demand=tuple(Known(seen[chosen]) for seen in self.seen))

    def runs(self, least: int) -> Iterator[tuple[slice, "Stage"]]:
        """Each run of at least this many subproblems that differ only in output and demand."""
        differs = np.zeros(self.table.count - 1, dtype=bool)
        for name in TERMS:
            array = getattr(self.table, name)
            if array.shape[-1] > 1:
                columns = array.reshape(-1, self.table.count)
                differs |= (columns[:, 1:] != columns[:, :-1]).any(axis=0)
        edges = self.scenario.searchsorted([0, *np.flatnonzero(differs) + 1, self.table.count])
        for start, end in pairwise(edges.tolist()):
            if end - start >= least:
                run = slice(start, end)
                seen = None if self.seen is None else self.seen[:, run]
                yield run, Stage(self.table, self.scenario[run], seen)

    def parts(self) -> list[tuple[Array, Array]]:
        """The actions and outputs of each part that no action links to another.

        The outputs that no action touches are one part.
        """
        touches: Array = np.count_nonzero(self.table.effects, axis=2) > 0
        part = np.arange(touches.shape[1])
        for touched in touches[touches.sum(axis=1) > 1]:
            part[np.isin(part, part[touched])] = part[touched].min()
        part[~touches.any(axis=0)] = -1
        of_action = part[touches.argmax(axis=1)]
        labels = np.unique(part)
        return [(np.flatnonzero(of_action == p), np.flatnonzero(part == p)) for p in labels]

    def only(self, actions: Array, outputs: Array) -> "Stage":
        table = self.table
        arrays: dict[str, Any] = {"effects": table.effects[np.ix_(actions, outputs)]}
        arrays |= {name: getattr(table, name)[actions] for name in ("cost", "most")}
        for name in ("made", "margin", "salvage", "penalty"):
            arrays[name] = getattr(table, name)[outputs]
        if self.seen is not None:
            return Stage(replace(table, **arrays), self.scenario, self.seen[outputs])
        demand = tuple(table.demand[j] for j in outputs)
        return Stage(replace(table, demand=demand, **arrays), self.scenario, None)


def _scenario_last(table: Array) -> Array:
    return np.ascontiguousarray(np.moveaxis(table, 0, -1))
