"""What `check` shows."""

import json

import numpy as np
from pytest import approx
from scipy import stats

import yieldvendor as yv
from yieldvendor.analysis.summary import summarise

from problems import farmer, newsvendor, two_products


def test_the_figures_are_those_of_the_tables():
    problem = yv.load("sugarcane-mill")
    found = json.loads(json.dumps(summarise(problem).to_dict(), allow_nan=False))
    sugar = problem.to_tables()["demand"]["sugar"]
    expected = {
        "count": 12,
        "mean": sugar.mean(),
        "sd": sugar.std(ddof=0),
        "low": 690,
        "high": 1120,
    }
    assert {key: found["demand"]["sugar"][key] for key in expected} == approx(expected)
    assert found["scenarios"]["normal"] == {"probability": 0.5}
    assert found["tables"]["demand"]["header_row"] == 1
    assert found["tables"]["demand"]["file"].endswith("demand.csv")


def test_worth_against_cost():
    beets = summarise(farmer()).inputs.loc["beets"]
    assert beets.to_dict() == approx(
        {"total_yield": 20, "cost": 260, "worth": 720, "salvage": 200, "worth_over_cost": 720 / 260}
    )


def test_demand_is_pooled_over_the_scenarios():
    tables = {"scenarios": [{"scenario": "dry"}, {"scenario": "wet"}]}
    problem = newsvendor(tables=tables).with_values({"outputs.item@wet.mean": 62})
    row = summarise(problem).demand.loc["item"]
    assert (row["mean"], row["sd"]) == approx((56, np.hypot(8, 6)))
    assert row["high"] == approx(stats.norm(62, 8).ppf(0.999))


def test_unused_columns_are_listed(mill):
    inputs = summarise(mill).tables[0]
    assert list(inputs.used) == ["input", "cost", "silo_use"]
    assert inputs.ignored == ("moisture", "head_yield")


def test_supply_correlation_and_a_limit_in_one_scenario():
    supply = [
        {"input": "A", "distribution": "uniform", "low": 0.5, "high": 1, "pay": "delivered"},
        {"input": "b", "distribution": "binomial", "n": 1, "p": 0.9},
    ]
    problem = two_products(
        supply=supply,
        supply_correlation=0.5,
        demand_correlation={"output": ["x", "y"], "x": [1, 0.2], "y": [0.2, 1]},
        scenarios=[{"scenario": "wet"}],
        constraints=[{"name": "silo", "made": "x", "max": 500, "scenario": "wet"}],
        random_yield={"samples": 64},
    )
    found = json.loads(json.dumps(summarise(problem).to_dict(), allow_nan=False))
    uniform = {"distribution": "uniform", "mean": 0.75, "sd": 0.5 / 12**0.5, "pay": "delivered"}
    assert found["supply"]["a"] == approx(uniform) and found["supply"]["b"]["sd"] == approx(0.3)
    assert (found["supply_correlation"], found["demand_correlation"]["x"]["y"]) == (0.5, 0.2)
    assert (found["sampled"], found["scenario_count"]) == (True, 64)
    assert found["limits"]["silo"]["scenario"] == "wet" and "in scenario wet" in str(problem)
    assert "a sample of 64 scenarios" in str(summarise(problem))


def test_batches_are_counted_and_enumerated():
    tables = two_products().to_tables()
    del tables["yields"]
    batches = {"input": [*"aabbb"], "x": [0.8, 0.9, 0, 0, 0], "y": [0, 0, 0.7, 0.8, 0.9]}
    summary = summarise(yv.from_tables(**tables, batches=batches))
    assert summary.to_dict()["batches"] == {"a": 2, "b": 3} and not summary.to_dict()["sampled"]
    assert "every combination, which is 6 scenarios" in str(summary)
