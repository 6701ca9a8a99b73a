"""What is maximised: (1 − weight) · exact mean + weight · risk measure, less fixed costs."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.expected import tangents
from yieldvendor.models.profit.outcomes import Outcomes, joint_outcomes


@dataclass(frozen=True, eq=False)
class Score:
    """A plan's exact worth, with a tangent to each output's term and then to the risk measure."""

    x: Array
    mean: float
    risk: float
    value: float
    intercept: Array
    slope: Array


@dataclass(frozen=True, eq=False)
class Objective:
    problem: Newsvendor
    outcomes: Outcomes | None

    @classmethod
    def of(cls, problem: Newsvendor, seed: int) -> "Objective":
        if not isinstance(problem, Newsvendor):
            raise TypeError(f"expected a Problem, from load or from_tables, not {type(problem)}")
        return cls(problem, None if problem.risk.neutral else joint_outcomes(problem, seed))

    def score(self, x: Array, fixed_costs: float) -> Score:
        problem = self.problem
        intercept, slope = tangents(problem, x)
        mean = float(intercept.sum() + (slope.sum(axis=0) - problem.overage) @ x) - fixed_costs
        if self.outcomes is None:
            return Score(x, mean, np.nan, mean, intercept, slope)
        height, rise = self.outcomes.tangent(x)
        risk = float(height + rise @ x) - fixed_costs
        value = (1 - problem.risk.weight) * mean + problem.risk.weight * risk
        return Score(x, mean, risk, value, np.append(intercept, height), np.vstack([slope, rise]))

    def score_plan(self, x: Array) -> Score:
        """The score with the fixed cost of each input that x buys."""
        return self.score(x, self.problem.fixed_costs_of(x))

    def with_risk(self, **changes: Any) -> "Objective":
        """Another attitude to risk, on the same outcomes."""
        problem = replace(self.problem, risk=replace(self.problem.risk, **changes))
        if problem.risk.neutral or self.outcomes is None:
            return Objective(problem, None)
        return Objective(problem, replace(self.outcomes, problem=problem))
