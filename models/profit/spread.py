"""How profit spreads over the joint outcomes."""

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.joint import joint_outcomes
from yieldvendor.models.profit.outcomes import by_scenario
from yieldvendor.models.risk import Risk, quantile

LEVELS = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)


def profit_distribution(
    problem: Newsvendor, x: Array, seed: int, extra_cost: float = 0.0
) -> pd.Series:
    """The mean is exact. The rest comes from the joint outcomes that `attrs["basis"]` names."""
    outcomes = joint_outcomes(problem, seed)
    profit, chance = outcomes.net_profits(x) - extra_cost, outcomes.probability
    whole = outcomes if problem.acts_after_demand else by_scenario(problem)
    figures = {
        "mean": whole.probability @ whole.net_profits(x) - extra_cost,
        "sd": np.sqrt(chance @ (profit - chance @ profit) ** 2),
        "chance_of_loss": chance @ (profit < -1e-12 * abs(profit).max()),
        **{f"quantile_{level:g}": quantile(profit, chance, level) for level in LEVELS},
        "alpha": problem.risk.alpha,
        "cvar": Risk(alpha=problem.risk.alpha).value(profit, chance),
    }
    if problem.risk.measure == "exponential":
        figures["certainty_equivalent"] = problem.risk.value(profit, chance)
    series = pd.Series(figures, dtype=float, name="profit")
    series.attrs["basis"] = outcomes.description
    return series
