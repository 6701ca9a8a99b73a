"""Limits on outputs, when a plan meets yields that it was not made for."""

from dataclasses import replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.constraints import FillRate, InStock, Made, OutputLimit
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit import output
from yieldvendor.solvers.tolerances import ALLOWED_IN_A_GIVEN_PLAN

BREAKS = "chance_of_breaking"
FILL_RATE = "fill_rate"


def measure_of(limit: OutputLimit) -> str:
    return FILL_RATE if isinstance(limit, FillRate) else BREAKS


def measured(limit: OutputLimit, problem: Newsvendor, x: Array) -> float:
    """The fill rate that x reaches, or the chance of a scenario in which it breaks the limit."""
    if isinstance(limit, FillRate):
        return limit.use(problem, x).used
    made = output(problem, x)
    if isinstance(limit, InStock):
        terms = made[limit.output]
        excess = limit.needed(problem) - terms
    else:
        assert isinstance(limit, Made)
        level, terms = limit.weights @ made, abs(limit.weights) @ made
        excess = np.maximum(limit.low - level, level - limit.high)
    return float(problem.scenarios.probability @ (excess > ALLOWED_IN_A_GIVEN_PLAN * terms))


def widened(limit: OutputLimit, problem: Newsvendor, x: Array) -> OutputLimit:
    """The limit, eased just enough for x to keep it.

    As stated, a sample could rule out x, or every plan. Easing it only raises the sample's
    optimum, so the gap is still overestimated.
    """
    low, high = limit.low, limit.high
    if np.isfinite(low):
        low = min(low, replace(limit, high=np.inf).use(problem, x).used)
    if np.isfinite(high):
        high = max(high, replace(limit, low=-np.inf).use(problem, x).used)
    return replace(limit, low=low, high=high)
