"""The plan that every method returns."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.plain import plain
from yieldvendor.common.printable import Printable
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.spread import profit_distribution


class Status(StrEnum):
    OPTIMAL = "optimal"  # proven to be within the tolerance
    FEASIBLE = "feasible"  # keeps every constraint, but is not proven to be within it
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Printable):
    """What to buy, what it earns, and how far from optimal it can be.

    `expected_profit` is exact for these purchases. `objective` is the method's own, or the
    risk-adjusted value under risk aversion. `bound_scope` is "sample" where the bound holds for
    sampled yields or outcomes only, and otherwise "exact".
    """

    problem: Newsvendor
    status: Status
    method: str
    purchases: pd.Series
    expected_profit: float
    objective: float
    bound: float | None
    gap: float | None
    bound_scope: str
    limits: pd.DataFrame
    reduced_costs: pd.Series
    variables: pd.Series
    seconds: float
    seed: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def shadow_prices(self) -> pd.Series:
        """The gain in the objective per unit added to each limit."""
        return self.limits["shadow_price"]

    def distribution(self) -> pd.Series:
        """Mean, standard deviation, chance of a loss, quantiles and CVaR of profit."""
        return profit_distribution(self.problem, self.purchases.to_numpy(), self.seed)

    def to_dict(self) -> dict[str, Any]:
        """What `yieldvendor solve --json` prints."""
        keys = [key for key in vars(self) if key != "problem"] + ["shadow_prices"]
        return plain({key: getattr(self, key) for key in keys})


def as_series(problem: Newsvendor, values: Array, name: str) -> pd.Series:
    return pd.Series(values, pd.Index(problem.inputs, name="input"), name=name)


def value_of(plan: Plan) -> float:
    """What `bound` bounds: the exact profit, or the risk-adjusted value."""
    return plan.expected_profit if plan.problem.risk.neutral else plan.objective
