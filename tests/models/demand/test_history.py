"""Observed demand."""

import pandas as pd
import pytest
from pytest import approx

import yieldvendor as yv


def with_history(demand, **more):
    return yv.from_tables(
        [{"input": "a", "cost": 1}],
        {"output": ["x", "y"], "price": [3, 3]},
        [{"scenario": s, "input": "a", "x": 1, "y": 1} for s in ("low", "high")],
        demand=pd.DataFrame(demand),
        **more,
    )


def test_a_history_keeps_its_rows_together():
    opposed, alike = (with_history({"x": [0, 10], "y": y}) for y in ([10, 0], [0, 10]))
    spreads = [yv.evaluate(p, {"a": 10}).distribution() for p in (opposed, alike)]
    assert [s["mean"] for s in spreads] == approx([20, 20])
    assert [s["sd"] for s in spreads] == approx([0, 30])


@pytest.mark.parametrize("chances", [[1, 0.25, 0.75], [0.5, 0.125, 0.375]])
def test_a_history_can_be_weighted_and_tied_to_scenarios(chances):
    rows = {"scenario": ["low", "high", "high"], "probability": chances, "x": [2, 4, 8], "y": 0}
    sales = yv.evaluate(with_history(rows), {"a": 6}).by_scenario_and_output["sales"]
    assert sales.xs("x", level="output").tolist() == approx([2, 0.25 * 4 + 0.75 * 6])
