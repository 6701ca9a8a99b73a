"""Outcomes that share bases get the answers that they would get alone."""

import numpy as np
import pytest
from pytest import approx

from yieldvendor.solvers.second_stage.recourse.bunching import Bunching
from yieldvendor.solvers.second_stage.recourse.solve import best_actions
from yieldvendor.solvers.second_stage.recourse.subproblems import Stage

from second_stages import check, lands, random_outcomes, random_stage


@pytest.mark.parametrize("seed", range(12))
def test_every_outcome_is_proven(seed):
    problem, made = random_stage(seed, shared=seed % 3 > 0)
    scenario, demand = random_outcomes(np.random.default_rng(seed), problem, 3000)
    found = best_actions(problem, made, scenario, demand)
    check(problem, made, scenario, demand, found, range(0, 3000, 599))
    cases = Stage.of(problem, made, scenario, demand).subproblems(np.arange(3000))
    assert cases.supply(found.levels).min() > -1e-9
    assert cases.revenue(found.levels) == approx(found.revenue, abs=1e-8)


def test_lands_with_a_million_outcomes_earns_its_known_optimum():
    problem = lands()
    plants = np.array([0.84, 3.4, 1.88, 5.88])
    made = np.append(plants, [0, 0, 0])[:, None]
    demand = np.zeros((7, 100**3))
    demand[4:] = 0.04 * np.indices((100, 100, 100)).reshape(3, -1)
    scenario = np.zeros(100**3, dtype=int)
    revenue = best_actions(problem, made, scenario, demand).revenue.mean()
    assert revenue - problem.cost[0] @ plants == approx(-225.6294001, abs=1e-7)
    shared = Bunching(Stage.of(problem, made, scenario, demand), 1e-14)
    assert np.mean(shared.label < 0) < 0.002
