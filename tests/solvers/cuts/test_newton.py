"""Wide problems, against the classic multiplier rule and against Ipopt."""

import tracemalloc

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

import yieldvendor as yv

from problems import newsstand, wide_mill


@pytest.mark.parametrize("method", ["cuts", "nlp"])
def test_a_newsstand_under_a_budget(method):
    problem, t = newsstand(400)

    def order(multiplier):
        ratio = 1 - t.cost * (1 + multiplier) / t.price
        return np.maximum(norm.ppf(np.maximum(ratio, 1e-300), t.mean, t.sd), 0)

    budget = t.cost @ order(0.2)
    plan = yv.solve(problem.with_limits(budget=budget), method)
    assert (plan.status, plan.warnings) == ("optimal", ())
    assert plan.shadow_prices["budget"] == approx(0.2, rel=1e-4)
    assert plan.purchases.to_numpy() == approx(order(0.2), abs=0.05)


@pytest.mark.parametrize("rules", [{}, {"max": (1, 4)}])
def test_many_suppliers(rules):
    problem = wide_mill(300, 4, 3, **rules)
    plan, exact = yv.solve(problem, "cuts"), yv.solve(problem, "nlp")
    assert (plan.status, plan.expected_profit) == ("optimal", approx(exact.expected_profit))


def test_memory_follows_the_inputs_and_not_their_square():
    problem = wide_mill(8000, 4, 3)
    tracemalloc.start()
    plan = yv.solve(problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert plan.status == "optimal" and peak < 8 * 8000**2 / 10
