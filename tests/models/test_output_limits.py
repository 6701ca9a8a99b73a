"""Limits on what is made and sold, stock and added costs, against closed forms."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy.optimize import brentq
from scipy.stats import norm

import yieldvendor as yv

from problems import newsvendor

METHODS = pytest.mark.parametrize("method", ["saa", "cuts", "nlp"])


def press(*constraints, shares=(0.4, 0.5, 0.8), stock=0):
    return yv.from_tables(
        [{"input": "seed", "cost": 3}],
        [
            {
                "output": "oil",
                "price": 10,
                "stock": stock,
                "distribution": "normal",
                "mean": 50,
                "sd": 8,
            }
        ],
        np.reshape(shares, (-1, 1, 1)),
        constraints=list(constraints),
    )


def slope(x, shares=(0.4, 0.5, 0.8), stock=0):
    return np.mean([10 * a * norm.sf(stock + a * x, 50, 8) for a in shares]) - 3


@METHODS
def test_a_silo_binds_in_the_best_harvest_and_counts_stock(method):
    plan = yv.solve(press({"name": "silo", "made": "oil", "max": 45}, stock=5), method)
    assert plan.purchases["seed"] == approx(50)
    assert plan.limits.loc["silo", "scenario"] == "2"
    assert plan.shadow_prices["silo"] == approx(slope(50, stock=5) / 0.8, rel=1e-5)


@METHODS
def test_being_in_stock_binds_in_the_worst_harvest(method):
    plan = yv.solve(press({"name": "promise", "in_stock": "oil", "min": 0.9}), method)
    needed = norm.ppf(0.9, 50, 8)
    assert plan.purchases["seed"] == approx(needed / 0.4)
    assert plan.limits.loc["promise", ["used", "scenario"]].tolist() == [approx(0.9), "0"]
    rate = 1 / norm.pdf(needed, 50, 8) / 0.4
    assert plan.shadow_prices["promise"] == approx(slope(needed / 0.4) * rate, rel=1e-4)


@METHODS
def test_a_fill_rate(method):
    def fill_rate(x):
        z = (np.array([0.4, 0.5, 0.8]) * x - 50) / 8
        return 1 - np.mean(8 * (norm.pdf(z) - z * norm.sf(z))) / 50

    plan = yv.solve(press({"name": "service", "fill_rate": "oil", "min": 0.98}), method)
    x = brentq(lambda x: fill_rate(x) - 0.98, 1, 500)
    assert (plan.purchases["seed"], plan.warnings) == (approx(x), ())
    assert plan.shadow_prices["service"] == approx(slope(x) / ((slope(x) + 3) / 500), rel=1e-4)


@METHODS
@pytest.mark.parametrize(
    ("limit", "best"),
    [
        (
            {"in_stock": "oil", "min": 0.9},
            f"most that can be had for goal is {norm.cdf(-0.25):.4f}",
        ),
        ({"made": "oil", "min": 60}, "most that can be had for goal is 48"),
        ({"fill_rate": "oil", "min": 0.99}, "most that can be had for goal is 0.968"),
    ],
)
def test_a_target_out_of_reach_says_what_can_be_had(method, limit, best):
    with pytest.raises(yv.InfeasibleError, match=best[:-1]) as caught:
        yv.solve(press({"name": "goal", **limit}).with_limits(budget=360), method)
    assert set(caught.value.names) == {"goal", "budget"}


def test_the_methods_agree_on_a_fill_rate_far_out_in_the_tail(mill):
    service = [{"name": "service", "fill_rate": "head", "min": 0.999999}]
    found = yv.compare(yv.from_tables(**mill.to_tables(), constraints=service))
    assert found.contradictions == ()
    assert {plan.status for plan in found.results.values()} == {"optimal"}


def test_what_can_be_had_is_rounded_so_that_it_can():
    """Ten meet demand two times in three, and 0.666667 would take thirty."""
    limits = [
        {"name": "goal", "in_stock": "item", "min": 0.9},
        {"name": "shelf", "per_unit": 1, "max": 20},
    ]
    demand = {"distribution": "discrete", "values": [5, 10, 30], "probabilities": [1 / 3] * 3}
    problem = newsvendor(tables={"constraints": limits}, **demand)
    with pytest.raises(yv.InfeasibleError, match=r"goal is 0\.666666$"):
        yv.solve(problem)
    assert yv.solve(problem.with_values({"constraints.goal.min": 0.666666})).status == "optimal"


@pytest.mark.parametrize("kind", ["fill_rate", "in_stock"])
def test_certainty_needs_demand_with_a_largest_value(kind):
    limits = {"constraints": [{"name": "always", kind: "item", "min": 1}]}
    with pytest.raises(yv.InfeasibleError, match="no largest value"):
        yv.solve(newsvendor(tables=limits))
    bounded = newsvendor(
        tables=limits, distribution="discrete", values=[5, 9], probabilities=[0.9, 0.1]
    )
    assert yv.solve(bounded).purchases["stock"] == approx(9)


def test_rows_are_added_as_needed_among_many_scenarios():
    shares = np.random.default_rng(0).uniform(0.3, 0.9, 20_000)
    plan = yv.solve(press({"name": "silo", "made": "oil", "max": 45}, shares=shares))
    assert plan.purchases["seed"] == approx(45 / shares.max())
    assert plan.limits.loc["silo", "scenario"] == str(shares.argmax())


@pytest.mark.parametrize("method", ["saa", "cuts", "nlp", "theorem2"])
def test_stock_takes_the_place_of_purchases(method):
    plan = yv.solve(newsvendor().with_values({"outputs.item.stock": 20}), method)
    assert (plan.status, plan.purchases["stock"]) == ("optimal", approx(36.604, abs=0.005))
    assert plan.expected_profit == approx(33.0023948 + 20 * 0.3)


@METHODS
def test_rented_space_is_paid_for_outside_the_budget(method):
    def rent(m):
        m.rented = pyo.Var(domain=pyo.NonNegativeReals)
        m.space = pyo.Constraint(expr=m.buy["stock"] <= 40 + m.rented)
        yv.add_cost(m, 0.2 * m.rented + 1)

    plan = yv.solve(newsvendor().with_limits(budget=16), method, extend=rent)
    x = norm.ppf(0.5 / 0.88, 50, 8)
    assert plan.purchases["stock"] == approx(x, abs=0.005)
    assert plan.extra_cost == approx(0.2 * (x - 40) + 1, abs=0.001)
    assert plan.shadow_prices.to_dict() == approx({"budget": 0, "space": 0.2}, abs=1e-5)
    gross = yv.evaluate(newsvendor(), plan.purchases).expected_profit
    assert [plan.expected_profit, plan.distribution()["mean"]] == approx(
        [gross - plan.extra_cost] * 2
    )
