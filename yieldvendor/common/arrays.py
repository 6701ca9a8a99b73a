"""The array type used throughout."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def frozen(values: ArrayLike) -> Array:
    """The values as floats that cannot be written to."""
    array = np.asarray(values, dtype=float)
    array.flags.writeable = False
    return array


def in_rows(table: Array, scenarios: Array | slice) -> Array:
    """These scenarios' rows of a table that may have a single row for all."""
    return table if len(table) == 1 else table[scenarios]


def net(gain: Array, cost: Array) -> Array:
    """gain − cost. Rounding must not turn breaking even into a profit, which could be endless."""
    return np.where(abs(gain - cost) <= 1e-12 * abs(cost), 0, gain - cost)


def in_each(table: Array, scenarios: int) -> Array:
    """A row for each scenario, from a table that may have a single row for all."""
    return np.broadcast_to(table, (scenarios, *table.shape[1:]))
