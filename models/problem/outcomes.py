"""Outcomes: the scenarios themselves, or joint outcomes of yield and every demand.

Risk measures and actions after demand need joint outcomes. The plain mean does not.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from yieldvendor.common.arrays import Array, in_rows
from yieldvendor.common.phrases import counted
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.demand.points import uniforms
from yieldvendor.models.features import check_takes
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.sampling import (
    MOST_ENUMERATED,
    Draws,
    combinations,
    correlated,
    count_combinations,
)

MOST_WITH_ACTIONS = 2_000_000  # with actions after demand, even the mean rests on the outcomes
SAMPLES = 4096


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Outcome o has the yields and prices of `scenario[o]`, and `demand[j, o]`.

    Without `demand`, each outcome is a whole scenario, and its profit is the mean over demand.
    """

    problem: Newsvendor
    scenario: Array
    demand: Array | None
    probability: Array
    exact: bool
    description: str

    def __len__(self) -> int:
        return len(self.probability)

    def mean_by_scenario(self, figures: Array) -> Array:
        """From [k, o] to [k, s], with NaN for a scenario that has no outcome."""
        count = len(self.problem.scenarios)
        chance = np.ones(len(self)) if self.demand is None else self.probability
        totals = np.array(
            [np.bincount(self.scenario, figure * chance, count) for figure in figures]
        )
        mass = np.bincount(self.scenario, chance, count)
        return totals / np.where(mass > 0, mass, np.nan)

    def worth(self, prices: Array, amounts: Array) -> Array:
        """Σ_j prices[s, j] amounts[j, o], for each outcome."""
        if len(prices) == 1:
            return prices[0] @ amounts
        return np.einsum("oj,jo->o", prices[self.scenario], amounts)

    @cached_property
    def penalties(self) -> Array:
        """Σ_j g D."""
        problem, s = self.problem, self.scenario
        if self.demand is not None:
            return self.worth(problem.penalty, self.demand)
        return np.zeros(len(s)) + in_rows((problem.penalty * problem.mean_demand).sum(axis=1), s)


def by_scenario(problem: Newsvendor) -> Outcomes:
    """Each scenario as one outcome, with its demand exact."""
    scenarios = problem.scenarios
    every = np.arange(len(scenarios))
    return Outcomes(
        problem, every, None, scenarios.probability, True, counted(len(every), "scenario")
    )


def joint_outcomes(
    problem: Newsvendor,
    seed: int,
    samples: int | None = None,
    most: int | None = None,
    sampling: str = "sobol",
) -> Outcomes:
    """Every outcome if there are no more than `most`, and otherwise a seeded sample."""
    check_takes("joint outcomes", problem)
    if most is None:
        most = MOST_WITH_ACTIONS if problem.acts_after_demand else MOST_ENUMERATED
    samples = samples or problem.risk.samples or max(SAMPLES, min(len(problem.scenarios), most))
    history = problem.history
    observed = list(history.outputs) if history else []
    alone = [j for j in range(len(problem.outputs)) if j not in observed]
    sources = _sources(problem, alone)
    likely = np.flatnonzero(problem.scenarios.probability)
    independent = problem.demand_correlation is None
    exact = independent and count_combinations(likely, sources) <= max(most, samples)
    if exact:
        scenario, values, probability = combinations(
            likely, problem.scenarios.probability[likely], sources
        )
        description = f"{counted(len(scenario), 'joint outcome')}, enumerated exactly"
    else:
        scenario, values, probability = _sample(problem, sources, samples, sampling, seed)
        if sampling == "sobol" and not any(source.continuous for source in sources):
            scenario, values, probability = _without_repeats(scenario, values, probability)
        description = f"a sample of {samples:,} joint outcomes ({sampling}, seed {seed})"
        description += "" if independent else " with a Gaussian copula for demand"
    demand = np.empty((len(problem.outputs), len(scenario)))
    if history:
        demand[observed] = history.values[values.pop().astype(int)].T
    for j, drawn in zip(alone, values, strict=True):
        demand[j] = drawn
    return Outcomes(problem, scenario, demand, probability, exact, description)


def _sources(problem: Newsvendor, alone: list[int]) -> list[Demand]:
    """What is drawn within a scenario. A history is one source, the last, whose value is
    the number of a row, so that the row's demands stay together."""
    sources = [problem.demand[j] for j in alone]
    if history := problem.history:
        rows = Discrete(np.arange(len(history.values)), history.probability, history.scenario)
        sources.append(rows if problem.parent is None else rows.at(problem.parent))
    return sources


def _without_repeats(scenario: Array, values: list[Array], probability: Array) -> Draws:
    """Thousands of draws of a count hold few outcomes, and each outcome costs rows in an LP."""
    rows, place = np.unique(np.column_stack([scenario, *values]), axis=0, return_inverse=True)
    return rows[:, 0].astype(int), list(rows.T[1:]), np.bincount(place.ravel(), probability)


def _sample(
    problem: Newsvendor, sources: list[Demand], samples: int, sampling: str, seed: int
) -> Draws:
    u = uniforms(samples, 1 + len(sources), sampling, seed)
    u = u[np.argsort(u[:, 0])]
    stated = slice(1, -1 if problem.history else None)  # a history has its own dependence
    u[:, stated] = correlated(u[:, stated], problem.demand_correlation)
    likely = np.flatnonzero(problem.scenarios.probability)
    reached = np.cumsum(problem.scenarios.probability[likely])
    scenario = likely[np.minimum(reached.searchsorted(u[:, 0]), len(likely) - 1)]
    values = [source.at(scenario).quantile(u[:, k + 1]) for k, source in enumerate(sources)]
    return scenario, values, np.full(samples, 1 / samples)
