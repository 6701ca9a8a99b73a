"""All the cases of a second stage, held by scenario so that millions of them take little memory."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.recourse.cases import TERMS, Cases, Known


@dataclass(frozen=True, eq=False)
class Stage:
    """Case c has the data of column `scenario[c]` of `table`, and demand `seen[:, c]` if known."""

    table: Cases
    scenario: Array
    seen: Array | None

    def __len__(self) -> int:
        return len(self.scenario)

    @property
    def size(self) -> int:
        """Actions × outputs."""
        return len(self.table.cost) * len(self.table.made)

    def cases(self, chosen: Array) -> Cases:
        cases = self.table.take(self.scenario[chosen])
        if self.seen is None:
            return cases
        return replace(cases, demand=tuple(Known(seen[chosen]) for seen in self.seen))

    def runs(self, least: int) -> Iterator[tuple[slice, "Stage"]]:
        """Each run of at least this many cases that differ only in output and demand."""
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
        return [
            (np.flatnonzero(of_action == p), np.flatnonzero(part == p)) for p in np.unique(part)
        ]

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


def second_stage(problem: Newsvendor, made: Array, scenario: Array, seen: Array | None) -> Stage:
    actions = problem.actions
    assert actions is not None
    table = Cases(
        count=len(problem.scenarios),
        made=np.ascontiguousarray(made),
        demand=problem.demand if seen is None else (),
        effects=_scenario_last(actions.effects(problem.scenarios)),
        cost=_scenario_last(actions.cost),
        most=_scenario_last(actions.most),
        margin=_scenario_last(problem.margin),
        salvage=_scenario_last(problem.salvage),
        penalty=_scenario_last(problem.penalty),
    )
    return Stage(table, scenario, seen)


def _scenario_last(table: Array) -> Array:
    return np.ascontiguousarray(np.moveaxis(table, 0, -1))
