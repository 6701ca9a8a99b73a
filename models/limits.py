"""Linear limits on what is bought."""

from dataclasses import dataclass, field

import numpy as np

from yieldvendor.common.arrays import Array


@dataclass(frozen=True)
class Use:
    """Where a plan stands against a limit.

    `excess` is above 0 if the limit is broken, and is to be judged against `terms`: the size of
    what was added up at this plan. `scenario` is the one that comes nearest, if that matters.
    """

    used: float
    low: float
    high: float
    excess: float
    terms: float
    scenario: int | None = None

    @classmethod
    def of(cls, used: float, low: float, high: float, terms: float) -> "Use":
        return cls(used, low, high, max(low - used, used - high), terms)


@dataclass(frozen=True, eq=False)
class Limit:
    """low ≤ Σ_i weights_i x_i ≤ high.

    An `average` limit divides the sum by Σ_i x_i. `on_cost` says that the weights are the costs.
    The weights are those of `inputs`, and every other input's is 0.
    """

    name: str
    weights: Array
    low: float = -np.inf
    high: float = np.inf
    average: bool = False
    on_cost: bool = False
    inputs: slice = field(default_factory=lambda: slice(None))

    @property
    def spending(self) -> bool:
        """Whether this limits all that is spent, and so counts fixed costs too."""
        return self.on_cost and not self.average

    def use(self, x: Array, fixed_costs: float) -> Use:
        terms = self.weights * x[self.inputs]
        used, size = float(terms.sum()), float(abs(terms).sum())
        if self.spending:
            return Use.of(used + fixed_costs, self.low, self.high, size + fixed_costs)
        if not self.average:
            return Use.of(used, self.low, self.high, size)
        if not x.any():
            return Use(np.nan, self.low, self.high, 0, 0)
        return Use.of(used / x.sum(), self.low, self.high, size / x.sum())
