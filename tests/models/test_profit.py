"""Expected profit and its derivatives."""

import numpy as np
import pytest
from pytest import approx

import yieldvendor as yv
from yieldvendor.models.profit import expected_profit, hessian, profit_and_gradient

from problems import random_problem


@pytest.mark.parametrize("seed", range(8))
def test_gradient_and_hessian_against_finite_differences(seed):
    problem = random_problem(seed, smooth=True)
    x = np.random.default_rng(seed).uniform(10, 60, len(problem.inputs))
    steps = 1e-4 * np.eye(len(x))
    ahead, behind = ([profit_and_gradient(problem, x + s * d) for d in steps] for s in (1, -1))
    slopes = [[(a[k] - b[k]) / 2e-4 for a, b in zip(ahead, behind, strict=True)] for k in (0, 1)]
    assert profit_and_gradient(problem, x)[1] == approx(np.array(slopes[0]), abs=1e-6)
    assert hessian(problem, x).dense() == approx(np.array(slopes[1]), abs=1e-6)


def test_scenario_rows_against_a_sum_by_hand():
    problem = yv.from_tables(
        [{"input": "a", "cost": 2}, {"input": "a", "scenario": "dry", "cost": 3}],
        [
            {"output": "x", "price": 10, "distribution": "uniform", "low": 0, "high": 20},
            {"output": "x", "scenario": "dry", "price": 16, "distribution": "fixed", "mean": 4},
        ],
        [{"scenario": "wet", "input": "a", "x": 1}, {"scenario": "dry", "input": "a", "x": 0.5}],
        scenarios={"scenario": ["dry", "wet"], "probability": [0.25, 0.75]},
    )
    wet, dry = 10 * (10 - 10**2 / 40) - 2 * 10, 16 * 4 - 3 * 10
    found = yv.evaluate(problem, {"a": 10})
    assert found.by_scenario["profit"].to_dict() == approx({"wet": wet, "dry": dry})
    assert found.expected_profit == approx(0.75 * wet + 0.25 * dry)
    grid = max(expected_profit(problem, np.array([x])) for x in np.arange(0, 20, 0.02))
    for plan in yv.compare(problem).results.values():
        assert plan.expected_profit == approx(grid, rel=1e-6)
