"""The plan that every method returns."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import pandas as pd

from yieldvendor.analysis.evaluate import profit_distribution, shopping_list
from yieldvendor.models.problem import Problem
from yieldvendor.reports.blocks import Block, Printable, Section, amount, plain, units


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

    problem: Problem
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

    @property
    def _value(self) -> float:
        """What `bound` bounds: the exact profit, or the risk-adjusted value."""
        return self.expected_profit if self.problem.risk.neutral else self.objective

    def distribution(self) -> pd.Series:
        """Mean, standard deviation, chance of a loss, quantiles and CVaR of profit."""
        return profit_distribution(self.problem, self.purchases.to_numpy(), self.seed)

    def to_dict(self) -> dict[str, Any]:
        """What `yieldvendor solve --json` prints."""
        keys = [key for key in vars(self) if key != "problem"] + ["shadow_prices"]
        return plain({key: getattr(self, key) for key in keys})

    def _table(self) -> pd.DataFrame:
        """As a plan file, which `evaluate` reads back."""
        return pd.DataFrame({"quantity": self.purchases, "reduced_cost": self.reduced_costs})

    def _decision(self) -> str:
        problem = self.problem
        return (
            f"Buy {shopping_list(problem, self.purchases)}, for an expected profit of "
            f"{amount(self.expected_profit, problem.currency)}."
        )

    def _headline(self) -> str:
        return f"{self.problem.name}: b{self._decision()[1:]}"

    def _proof(self) -> str:
        status = {
            Status.OPTIMAL: "Optimal" + " for the sample" * (self.bound_scope == "sample"),
            Status.FEASIBLE: "Not proven optimal",
            Status.TIME_LIMIT: "Stopped at the time limit",
            Status.INTERRUPTED: "Interrupted",
        }[self.status]
        proof = "there is no bound"
        if self.bound is not None:
            goal = "earns" if self.problem.risk.neutral else "scores"
            bound = amount(self.bound, self.problem.currency)
            proof = f"no plan {goal} more than {bound} (gap {self.gap:.2g})"
        return f"{status}: {proof}. Method {self.method}, {self.seconds:.2f} s."

    def _sections(self) -> dict[str, Section]:
        problem = self.problem
        money, quantity, price = units(problem.currency, problem.unit)
        x, cost = self.purchases, problem.mean(problem.cost)
        spend = x * cost + problem.fixed_cost * (x > 0)
        bought = pd.DataFrame({f"buy{quantity}": x, f"cost{price}": cost, f"spend{money}": spend})
        fall = f"must fall by{price}"
        others = pd.DataFrame({f"cost{price}": cost, fall: self.reduced_costs})[x == 0]
        limits = self.limits.sort_values(
            "shadow_price", key=lambda price: price == 0, kind="stable"
        )
        limits = limits[["shadow_price", "used", "min", "max", "slack"]]
        limits = limits.rename(columns={"shadow_price": f"shadow price{money}"})
        title = "Limits, with the gain per unit added to each"
        return {
            "bought": Section(
                "Bought", bought[x > 0].iloc[(-x[x > 0]).argsort(kind="stable")], len(x)
            ),
            "limits": Section(title, limits, len(limits)),
            "others": Section("Not bought, until its cost falls", others.sort_values(fall), 20),
            "variables": Section("Your variables", self.variables.to_frame()),
        }

    def _blocks(self) -> list[Block]:
        return [self._headline(), self._proof(), *self.notes, *self._sections().values()]
