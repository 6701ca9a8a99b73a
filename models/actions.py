"""Decisions after the harvest: action k is taken at a level z_k from 0 to its `most`.

What then meets demand is Y_sj + Σ_k B_skj z_k, which may not be negative.
"""

from dataclasses import dataclass, replace

from yieldvendor.common.arrays import Array, in_rows
from yieldvendor.models.scenarios import Scenarios


@dataclass(frozen=True, eq=False)
class Actions:
    """`cost` and `most` are [s, k], and `amounts` is [s, k, j]. Each has a single row if it is
    the same in every scenario. Action k also yields as input `source[k]` does, unless that is -1.

    `after` is "yield" if only the scenario is known when they are taken, or else "demand".
    """

    names: tuple[str, ...]
    after: str
    cost: Array
    most: Array
    amounts: Array
    source: Array

    def __len__(self) -> int:
        return len(self.names)

    def at(self, scenarios: Array) -> "Actions":
        """The actions in these scenarios, in this order."""
        return replace(
            self,
            cost=in_rows(self.cost, scenarios),
            most=in_rows(self.most, scenarios),
            amounts=in_rows(self.amounts, scenarios),
        )

    def effects(self, scenarios: Scenarios) -> Array:
        """B[s, k, j]: what a unit of each action adds to each output."""
        sourced = self.source >= 0
        if not sourced.any():
            return self.amounts
        return self.amounts + scenarios.yields[:, self.source] * sourced[:, None]
