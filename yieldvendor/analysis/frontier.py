"""The trade-off between mean profit and risk."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np
import pandas as pd

from yieldvendor.analysis.parallel import run_all
from yieldvendor.analysis.plan_rows import as_frame, failure_row, labelled, plan_row
from yieldvendor.common.errors import InputError, NoPlanError
from yieldvendor.models.problem import Newsvendor
from yieldvendor.solvers.objective import Objective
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
    """The best plan for each weight on risk, all on the same outcomes.

    Risk is CVaR at the problem's alpha, in the column `cvar`. If the problem's measure is the
    robust one, it is that, in the column `risk`. The problem's floor applies, but not its weight.
    """
    settings = Settings.of(options, "weights", "executor")
    weights = sorted(set(map(float, weights)))
    if not weights or not all(0 <= weight <= 1 for weight in weights):
        raise InputError("the weights must lie between 0 and 1")
    robust = problem.risk.measure == "robust"
    risk = replace(problem.risk, measure="robust" if robust else "cvar", weight=1.0)
    objective = Objective.of(replace(problem, risk=risk), settings.seed)
    assert objective.outcomes is not None

    work = partial(_point, objective, settings.for_many())
    rows = run_all(work, weights, executor, settings, "frontier")
    if all("error" in row for row in rows):
        raise rows[0]["error"]
    table = as_frame(rows, pd.Index(weights, name="weight"), problem)
    table = table.drop(columns="error", errors="ignore")
    _share_the_best_plans(table)
    table.insert(2, "risk" if robust else "cvar", table.pop("risk"))
    basis = objective.outcomes.description
    return labelled(table, "frontier", problem, measure=risk.label, basis=basis)


def _point(objective: Objective, settings: Settings, weight: float) -> dict[str, Any]:
    try:
        plan = solve_for(objective.with_risk(weight=weight), settings)
    except NoPlanError as error:
        return failure_row(error) | {"error": error}
    score = objective.score_plan(plan.purchases.to_numpy(), plan.extra_cost)
    return plan_row(plan) | {"risk": score.risk}


def _share_the_best_plans(table: pd.DataFrame) -> None:
    """Each plan is optimal only to a tolerance. Giving each weight the best of them all keeps the
    frontier exactly monotone."""
    weights, rows = table.index.to_numpy(), np.arange(len(table))
    scores = np.outer(1 - weights, table["expected_profit"]) + np.outer(weights, table["risk"])
    best = np.where(table["risk"].notna(), np.nanargmax(scores, axis=1), rows)
    decisions = [column for column in table if column.startswith(("buy.", "action."))]
    for column in ("expected_profit", "risk", "quantity", "bought", *decisions):
        table[column] = table[column].to_numpy()[best]
    table["objective"] = scores[rows, best]
