"""Wide problems, against the classic multiplier rule and against Ipopt."""

import tracemalloc

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

import yieldvendor as yv
from yieldvendor.solvers.methods.cuts import method, newton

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


def long_newsstand(products, shared=0, **demand):
    """From a long table. The first `shared` inputs also make a little of the next product."""
    rng = np.random.default_rng(products)
    price, mean = rng.uniform(40, 120, (2, products))
    cost, names = price * rng.uniform(0.5, 0.8, products), np.arange(products)
    pairs = {
        "input": [*names, *names[:shared]],
        "output": [f"o{j}" for j in [*names, *names[1 : shared + 1]]],
    }
    demand = demand or {"distribution": "normal", "mean": mean, "sd": mean / 6}
    return yv.from_tables(
        {"input": names, "cost": cost, "max": 100},
        {"output": [f"o{j}" for j in names], "price": price, **demand},
        pairs | {"yield": [1] * products + [0.3] * shared},
    ).with_limits(budget=0.6 * cost @ mean, silo=50 * products)


@pytest.mark.parametrize("demand", [{}, {"distribution": "uniform", "low": 50, "high": 110}])
def test_a_single_cut_proves_what_a_cut_for_each_output_does(monkeypatch, demand):
    problem = long_newsstand(300, shared=10, **demand)
    with monkeypatch.context() as patch:
        patch.setattr(method, "optimise", lambda _: pytest.fail("a single cut was not enough"))
        single = yv.solve(problem, "cuts")
    monkeypatch.setattr(method, "MANY_OUTPUTS", np.inf)
    multiple = yv.solve(problem, "cuts", tolerance=1e-9)
    assert (single.status, single.objective) == ("optimal", approx(multiple.objective))
    assert single.shadow_prices.to_numpy() == approx(multiple.shadow_prices, abs=1e-2)
    assert single.reduced_costs.to_numpy() == approx(multiple.reduced_costs, abs=1e-2)


def test_where_newton_steps_stop_short_a_cut_for_each_output_takes_over(monkeypatch):
    problem = long_newsstand(200)
    best = yv.solve(problem, "cuts").objective
    monkeypatch.setattr(newton, "MOST_STEPS", 1)
    plan = yv.solve(problem, "cuts")
    assert (plan.status, plan.objective) == ("optimal", approx(best))


def test_many_products_that_have_no_plan_say_why():
    with pytest.raises(yv.InfeasibleError, match="silo"):
        yv.solve(long_newsstand(200).with_limits(silo=5).with_values({"inputs.0.min": 9}))


def test_memory_follows_the_products_and_not_their_square():
    tracemalloc.start()
    plan = yv.solve(long_newsstand(4000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert plan.status == "optimal" and peak < 8 * 4000**2 / 2
