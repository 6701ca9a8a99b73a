"""The best plan at each value of one or two parameters."""

import math
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any, Unpack

import pandas as pd

from yieldvendor.analysis.parallel import run_all
from yieldvendor.analysis.plan_rows import as_frame, failure_row, labelled, plan_row
from yieldvendor.analysis.verdict import judge
from yieldvendor.common.errors import InputError, NoPlanError, UnsupportedError
from yieldvendor.data.problem import Problem
from yieldvendor.solvers.objective import Objective
from yieldvendor.solvers.settings import Options, Settings
from yieldvendor.solvers.solve import solve_for

MOST_POINTS = 1_000_000


def sweep(
    problem: Problem,
    vary: Mapping[str, Iterable[float]],
    *,
    executor: Executor | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Solve at every point of a grid, as in {"outputs.bran.price": range(5000, 20001, 500)}.

    A point with no plan is a row with a `status` and a `message`. `switch` marks each row that
    buys other inputs than the one before it, along the last parameter.
    """
    settings = Settings.of(options, "vary", "executor")
    grid = _grid(vary)
    points = [dict(zip(vary, values, strict=True)) for values in grid]
    work = partial(_point, problem, settings.for_many())
    rows = run_all(work, points, executor, settings, "sweep")
    if all(row["status"] == "invalid" for row in rows):
        raise InputError(rows[0]["message"])
    _mark_switches(grid, rows)
    table = as_frame(rows, grid if grid.nlevels == 2 else grid.get_level_values(0), problem)
    table = table.astype({"theorem2_holds": "boolean", "theorem2_loss": float})
    return labelled(table, "sweep", problem)


def _grid(vary: Mapping[str, Iterable[float]]) -> pd.MultiIndex:
    try:
        axes = [_numbers(values) for values in vary.values()]
    except (AttributeError, TypeError, ValueError):
        raise InputError("a sweep takes a list of numbers for each parameter") from None
    if len(axes) not in (1, 2) or not 1 <= math.prod(map(len, axes)) <= MOST_POINTS:
        raise InputError(f"a sweep takes one or two parameters, and 1 to {MOST_POINTS:,} points")
    return pd.MultiIndex.from_product(axes, names=list(vary))


def _numbers(values: Iterable[float]) -> list[float]:
    """Without repeats. A string is one number, and not a list of digits."""
    listed = [values] if isinstance(values, str) else values
    return list(dict.fromkeys(map(float, listed)))


def _mark_switches(grid: pd.MultiIndex, rows: list[dict[str, Any]]) -> None:
    last_bought: dict[Any, str] = {}  # by the value of the outer parameter, if there are two
    for values, row in zip(grid, rows, strict=True):
        if "bought" in row:
            outer = values[:-1]
            row["switch"] = last_bought.get(outer, row["bought"]) != row["bought"]
            last_bought[outer] = row["bought"]


def _point(problem: Problem, settings: Settings, values: dict[str, float]) -> dict[str, Any]:
    try:
        objective = Objective.of(problem.with_values(values), settings.seed)
        plan = solve_for(objective, settings)
    except UnsupportedError:
        raise
    except (InputError, NoPlanError) as error:
        return failure_row(error) | {"theorem2_holds": None, "theorem2_loss": None, "switch": False}
    best = plan
    if plan.method == "theorem2":
        best = solve_for(objective, settings.for_a_side_question())
    verdict = judge(objective, best, settings)
    verdicts = {"theorem2_holds": verdict.holds, "theorem2_loss": verdict.loss}
    return plan_row(plan) | verdicts | {"switch": False}
