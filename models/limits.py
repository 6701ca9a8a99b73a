"""Linear limits on what is bought."""

from dataclasses import dataclass, field

import numpy as np

from yieldvendor.common.arrays import Array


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

    def used(self, x: Array, fixed_costs: float) -> float:
        total = float(self.weights @ x[self.inputs]) + fixed_costs * self.spending
        if self.average:
            return total / float(x.sum()) if x.any() else np.nan
        return total
