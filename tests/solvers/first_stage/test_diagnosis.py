"""Problems that have no plan."""

import numpy as np
import pyomo.environ as pyo
import pytest

import yieldvendor as yv

METHODS = pytest.mark.parametrize("method", ["saa", "cuts", "nlp"])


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


def test_a_fixed_purchase_is_named(mill):
    with pytest.raises(yv.InfeasibleError, match=r"budget and the fixed value of buy\[paddy3\]"):
        yv.solve(mill.with_limits(budget=1e5), extend=lambda m: m.buy["paddy3"].fix(20))


def test_an_added_cost_that_falls_for_ever_is_named(mill):
    def subsidy(m):
        m.claimed = pyo.Var(domain=pyo.NonNegativeReals)
        yv.add_cost(m, -2 * m.claimed)

    with pytest.raises(yv.UnboundedError, match="claimed"):
        yv.solve(mill, extend=subsidy)


@pytest.mark.parametrize("method", ["saa", "cuts"])
def test_a_floor_out_of_reach_comes_before_unbounded_profit(method):
    problem = yv.from_tables(
        [{"input": "a", "cost": 1}],
        [{"output": "x", "price": 4, "salvage": 4, "distribution": "fixed", "mean": 1}],
        np.array([0.25, 1]).reshape(2, 1, 1),
        risk={"alpha": 0.5, "floor": 10},
    )
    with pytest.raises(yv.InfeasibleError, match="floor"):
        yv.solve(problem, method)


@pytest.mark.parametrize("method", ["saa", "cuts"])
def test_a_fill_rate_out_of_reach_under_a_heavy_tail(method):
    problem = yv.from_tables(
        [{"input": "a", "cost": 3}],
        [{"output": "x", "price": 10, "distribution": "scarf", "mean": 60, "sd": 12}],
        np.array([0.2, 0.2, 0.2, 0, 0.9, 0.9]).reshape(6, 1, 1),
        constraints=[{"name": "fill", "fill_rate": "x", "min": 0.97}],
    )
    with pytest.raises(yv.InfeasibleError, match=r"the most that can be had for fill is 0\.83333"):
        yv.solve(problem, method)
