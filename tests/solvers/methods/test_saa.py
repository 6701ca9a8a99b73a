"""The scenario LP's own behaviour."""

import pytest
from scipy.stats import poisson

import yieldvendor as yv
from yieldvendor.solvers.methods.saa import Approximation

from problems import newsvendor, wide_mill


def test_a_model_that_cannot_be_built_in_time_is_not_begun(monkeypatch):
    monkeypatch.setattr(Approximation, "add_to", lambda *_: pytest.fail("it was built"))
    plan = yv.solve(wide_mill(30, 5, 3000), "saa", time_limit=0.5)
    assert (plan.status, plan.bound) == ("time_limit", None)
    assert "from cuts" in plan.warnings[0]


def test_demand_for_a_few_whole_units_is_exact_in_the_first_milp():
    problem = newsvendor(buying={"lot": 1}, distribution="poisson", mean=6)
    lines = []
    plan = yv.solve(problem, "saa", progress=lines.append)
    assert (plan.status, len(lines)) == ("optimal", 1)
    assert plan.purchases["stock"] == poisson.ppf(0.7 / 0.88, 6)


def test_a_segment_far_in_the_tail_does_not_spoil_the_scale_of_a_robust_model():
    """The action makes much more of the by-products than anyone will buy."""
    problem = yv.from_tables(
        [{"input": "crop", "cost": 4}],
        {
            "output": ["husk", "bran", "main"],
            "price": [11.64, 15.43, 22.74],
            "salvage": [0.21, 0, 2.574],
            "stock": [49.9, 17.9, 22.6],
            "distribution": "truncated_normal",
            "mean": [22.5, 15, 110],
            "sd": [6.435, 3.165, 12.21],
        },
        [{"input": "crop", "husk": 0.167, "bran": 0.114, "main": 0.471}],
        actions=[{"action": "spot", "input": "crop", "cost": 2.52}],
        risk={"measure": "robust", "radius": 0.5},
    )
    plan = yv.solve(problem, "saa")
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(yv.solve(problem, "cuts").objective)


def test_more_points_are_not_spent_on_a_gap_that_the_solver_was_told_to_leave():
    problem = yv.from_tables(
        [
            {"input": f"i{i}", "cost": 3 + i / 14, "lot": 7 + i, "fixed_cost": 9 - i}
            for i in range(6)
        ],
        [{"output": "o", "price": 9, "distribution": "normal", "mean": 100, "sd": 20}],
        [{"input": f"i{i}", "o": 0.5 + i / 60} for i in range(6)],
    )
    lines = []
    plan = yv.solve(problem, "saa", solver_options={"mip_rel_gap": 0.02}, progress=lines.append)
    assert len(lines) < 10 and plan.gap < 0.02
