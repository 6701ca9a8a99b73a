"""The plan that every method returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.plain import plain
from yieldvendor.common.printable import Printable
from yieldvendor.models.constraints import Use
from yieldvendor.models.problem import Newsvendor
from yieldvendor.solvers.check import Checked, Status
from yieldvendor.solvers.claim import Prices
from yieldvendor.solvers.linear.from_pyomo import columns_of
from yieldvendor.solvers.outcome_profit import profit_distribution
from yieldvendor.solvers.remarks import plan_notes, plan_warnings
from yieldvendor.solvers.settings import Settings
from yieldvendor.solvers.tables import action_tables, as_series, limit_table, probability_table


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Printable):
    """What to buy, what it earns, and how far from optimal it can be.

    `expected_profit` is exact for these purchases, and net of the `extra_cost` that `add_cost`
    gave. `objective` is the method's own, or the risk-adjusted value under risk aversion.
    `bound_scope` is "sample" where the bound holds for sampled yields or outcomes only.

    With actions, `by_action` sums each up, and `actions` has its mean level by scenario. Under the
    robust measure, `probabilities` has each scenario's stated and worst chance, and its profit.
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
    extra_cost: float = 0.0
    solver: str | None = None
    actions: pd.DataFrame = field(default_factory=pd.DataFrame)
    by_action: pd.DataFrame = field(default_factory=pd.DataFrame)
    probabilities: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def shadow_prices(self) -> pd.Series:
        """The gain in the objective per unit added to each limit."""
        return self.limits["shadow_price"]

    def distribution(self) -> pd.Series:
        """Mean, standard deviation, chance of a loss, quantiles and CVaR of profit."""
        x = self.purchases.to_numpy()
        return profit_distribution(self.problem, x, self.seed, self.extra_cost)

    def to_dict(self) -> dict[str, Any]:
        """What `yieldvendor solve --json` prints."""
        keys = [key for key in vars(self) if key != "problem"] + ["shadow_prices"]
        return plain({key: getattr(self, key) for key in keys})


def value_of(plan: Plan) -> float:
    """What `bound` bounds: the exact profit, or the risk-adjusted value."""
    return plan.expected_profit if plan.problem.risk.neutral else plan.objective


def as_plan(checked: Checked, settings: Settings) -> Plan:
    claim, score = checked.claim, checked.score
    purchasing, problem = claim.purchasing, claim.purchasing.problem
    assert checked.status is not None
    prices = claim.find_prices()
    proven = bool(np.isfinite(checked.gap))
    column = columns_of(purchasing.program) if purchasing.extension.variables else {}
    variables = {
        name: claim.best.values[column[id(variable)]]
        for name, variable in purchasing.extension.variables.items()
    }
    limits = limit_table(problem, checked.uses)
    limits.insert(4, "shadow_price", _shadow_prices(checked, prices))
    actions, by_action = action_tables(purchasing.objective, score.x)
    return Plan(
        problem=problem,
        status=checked.status,
        method=settings.method,
        purchases=as_series(problem, score.x, "purchases"),
        expected_profit=score.mean,
        objective=claim.objective
        if problem.risk.neutral and settings.fixed_points
        else score.value,
        bound=float(max(claim.bound, score.value)) + 0.0 if proven else None,
        gap=max(checked.gap, 0.0) if proven else None,
        bound_scope="sample" if purchasing.objective.sampled else "exact",
        limits=limits,
        reduced_costs=as_series(problem, np.where(score.x > 0, 0, prices.reduced), "reduced_costs"),
        variables=pd.Series(variables, dtype=float, name="value").rename_axis("variable"),
        seconds=purchasing.clock.seconds,
        seed=settings.seed,
        notes=tuple(plan_notes(checked, settings)),
        warnings=(*problem.warnings, *claim.remarks, *plan_warnings(checked)),
        extra_cost=checked.extra_cost,
        solver=settings.solver,
        actions=actions,
        by_action=by_action,
        probabilities=probability_table(purchasing.objective, score.x, checked.extra_cost),
    )


def _shadow_prices(checked: Checked, prices: Prices) -> list[float]:
    """The master LP can lean on a limit that the plan is clear of, though only within the gap."""
    money = checked.claim.purchasing.sizes.market

    def price(name: str, use: Use) -> float:
        found = prices.shadow.get(name, np.nan)
        clear = -use.excess > 1e-3 * use.terms
        slight = -use.excess > 1e-7 * use.terms and abs(found) * use.terms < 1e-7 * money
        return 0.0 if name in prices.shadow and (clear or slight) else found + 0.0

    return [price(name, use) for name, use in checked.uses.items()]
