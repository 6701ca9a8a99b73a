"""The finite data of the extensive form: demand on points, and tangents to a utility."""

from dataclasses import replace
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array, in_each
from yieldvendor.common.errors import UnsupportedError
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.demand.families import Family
from yieldvendor.models.demand.points import bin_means, equal_bins, has_at_most, quantiles
from yieldvendor.models.extensive_form import extensive_form
from yieldvendor.models.first_stage import Model
from yieldvendor.models.problem.risk import Exponential
from yieldvendor.models.profit import output
from yieldvendor.models.pyomo_parts.model_data import Block, ModelData
from yieldvendor.solvers.linear.conversion import columns_of
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.methods.cuts.method import on_points
from yieldvendor.solvers.second_stage.objective import Objective, Score
from yieldvendor.solvers.second_stage.outcome_profit import gross_profits
from yieldvendor.solvers.settings import Settings

MOST_TERMS = 10_000_000  # about 4 GB
FIRST_BINS = 16
TRACE = 1e-4  # of an output's largest harvest
EXACT_UP_TO = 200  # a discrete demand with no more values than this needs no bins
FEW_UNITS = 60  # as many segments as refining the bins would end with


def lp_size(objective: Objective, points: int | None) -> int:
    """Roughly how many coefficients the LP has."""
    problem, outcomes = objective.problem, objective.outcomes
    scenarios, inputs, outputs = len(problem.scenarios), len(problem.inputs), len(problem.outputs)
    demands = () if problem.acts_after_demand else problem.demand
    segments = sum(_segments(demand, points) for demand in demands)
    per_outcome = (outputs + 1) * (inputs + 2 + len(problem.actions or ()))
    per_outcome += 60 * isinstance(problem.risk, Exponential)
    per_scenario = len(problem.scenarios.links.value) + 2 * segments
    return int(scenarios * per_scenario + len(outcomes or ()) * per_outcome)


def _segments(demand: Demand, points: int | None) -> float:
    if isinstance(demand, Discrete) and has_at_most(demand, points or EXACT_UP_TO):
        return float(np.mean(demand.count))
    return points or 60


def check_lp_size(objective: Objective, points: int | None) -> None:
    if (terms := lp_size(objective, points)) > MOST_TERMS:
        raise UnsupportedError(
            f"the saa model would have about {terms:,} coefficients, over its limit of "
            f"{MOST_TERMS:,}; use the cuts method, which takes any size"
        )


def _first_edges(demand: Demand, scenarios: int) -> Array:
    """Demand for a few whole units gets a bin for each number, which is exact."""
    if isinstance(demand, Family) and not demand.continuous:
        most = quantiles(demand, np.array([1 - 1e-9]), scenarios)
        if most.max() <= FEW_UNITS:
            return np.minimum(np.arange(most.max() + 1), most)
    return equal_bins(demand, FIRST_BINS, scenarios)


class Approximation:
    def __init__(self, objective: Objective, settings: Settings) -> None:
        self.problem, self.outcomes = objective.problem, objective.outcomes
        self.demand = list(on_points(objective, settings).problem.demand)
        self.edges: dict[int, Array] = {}  # of the bins, by output
        for j, demand in enumerate(self.demand):
            as_it_is = settings.fixed_points or self.problem.acts_after_demand
            if not as_it_is and not has_at_most(demand, EXACT_UP_TO):
                self.edges[j] = _first_edges(demand, len(self.problem.scenarios))
                self.demand[j] = bin_means(demand, self.edges[j])
        self.slopes: Array | None = None
        risk = self.problem.risk
        if self.outcomes and isinstance(risk, Exponential) and not risk.neutral:
            # No optimum has a slope above 1 / probability, so the LP is bounded if the problem is.
            steepest = np.minimum(1 / self.outcomes.probability, 1e6)
            self.slopes = np.column_stack([0 * steepest, steepest**0, steepest])
        self._width = 0.25
        self._made: list[Any] = []  # the last model's variables, before and after any actions
        self._available: list[Any] = []

    @property
    def refinable(self) -> bool:
        return bool(self.edges) or self.slopes is not None

    def data(self, params: Block | None = None) -> ModelData:
        return ModelData(self.problem, params, self.outcomes, self.demand, self.slopes)

    def add_to(self, m: Model) -> None:
        """The extensive form on the present points, on top of the first stage."""
        extensive_form(m, self.data())
        self._made = list(m.made.values())
        self._available = list(m.available.values()) if self.problem.acts_after_yield else []

    def with_failed_harvests_sized(self, program: Program) -> Program:
        """A yield of 0, or of next to nothing, says nothing of the size of its output."""
        problem, size = self.problem, program.size.copy()
        harvest = problem.scenarios.made(size[: len(problem.inputs)]).T
        least, made = TRACE * harvest.max(axis=0), self._columns(program, self._made)
        size[made] += (size[made] == 0) * (harvest <= least) * np.maximum(least, problem.stock)
        return replace(program, size=size)

    def available(self, program: Program, values: Array) -> Array | None:
        """Output after the actions that the LP itself took, as [j, s], if it took any."""
        return values[self._columns(program, self._available)].T if self._available else None

    def _columns(self, program: Program, variables: list[Any]) -> Array:
        column = columns_of(program)
        return np.reshape([column[id(it)] for it in variables], (-1, len(self.problem.outputs)))

    def focus(self, score: Score) -> None:
        """Refine at once around a plan that is known to be nearly optimal."""
        self._width /= 256
        self.refine(score)

    def refine(self, score: Score, available: Array | None = None) -> None:
        """Make the LP exact at a plan, and nearly so in a window that narrows each time."""
        problem, risk = self.problem, self.problem.risk
        if self.edges:
            supply = score.taken.available if problem.actions else output(problem, score.x)
            self._split_bins(supply, available)
        if self.outcomes and self.slopes is not None and isinstance(risk, Exponential):
            profits = gross_profits(self.outcomes, score.decisions)
            threshold = risk.threshold(profits, self.outcomes.probability)
            logs = (threshold - profits) / risk.risk_tolerance
            window = logs[:, None] + min(logs.std(), 2) * self._width * np.array([-1, 0, 1])
            self.slopes = np.hstack([self.slopes, np.exp(np.clip(window, -18, 18))])
        self._width /= 4

    def _split_bins(self, centre: Array, also_at: Array | None) -> None:
        scenarios = len(self.problem.scenarios)
        for j, edges in self.edges.items():
            demand = self.problem.demand[j]
            spread = np.diff(quantiles(demand, np.array([0.1, 0.9]), scenarios))
            window = centre[j][:, None] + spread * self._width * np.linspace(-1, 1, 17)
            extra = [] if also_at is None else [also_at[j][:, None]]
            self.edges[j] = np.hstack([in_each(edges, scenarios), window, *extra])
            self.demand[j] = bin_means(demand, self.edges[j])
