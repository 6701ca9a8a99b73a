"""Lots, minimum orders and fixed costs."""

from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import yieldvendor as yv
from yieldvendor.models.profit import expected_profit
from yieldvendor.solvers.proof.check import broken_among, limit_activities, rule_activities

from problems import newsvendor, random_problem

METHODS = pytest.mark.parametrize("method", ["saa", "cuts"])


@pytest.mark.parametrize("seed", range(16))
def test_against_brute_force(seed):
    problem = random_problem(seed, rules=True)
    lots = {f"inputs.{i}.lot": 35 + 5 * k for k, i in enumerate(problem.inputs)}
    problem = problem.with_values(lots | {"silo": 350})
    plans = (problem.lot * np.array(n) for n in product(range(11), repeat=len(problem.inputs)))
    best = max(
        expected_profit(problem, x)
        for x in plans
        if not broken_among(limit_activities(problem, x) | rule_activities(problem, x), 1e-9)
    )
    for method in ("saa", "cuts"):
        plan = yv.solve(problem, method)
        assert (plan.status, plan.expected_profit) == ("optimal", approx(best, rel=1e-6, abs=1e-7))
        assert not yv.evaluate(problem, plan.purchases).broken


@pytest.mark.parametrize("seed", range(12))
def test_saa_agrees_with_cuts_in_other_units(seed):
    reference = yv.solve(random_problem(seed, rules=True), "saa")
    plan = yv.solve(random_problem(seed, rules=True, money=1e5, volume=1e-4), "cuts")
    assert plan.expected_profit / 1e5 == approx(reference.expected_profit, rel=2e-6, abs=1e-7)


@METHODS
def test_published_aircraft_seats(method):
    """From the MO-book (Postek and others), chapter 10."""
    classes = ["first", "business", "economy"]
    problem = yv.from_tables(
        {"input": classes, "cost": 0, "lot": 1, "space": [2, 1.5, 1]},
        {"output": classes, "price": [3, 2, 1]},
        np.eye(3),
        demand={"first": [20, 10, 6], "business": [50, 24, 10], "economy": [200, 175, 150]},
        constraints=[{"name": "cabin", "per_unit": "space", "max": 200}],
    )
    assert yv.solve(problem, method).expected_profit == approx(628 / 3)


@METHODS
def test_a_huge_max_does_not_let_a_purchase_dodge_its_fixed_cost(method):
    for fixed_cost, profit in ((30, 3.0023948), (34, 0)):
        plan = yv.solve(newsvendor(buying={"fixed_cost": fixed_cost, "max": 1e12}), method)
        assert plan.expected_profit == approx(profit, abs=1e-5)


@METHODS
def test_the_fixed_cost_counts_against_the_budget(method):
    plan = yv.solve(newsvendor(buying={"fixed_cost": 3}).with_limits(budget=12), method)
    assert plan.purchases["stock"] == approx(30)
    assert "integers fixed" in plan.notes[0]


@METHODS
def test_a_minimum_order_far_above_demand_is_not_cut_off(method):
    plan = yv.solve(newsvendor(cost=0.121, buying={"min_order": 20_000}), method)
    assert [*plan.purchases, plan.expected_profit] == approx([20_000, 0.88 * 50 - 20])


@METHODS
def test_a_max_keeps_its_price_beside_a_fixed_cost(method):
    plain, fixed = (
        yv.solve(newsvendor(buying={"max": 45, "fixed_cost": f}), method) for f in (0, 1)
    )
    assert fixed.shadow_prices["stock.max"] == approx(plain.shadow_prices["stock.max"], rel=1e-3)


def test_integer_variables_through_extend():
    def crates(m):
        m.crates = pyo.Var(domain=pyo.NonNegativeIntegers)
        m.packed = pyo.Constraint(expr=m.buy["stock"] == 12 * m.crates)

    for method in ("saa", "cuts"):
        assert yv.solve(newsvendor(), method, extend=crates).variables["crates"] == 5
    with pytest.raises(yv.UnsupportedError, match="crates"):
        yv.solve(newsvendor(), "nlp", extend=crates)


@METHODS
def test_rules_that_conflict_are_named(method):
    with pytest.raises(yv.InfeasibleError) as caught:
        yv.solve(newsvendor(buying={"min": 11, "max": 19, "lot": 10}), method)
    assert set(caught.value.names) == {"stock.min", "stock.max", "stock.lot"}


@METHODS
def test_an_empty_order_cannot_meet_a_minimum_spend_for_free(method):
    problem = yv.from_tables(
        [{"input": "a", "cost": 5, "max": 100}, {"input": "b", "cost": 12, "fixed_cost": 50}],
        [{"output": "x", "price": 10, "distribution": "fixed", "mean": 100}],
        np.ones((2, 1)),
        constraints=[{"name": "spend", "per_unit": "cost", "min": 550}],
    )
    plan = yv.solve(problem, method)
    assert plan.expected_profit == approx(450) and not yv.evaluate(problem, plan.purchases).broken
    assert "an order with nothing in it" in plan.notes[0]


@METHODS
@pytest.mark.parametrize("rule", ["lot", "min_order", "min"])
def test_a_demand_of_almost_0_does_not_upset_the_scaling(method, rule):
    plan = yv.solve(newsvendor(buying={rule: 5}, distribution="fixed", mean=1e-18), method)
    assert (plan.status, plan.purchases["stock"]) == ("optimal", 5 * (rule == "min"))


@METHODS
def test_a_free_input_with_a_minimum_needs_no_max(method):
    problem = newsvendor(0, 10, 0, {"fixed_cost": 10, "min": 5}, distribution="fixed", mean=100)
    assert yv.solve(problem, method).expected_profit == approx(990)
