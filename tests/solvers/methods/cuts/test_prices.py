"""Shadow prices and reduced costs, against finite differences."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import yieldvendor as yv
from yieldvendor.solvers.methods.cuts import prices

from problems import newsvendor, random_problem

METHODS = pytest.mark.parametrize("method", ["saa", "cuts", "nlp"])


@METHODS
@pytest.mark.parametrize("seed", range(12))
def test_shadow_prices_against_finite_differences(seed, method):
    problem = random_problem(seed, smooth=True)
    plan, base = yv.solve(problem, method), yv.solve(problem, "cuts", tolerance=1e-9)
    for name, limit in plan.limits.iterrows():
        path = f"inputs.{name}" if name.endswith(".max") else f"constraints.{name}.max"
        step = 1e-4 * limit["max"]
        raised = yv.solve(problem.with_values({path: limit["max"] + step}), "cuts", tolerance=1e-9)
        slope = (raised.expected_profit - base.expected_profit) / step
        assert limit["shadow_price"] == approx(slope, rel=0.01, abs=2e-3), name


@METHODS
def test_raising_a_minimum_has_a_negative_price(mill, method):
    low, high = (yv.solve(mill.with_values({"inputs.paddy1.min": q}), method) for q in (20, 20.01))
    slope = (high.expected_profit - low.expected_profit) / 0.01
    assert low.shadow_prices["paddy1.min"] == approx(slope, rel=0.005) and slope < 0


def test_a_doubled_limit_is_worth_nothing_to_raise_alone():
    twice = [{"name": name, "per_unit": 1, "max": 40} for name in ("one", "other")]
    for method in ("saa", "cuts", "nlp"):
        plan = yv.solve(newsvendor(tables={"constraints": twice}), method)
        assert plan.shadow_prices.tolist() == [0, 0]


@METHODS
@pytest.mark.parametrize("budget", [None, 3e6])
def test_an_input_enters_once_its_cost_falls_by_its_reduced_cost(mill, method, budget):
    mill = mill.with_limits(budget=budget)
    fall = yv.solve(mill, method).reduced_costs["paddy11"]
    for share, enters in ((0.98, False), (1.02, True)):
        cheaper = mill.with_values({"inputs.paddy11.cost": 18_584 - share * fall})
        assert (yv.solve(cheaper, "cuts").purchases["paddy11"] > 0.01) == enters


@pytest.mark.parametrize("method", ["saa", "cuts"])
def test_a_shadow_price_at_a_kink_is_the_slope_to_the_right(method):
    outputs = {
        "output": list("xyz"),
        "price": [18, 14, 9],
        "salvage": [0, 0, 5],
        "penalty": [0, 0, 3],
    }
    outputs |= {"distribution": "discrete", "values": [[20, 60], [60, 40], [20, 80]]}
    outputs |= {"probabilities": [[0.6, 0.4], [1 / 3, 2 / 3], [4 / 7, 3 / 7]]}
    yields = (
        np.array([0, 8, 1, 10, 4, 9, 0, 8, 9, 6, 5, 0, 0, 7, 5, 3, 10, 5]).reshape(3, 2, 3) / 10
    )
    chances = {"scenario": range(3), "probability": [0.2, 0.6, 0.2]}
    problem = yv.from_tables(
        {"input": ["a", "b"], "cost": [2, 3]}, outputs, yields, scenarios=chances
    )
    low, high = (yv.solve(problem.with_limits(budget=b), method) for b in (100, 100.01))
    assert low.shadow_prices["budget"] == approx(
        (high.expected_profit - low.expected_profit) / 0.01
    )


@METHODS
def test_a_ratio_has_a_price(method):
    problem = yv.from_tables(
        {"input": ["fruit", "water"], "cost": [10, 3]},
        [{"output": "x", "price": 50, "distribution": "uniform", "low": 0, "high": 100}],
        np.array([[0.5], [0]]),
        constraints=[{"name": "ratio", "per_unit": {"water": 4, "fruit": -1}, "min": 0}],
    )
    # One more unit on the right needs a quarter of a unit more water.
    assert yv.solve(problem, method).shadow_prices["ratio"] == approx(-3 / 4, rel=1e-4)


@pytest.mark.parametrize("method", ["saa", "cuts"])
def test_a_reduced_cost_under_a_floor_that_any_purchase_would_break(method):
    risk = {"risk": {"alpha": 0.5, "floor": 0}}
    problem = newsvendor(12, 9, 0, tables=risk, distribution="fixed", mean=50)
    assert yv.solve(problem, method).reduced_costs["stock"] == approx(3)


@pytest.mark.parametrize("method", ["saa", "cuts"])
@pytest.mark.parametrize("seed", range(8))
def test_reduced_costs_at_kinks_under_a_budget(method, seed):
    problem = random_problem(seed, smooth=False, limits=False)
    spend = yv.solve(problem).purchases @ problem.mean(problem.cost)
    problem = problem.with_limits(budget=spend)  # it binds just where demand has a kink
    plan, costs = yv.solve(problem, method), problem.mean(problem.cost)
    for name, cost in zip(problem.inputs, costs, strict=True):
        fall = plan.reduced_costs[name]
        for share, enters in ((0.99, False), (1.01, True)) * int(
            name != "i0" and 0 < fall < cost / 1.02
        ):
            cheaper = problem.with_values({f"inputs.{name}.cost": cost - share * fall})
            assert (yv.solve(cheaper).expected_profit > plan.expected_profit + 1e-6) == enters
    assert (plan.reduced_costs[plan.purchases > 0] == 0).all()


@pytest.mark.parametrize("method", ["saa", "cuts"])
def test_an_input_priced_out_of_reach_blurs_no_other_price(method):
    problem = yv.from_tables(
        [{"input": "gold", "cost": 1e8, "min": 3}, {"input": "sand", "cost": 1}],
        [{"output": "x", "price": 50, "distribution": "fixed", "mean": 10}],
        np.array([[1], [1e-7]]),
    )
    assert yv.solve(problem, method).reduced_costs["sand"] == approx(1 - 50e-7)


@pytest.mark.parametrize("method", ["saa", "cuts"])
def test_no_fall_in_cost_pays_when_the_money_must_be_spent_anyway(method):
    problem = yv.from_tables(
        {"input": ["a", "b"], "cost": [4, 4]},
        [{"output": "x", "price": 10, "distribution": "fixed", "mean": 20}],
        np.ones((2, 1)),
        constraints=[{"name": "spend", "per_unit": "cost", "min": 400}],
    )
    plan = yv.solve(problem, method)
    assert plan.reduced_costs[plan.purchases == 0].isna().tolist() == [True]


def good_and_poor():
    return yv.from_tables(
        {"input": ["good", "poor"], "cost": 7},
        [{"output": "rice", "price": 20, "distribution": "fixed", "mean": 100}],
        np.array([[0.8], [0.6]]),
    )


@pytest.mark.parametrize("method", ["saa", "cuts"])
def test_only_a_row_on_total_spend_is_eased_by_a_lower_cost(method):
    def fall(extend):
        return yv.solve(good_and_poor(), method, extend=extend).reduced_costs["poor"]

    def silo(m):
        m.space = pyo.Constraint(expr=sum(m.buy.values()) <= 50)

    def budget(m):
        m.cash = pyo.Constraint(expr=700 - 2 * m.total_spend >= 0)

    assert fall(silo) == approx(20 * (0.8 - 0.6))
    assert fall(budget) == approx(7 - 7 * 0.6 / 0.8)  # the same cost for each unit of rice
    assert fall(lambda m: yv.add_cost(m, 0.5 * m.total_spend)) == approx(7 - 7 * 0.6 / 0.8)


@pytest.mark.parametrize("method", ["saa", "cuts"])
def test_a_fill_rate_of_one_leaves_the_other_prices(method):
    problem = yv.from_tables(
        {"input": ["a", "b"], "cost": [1300, 1200], "max": [None, 1e8]},
        [{"output": "x", "price": 2720, "distribution": "fixed", "mean": 7e6}],
        np.ones((2, 1)),
        constraints=[{"name": "all", "fill_rate": "x", "min": 1}],
    )
    plan = yv.solve(problem, method)
    assert plan.shadow_prices["b.max"] == 0 and plan.reduced_costs["a"] == approx(100)


@pytest.mark.parametrize("money", [1, 1e-9])
def test_a_reduced_cost_under_cvar_when_nothing_is_bought(money):
    problem = yv.from_tables(
        [{"input": "a", "cost": 158.5 * money}],
        [
            {"output": "x", "price": 7 * money, "salvage": -0.2 * money, "penalty": 100 * money}
            | {"distribution": "fixed", "mean": 0}
        ],
        np.array([40.0, 70, 10]).reshape(3, 1, 1),
        risk={"alpha": 0.99, "weight": 0.25},
    )
    fall = 158.5 + 0.2 * (0.75 * 40 + 0.25 * 70)
    assert yv.solve(problem).reduced_costs["a"] / money == approx(fall)


def test_probing_stops_when_time_runs_out_and_leaves_the_plain_duals(monkeypatch):
    probes, start = [], prices.DualPerturbation.__init__

    def start_late(self, master, *others):
        master.first_stage.clock.expire()
        start(self, master, *others)

    monkeypatch.setattr(prices.DualPerturbation, "__init__", start_late)
    monkeypatch.setattr(prices.DualPerturbation, "duals_with_raised", probes.append)
    plan = yv.solve(good_and_poor().with_limits(silo=50), "cuts")
    assert not probes and plan.shadow_prices["silo"] == approx(20 * 0.8 - 7)
    assert plan.reduced_costs["poor"] == approx(4)
