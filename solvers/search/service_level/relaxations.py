"""Relaxations of a service level. Each allows every plan that meets it, and so proves a bound."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array
from yieldvendor.models.demand.polyline import Polyline
from yieldvendor.models.first_stage import Extend, Model, dot, purchases
from yieldvendor.models.problem.constraints import Activity, LazyRows, ProblemData
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.service_level import REACHED, Chance, ServiceLevel
from yieldvendor.models.pyomo_parts.model_data import ModelData
from yieldvendor.models.pyomo_parts.scenario_view import MadeByScenario

MOST_BINARIES = 150  # at the start: beyond this, the MILP is too slow to be worth trying
MOST_MARKETS = 200  # scenarios with a demand of their own: beyond this, no envelope is made
ENVELOPE_KNOTS = 64
CONVEX = 1e-6  # a slope that rises by more than this share needs a binary


def polylines(chance: Chance) -> dict[int, Polyline]:
    """One for each market, or none if those are too many."""
    markets, first = np.unique(chance.market, return_index=True)
    if len(markets) > MOST_MARKETS:
        return {}
    return {m: Polyline(chance.demand, s) for m, s in zip(markets.tolist(), first, strict=True)}


@dataclass(frozen=True, eq=False)
class Envelope(ServiceLevel):
    """Each distribution function gives way to its concave envelope, which makes it convex.

    `hulls` has the envelope's vertices for each market, or nothing to allow every plan.
    """

    stands_in = True
    hulls: dict[int, tuple[Array, Array]]

    @classmethod
    def of(cls, limit: ServiceLevel, problem: ProblemData) -> "Envelope":
        hulls = {}
        for market, line in polylines(limit.chance(problem)).items():
            line.refine_everywhere(ENVELOPE_KNOTS)
            hulls[market] = line.concave_envelope()
        return cls.like(limit, hulls)

    def _heights(self, chance: Chance, made: Array) -> tuple[Array, Array]:
        """The envelope and its slope, in each scenario."""
        height, slope = np.ones(len(made)), np.zeros(len(made))
        for market, (y, level) in self.hulls.items():
            here = chance.market == market
            height[here] = np.interp(made[here], y, level)
            slopes = np.append(np.diff(level) / np.diff(y), 0)
            slope[here] = slopes[y.searchsorted(made[here], side="right") - 1]
        return height, slope

    def tangents(self, problem: ProblemData, y: Array) -> tuple[Array, Array]:
        height, slope = self._heights(self.chance(problem), y)
        return height - slope * y, slope

    def activity(self, problem: ProblemData, x: Array) -> Activity:
        chance = self.chance(problem)
        value = float(chance.weight @ self._heights(chance, chance.made(x))[0])
        return Activity.of(value, self.low, self.high, 1.0)

    def lazy_rows(self, problem: ProblemData, x: Array, allowance: float) -> LazyRows:
        if not x.any() and len((first := super().lazy_rows(problem, x, allowance)).rate):
            return first
        chance = self.chance(problem)
        height, slope = self._heights(chance, chance.made(x))
        shortfall = self.low - chance.weight @ height
        if shortfall <= max(allowance, REACHED):
            return LazyRows.none(len(x))
        gradient = chance.on_inputs(chance.yields @ (chance.weight * slope))
        return LazyRows.at_least(gradient, shortfall + gradient @ x, 1.0)


class PiecewiseLinear:
    """Each distribution function gives way to a polyline above it, with binaries where it bends up.

    This is the incremental model of a piecewise-linear function, which needs no big M.
    """

    def __init__(self, limit: ServiceLevel, problem: Newsvendor) -> None:
        self._limit, self._chance = limit, limit.chance(problem)
        self._problem = limit.origin if isinstance(limit.origin, Newsvendor) else problem
        by_market = polylines(self._chance)
        self._lines = [copy.copy(by_market[market]) for market in self._chance.market.tolist()]

    @staticmethod
    def suits(limit: ServiceLevel, problem: ProblemData) -> bool:
        """Whether the scenarios are few enough."""
        chance = limit.chance(problem)
        if len(chance.weight) > MOST_BINARIES:
            return False
        binaries = _runs(*Polyline(chance.demand, 0).vertices()).max(initial=0)
        return bool(len(chance.weight) * binaries <= MOST_BINARIES)

    def refine(self, x: Array, distances: Array) -> None:
        for line, made in zip(self._lines, self._chance.made(x).tolist(), strict=True):
            line.refine(made, distances)

    def refine_everywhere(self, count: int) -> None:
        for line in self._lines:
            line.refine_everywhere(count)

    def block(self, m: Model) -> Model:
        """A segment is passed only once those before it are, which a concave run does by itself."""
        chance, buy = self._chance, purchases(m)
        d = ModelData(self._problem, m.yieldvendor_origin.params)
        names, j = list(d.scenarios), self._problem.outputs[self._limit.output]
        made = MadeByScenario(m, d)
        vertices = [line.vertices() for line in self._lines]
        runs = [_runs(*pair).tolist() for pair in vertices]
        segments = [(s, k) for s, run in enumerate(runs) for k in range(len(run))]
        later_runs = sorted({(s, runs[s][k]) for s, k in segments if runs[s][k]})
        b = pyo.Block(concrete=True, doc=f"The service level {self._limit.name}")
        b.relaxes = self._limit.name  # so that its rows are not taken for the user's
        b.passed = pyo.Var(segments, bounds=(0, 1), doc="The share of a segment that output passes")
        b.entered = pyo.Var(later_runs, domain=pyo.Binary, doc="1 if output reaches a concave run")
        passed = [[b.passed[s, k] for k in range(len(run))] for s, run in enumerate(runs)]

        @b.Constraint(range(len(runs)), doc="The segments that are passed add up to the output")
        def within_output(b: Model, s: int) -> Any:
            added = sum(d.effect(names[s], k, j) * m.level[names[s], k] for k in d.actions)
            return made[names[s], j] + added - dot(np.diff(vertices[s][0]), passed[s]) >= 0

        @b.Constraint(segments, doc="A run is passed only if it is entered")
        def only_if_entered(b: Model, s: int, k: int) -> Any:
            return b.passed[s, k] <= b.entered[s, runs[s][k]] if runs[s][k] else pyo.Constraint.Skip

        @b.Constraint(segments, doc="A run is entered only once the run before it is passed")
        def in_order(b: Model, s: int, k: int) -> Any:
            after = s, runs[s][k] + 1
            return b.passed[s, k] >= b.entered[after] if after in b.entered else pyo.Constraint.Skip

        at_zero = chance.weight @ [level[0] for _, level in vertices]
        rises = (w * np.diff(level) for w, (_, level) in zip(chance.weight, vertices, strict=True))
        steps = map(dot, rises, passed)
        b.reach = pyo.Constraint(
            expr=sum(steps, 0 * buy[0]) >= float(self._limit.low - at_zero - REACHED),
            doc="The chance of meeting demand reaches its target",
        )
        return b


def _runs(y: Array, level: Array) -> Array:
    """For each segment, the number of the concave run that it belongs to."""
    width, rise = np.diff(y), np.diff(level)
    steeper = rise[1:] * width[:-1] > (1 + CONVEX) * rise[:-1] * width[1:]
    return np.cumsum(np.append(False, steeper))[: len(width)]


def with_blocks(extend: Extend | None, relaxations: Sequence[PiecewiseLinear]) -> Extend:
    """The user's `extend`, and then a block for each relaxation."""

    def extended(m: Model) -> object:
        returned = extend(m) if extend else None
        for relaxation in relaxations:
            m.add_block("service_level", relaxation.block(m))
        return returned

    return extended
