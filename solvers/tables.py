"""The tables that describe any purchases, whoever chose them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.models.constraints import Use
from yieldvendor.models.problem import Newsvendor
from yieldvendor.solvers.objective import Objective
from yieldvendor.solvers.outcome_profit import net_profits, take_actions

ROUNDING = 1e-12  # a slack within this share of its limit's terms is shown as 0


def as_series(problem: Newsvendor, values: Array, name: str) -> pd.Series:
    return pd.Series(values, pd.Index(problem.inputs, name="input"), name=name)


def limit_table(problem: Newsvendor, uses: Mapping[str, Use]) -> pd.DataFrame:
    """Where a limit holds in every scenario, `scenario` names the one that comes nearest."""
    figures = [(use.used, use.low, use.high, use.terms) for use in uses.values()]
    used, low, high, terms = np.array(figures, dtype=float).reshape(-1, 4).T
    slack = np.minimum(used - low, high - used)
    slack[abs(slack) <= ROUNDING * terms] = 0
    columns: dict[str, Any] = {"used": used, "min": low, "max": high, "slack": slack}
    nearest = [use.scenario for use in uses.values()]
    if any(s is not None for s in nearest):
        names = problem.scenarios.names
        columns["scenario"] = np.array(
            [None if s is None else str(names[s]) for s in nearest], object
        )
    return pd.DataFrame(columns, pd.Index(list(uses), name="limit"))


def action_tables(objective: Objective, x: Array) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each action's mean level by scenario; and its expected level and cost, and chance of use."""
    problem, outcomes = objective.problem, objective.outcomes
    if problem.actions is None or outcomes is None:
        return pd.DataFrame(), pd.DataFrame()
    taken, chance = take_actions(outcomes, x, objective.executor), outcomes.probability
    used = taken.levels > 1e-9 * taken.levels.max(axis=1, keepdims=True)
    names = pd.Index(problem.actions.names, name="action")
    summary = {
        "level": taken.levels @ chance,
        "cost": taken.costs @ chance,
        "chance": used @ chance,
    }
    levels = outcomes.mean_by_scenario(taken.levels).T
    scenarios = problem.scenarios.names.rename("scenario")
    return pd.DataFrame(levels, scenarios, names), pd.DataFrame(summary, names)


def probability_table(objective: Objective, x: Array, extra_cost: float = 0.0) -> pd.DataFrame:
    """Under the robust measure: each scenario's stated and worst probability, and its profit."""
    problem, outcomes = objective.problem, objective.outcomes
    if outcomes is None or problem.risk.measure != "robust" or problem.risk.neutral:
        return pd.DataFrame()
    profit = net_profits(outcomes, x) - extra_cost
    _, worst = problem.risk.stress(profit, outcomes.probability)
    columns = {"stated": outcomes.probability, "worst": worst, "profit": profit}
    return pd.DataFrame(columns, problem.scenarios.names.rename("scenario"))
