"""Branch and cut, against HiGHS's own tree on the scenario MILP."""

import pytest
from pytest import approx

import yieldvendor as yv
from yieldvendor.solvers.methods.cuts import branch_and_cut
from yieldvendor.solvers.search.clock import Clock

from problems import wide_mill

RULES = [{"lot": (15, 40)}, {"fixed_cost": (50, 300)}, {"min_order": (40, 90), "lot": (5, 9)}]


@pytest.mark.parametrize("seed", range(6))
def test_against_the_scenario_milp(seed):
    problem = wide_mill(12, 3, 2, seed, **RULES[seed % 3])
    plan, milp = yv.solve(problem, "cuts"), yv.solve(problem, "saa")
    assert (plan.status, plan.expected_profit) == ("optimal", approx(milp.expected_profit))
    assert plan.bound >= milp.expected_profit - 1e-6


def test_a_tree_that_grows_too_long_hands_over_to_the_milp(monkeypatch):
    problem = wide_mill(12, 3, 2, lot=(15, 40))
    best = yv.solve(problem, "cuts").expected_profit
    monkeypatch.setattr(branch_and_cut, "MOST_NODES_WITHOUT_A_PLAN", 1)
    plan = yv.solve(problem, "cuts")
    assert (plan.status, plan.expected_profit) == ("optimal", approx(best))


def test_a_time_limit_gives_a_whole_plan_and_a_true_bound():
    problem = wide_mill(30, 5, 4, lot=(15, 40))
    plan = yv.solve(problem, "cuts", time_limit=1e-9)
    assert plan.status == "time_limit" and not yv.evaluate(problem, plan.purchases).broken
    assert plan.bound >= yv.solve(problem, "cuts").expected_profit > plan.expected_profit


def test_with_no_time_for_a_tree_the_relaxed_plan_is_rounded(monkeypatch):
    monkeypatch.setattr(Clock, "with_grace", lambda clock: clock)
    problem = wide_mill(30, 5, 4, lot=(15, 40))
    plan = yv.solve(problem, "cuts", time_limit=1e-9)
    assert plan.status == "time_limit" and not yv.evaluate(problem, plan.purchases).broken
    assert plan.bound >= yv.solve(problem, "cuts").expected_profit > plan.expected_profit > 0
