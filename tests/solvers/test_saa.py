"""The scenario LP's own behaviour."""

import pytest
from scipy.stats import poisson

import yieldvendor as yv
from yieldvendor.solvers.saa import Approximation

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
