"""How the best plan responds when one cost, price, demand or yield changes by a percentage."""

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
from yieldvendor.models.problem import PRICES, Newsvendor, breaks_concavity
from yieldvendor.solvers.plan import Plan
from yieldvendor.solvers.settings import Options, Settings
from yieldvendor.solvers.solve import solve_with

MOST_COSTS = 20
Factor = tuple[str, int]  # what changes, and for which input or output


def sensitivity(
    problem: Newsvendor,
    changes: Iterable[float] = (-0.1, -0.05, 0.05, 0.1),
    *,
    executor: Executor | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Solve again with each factor scaled by 1 + change, in every scenario at once.

    The index is (factor, change), with the widest swing in profit first and the unchanged problem
    at change 0. Of more than 20 inputs, the 20 that are bought most or nearest to it are tried.
    """
    settings, steps = Settings(**options), sorted({*map(float, changes), 0.0})
    if len(steps) < 2 or not all(-1 < step < np.inf for step in steps):
        raise InputError("no change may reach -100%, and at least one must differ from 0")
    base = solve_with(problem, settings.for_many())
    factors = _factors(base)
    cases = [(factor, step) for factor in factors.values() for step in steps if step]
    work = partial(_case, problem, settings.for_many())
    found = dict(zip(cases, run_all(work, cases, executor, settings, "sensitivity"), strict=True))
    unchanged = plan_row(base)
    rows = [found.get((factor, step), unchanged) for factor in factors.values() for step in steps]
    table = as_frame(
        rows, pd.MultiIndex.from_product([factors, steps], names=["factor", "change"]), problem
    )
    profit = table["expected_profit"].groupby("factor", sort=False)
    order = (profit.min() - profit.max()).sort_values(kind="stable").index
    return labelled(table.loc[order], "sensitivity", problem)


def _factors(plan: Plan) -> dict[str, Factor]:
    problem, x = plan.problem, plan.purchases.to_numpy()
    cost = abs(problem.cost).max(axis=0)
    priced = np.flatnonzero(cost)
    distance = np.nan_to_num(plan.reduced_costs.to_numpy()[priced] / cost[priced], nan=1)
    nearest = priced[np.lexsort([distance, -(x * cost)[priced]])][:MOST_COSTS]
    factors = {f"inputs.{problem.inputs[i]}.cost": ("cost", int(i)) for i in sorted(nearest)}
    for j, name in enumerate(problem.outputs):
        kinds = [kind for kind in PRICES if getattr(problem, kind)[:, j].any()]
        factors |= {f"outputs.{name}.{kind}": (kind, j) for kind in (*kinds, "demand", "yield")}
    return factors


def _case(problem: Newsvendor, settings: Settings, case: tuple[Factor, float]) -> dict[str, Any]:
    try:
        return plan_row(solve_with(scaled(problem, *case[0], 1 + case[1]), settings))
    except (InputError, NoPlanError) as error:
        return failure_row(error)


def scaled(problem: Newsvendor, kind: str, k: int, factor: float) -> Newsvendor:
    if kind == "yield":
        yields = problem.scenarios.by_output.copy()
        yields[k] *= factor
        return replace(problem, scenarios=replace(problem.scenarios, by_output=yields))
    if kind == "demand":
        demand = tuple(d.scaled(factor) if j == k else d for j, d in enumerate(problem.demand))
        if history := problem.history:
            values = history.values * np.where(np.equal(history.outputs, k), factor, 1)
            history = replace(history, values=values)
        return replace(problem, demand=demand, history=history)
    table = getattr(problem, kind).copy()
    table[:, k] *= factor
    problem = replace(problem, **{kind: table})
    if breaks_concavity(problem.price, problem.salvage, problem.penalty).any():
        raise InputError("price − salvage + penalty falls below 0, so profit is not concave")
    cost = problem.mean(problem.cost)
    limits = (replace(limit, weights=cost) if limit.on_cost else limit for limit in problem.limits)
    return replace(problem, limits=tuple(limits))
