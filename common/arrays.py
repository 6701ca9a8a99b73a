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
