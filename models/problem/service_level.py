"""The service level: a chance constraint over yield and demand together.

    Σ_s w_s P(D_sj ≤ Y_sj) ≥ α

The chance never falls as more is bought, but the plans that reach α need not form a convex set.
`solvers/search/service_level/` deals with that. If only one input makes the output, the constraint
is just a minimum purchase.
"""

from dataclasses import dataclass, field

import numpy as np

from yieldvendor.common.arrays import Array, in_each
from yieldvendor.models.problem.constraints import Activity, LazyRows, OutputLimit, ProblemData

REACHED = 1e-12  # a sum of probabilities that is this near the target has reached it
SMOOTHING = 0.03  # of the output: the window over which discrete demand is given a density
HAIRS = (1e-9, 4e-9, 1e-7, 1e-6)  # shares by which output may miss a value of discrete demand


class Chance:
    """The chance of meeting one output's demand, as a function of the purchases."""

    def __init__(self, problem: ProblemData, j: int) -> None:
        scenarios = problem.scenarios
        self.likely = np.flatnonzero(scenarios.probability)
        self.weight = scenarios.probability[self.likely]
        self.demand = problem.demand[j].at(self.likely)
        self.stock = in_each(problem.stock, len(scenarios))[self.likely, j]
        self.inputs = scenarios.pairs.shape[1]
        of_output = scenarios.pairs.row == j
        yields = scenarios.values[of_output][:, self.likely]
        self.makers = scenarios.pairs.column[of_output][yields.any(axis=1)]
        self.yields = yields[yields.any(axis=1)]  # [maker, s]
        # Scenarios with the same number here have the same demand.
        stated = self.likely if problem.parent is None else problem.parent[self.likely]
        self.market = stated * self.demand.varies

    def made(self, x: Array) -> Array:
        return self.stock + x[self.makers] @ self.yields

    def at(self, x: Array, hair: float = 0.0) -> float:
        """With output raised by this share."""
        return float(self.weight @ (1 - self.demand.split(self.made(x) * (1 + hair))[1]))

    def gradient(self, x: Array) -> Array:
        made = self.made(x)
        if self.demand.continuous:
            density = np.nan_to_num(self.demand.density(made), posinf=0)
        else:
            below, above = (self.demand.split(made * (1 + h))[1] for h in (-SMOOTHING, SMOOTHING))
            density = (below - above) / np.where(made > 0, 2 * SMOOTHING * made, np.inf)
        return self.on_inputs(self.yields @ (self.weight * density))

    def on_inputs(self, by_maker: Array) -> Array:
        """With a 0 for each input that does not make this output."""
        spread = np.zeros((*by_maker.shape[:-1], self.inputs))
        spread[..., self.makers] = by_maker
        return spread

    def plenty(self) -> Array:
        """Purchases that meet demand wherever anything is delivered, but for its far tail."""
        most = self.demand.quantile(np.full(len(self.weight), 1 - 1e-13))
        total = self.yields.sum(axis=0)
        each = np.divide(most, total, out=np.zeros(len(total)), where=total > 0).max()
        return self.on_inputs(np.full(len(self.makers), 2 * each if each > 0 else 1.0))

    def crossing(
        self, short: Array, enough: Array, level: float, halvings: int
    ) -> tuple[Array, Array]:
        """Two points close together between these, of which only the second reaches the level."""
        for _ in range(halvings):
            middle = (short + enough) / 2
            if self.at(middle) >= level - REACHED:
                enough = middle
            else:
                short = middle
        return short, enough


@dataclass(frozen=True, eq=False)
class ServiceLevel(OutputLimit):
    """For j = `output`. With an `origin`, it goes by that problem's yields and demand."""

    kind = "service_level"
    output: int
    origin: ProblemData | None = field(default=None, kw_only=True)

    def chance(self, problem: ProblemData) -> Chance:
        return Chance(self.origin or problem, self.output)

    def is_convex(self, problem: ProblemData) -> bool:
        return len(self.chance(problem).makers) <= 1 or self.low <= 0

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
        """The minimum purchase. With several makers, no linear row is both valid and enough."""
        chance, nothing = self.chance(problem), np.zeros(len(x))
        if len(chance.makers) > 1 or chance.at(nothing) >= self.low - REACHED:
            return LazyRows.none(len(x))
        enough = chance.plenty()
        if chance.at(enough) < self.low - REACHED:
            return LazyRows.at_least(nothing, 1.0, np.nan)
        least = chance.crossing(nothing, enough, self.low, 100)[1]
        only = chance.on_inputs(np.ones(1))
        if only @ (least - x) <= allowance * (only @ x):
            return LazyRows.none(len(x))
        slope = only @ chance.gradient(least) if chance.demand.continuous else 0
        return LazyRows.at_least(only, only @ least, 1 / slope if slope > 0 else np.nan)
