"""Every feature heeds the one deadline. Time is injected: each run of HiGHS takes 50 ms."""

import highspy
import numpy as np
import pytest

import yieldvendor as yv
from yieldvendor.solvers.search.clock import Clock
from yieldvendor.solvers.second_stage.objective import Objective
from yieldvendor.solvers.settings import Settings
from yieldvendor.solvers.solve import solve_for

PROMISE = {"name": "promise", "service_level": "good", "min": 0.9}
SPOT = [{"action": "spot", "cost": 7, "max": 30, "good": 1}]
SHAPES = {
    "boxes": (3, 200, {"constraints": [PROMISE]}),
    "the MILP": (5, 8, {"constraints": [PROMISE]}),
    "many inputs": (12, 300, {"constraints": [PROMISE]}),
    "out of reach": (3, 50, {"constraints": [PROMISE, {"name": "silo", "per_unit": 1, "max": 90}]}),
    "row generation": (12, 300, {"constraints": [{"name": "f", "fill_rate": "good", "min": 0.99}]}),
    "tied actions": (3, 40, {"constraints": [PROMISE], "actions": SPOT, "risk": {"weight": 1}}),
    "rules": (30, 20, {"rules": {"fixed_cost": 3, "lot": 7}}),
}


@pytest.mark.parametrize("limit", [0.01, 1, 4])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_solve_ends_within_two_seconds_of_its_limit(monkeypatch, shape, limit):
    inputs, scenarios, tables = SHAPES[shape]
    rules, tables = tables.get("rules", {}), {k: v for k, v in tables.items() if k != "rules"}
    problem = yv.from_tables(
        [{"input": f"i{i}", "cost": 4 + i / 100} | rules for i in range(inputs)],
        [{"output": "good", "price": 9, "distribution": "normal", "mean": 100, "sd": 15}],
        np.random.default_rng(0).uniform(0.2, 1, (scenarios, inputs, 1)),
        **tables,
    )
    now, run = [0.0], highspy.Highs.run

    def slow_run(highs):
        assert highs.getOptions().time_limit < np.inf
        now[0] += 0.05
        return run(highs)

    monkeypatch.setattr(highspy.Highs, "run", slow_run)
    try:
        plan = solve_for(Objective.of(problem, 0), Settings("cuts"), Clock(limit, lambda: now[0]))
        assert (plan.limits["slack"] > -1e-7).all()
    except yv.NoPlanError as error:
        assert "time limit" in str(error) or shape == "out of reach"
    assert now[0] <= limit + 2
