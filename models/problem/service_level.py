"""The service level: a chance constraint over yield and demand together.

    Σ_s w_s P(D_sj ≤ Y_sj) ≥ α

The chance never falls as more is bought, but the plans that reach α need not form a convex set.
`solvers/search/service_level/` deals with that. If only one input makes the output, the constraint
is just a minimum purchase.
"""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from yieldvendor.common.arrays import Array, in_each
from yieldvendor.models.problem.constraints import Activity, LazyRows, OutputLimit, ProblemData

REACHED = 1e-12  # a sum of probabilities that is this near the target has reached it
SMOOTHING = 0.03  # of the output: the window over which discrete demand is given a density
HAIRS = (1e-9, 4e-9, 1e-7, 1e-6)  # shares by which output may miss a value of discrete demand
ENDLESS = 1e100  # a purchase that stands for one without end


class Chance:
    """The chance of meeting one output's demand, as a function of the purchases."""

    def __init__(self, problem: ProblemData, j: int) -> None:
        scenarios = problem.scenarios
        self.weight, self.demand = scenarios.probability, problem.demand[j]
        self.stock = in_each(problem.stock, len(scenarios))[:, j]
        self._problem, self._output, self.inputs = problem, j, scenarios.pairs.shape[1]
        pairs = slice(*scenarios.pairs.row.searchsorted([j, j + 1]))
        makes = scenarios.mean[pairs] > 0
        self.makers = scenarios.pairs.column[pairs][makes]
        self.mean_yields = scenarios.mean[pairs][makes]
        self.yields = scenarios.values[pairs][slice(None) if makes.all() else makes]  # [maker, s]
        # Scenarios with the same number here have the same demand.
        stated = np.arange(len(scenarios)) if problem.parent is None else problem.parent
        self.market = stated * self.demand.varies

    def made(self, x: Array) -> Array:
        made, (_, levels) = self.stock + x[self.makers] @ self.yields, self._problem.split(x)
        if levels is None:
            return made
        return np.maximum(made + self._problem.added_by(levels)[self._output], 0)

    def cdf(self, made: Array) -> Array:
        with np.errstate(over="ignore", invalid="ignore"):  # in E[D; D ≤ y], which is not used
            return 1 - self.demand.split(made)[1]

    def density(self, made: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.nan_to_num(self.demand.density(made), posinf=ENDLESS)

    def at(self, x: Array, hair: float = 0.0) -> float:
        """With output raised by this share."""
        return self.of(self.made(x) * (1 + hair))

    def of(self, made: Array) -> float:
        # Not BLAS, whose threads would spin through the next pass.
        return float(np.einsum("s,s", self.weight, self.cdf(made)))

    def gradient(self, x: Array) -> Array:
        made = self.made(x)
        if self.demand.continuous:
            density = self.density(made)
            density[density == ENDLESS] = 0
        else:
            below, above = (self.cdf(made * (1 + h)) for h in (-SMOOTHING, SMOOTHING))
            density = (above - below) / np.where(made > 0, 2 * SMOOTHING * made, np.inf)
        return self.on_inputs(self.yields @ (self.weight * density))

    def on_inputs(self, by_maker: Array) -> Array:
        """With a 0 for each input that does not make this output."""
        spread = np.zeros((*by_maker.shape[:-1], self.inputs))
        spread[..., self.makers] = by_maker
        return spread

    def crossing(
        self, start: Array, step: Array, level: float, precision: float
    ) -> tuple[float, float]:
        """Two numbers t, within this share of each other, of which only the second makes the
        output `start` + t · `step` reach the level. That is infinite if no t does."""

        def reaches(t: float) -> bool:
            return self.of(start + t * step) >= level - REACHED

        short, enough = 0.0, 1.0
        while not reaches(enough):
            if enough > ENDLESS:
                return enough, np.inf
            short, enough = enough, 2 * enough**2
        while enough - short > max(precision * enough, 1 / ENDLESS):
            middle = (short * enough) ** 0.5 if 0 < 4 * short < enough else (short + enough) / 2
            short, enough = (short, middle) if reaches(middle) else (middle, enough)
        return short, enough


@dataclass(frozen=True, eq=False)
class ServiceLevel(OutputLimit):
    """For j = `output`. With an `origin`, it goes by that problem's yields and demand."""

    kind = "service_level"
    output: int
    origin: ProblemData | None = field(default=None, kw_only=True)

    def chance(self, problem: ProblemData) -> Chance:
        return Chance(self.origin or problem, self.output)

    @classmethod
    def like(cls, limit: "ServiceLevel", *extras: Any) -> Self:
        """The same target, as a subclass that has these further fields."""
        return cls(limit.name, limit.low, limit.high, limit.output, *extras, origin=limit.origin)

    def is_convex(self, problem: ProblemData) -> bool:
        has_actions = bool(problem.action_cost.size)
        return not has_actions and (len(self.chance(problem).makers) <= 1 or self.low <= 0)

    def activity(self, problem: ProblemData, x: Array) -> Activity:
        chance = self.chance(problem)
        reached = chance.at(x)
        if reached < self.low - REACHED and not chance.demand.continuous:
            for hair in HAIRS:  # the chance leaps, so it is the missing output that is judged
                if (nearly := chance.at(x, hair)) >= self.low - REACHED:
                    return Activity(nearly, self.low, self.high, hair, 1.0)
        return Activity(reached, self.low, self.high, self.low - reached, self.terms)

    @property
    def terms(self) -> float:
        """What a shortfall is judged against. Near 1, it is the chance of a miss that matters."""
        return float(np.clip(1 - self.low, 1e-4, 1))

    def lazy_rows(self, problem: ProblemData, x: Array, allowance: float) -> LazyRows:
        """The least mean output that could do, were the best of the yields had in each scenario.

        With one maker, that is the whole constraint. With several, no linear row is.
        """
        chance = self.chance(problem)
        best = (chance.yields / chance.mean_yields[:, None]).max(axis=0, initial=0)
        weights = chance.on_inputs(chance.mean_yields)
        enough = chance.stock + (1 + allowance) * (weights @ x) * best
        if chance.of(enough) >= self.low - REACHED:
            return LazyRows.none(len(x))
        typical = float(np.max(np.abs(chance.demand.expected))) or 1.0
        exact = len(chance.makers) <= 1
        ends = chance.crossing(chance.stock, typical * best, self.low, 1e-15 if exact else 0.01)
        if np.isinf(ends[1]):
            return LazyRows.at_least(0 * x, 1.0, np.nan)
        least = typical * ends[exact]
        if not exact and least <= weights @ x:
            return LazyRows.none(len(x))
        slope = chance.weight @ (best * chance.density(chance.stock + least * best))
        return LazyRows.at_least(weights, least, 1 / slope if slope > 0 else np.nan)
