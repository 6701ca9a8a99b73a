"""How the best plan responds to a percentage change in a cost, price, stock, demand or yield."""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np
import pandas as pd

from yieldvendor.analysis.parallel import run_all
from yieldvendor.analysis.plan_rows import as_frame, failure_row, labelled, plan_row
from yieldvendor.common.arrays import Array
from yieldvendor.common.counts import distinct_numbers
from yieldvendor.common.errors import InputError, NoPlanError
from yieldvendor.models.problem.problem import PRICES, Newsvendor, breaks_concavity
from yieldvendor.solvers.plan import Plan
from yieldvendor.solvers.settings import Options, Settings
from yieldvendor.solvers.solve import solve_with

MOST_COSTS = 20
Factor = tuple[str, int]  # what changes, and for which input, output or action


def sensitivity(
    problem: Newsvendor,
    changes: Iterable[float] = (-0.1, -0.05, 0.05, 0.1),
    *,
    executor: Executor | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Solve again with each cost, price, stock, demand and yield changed in turn.

    A change scales its factor in every scenario at once. Of more than 20 inputs, only the 20 that
    are bought most or are nearest to being bought have their costs changed. Of more than 20
    actions, only the 20 that move the most money do.

    Parameters
    ----------
    problem : Problem
        From `load` or `from_tables`.
    changes : list of float, default (-0.1, -0.05, 0.05, 0.1)
        The relative changes to try. 0.1 raises a factor by 10%.
    executor : concurrent.futures.Executor, optional
        Spreads the solves over processes or a cluster. The results do not depend on it.
    **options
        The options of `solve`, such as `method`, `tolerance` and `extend`.

    Returns
    -------
    DataFrame
        A row for each factor and change, which `plot` draws as tornado and spider diagrams. The
        factor that moves profit most comes first. The row at change 0 is the unchanged problem.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> table = yv.sensitivity(mill.with_limits(budget=3e6), [-0.1, 0.1])
    >>> table.index.unique("factor")[0]
    'outputs.head.yield'
    """
    settings = Settings.of(options, "changes", "executor")
    steps = sorted({*distinct_numbers(changes, "changes"), 0.0})
    if len(steps) < 2 or not all(-1 < step < np.inf for step in steps):
        raise InputError("no change may reach -100%, and at least one must differ from 0")
    base = solve_with(problem, settings.for_many())
    factors = _input_factors(base) | _output_factors(problem) | _action_factors(base)

    cases = [(factor, step) for factor in factors.values() for step in steps if step]
    work = partial(_case, problem, settings.for_many())
    found = dict(zip(cases, run_all(work, cases, executor, settings, "sensitivity"), strict=True))
    unchanged = plan_row(base)
    rows = [found.get((factor, step), unchanged) for factor in factors.values() for step in steps]
    index = pd.MultiIndex.from_product([factors, steps], names=["factor", "change"])
    table = as_frame(rows, index, problem)

    profit = table["expected_profit"].groupby("factor", sort=False)
    widest_first = (profit.min() - profit.max()).sort_values(kind="stable").index
    return labelled(table.loc[widest_first], "sensitivity", problem)


def _input_factors(plan: Plan) -> dict[str, Factor]:
    problem, x = plan.problem, plan.purchases.to_numpy()
    cost = abs(problem.cost).max(axis=0)
    priced = np.flatnonzero(cost)
    distance = np.nan_to_num(plan.reduced_costs.to_numpy()[priced] / cost[priced], nan=1)
    nearest = priced[np.lexsort([distance, -(x * cost)[priced]])][:MOST_COSTS]
    return {f"inputs.{problem.inputs[i]}.cost": ("cost", int(i)) for i in sorted(nearest)}


def _output_factors(problem: Newsvendor) -> dict[str, Factor]:
    factors: dict[str, Factor] = {}
    for j, name in enumerate(problem.outputs):
        kinds = [kind for kind in (*PRICES, "stock") if getattr(problem, kind)[:, j].any()]
        if not problem.actions or problem.mean_demand[:, j].any():  # a capacity has no demand
            kinds.append("demand")
        if not problem.actions or j in problem.scenarios.links.row:
            kinds.append("yield")
        factors |= {f"outputs.{name}.{kind}": (kind, j) for kind in kinds}
    return factors


def _action_factors(plan: Plan) -> dict[str, Factor]:
    actions = plan.problem.actions
    if actions is None:
        return {}
    priced = np.flatnonzero(actions.cost.any(axis=0))
    money = abs(plan.by_action["cost"].to_numpy()[priced])
    largest = priced[np.argsort(-money, kind="stable")][:MOST_COSTS]
    return {f"actions.{actions.names[k]}.cost": ("action", int(k)) for k in sorted(largest)}


def _case(problem: Newsvendor, settings: Settings, case: tuple[Factor, float]) -> dict[str, Any]:
    (kind, k), change = case
    try:
        return plan_row(solve_with(scaled(problem, kind, k, 1 + change), settings))
    except (InputError, NoPlanError) as error:
        return failure_row(error)


def scaled(problem: Newsvendor, kind: str, k: int, factor: float) -> Newsvendor:
    if kind == "yield":  # an action that follows an input reads these yields too
        yields = problem.scenarios.values.copy()
        yields[problem.scenarios.pairs.row == k] *= factor
        return replace(problem, scenarios=replace(problem.scenarios, values=yields))
    if kind == "demand":
        demand = (own.scaled(factor) if j == k else own for j, own in enumerate(problem.demand))
        if history := problem.history:
            factors = np.where(np.equal(history.outputs, k), factor, 1)
            history = replace(history, values=history.values * factors)
        return replace(problem, demand=tuple(demand), history=history)
    if kind == "action":
        assert problem.actions is not None
        cost = _with_scaled_column(problem.actions.cost, k, factor)
        return replace(problem, actions=replace(problem.actions, cost=cost))
    table: dict[str, Any] = {kind: _with_scaled_column(getattr(problem, kind), k, factor)}
    problem = replace(problem, **table)
    if breaks_concavity(problem.price, problem.salvage, problem.penalty).any():
        raise InputError("price − salvage + penalty falls below 0, so profit is not concave")
    cost = problem.mean(problem.cost)
    limits = (replace(limit, weights=cost) if limit.on_cost else limit for limit in problem.limits)
    return replace(problem, limits=tuple(limits))


def _with_scaled_column(table: Array, k: int, factor: float) -> Array:
    table = table.copy()
    table[:, k] *= factor
    return table
