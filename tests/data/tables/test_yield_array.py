"""Yields as an array."""

import numpy as np
import pytest

import yieldvendor as yv
from yieldvendor.data.files import disk


def test_limits_are_checked_before_anything_is_allocated(load):
    huge = np.broadcast_to(0.5, (10**9, 1, 1))
    with pytest.raises(yv.InputError, match="over the limit"):
        yv.from_tables({"input": ["a"], "cost": 1}, {"output": ["x"], "price": 2}, huge)
    with open("big.csv", "wb") as sparse:
        sparse.truncate(disk.MOST_BYTES + 1)
    with pytest.raises(yv.InputError, match="over the limit"):
        load(toml='demand = "big.csv"')


@pytest.mark.parametrize("dtype", [float, np.float32, int])
def test_the_copy_is_exact_in_any_memory_order(dtype, frames):
    array = np.random.default_rng(0).integers(0, 2, (70_001, 2, 2)).astype(dtype)
    for given in (array, np.asfortranarray(array), -0.0 * array):
        assert (yv.from_tables(**frames | {"yields": given}).scenarios.yields == given).all()


@pytest.mark.parametrize("bad", [-1e-9, np.nan, np.inf, 1e200])
def test_one_bad_yield_among_many_is_found(bad, frames):
    array = np.full((70_001, 2, 2), 0.3)
    array[69_000, 1, 0] = bad
    with pytest.raises(yv.InputError, match=r"scenario 69000 \(dry\), column 'rice'"):
        yv.from_tables(**frames | {"yields": array})
