"""Problems that have no plan."""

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
