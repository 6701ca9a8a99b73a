"""Joint outcomes of yield and every demand, which risk needs and the mean does not."""

from dataclasses import dataclass

import numpy as np

from yieldvendor.common.arrays import Array, in_rows
from yieldvendor.common.phrases import counted
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.demand.points import uniforms
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.expected import output

MOST_ENUMERATED = 200_000
SAMPLES = 4096


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Outcome o has the yields and prices of `scenario[o]`, and `demand[j, o]`."""

    problem: Newsvendor
    scenario: Array
    demand: Array
    probability: Array
    exact: bool
    description: str

    def __len__(self) -> int:
        return len(self.probability)

    def profits(self, x: Array) -> Array:
        """The profit in each outcome, before fixed costs."""
        return self._profits(x)[0]

    def net_profits(self, x: Array) -> Array:
        """The profit in each outcome, after the fixed cost of each input that x buys."""
        return self.profits(x) - self.problem.fixed_costs_of(x)

    def tangent(self, x: Array) -> tuple[float, Array]:
        """The risk measure of `profits`, as an intercept and a slope that touch it at x."""
        profits, short = self._profits(x)
        offset, q = self.problem.risk.stress(profits, self.probability)
        intercept, slope = self.linearised(q, short)
        return offset + intercept, slope

    def linearised(self, q: Array, short: Array) -> tuple[float, Array]:
        """Σ_o q_o profit_o, taking min(D, Y) to be Y where `short[j, o]`, and D elsewhere."""
        problem, count = self.problem, len(self.problem.scenarios)
        weighty = np.flatnonzero(q)
        s, q, short = self.scenario[weighty], q[weighty], short[:, weighty]
        margin, penalty = in_rows(problem.margin, s).T, in_rows(problem.penalty, s).T
        intercept = ((margin * ~short - penalty) * self.demand[:, weighty]).sum(axis=0) @ q
        worth = q * (in_rows(problem.salvage, s).T + margin * short)
        slope = -(q[:, None] * in_rows(problem.cost, s)).sum(axis=0)
        for yields, own in zip(problem.scenarios.by_output, worth, strict=True):
            slope += yields @ np.bincount(s, own, count)
        return float(intercept), slope

    def _profits(self, x: Array) -> tuple[Array, Array]:
        problem, s = self.problem, self.scenario
        made = output(problem, x).take(s, axis=1)
        worth = (
            in_rows(problem.margin, s).T * np.minimum(self.demand, made)
            + in_rows(problem.salvage, s).T * made
            - in_rows(problem.penalty, s).T * self.demand
        )
        return worth.sum(axis=0) - in_rows(problem.cost @ x, s), made < self.demand


def joint_outcomes(
    problem: Newsvendor,
    seed: int,
    samples: int | None = None,
    most: int = MOST_ENUMERATED,
    sampling: str = "sobol",
) -> Outcomes:
    """Every outcome if there are no more than `most`, and otherwise a seeded sample."""
    scenarios, history = problem.scenarios, problem.history
    samples = samples or problem.risk.samples or max(SAMPLES, min(len(scenarios), most))
    # Sources of demand that are independent within a scenario. A history is one source, whose
    # value is the number of a row, so that the row's demands stay together.
    observed = history.outputs if history else ()
    alone = [j for j in range(len(problem.outputs)) if j not in observed]
    sources: list[Demand] = [problem.demand[j] for j in alone]
    if history:
        rows = Discrete(np.arange(len(history.values)), history.probability, history.scenario)
        sources.append(rows if problem.parent is None else rows.at(problem.parent))
    s = np.flatnonzero(scenarios.probability)
    count = np.ones(len(s))
    for source in sources:
        count *= source.at(s).count if isinstance(source, Discrete) else np.inf
    exact = bool(count.sum() <= max(most, samples))
    values: list[Array] = []
    if exact:
        probability = scenarios.probability[s]
        for source in sources:
            assert isinstance(source, Discrete)
            k, value, chance = source.at(s).atoms(len(s))
            s, probability = s[k], probability[k] * chance
            values = [*(earlier[k] for earlier in values), value]
        description = f"{counted(len(s), 'joint outcome')}, enumerated exactly"
    else:
        u = uniforms(samples, 1 + len(sources), sampling, seed)
        u = u[np.argsort(u[:, 0])]
        reached = np.cumsum(scenarios.probability[s])
        s = s[np.minimum(reached.searchsorted(u[:, 0]), len(s) - 1)]
        values = [source.at(s).quantile(u[:, k + 1]) for k, source in enumerate(sources)]
        probability = np.full(samples, 1 / samples)
        description = f"a sample of {samples:,} joint outcomes ({sampling}, seed {seed})"
    demand = np.empty((len(problem.outputs), len(s)))
    if history:
        demand[list(observed)] = history.values[values.pop().astype(int)].T
    demand[alone] = np.reshape(values, (len(alone), len(s)))
    return Outcomes(problem, s, demand, probability, exact, description)
