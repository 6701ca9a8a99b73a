"""What a given plan earns, sells and breaks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.plain import plain
from yieldvendor.common.printable import Printable
from yieldvendor.data.plans import as_quantities
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.expected import expected_sales, output
from yieldvendor.models.profit.objective import Objective
from yieldvendor.models.profit.spread import profit_distribution
from yieldvendor.solvers.check import broken_by, limit_uses
from yieldvendor.solvers.tables import as_series, limit_table
from yieldvendor.solvers.tolerances import ALLOWED_IN_A_GIVEN_PLAN


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation(Printable):
    """Exact expected results. `broken` names each limit or rule that the plan does not keep."""

    problem: Newsvendor
    purchases: pd.Series
    expected_profit: float
    by_output: pd.DataFrame
    by_scenario: pd.DataFrame
    by_scenario_and_output: pd.DataFrame
    limits: pd.DataFrame
    broken: tuple[str, ...]
    seed: int

    def distribution(self) -> pd.Series:
        """Mean, standard deviation, chance of a loss, quantiles and CVaR of profit."""
        return profit_distribution(self.problem, self.purchases.to_numpy(), self.seed)

    def to_dict(self) -> dict[str, Any]:
        keys = "purchases", "expected_profit", "by_output", "by_scenario", "limits", "broken"
        detail = self.by_scenario_and_output.reset_index().to_dict("records")
        extra = {"by_scenario_and_output": detail, "warnings": self.problem.warnings}
        return plain({key: getattr(self, key) for key in keys} | extra)


VOLUMES = ("made", "demand", "sales", "leftovers", "shortages")


def evaluate(
    problem: Newsvendor, purchases: Mapping[str, float] | pd.Series, *, seed: int = 0
) -> Evaluation:
    """Evaluate any plan. Inputs left out are not bought. `seed` is for sampled joint outcomes."""
    x = as_quantities(problem, purchases)
    made = output(problem, x).T
    sales, demand = (
        expected_sales(problem, made.T).T,
        np.broadcast_to(problem.mean_demand, made.shape),
    )
    volumes = made, demand, sales, np.maximum(made - sales, 0), np.maximum(demand - sales, 0)
    cells = dict(zip(VOLUMES, volumes, strict=True)) | {"revenue": problem.price * sales}
    worth = cells["revenue"] + problem.salvage * cells["leftovers"]
    worth -= problem.penalty * cells["shortages"]
    weights = problem.scenarios.probability
    scenarios, outputs = (
        problem.scenarios.names.rename("scenario"),
        pd.Index(problem.outputs, name="output"),
    )
    by_output = pd.DataFrame({name: weights @ cell for name, cell in cells.items()}, outputs)
    pairs = pd.MultiIndex.from_product([scenarios, outputs])
    detail = pd.DataFrame({name: cell.ravel() for name, cell in cells.items()}, pairs)
    for table in (by_output, detail):
        table.insert(5, "fill_rate", table["sales"] / table["demand"].where(table["demand"] > 0))
    by_scenario = {
        "probability": weights,
        "revenue": cells["revenue"].sum(axis=1),
        "profit": worth.sum(axis=1) - problem.cost @ x - problem.fixed_costs_of(x),
    }
    score = Objective.of(problem, seed).score_plan(x)
    broken = broken_by(problem, score, ALLOWED_IN_A_GIVEN_PLAN)
    return Evaluation(
        problem=problem,
        purchases=as_series(problem, x, "purchases"),
        expected_profit=score.mean,
        by_output=by_output,
        by_scenario=pd.DataFrame(by_scenario, scenarios),
        by_scenario_and_output=detail,
        limits=limit_table(problem, limit_uses(problem, x)),
        broken=tuple(broken),
        seed=seed,
    )
