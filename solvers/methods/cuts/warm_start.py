"""A subsample of a large problem, whose optimum is a warm start. It has no part in the proof."""

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.scenarios import Scenarios
from yieldvendor.solvers.second_stage.objective import Objective

MANY_SCENARIOS = 4000
MANY_WITH_ACTIONS = {"yield": 1000, "demand": 50_000}  # outcomes
SHARE = 50  # one in this many is kept


def sample_of(objective: Objective) -> Objective | None:
    """None if the problem is small, or if its risk measure needs the rare outcomes."""
    problem, outcomes = objective.problem, objective.outcomes
    if outcomes is None:
        large = len(problem.scenarios) >= MANY_SCENARIOS
        return Objective(_with_fewer_scenarios(problem), None) if large else None
    actions = problem.actions
    if objective.tied or not actions or len(outcomes) < MANY_WITH_ACTIONS[actions.after]:
        return None
    chosen = _spread_over(outcomes.probability)
    return Objective(problem, outcomes.take(chosen, np.full(len(chosen), 1 / len(chosen))))


def _with_fewer_scenarios(problem: Newsvendor) -> Newsvendor:
    """Their yields are rescaled to keep the mean."""
    scenarios = problem.scenarios
    chosen = _spread_over(scenarios.probability)
    chance = np.full(len(chosen), 1 / len(chosen))
    yields = scenarios.values.take(chosen, axis=1)
    mean = yields @ chance
    yields *= (scenarios.mean / np.where(mean > 0, mean, np.inf))[..., None]
    fewer = Scenarios(scenarios.names[chosen], chance, scenarios.pairs, yields)
    return problem.in_scenarios(fewer, chosen)


def _spread_over(probability: Array) -> Array:
    """A stratified sample of the indices, in order."""
    count = max(len(probability) // SHARE, 200)
    levels = (np.arange(count) + np.random.default_rng(0).random(count)) / count
    reached = np.cumsum(probability)
    return reached.searchsorted(levels * reached[-1])
