"""The trade-off between mean profit and CVaR."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np
import pandas as pd

from yieldvendor.analysis.cases import as_frame, failure_row, labelled, plan_row
from yieldvendor.analysis.parallel import run_all
from yieldvendor.common.errors import InputError, NoPlanError
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.objective import Objective
from yieldvendor.solvers.settings import Options, Settings
from yieldvendor.solvers.solve import solve_for

WEIGHTS = tuple(k / 10 for k in range(11))


def frontier(
    problem: Newsvendor,
    weights: Iterable[float] = WEIGHTS,
    *,
    executor: Executor | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """The best plan for each weight on CVaR, all on the same outcomes.

    The problem's alpha and floor apply. Its own weight, or exponential utility, does not.
    """
    settings, weights = Settings(**options), sorted(set(map(float, weights)))
    if not weights or not all(0 <= weight <= 1 for weight in weights):
        raise InputError("the weights must lie between 0 and 1")
    risk = replace(problem.risk, measure="cvar", weight=1.0)
    objective = Objective.of(replace(problem, risk=risk), settings.seed)
    assert objective.outcomes is not None
    rows = run_all(
        partial(_point, objective, settings.for_many()), weights, executor, settings, "frontier"
    )
    if not any("cvar" in row for row in rows):
        raise rows[0]["error"]
    index = pd.Index(weights, name="weight")
    table = as_frame(rows, index, problem).drop(columns="error", errors="ignore")
    table.insert(2, "cvar", table.pop("cvar"))
    # Each plan is optimal only to a tolerance. Giving each weight the best of them all keeps the
    # frontier exactly monotone.
    scores = np.outer(1 - index, table["expected_profit"]) + np.outer(index, table["cvar"])
    solved = table["cvar"].notna().to_numpy()
    best = np.where(solved, np.nanargmax(scores, axis=1), np.arange(len(index)))
    plans = ["expected_profit", "cvar", "quantity", "bought", *(f"buy.{i}" for i in problem.inputs)]
    for column in plans:
        table[column] = table[column].to_numpy()[best]
    table["objective"] = scores[np.arange(len(index)), best]
    return labelled(
        table, "frontier", problem, measure=risk.label, basis=objective.outcomes.description
    )


def _point(objective: Objective, settings: Settings, weight: float) -> dict[str, Any]:
    try:
        plan = solve_for(objective.with_risk(weight=weight), settings)
    except NoPlanError as error:
        return failure_row(error) | {"error": error}
    x = plan.purchases.to_numpy()
    return plan_row(plan) | {"cvar": objective.score_plan(x).risk}
