"""Limits, their prices, users' own constraints, and problems that have no plan."""

import numpy as np
import pyomo.environ as pyo
import pytest
from problems import farmer, newsvendor, random_problem
from pytest import approx

import yieldvendor as yv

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
def test_extend_with_a_variable_of_the_users_own(mill, method):
    def largest_share(m):
        m.largest = pyo.Var(bounds=(0, 100))
        m.below = pyo.Constraint(m.inputs, rule=lambda m, i: m.buy[i] <= m.largest)

    plan = yv.solve(mill, method, extend=largest_share)
    same = yv.solve(mill.with_values({f"inputs.{i}.max": 100 for i in mill.inputs}), "cuts")
    assert plan.expected_profit == approx(same.expected_profit, rel=1e-7)
    assert plan.variables["largest"] == approx(100)


@METHODS
def test_what_cannot_be_honoured_is_refused_by_name(mill, method):
    def curved(m):
        m.bend = pyo.Constraint(expr=m.buy["paddy1"] ** 2 <= 4)

    def aimed(m):
        m.goal = pyo.Objective(expr=m.buy["paddy1"])

    for extend, name in (
        (curved, "bend"),
        (aimed, "goal"),
        (lambda m: m.buy["paddy1"] <= 3, "add to"),
    ):
        with pytest.raises(yv.UnsupportedError, match=name):
            yv.solve(mill, method, extend=extend)


@METHODS
def test_infeasible_names_only_the_limits_in_conflict(mill, method):
    problem = mill.with_limits(budget=1e6, silo=500).with_values({"inputs.paddy3.min": 100})
    with pytest.raises(yv.InfeasibleError) as caught:
        yv.solve(problem, method)
    assert set(caught.value.names) == {"budget", "paddy3.min"}


@pytest.mark.parametrize("method", ["saa", "cuts", "nlp", "theorem2"])
def test_unbounded_names_the_input(mill, method):
    with pytest.raises(yv.UnboundedError, match="salvage") as caught:
        yv.solve(mill.with_values({"inputs.paddy4.cost": 10_000}), method)
    assert caught.value.names == ("paddy4",)


@METHODS
def test_a_limit_bounds_an_input_that_pays_for_itself(method):
    plan = yv.solve(newsvendor(cost=0.1, buying={"max": 1e7}), method)
    assert plan.purchases["stock"] == approx(1e7)
    assert plan.shadow_prices["stock.max"] == approx(0.02)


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


def test_theorem_2_does_not_hold_against_a_fixed_variable(mill):
    assert not yv.compare(mill, extend=lambda m: m.buy["paddy1"].fix(30)).theorem2.holds


def test_evaluate_reports_what_a_plan_breaks():
    problem = farmer().with_values({"inputs.corn.lot": 30, "inputs.beets.min_order": 300})
    found = yv.evaluate(problem, {"wheat": 200, "corn": 80, "beets": 250})
    assert found.broken == ("land", "corn.lot", "beets.min_order")
    assert found.by_output.loc["corn", "made":"fill_rate"].tolist() == approx(
        [240, 240, 224, 16, 16, 224 / 240]
    )
