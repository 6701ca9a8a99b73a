"""Limits on purchases."""

import pytest
from pytest import approx

import yieldvendor as yv

from problems import newsvendor

METHODS = pytest.mark.parametrize("method", ["saa", "cuts", "nlp"])


@METHODS
def test_an_average_limits_the_blend(method):
    problem = yv.from_tables(
        {"input": ["wet", "dry"], "cost": [0.2, 0.4], "moisture": [30, 10]},
        [{"output": "x", "price": 1, "distribution": "uniform", "low": 0, "high": 100}],
        [{"input": "wet", "x": 1}, {"input": "dry", "x": 1}],
        constraints=[{"name": "moisture", "average": "moisture", "max": 15}],
    )
    plan = yv.solve(problem, method)  # a quarter is wet, so a unit costs 0.35
    assert plan.purchases.tolist() == approx([65 / 4, 65 * 3 / 4], abs=0.01)
    assert plan.limits.loc["moisture", ["used", "slack"]].tolist() == approx([15, 0], abs=1e-6)


@METHODS
def test_a_limit_bounds_an_input_that_pays_for_itself(method):
    plan = yv.solve(newsvendor(cost=0.1, buying={"max": 1e7}), method)
    assert plan.purchases["stock"] == approx(1e7)
    assert plan.shadow_prices["stock.max"] == approx(0.02)
