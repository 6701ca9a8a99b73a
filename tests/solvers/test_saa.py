"""The scenario LP's own behaviour."""

import pytest

import yieldvendor as yv
from yieldvendor.solvers.saa import Approximation

from problems import wide_mill


def test_a_model_that_cannot_be_built_in_time_is_not_begun(monkeypatch):
    monkeypatch.setattr(Approximation, "add_to", lambda *_: pytest.fail("it was built"))
    plan = yv.solve(wide_mill(30, 5, 3000), "saa", time_limit=0.5)
    assert (plan.status, plan.bound) == ("time_limit", None)
    assert "from cuts" in plan.warnings[0]
