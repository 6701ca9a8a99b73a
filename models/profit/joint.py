"""Joint outcomes of yield and every demand: all of them, or a seeded sample."""

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import UnsupportedError
from yieldvendor.common.phrases import counted, listing
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.demand.points import uniforms
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.outcomes import Outcomes

MOST_ENUMERATED = 200_000
MOST_WITH_ACTIONS = 2_000_000  # with actions after demand, even the mean rests on the outcomes
SAMPLES = 4096

Draws = tuple[Array, list[Array], Array]  # each outcome's scenario, its sources' values, its chance


def joint_outcomes(
    problem: Newsvendor,
    seed: int,
    samples: int | None = None,
    most: int | None = None,
    sampling: str = "sobol",
) -> Outcomes:
    """Every outcome if there are no more than `most`, and otherwise a seeded sample."""
    _refuse_worst_cases(problem)
    if most is None:
        most = MOST_WITH_ACTIONS if problem.acts_after_demand else MOST_ENUMERATED
    samples = samples or problem.risk.samples or max(SAMPLES, min(len(problem.scenarios), most))
    history = problem.history
    observed = list(history.outputs) if history else []
    alone = [j for j in range(len(problem.outputs)) if j not in observed]
    sources = _sources(problem, alone)
    exact = _count(problem, sources) <= max(most, samples)
    if exact:
        scenario, values, probability = _enumerate(problem, sources)
        description = f"{counted(len(scenario), 'joint outcome')}, enumerated exactly"
    else:
        scenario, values, probability = _sample(problem, sources, samples, sampling, seed)
        description = f"a sample of {samples:,} joint outcomes ({sampling}, seed {seed})"
    demand = np.empty((len(problem.outputs), len(scenario)))
    if history:
        demand[observed] = history.values[values.pop().astype(int)].T
    for j, own in zip(alone, values, strict=True):
        demand[j] = own
    return Outcomes(problem, scenario, demand, probability, exact, description)


def _refuse_worst_cases(problem: Newsvendor) -> None:
    if names := problem.guaranteed_outputs:
        raise UnsupportedError(
            f"scarf demand ({listing(names, 4)}) has no joint outcomes, which CVaR, utility, "
            "foresight and the profit distribution need: the worst case for mean sales is not "
            "the worst for the tail"
        )


def _sources(problem: Newsvendor, alone: list[int]) -> list[Demand]:
    """What is independent within a scenario. A history is one source, the last, whose value is
    the number of a row, so that the row's demands stay together."""
    sources = [problem.demand[j] for j in alone]
    if history := problem.history:
        rows = Discrete(np.arange(len(history.values)), history.probability, history.scenario)
        sources.append(rows if problem.parent is None else rows.at(problem.parent))
    return sources


def _count(problem: Newsvendor, sources: list[Demand]) -> float:
    likely = np.flatnonzero(problem.scenarios.probability)
    count = np.ones(len(likely))
    for source in sources:
        if not isinstance(source, Discrete) or count.max() > 1e100:
            return np.inf
        count *= source.at(likely).count
    return float(count.sum())


def _enumerate(problem: Newsvendor, sources: list[Demand]) -> Draws:
    scenario = np.flatnonzero(problem.scenarios.probability)
    probability = problem.scenarios.probability[scenario]
    values: list[Array] = []
    for source in sources:
        assert isinstance(source, Discrete)
        parent, value, chance = source.at(scenario).atoms(len(scenario))
        if len(parent) > len(scenario):
            scenario = scenario[parent]
            probability = probability[parent] * chance
            values = [earlier[parent] for earlier in values]
        values.append(value)
    return scenario, values, probability


def _sample(
    problem: Newsvendor, sources: list[Demand], samples: int, sampling: str, seed: int
) -> Draws:
    u = uniforms(samples, 1 + len(sources), sampling, seed)
    u = u[np.argsort(u[:, 0])]
    likely = np.flatnonzero(problem.scenarios.probability)
    reached = np.cumsum(problem.scenarios.probability[likely])
    scenario = likely[np.minimum(reached.searchsorted(u[:, 0]), len(likely) - 1)]
    values = [source.at(scenario).quantile(u[:, k + 1]) for k, source in enumerate(sources)]
    return scenario, values, np.full(samples, 1 / samples)
