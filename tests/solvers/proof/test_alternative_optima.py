"""Salvage that equals cost."""

import pytest
from pytest import approx

import yieldvendor as yv

from problems import newsvendor


@pytest.mark.parametrize("method", ["saa", "cuts", "nlp", "theorem2"])
def test_each_method_says_that_more_never_hurts(method):
    plan = yv.solve(newsvendor(cost=2, price=9, salvage=2), method)
    assert plan.expected_profit == approx(7 * 50, rel=1e-6)
    assert "more of stock never hurts" in plan.warnings[0] and "max" in plan.warnings[0]


def test_a_max_that_binds_ends_the_warning():
    assert not yv.solve(newsvendor(cost=2, price=9, salvage=2, buying={"max": 60})).warnings


@pytest.mark.parametrize("method", ["saa", "cuts"])
def test_the_plan_does_not_run_to_a_huge_max(method):
    problem = newsvendor(0, 9, 0, {"max": 1e12}, distribution="fixed", mean=70)
    plan = yv.solve(problem, method)
    assert plan.expected_profit == approx(630) and 70 <= plan.purchases["stock"] <= 7000
