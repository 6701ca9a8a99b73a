"""Yields given as one NumPy array, which may be very large."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import Faults, InputError
from yieldvendor.data.files.table import LARGEST
from yieldvendor.data.tables.yields import Axes, Yields
from yieldvendor.models.problem.scenarios import Scenarios, check_size, every_pair

BLOCK = 65_536  # yields in a block: one that fits the cache is transposed far faster
LEAST_SCENARIOS = 32  # in a block, so that each write fills whole lines of the cache
BLOCKS_PER_THREAD = 16
MOST_THREADS = 8


def read_yield_array(array: Array, axes: Axes, faults: Faults) -> Yields:
    """Yields as [s, i, j]. Unless they are `listed`, a scenario's name is its index."""
    inputs, outputs, listed = axes.inputs, axes.outputs, axes.scenarios
    array = array[None] if array.ndim == 2 else array
    count = max(len(np.atleast_1d(array)), 1) if listed is None else len(listed)
    shape = count, len(inputs), len(outputs)
    if array.shape != shape or array.dtype.kind not in "biuf" or np.ma.is_masked(array):
        raise InputError(
            f"yields: must be numbers of shape (scenarios, inputs, outputs) = {shape}, "
            f"not {array.dtype} of shape {array.shape}"
        )
    check_size("yields", count, len(inputs) * len(outputs))
    names = pd.RangeIndex(count) if listed is None else listed
    by_output, largest = _transposed(np.asarray(array))
    if not 0 < largest <= LARGEST:
        bad = np.argwhere(~((array >= 0) & (array <= np.float64(LARGEST))))
        messages = (
            f"yields, scenario {names[s]} ({inputs[i]}), column '{outputs[j]}': "
            f"must be a finite number from 0 up, not {array[s, i, j]:g}"
            for s, i, j in bad
        )
        faults.add_many(messages, len(bad))
        largest = 0.0 if len(bad) else float(array.max())
    pairs = every_pair(len(outputs), len(inputs))
    return Yields("yields", names, pairs, by_output.reshape(-1, count), largest)


def _transposed(array: Array) -> tuple[Array, float]:
    """A copy as [j, i, s], and the largest yield; or else one that is negative or NaN."""
    by_output = np.empty(array.shape[::-1])
    step = max(BLOCK // array[0].size, LEAST_SCENARIOS)

    def copy(starts: Array) -> np.uint64:
        # Read as whole numbers, negative floats and NaN are above all others: one pass finds all.
        top = np.uint64(0)
        for start in starts.tolist():
            block = array[start : start + step].astype(float, copy=False)
            top = max(top, block.view(np.uint64).max())
            by_output[:, :, start : start + step] = block.T
        return top

    starts = np.arange(0, len(array), step)
    threads = min(os.cpu_count() or 1, MOST_THREADS, 1 + len(starts) // BLOCKS_PER_THREAD)
    with ThreadPoolExecutor(threads) as pool:
        top = max(pool.map(copy, np.array_split(starts, threads)))
    return by_output, float(top.view(float))


def read_sample(
    sampler: Callable[..., Any],
    inputs: Sequence[str],
    outputs: Sequence[str],
    rng: np.random.Generator,
    count: int,
) -> Scenarios:
    """The yields that a user's function draws, checked like any other array."""
    check_size("yields", count, len(inputs) * len(outputs))
    array, faults, names = np.asanyarray(sampler(rng, count)), Faults(), pd.RangeIndex(1, count + 1)
    if array.ndim != 3 or len(array) != count:
        raise InputError(
            f"yields: the function must return an array of shape (count, inputs, outputs) = "
            f"{count, len(inputs), len(outputs)}, not {array.shape}"
        )
    yields = read_yield_array(array, Axes(inputs, outputs, names), faults)
    faults.raise_any()
    return Scenarios(names, np.full(count, 1 / count), yields.pairs, yields.values)
