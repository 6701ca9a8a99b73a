"""What the columns of the first stage's program mean."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from yieldvendor.common.arrays import Array


class IntegerColumns(NamedTuple):
    """The columns of some inputs, and of the integer variable that goes with each."""

    inputs: Array
    integers: Array


@dataclass(frozen=True, eq=False)
class Columns:
    """The first `inputs` of them are the purchases.

    `charges` has each column's fixed and added cost, and `constant_charge` the rest of those.
    The last three are empty unless the actions are tied. `shares` then has a column for each
    case's part in each service target that spans the cases.
    """

    inputs: int
    lots: IntegerColumns
    orders: IntegerColumns
    charges: Array
    constant_charge: float
    levels: Array
    available: Array
    shares: dict[str, Array]

    @cached_property
    def decisions(self) -> Array:
        return np.append(np.arange(self.inputs), self.levels)

    @cached_property
    def in_cuts(self) -> Array:
        return np.append(self.decisions, self.available)

    def other_costs(self, values: Array) -> float:
        """Fixed costs, and those that the user added."""
        return float(self.charges @ values[: len(self.charges)] + self.constant_charge)
