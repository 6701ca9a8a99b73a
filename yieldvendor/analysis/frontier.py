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
from yieldvendor.common.counts import distinct_numbers
from yieldvendor.common.errors import InputError, NoPlanError
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.risk import CVaR
from yieldvendor.solvers.plan import decisions_of
from yieldvendor.solvers.second_stage.objective import Objective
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
    """Trace the trade-off between expected profit and risk.

    Each plan maximises (1 − weight) · mean + weight · risk measure, on the same outcomes. The
    measure is the robust mean if the problem uses that, and otherwise CVaR at the problem's alpha.
    The problem's floor on risk applies, but its own weight does not.

    Parameters
    ----------
    problem : Problem
        From `load` or `from_tables`.
    weights : list of float, default 0, 0.1, ..., 1
        The weights on the risk measure, each from 0 to 1.
    executor : concurrent.futures.Executor, optional
        Spreads the solves over processes or a cluster. The results do not depend on it.
    **options
        The options of `solve`, such as `method`, `tolerance` and `extend`.

    Returns
    -------
    DataFrame
        A row for each weight, which `plot` can draw. The risk measure is in the column `cvar`, or
        in `risk` if it is the robust mean.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> yv.frontier(mill, [0, 1])["bought"].tolist()
    ['paddy10', 'paddy11']
    """
    settings = Settings.of(options, "weights", "executor")
    weights = distinct_numbers(weights, "weights")
    if not weights or not all(0 <= weight <= 1 for weight in weights):
        raise InputError("the weights must lie between 0 and 1")
    risk = replace(problem.risk, weight=1.0)
    if not risk.over_scenarios:
        risk = CVaR(risk.alpha, risk.weight, risk.floor, risk.samples)
    objective = Objective.of(replace(problem, risk=risk), settings.seed).under(settings.extend)
    assert objective.outcomes is not None

    work = partial(_point, objective, settings.for_many())
    rows = run_all(work, weights, executor, settings, "frontier")
    if all("error" in row for row in rows):
        raise rows[0]["error"]
    table = as_frame(rows, pd.Index(weights, name="weight"), problem)
    table = table.drop(columns="error", errors="ignore")
    _share_the_best_plans(table)
    table.insert(2, "risk" if risk.over_scenarios else "cvar", table.pop("risk"))
    basis = objective.outcomes.description
    return labelled(table, "frontier", problem, measure=risk.label, basis=basis)


def _point(objective: Objective, settings: Settings, weight: float) -> dict[str, Any]:
    try:
        plan = solve_for(objective.with_risk(weight=weight), settings)
    except NoPlanError as error:
        return failure_row(error) | {"error": error}
    score = objective.score_plan(decisions_of(plan), plan.extra_cost)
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
