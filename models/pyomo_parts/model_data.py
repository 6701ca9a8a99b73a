"""The problem's arrays by name, as the Pyomo model reads them. All index arithmetic is here.

A built model holds some of the figures as mutable Params, in its block `data`.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import getitem
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array, in_each
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.problem.constraints import FillRate, InStock, Range, SecondStageLimit
from yieldvendor.models.problem.outcomes import Outcomes
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.risk import FLOOR, Exponential

Name = Any  # of a scenario or an outcome: text, or a number
Block = Any  # Pyomo ships no types
Places = Mapping[Name, int]


def places(names: Iterable[Name]) -> Places:
    return {name: k for k, name in enumerate(names)}


def _by_name(names: Places, figures: Array) -> dict[Name, float]:
    return dict(zip(names, figures.tolist(), strict=True))


class Table:
    """An array that is read by names. A single row stands for every row."""

    def __init__(self, array: Array, *axes: Places) -> None:
        self._array, self._axes = np.broadcast_to(array, tuple(map(len, axes))), axes

    def __getitem__(self, names: tuple[Name, ...]) -> float:
        return self._array.item(*map(getitem, self._axes, names))


@dataclass(frozen=True, eq=False)
class Cases:
    """The scenarios with their mean demand, or the joint outcomes.

    Each has its `scenario`, and the `case` whose actions are taken in it.
    """

    scenario: dict[Name, Name]
    case: dict[Name, Name]
    probability: dict[Name, float]
    demand: Table

    def __iter__(self) -> Iterator[Name]:
        return iter(self.scenario)

    def __len__(self) -> int:
        return len(self.scenario)


class Segments(NamedTuple):
    """The width and P(D ≥ d_k) of each segment (s, j, k), and the k that each (s, j) has.

    Segments start at 0. Points below that, as of normal demand, give the `sales_of_nothing`.
    """

    width: dict[tuple[Name, str, int], float]
    chance: dict[tuple[Name, str, int], float]
    of: dict[tuple[Name, str], list[int]]
    sales_of_nothing: Table


def parameters(problem: Newsvendor) -> Block:
    scenarios = problem.scenarios.names.tolist()

    def by_scenario(table: Array, names: Sequence[Any], doc: str) -> Any:
        values = in_each(table, len(scenarios)).ravel().tolist()
        given = dict(zip(itertools.product(scenarios, names), values, strict=True))
        return pyo.Param(scenarios, names, initialize=given, mutable=True, doc=doc)

    data = pyo.Block(concrete=True, doc="Figures that may be changed before solving again")
    data.cost = by_scenario(problem.cost, problem.inputs, "c_i: the cost of a unit bought")
    data.price = by_scenario(problem.price, problem.outputs, "p_j: the price of a unit sold")
    data.salvage = by_scenario(problem.salvage, problem.outputs, "h_j: the worth of a leftover")
    data.penalty = by_scenario(problem.penalty, problem.outputs, "g_j: the cost of a shortage")
    data.stock = by_scenario(problem.stock, problem.outputs, "I_sj: the opening stock")
    pairs = linked_pairs(problem)
    yields = problem.scenarios.values[list(pairs.values())].T
    data.yields = by_scenario(yields, list(pairs), "A_sij: what a unit of an input yields")
    if levels := limit_levels(problem):
        data.limit = pyo.Param(
            list(levels), initialize=levels, mutable=True, doc="The min or the max of a limit"
        )
    return data


def linked_pairs(problem: Newsvendor) -> dict[tuple[str, str], int]:
    """Each input and an output that it makes in some scenario, with their row of the yields."""
    pairs = problem.scenarios.pairs
    rows = np.flatnonzero(problem.scenarios.values.any(axis=1)).tolist()
    return {(problem.inputs[pairs.column[k]], problem.outputs[pairs.row[k]]): k for k in rows}


def limit_levels(problem: Newsvendor) -> dict[tuple[str, str], Any]:
    """Each finite side of each limit that the model holds as a level, by its name and side."""
    limits = [*problem.limits, *problem.limits_of(Range, FillRate)]
    levels = {(limit.name, "min"): limit.low for limit in limits}
    levels |= {(limit.name, "max"): limit.high for limit in limits}
    if problem.risk.floor is not None:
        levels[FLOOR, "min"] = problem.risk.floor
    return {side: float(level) for side, level in levels.items() if math.isfinite(level)}


class ModelData:
    """With `params`, the figures that it holds are its Params. All others are plain numbers.

    `points` has each demand on sample points. Risk, and actions after demand, need `outcomes`.
    Exponential utility also needs the `slopes[o, k]` of its tangents.
    """

    def __init__(
        self,
        problem: Newsvendor,
        params: Block | None = None,
        outcomes: Outcomes | None = None,
        points: Iterable[Demand] = (),
        slopes: Array | None = None,
    ) -> None:
        self.problem, self.risk, self.params = problem, problem.risk, params
        self._outcomes, self._slopes = outcomes, slopes
        self._demand = tuple(points) or problem.demand
        self.acts_after_demand = problem.acts_after_demand
        self.has_outcomes = self.acts_after_demand or not self.risk.neutral
        self.inputs, self.outputs = places(problem.inputs), places(problem.outputs)
        self.actions = places(problem.actions.names if problem.actions else ())
        self.limit = dict(getattr(params, "limit", limit_levels(problem)).items())

    @cached_property
    def scenarios(self) -> Places:
        return places(self.problem.scenarios.names.tolist())

    def __getattr__(self, name: str) -> Any:
        """A table by scenario, made on first use: `cost[s, i]`, `action_cost[s, k]`,
        `action_most[s, k]`, and `price`, `salvage`, `penalty` and `stock` by [s, j]."""
        if name.startswith("action_"):
            array, axis = getattr(self.problem.actions, name.removeprefix("action_")), self.actions
        else:
            array = getattr(self.problem, name)
            axis = self.inputs if name == "cost" else self.outputs
        numbers = Table(array, self.scenarios, axis)
        return vars(self).setdefault(name, getattr(self.params, name, numbers))

    @cached_property
    def makers(self) -> dict[str, dict[str, int]]:
        """The inputs that make each output in some scenario, each with its row of the yields."""
        makers: dict[str, dict[str, int]] = defaultdict(dict)
        for (i, j), row in linked_pairs(self.problem).items():
            makers[j][i] = row
        return makers

    def yields(self, s: Name, i: str, j: str) -> Any:
        """A_sij, for one of the `makers`."""
        if self.params is not None:
            return self.params.yields[s, i, j]
        return self.problem.scenarios.values.item(self.makers[j][i], self.scenarios[s])

    @cached_property
    def mean_costs(self) -> Array:
        """E c_i, in the order of the inputs."""
        if self.params is None:
            return self.problem.mean(self.problem.cost)
        return np.fromiter((self._mean(self.cost, i) for i in self.inputs), dtype=object)

    def mean_output(self, j: str) -> tuple[Any, dict[str, Any]]:
        """The mean stock of an output, and its mean yield from each of its makers."""
        if self.params is not None:
            yields = {i: self._mean(self.params.yields, i, j) for i in self.makers[j]}
            return self._mean(self.stock, j), yields
        problem = self.problem
        yields = {i: problem.scenarios.mean.item(row) for i, row in self.makers[j].items()}
        return problem.mean(problem.stock).item(self.outputs[j]), yields

    def _mean(self, param: Any, *names: str) -> Any:
        return pyo.quicksum(w * param[s, *names] for s, w in self.probability.items())

    @cached_property
    def probability(self) -> dict[Name, float]:
        return _by_name(self.scenarios, self.problem.scenarios.probability)

    @cached_property
    def cases(self) -> Cases:
        if self.acts_after_demand:
            return self.outcomes
        itself = {s: s for s in self.scenarios}
        mean = np.column_stack(np.broadcast_arrays(*(d.expected for d in self._demand)))
        return Cases(itself, itself, self.probability, Table(mean, self.scenarios, self.outputs))

    @cached_property
    def outcomes(self) -> Cases:
        assert self._outcomes is not None
        outcomes, names = self._outcomes, list(self.scenarios)
        scenario = {o: names[s] for o, s in enumerate(outcomes.scenario.tolist())}
        demand = self.problem.mean_demand if outcomes.demand is None else outcomes.demand.T
        case = {o: o for o in scenario} if self.acts_after_demand else scenario
        probability = dict(enumerate(outcomes.probability.tolist()))
        return Cases(scenario, case, probability, Table(demand, places(scenario), self.outputs))

    @cached_property
    def segments(self) -> Segments:
        names, width, chance = list(self.scenarios), {}, {}
        of: dict[tuple[Name, str], list[int]] = defaultdict(list)
        for j, demand in zip(self.outputs, self._demand, strict=True):
            assert isinstance(demand, Discrete)
            row, end, _ = demand.atoms(len(names))
            row, end = row[end > 0], end[end > 0]
            is_first = np.diff(row, prepend=-1) > 0
            start = np.where(is_first, 0, np.roll(end, 1))
            _, above = demand.at(row).split(start)
            for s, length, sells in zip(row, (end - start).tolist(), above.tolist(), strict=True):
                k = len(of[names[s], j]) + 1
                of[names[s], j].append(k)
                width[names[s], j, k] = length
                chance[names[s], j, k] = sells
        at_zero = np.transpose([demand.sales(np.zeros(len(names))) for demand in self._demand])
        return Segments(width, chance, of, Table(at_zero, self.scenarios, self.outputs))

    def effect(self, s: Name, k: str, j: str) -> Any:
        """B_skj: the action's own amount, and the yield of any input that it follows."""
        actions = self.problem.actions
        assert actions is not None
        row = self.scenarios[s] if len(actions.amounts) > 1 else 0
        amount = actions.amounts.item(row, self.actions[k], self.outputs[j])
        source = actions.source[self.actions[k]]
        i = self.problem.inputs[source]
        return amount + self.yields(s, i, j) if source >= 0 and i in self.makers[j] else amount

    @cached_property
    def output_of(self) -> dict[str, str]:
        """The output of each service target."""
        limits = self.problem.limits_of(FillRate, InStock)
        return {limit.name: self.problem.outputs[limit.output] for limit in limits}

    @cached_property
    def weights(self) -> dict[str, tuple[dict[str, float], ...]]:
        """Those of the inputs and of the actions, in each limit at stage 2 that is not on cost."""
        return {
            name: tuple(map(_by_name, (self.inputs, self.actions), limit.weights))
            for name, limit in self.limits(SecondStageLimit).items()
            if not limit.on_cost
        }

    def limits(self, kind: type) -> dict[str, Any]:
        """The limits on outputs of this kind, by name."""
        return {limit.name: limit for limit in self.problem.limits_of(kind)}

    def table(self, kind: type, figures: Callable[[Any], Array], axis: Places) -> Table:
        """Some figures of each of those limits, by its name and along the axis."""
        limits = self.limits(kind)
        rows = np.reshape([figures(it) for it in limits.values()], (len(limits), len(axis)))
        return Table(rows, places(limits), axis)

    def tangents_to(self, risk: Exponential) -> tuple[list[list[float]], list[list[float]]]:
        """Each tangent's height at 0 and its slope, by [o][k]."""
        assert self._slopes is not None
        slope = self._slopes
        log = np.log(np.where(slope > 0, slope, 1))
        return (risk.risk_tolerance * (1 - slope + slope * log)).tolist(), slope.tolist()
