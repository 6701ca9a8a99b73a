"""The demand points and utility tangents of the scenario LP, which can be refined around a plan."""

from dataclasses import replace
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array, in_each
from yieldvendor.common.errors import UnsupportedError
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.demand.points import bin_means, equal_bins, has_at_most, quantiles
from yieldvendor.models.formulations.actions import add_actions
from yieldvendor.models.formulations.outcomes import (
    add_joint_outcomes,
    add_mean_of_outcomes,
    add_scenario_profits,
)
from yieldvendor.models.formulations.output_limits import add_output_limits
from yieldvendor.models.formulations.purchases import Model
from yieldvendor.models.formulations.risk import add_certainty_equivalent, add_cvar, add_robust_mean
from yieldvendor.models.formulations.sales import add_expected_profit, add_output, add_sales
from yieldvendor.models.outcomes import Outcomes
from yieldvendor.models.profit import output
from yieldvendor.solvers.cuts.method import on_points
from yieldvendor.solvers.linear.from_pyomo import columns_of
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.objective import Objective
from yieldvendor.solvers.outcome_profit import gross_profits, take_actions
from yieldvendor.solvers.settings import Settings

MOST_TERMS = 10_000_000  # about 4 GB
FIRST_BINS = 16
EXACT_UP_TO = 200  # a discrete demand with no more values than this needs no bins


def lp_size(objective: Objective, points: int | None) -> int:
    """Roughly how many coefficients the LP has."""
    problem, outcomes = objective.problem, objective.outcomes
    scenarios, inputs, outputs = problem.scenarios.yields.shape
    segments = 0.0
    for demand in () if problem.acts_after_demand else problem.demand:
        segments += _segments(demand, points)
    per_outcome = (outputs + 1) * (inputs + 2 + len(problem.actions or ()))
    per_outcome += 60 * (problem.risk.measure == "exponential")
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


class Approximation:
    def __init__(self, objective: Objective, settings: Settings) -> None:
        self.problem, self.outcomes = objective.problem, objective.outcomes
        self.demand = list(on_points(objective, settings).problem.demand)
        self.edges: dict[int, Array] = {}  # of the bins, by output
        for j, demand in enumerate(self.demand):
            as_it_is = settings.fixed_points or self.problem.acts_after_demand
            if not as_it_is and not has_at_most(demand, EXACT_UP_TO):
                self.edges[j] = equal_bins(demand, FIRST_BINS, len(self.problem.scenarios))
                self.demand[j] = bin_means(demand, self.edges[j])
        self.slopes: Array | None = None
        risk = self.problem.risk
        if self.outcomes and risk.measure == "exponential" and not risk.neutral:
            # No optimum has a slope above 1 / probability, so the LP is bounded if the problem is.
            steepest = np.minimum(1 / self.outcomes.probability, 1e6)
            self.slopes = np.column_stack([0 * steepest, steepest**0, steepest])
        self._width = 0.25
        self._available: list[Any] = []  # the last model's variables for output after actions

    @property
    def refinable(self) -> bool:
        return bool(self.edges) or self.slopes is not None

    def add_to(self, m: Model) -> None:
        """The whole scenario model, on top of the purchase model."""
        problem, outcomes = self.problem, self.outcomes
        add_output(m, problem)
        if outcomes and problem.acts_after_demand:
            add_joint_outcomes(m, outcomes)
            add_mean_of_outcomes(m, outcomes)
        else:
            if problem.actions:
                add_actions(m, problem, m.scenarios, np.arange(len(problem.scenarios)))
                self._available = list(m.available.values())
            on_bins = replace(problem, demand=tuple(self.demand))
            add_sales(m, on_bins, m.available if problem.actions else m.made)
            add_expected_profit(m, on_bins)
        add_output_limits(m, problem)
        if outcomes and not problem.risk.neutral:
            self._add_risk(m, outcomes)

    def available(self, program: Program, values: Array) -> Array | None:
        """Output after the actions that the LP itself took, as [j, s], if it took any."""
        if not self._available:
            return None
        column = columns_of(program)
        own = values[[column[id(variable)] for variable in self._available]]
        return own.reshape(len(self.problem.scenarios), -1).T

    def focus(self, x: Array) -> None:
        """Refine at once around a plan that is known to be nearly optimal."""
        self._width /= 256
        self.refine(x)

    def refine(self, x: Array, available: Array | None = None) -> None:
        """Make the LP exact at x, and nearly so in a window around it that narrows each time."""
        if self.edges:
            self._split_bins(self._meeting_demand(x), available)
        if self.outcomes and self.slopes is not None:
            risk, profits = self.problem.risk, gross_profits(self.outcomes, x)
            threshold = risk.threshold(profits, self.outcomes.probability)
            logs = (threshold - profits) / risk.risk_tolerance
            window = logs[:, None] + min(logs.std(), 2) * self._width * np.array([-1, 0, 1])
            self.slopes = np.hstack([self.slopes, np.exp(np.clip(window, -18, 18))])
        self._width /= 4

    def _meeting_demand(self, x: Array) -> Array:
        if self.outcomes and self.problem.actions:
            return take_actions(self.outcomes, x).available
        return output(self.problem, x)

    def _split_bins(self, centre: Array, also_at: Array | None) -> None:
        scenarios = len(self.problem.scenarios)
        for j, edges in self.edges.items():
            demand = self.problem.demand[j]
            spread = np.diff(quantiles(demand, np.array([0.1, 0.9]), scenarios))
            window = centre[j][:, None] + spread * self._width * np.linspace(-1, 1, 17)
            extra = [] if also_at is None else [also_at[j][:, None]]
            self.edges[j] = np.hstack([in_each(edges, scenarios), window, *extra])
            self.demand[j] = bin_means(demand, self.edges[j])

    def _add_risk(self, m: Model, outcomes: Outcomes) -> None:
        if self.problem.risk.measure == "robust":
            add_scenario_profits(m, self.problem)
            add_robust_mean(m, outcomes)
            return
        if not self.problem.acts_after_demand:
            add_joint_outcomes(m, outcomes)
        if self.slopes is None:
            add_cvar(m, outcomes)
        else:
            add_certainty_equivalent(m, outcomes, self.slopes)
