"""The public problem."""

import numpy as np
import pytest

import yieldvendor as yv


def test_problems_are_immutable(mill):
    yields = np.ones((1, 1, 1))
    tables = (
        {"input": ["a"], "cost": 1},
        {"output": ["x"], "price": 2, "distribution": "fixed", "mean": 3},
    )
    problem = yv.from_tables(*tables, yields)
    yields[:] = 9
    assert problem.scenarios.yields.item() == 1
    with pytest.raises(AttributeError):
        mill.name = "other"
    with pytest.raises(ValueError, match="read-only"):
        mill.cost[0, 0] = 1
    assert mill.with_limits(budget=1).limits and not mill.limits
