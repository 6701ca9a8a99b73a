"""What `check` shows."""

import json

import numpy as np
from pytest import approx
from scipy import stats

import yieldvendor as yv
from yieldvendor.analysis.summary import summarise

from problems import farmer, newsvendor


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
