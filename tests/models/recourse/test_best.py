"""The best actions against an independent linear program."""

import numpy as np
import pytest

from yieldvendor.models.recourse.best import best_actions

from second_stages import check, random_outcomes, random_stage


@pytest.mark.parametrize("seed", range(20))
def test_after_yield_with_discrete_demand(seed):
    problem, made = random_stage(seed)
    scenario = np.arange(3)
    check(problem, made, scenario, None, best_actions(problem, made, scenario, None))


@pytest.mark.parametrize("seed", range(20))
def test_after_demand(seed):
    problem, made = random_stage(seed)
    scenario, demand = random_outcomes(np.random.default_rng(seed), problem, 4)
    check(problem, made, scenario, demand, best_actions(problem, made, scenario, demand))
