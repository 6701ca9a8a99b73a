"""Outcomes: the scenarios themselves, or joint outcomes of yield and every demand.

Risk measures and actions after demand need joint outcomes. The plain mean does not.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from yieldvendor.common.arrays import Array, in_rows
from yieldvendor.common.errors import UnsupportedError
from yieldvendor.common.phrases import counted, listing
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
MOST_TIED = {"scenarios": 2000, "joint outcomes": 5000}  # whose actions are chosen in one LP
TAIL_DRAWS = 12  # in the tail of each scenario, so that its actions cannot be fitted to its draws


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

    @property
    def cases(self) -> "Outcomes":
        """What the actions are chosen for: these outcomes, or else the scenarios."""
        return self if self.problem.acts_after_demand else by_scenario(self.problem)

    @property
    def case(self) -> Array:
        """Each outcome's place among those."""
        return np.arange(len(self)) if self.problem.acts_after_demand else self.scenario

    def take(self, chosen: Array, probability: Array) -> "Outcomes":
        demand = None if self.demand is None else self.demand[:, chosen]
        return replace(self, scenario=self.scenario[chosen], demand=demand, probability=probability)

    def mean_by_scenario(self, figures: Array) -> Array:
        """From [k, o] to [k, s], with NaN for a scenario that has no outcome."""
        count = len(self.problem.scenarios)
        chance = np.ones(len(self)) if self.demand is None else self.probability
        totals = np.array([np.bincount(self.scenario, row * chance, count) for row in figures])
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
    chance = problem.scenarios.probability
    description = counted(len(chance), "scenario")
    return Outcomes(problem, np.arange(len(chance)), None, chance, True, description)


def joint_outcomes(
    problem: Newsvendor,
    seed: int,
    samples: int | None = None,
    most: int | None = None,
    sampling: str = "sobol",
    stratify: bool = True,
) -> Outcomes:
    """Every outcome if there are no more than `most`, and otherwise a seeded sample.

    If risk guides actions that do not see demand, each scenario gets many draws of its own,
    unless `stratify` is false.
    """
    check_takes("joint outcomes", problem)
    if most is None:
        with_actions = MOST_TIED["joint outcomes"] if problem.ties_to_actions else MOST_WITH_ACTIONS
        most = with_actions if problem.acts_after_demand else MOST_ENUMERATED
    samples = samples or problem.risk.samples or max(SAMPLES, min(len(problem.scenarios), most))
    history = problem.history
    observed = list(history.outputs) if history else []
    alone = [j for j in range(len(problem.outputs)) if j not in observed]
    sources = _sources(problem, alone)
    likely = np.flatnonzero(problem.scenarios.probability)
    independent = problem.demand_correlation is None
    exact = independent and count_combinations(likely, sources) <= max(most, samples)
    if exact:
        chance = problem.scenarios.probability[likely]
        scenario, values, probability = combinations(likely, chance, sources)
        description = f"{counted(len(scenario), 'joint outcome')}, enumerated exactly"
    else:
        stratified = stratify and problem.acts_after_yield and problem.risk.needs_joint_outcomes
        if stratified:
            samples = len(likely) * _draws_for_each(problem, len(likely), samples)
        u = uniforms(samples, 1 + len(sources), sampling, seed)
        scenario, values, probability = _sample(problem, sources, u, stratified)
        if sampling == "sobol" and not any(source.continuous for source in sources):
            scenario, values, probability = _without_repeats(scenario, values, probability)
        description = f"a sample of {samples:,} joint outcomes ({sampling}, seed {seed})"
        description += "" if independent else " with a Gaussian copula for demand"
    demand = np.empty((len(problem.outputs), len(scenario)))
    if history:
        demand[observed] = history.values[values.pop().astype(int)].T
    for j, of_output in zip(alone, values, strict=True):
        demand[j] = of_output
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


def _draws_for_each(problem: Newsvendor, scenarios: int, samples: int) -> int:
    """A power of 2, as each such run of Sobol points is evenly spread."""
    least = np.clip(TAIL_DRAWS / problem.risk.tail, 256, SAMPLES)
    draws = 2 ** int(np.ceil(np.log2(max(least, samples / scenarios))))
    check_count(problem, scenarios, ["risk"], max(MOST_WITH_ACTIONS, 2 * samples) // draws)
    return draws


def check_count(problem: Newsvendor, count: int, ties: list[str], most: int = 0) -> None:
    """Refuse more scenarios or outcomes than can have their actions chosen together."""
    cases = "joint outcomes" if problem.acts_after_demand else "scenarios"
    if count <= (most := most or MOST_TIED[cases]):
        return
    advice = "use fewer scenarios, which `supply` and `batches` multiply"
    if problem.acts_after_demand or problem.random_yield:
        advice = f"lower {'risk' if problem.acts_after_demand else 'random_yield'}.samples"
    raise UnsupportedError(
        f"under {listing(ties)}, the actions of all {cases} are chosen together, and "
        f"{count:,} {cases} are over the limit of {most:,}; {advice}"
    )


def _sample(problem: Newsvendor, sources: list[Demand], u: Array, stratified: bool) -> Draws:
    samples, chance = len(u), problem.scenarios.probability
    likely = np.flatnonzero(chance)
    if stratified:
        scenario = likely.repeat(samples // len(likely))
        probability = chance[scenario] * len(likely) / samples
    else:
        u = u[np.argsort(u[:, 0])]
        places = np.cumsum(chance[likely]).searchsorted(u[:, 0])
        scenario = likely[np.minimum(places, len(likely) - 1)]
        probability = np.full(samples, 1 / samples)
    stated = slice(1, -1 if problem.history else None)  # a history has its own dependence
    u[:, stated] = correlated(u[:, stated], problem.demand_correlation)
    values = [source.at(scenario).quantile(u[:, k + 1]) for k, source in enumerate(sources)]
    return scenario, values, probability
