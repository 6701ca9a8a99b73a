"""Convex stand-ins for a service level near a plan. They find good plans, and prove nothing."""

from dataclasses import dataclass

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.problem.constraints import LazyRows, ProblemData, most_broken
from yieldvendor.models.problem.service_level import ENDLESS, HAIRS, REACHED, Chance, ServiceLevel
from yieldvendor.solvers.search.service_level.lines import Lines

NEAR = 0.01  # a plan that falls short by this share of the chance of a miss is on the boundary
INSIDE = 1e-6  # discrete demand has a rough boundary, so its cuts lie this share inside that

Ends = tuple[Array, Array]  # the least and the most of each purchase


@dataclass(frozen=True, eq=False)
class Tangents(ServiceLevel):
    """Veinott's supporting hyperplane method, as if the constraint were convex.

    A plan that falls short is cut off by the tangent at the place where the way from it to the
    `anchor`, a plan that meets the target, crosses the boundary. A `box` confines the purchases.
    """

    stands_in = True
    anchor: Array
    box: Ends | None = None

    def lazy_rows(self, problem: ProblemData, x: Array, allowance: float) -> LazyRows:
        chance, activity = self.chance(problem), self.activity(problem, x)
        if self.box and not x.any():  # which is where every solve starts
            low, high = (ends[chance.makers] for ends in self.box)
            each = chance.on_inputs(np.eye(len(low)))
            return LazyRows(each, low, high, np.full(len(low), np.nan))
        if activity.excess <= allowance * activity.terms:
            return LazyRows.none(len(x))
        smooth = chance.demand.continuous
        if activity.used >= self.low - REACHED and not smooth:
            return LazyRows.none(len(x))
        short = enough = x
        if activity.excess > (NEAR * activity.terms if smooth else 0):
            made, precision = chance.made(x), 2e-3 if smooth else 2e-5
            shares = chance.crossing(made, chance.made(self.anchor) - made, self.low, precision)
            short, enough = (x + share * (self.anchor - x) for share in shares)
        slope = chance.gradient(short)
        if smooth and slope.any():
            return LazyRows.at_least(slope, self.low - chance.at(short) + slope @ short, 1.0)
        enough = self.anchor if enough is x else enough
        if not slope @ (enough - x) > 0:
            slope = chance.on_inputs((enough - x)[chance.makers].clip(min=0))
        return LazyRows.at_least(slope, (1 + INSIDE) * slope @ enough, np.nan)


@dataclass(frozen=True, eq=False)
class SameSteps(ServiceLevel):
    """For discrete demand: in each scenario, output covers the values that the `anchor` covers."""

    stands_in = True
    anchor: Array

    def _needed(self, chance: Chance) -> Array:
        covered = chance.cdf(chance.made(self.anchor) * (1 + HAIRS[2])) * (chance.weight > 0)
        return chance.demand.quantile(np.clip(covered - REACHED, 1e-15, None)) * (covered > REACHED)

    def tangents(self, problem: ProblemData, y: Array) -> tuple[Array, Array]:
        """Each scenario's share is the target, less the part of its step that is not reached."""
        needed = self._needed(self.chance(problem))
        is_short = y < needed
        return self.low - is_short, is_short / np.where(is_short, needed, 1)

    def lazy_rows(self, problem: ProblemData, x: Array, allowance: float) -> LazyRows:
        chance = self.chance(problem)
        needed, made = self._needed(chance), chance.made(x)
        s = most_broken(np.where(needed > 0, needed - made - allowance * made, 0))
        weights = chance.on_inputs(chance.yields[:, s].T)
        return LazyRows.at_least(weights, needed[s] - chance.stock[s], np.nan)


@dataclass(frozen=True, eq=False)
class ConcavePart(ServiceLevel):
    """A step of the convex-concave procedure, for tied actions. Below the `peak` of its density,
    a distribution function gives way to its tangent at the `anchor`, which lies under it."""

    stands_in = True
    anchor: Array
    peak: Array

    def tangents(self, problem: ProblemData, y: Array) -> tuple[Array, Array]:
        chance = self.chance(problem)
        knee = np.minimum(chance.made(self.anchor), self.peak)
        along_the_tangent = chance.cdf(knee) + chance.density(knee) * (y - knee)
        point = np.where((y >= self.peak) & (chance.cdf(y) < along_the_tangent), y, knee)
        slope = chance.density(point)
        return chance.cdf(point) - slope * point, slope


def restricted(limit: ServiceLevel, problem: ProblemData, decisions: Array) -> ServiceLevel:
    """For tied actions: a convex part of what the limit allows, around these decisions."""
    chance = limit.chance(problem)
    if not chance.demand.continuous:
        return SameSteps.like(limit, decisions)
    just_past = (1 + 1e-6) * Lines(chance).last_peak + 1e-9 * abs(chance.demand.expected)
    return ConcavePart.like(limit, decisions, just_past)


def anchored(
    limit: ServiceLevel, problem: ProblemData, x: Array, margin: float, box: Ends | None
) -> Tangents:
    """With an anchor like x: scaled until it meets the target, and then by the `margin`."""
    chance = limit.chance(problem)
    anchor = x
    if chance.at(x) < limit.low + (1e-6 if chance.demand.continuous else 0):
        step = x
        if chance.at(16 * x) < limit.low:  # this mix falls short, so it gets some of every input
            step = chance.on_inputs(np.max(chance.demand.expected) / chance.mean_yields)
        made = chance.made(x)
        share = chance.crossing(made, chance.made(step) - chance.stock, limit.low, margin)[1]
        anchor = (1 + margin) * (x + min(share, ENDLESS) * step)
    return Tangents.like(limit, anchor, box)
