"""The simplex method finishes hard cases, and owns up to those that it does not."""

import numpy as np
from pytest import approx

import yieldvendor as yv
from yieldvendor.solvers.second_stage.recourse import simplex
from yieldvendor.solvers.second_stage.recourse.solve import best_actions
from yieldvendor.solvers.second_stage.recourse.subproblems import Stage
from yieldvendor.solvers.second_stage.recourse.warm_lps import solve_in_turn

from second_stages import check, lands, with_actions


def test_many_smooth_demands_on_one_network():
    """Six depots ship to twelve markets, so that every price depends on every other."""
    markets = {"output": [f"o{j}" for j in range(18)], "price": [0] * 6 + [20] * 12}
    markets |= {"distribution": "normal", "mean": 50, "sd": 10}
    problem = yv.from_tables([{"input": "i", "cost": 1}], markets, np.ones((1, 18)))
    unit = np.eye(18)
    routes = [unit[j] - unit[i] for i in range(6) for j in range(6, 18)]
    cost = np.random.default_rng(0).uniform(1, 10, 72)
    problem = with_actions(problem, cost, [np.inf] * 72, routes)
    made = 100 * unit[:6].sum(axis=0)[:, None]
    cases = Stage.of(problem, made, np.array([0]), None).table
    answers, trusted = simplex.answers_from(cases, simplex.best_bases(cases, 1e-10), 1e-10)
    assert trusted.all()
    assert answers.revenue == approx(solve_in_turn(cases, 1e-10).revenue, rel=1e-9)


def test_unfinished_cases_go_to_highs(monkeypatch):
    monkeypatch.setattr(simplex, "STEPS_PER_VARIABLE", 0)
    made = np.array([[1.0, 3, 2, 6, 0, 0, 0]]).T
    demand = np.array([[0.0, 0, 0, 0, 3, 2, 4], [0, 0, 0, 0, 0, 0, 0]]).T
    scenario = np.zeros(2, dtype=int)
    check(lands(), made, scenario, demand, best_actions(lands(), made, scenario, demand))
