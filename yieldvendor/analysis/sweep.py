"""The best plan at each value of some parameters of the problem, or of some options for solving."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from importlib import import_module
from numbers import Integral
from typing import Any, Unpack

import numpy as np
import pandas as pd

from yieldvendor.analysis.parallel import run_all
from yieldvendor.analysis.plan_rows import as_frame, failure_row, labelled, plan_row
from yieldvendor.analysis.verdict import judge
from yieldvendor.common.errors import InputError, NoPlanError, UnsupportedError, warn_of_data
from yieldvendor.common.phrases import seed_notes
from yieldvendor.data.problem import Problem, with_values_quietly
from yieldvendor.solvers.linear.through_pyomo import check_installed
from yieldvendor.solvers.plan import value_of
from yieldvendor.solvers.second_stage.objective import Objective
from yieldvendor.solvers.settings import Options, Settings
from yieldvendor.solvers.solve import solve_for

MOST_POINTS = 1_000_000
COUNTS = ("points", "seed")
OPTIONS = (*COUNTS, "sampling", "method", "solver")
SEEDS = ("seed", "random_yield.seed")  # these repeat a point, so they do not count as parameters
DEFAULT_SOLVER = "default"  # stands for solver=None, which cannot label a row
# The columns that a sweep adds to those of every table of plans.
ADDED = {
    "theorem2_holds": "boolean",
    "theorem2_loss": float,
    "switch": bool,
    "theorem2_applies": "boolean",
    "bound": float,
    "seconds": float,
}


def sweep(
    problem: Problem,
    vary: Mapping[str, Iterable[Any]],
    *,
    executor: Executor | None = None,
    **options: Unpack[Options],
) -> pd.DataFrame:
    """Solve at every point of a grid of parameter values, or of options for solving.

    Varying the options gives a convergence study or a comparison of solvers.

    Parameters
    ----------
    problem : Problem
        From `load` or `from_tables`.
    vary : dict of str to list
        The values to try, for one or two names. A name is one that `Problem.with_values` takes,
        such as "budget" or "outputs.bran.price". It may also be one of the options "points",
        "sampling", "method" and "solver". "seed" and "random_yield.seed" may be varied as well.
    executor : concurrent.futures.Executor, optional
        Spreads the solves over processes or a cluster. The results do not depend on it.
    **options
        The options of `solve`, such as `method`, `tolerance` and `extend`.

    Returns
    -------
    DataFrame
        A row for each point, which `plot` can draw. The columns include `status`,
        `expected_profit`, `objective`, `bound`, `gap`, `seconds`, `buy.INPUT` and
        `shadow_price.LIMIT`. `switch` marks a row that buys other inputs than the row before it,
        along the last parameter. A point with no plan has a `message` that says why.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> yv.sweep(mill, {"outputs.bran.price": [9000, 15_000]})["bought"].tolist()
    ['paddy10', 'paddy8 + paddy10']
    >>> yv.sweep(mill, {"points": [3, 30]})["bound"].round().tolist()
    [127308.0, 125433.0]
    """
    settings = Settings.of(options, "vary", "executor")
    axes = _axes(vary)
    for name in axes.keys() & options.keys():
        if options.get(name) is not None:
            raise InputError(f"{name} is both given and varied; choose one")
    grid = list(itertools.product(*axes.values()))
    points = [dict(zip(axes, values, strict=True)) for values in grid]
    work = partial(_point, problem, replace(settings, progress=None))
    rows = run_all(work, points, executor, settings, "sweep")
    if all(row["status"] == "invalid" for row in rows):
        raise InputError(rows[0]["message"])
    _mark_switches(grid, rows)
    warnings = _first_of_each_kind(points, [row.pop("warnings", []) for row in rows])
    warn_of_data(warnings)
    table = as_frame(rows, _index(axes), problem)
    notes = []
    if problem.random_yield and "random_yield.seed" not in axes:
        notes = seed_notes(axes.get("seed", [settings.seed]), problem.random_yield.seed)
    return labelled(table.astype(ADDED), "sweep", problem, notes=notes, warnings=warnings)


def _axes(vary: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    if not isinstance(vary, Mapping):
        raise InputError("a sweep takes a list of values for each parameter")
    axes = {name: _axis(name, values) for name, values in vary.items()}
    parameters = [name for name in axes if name not in SEEDS]
    size = math.prod(map(len, axes.values()))
    if not axes or len(parameters) > 2 or not 1 <= size <= MOST_POINTS:
        raise InputError(
            f"a sweep takes one or two parameters besides a seed, and 1 to {MOST_POINTS:,} points"
        )
    return axes


def _axis(name: str, values: Iterable[Any]) -> list[Any]:
    """Without repeats. A string is one value, and not a list of characters."""
    try:
        listed = [values] if isinstance(values, str) else list(values)
        if name == "solver":
            listed = [DEFAULT_SOLVER if value is None else value for value in listed]
        labels = list(dict.fromkeys(_label(value, name in COUNTS) for value in listed))
    except (TypeError, ValueError):
        raise InputError(f"a sweep takes a list of numbers, words or lists for {name}") from None
    if name in OPTIONS:  # a slip in one of these would otherwise be found after a long wait
        for value in labels:
            if solver := _varied(Settings(), {name: value}).solver:
                check_installed(solver)
    return labels


def _label(value: Any, is_a_count: bool) -> float | str | tuple[float, ...]:
    """The value as it stands in the table's index: a number, a word, or a tuple for a list."""
    if np.ndim(value):
        return tuple(map(float, value))
    try:
        number = float(value)
    except ValueError:
        return value
    if is_a_count and number.is_integer():
        return int(value if isinstance(value, Integral) else number)  # a float would round a seed
    return number


def _index(axes: dict[str, list[Any]]) -> pd.Index:
    levels = [pd.Index(values, name=name, tupleize_cols=False) for name, values in axes.items()]
    return pd.MultiIndex.from_product(levels) if levels[1:] else levels[0]


def _varied(settings: Settings, values: Mapping[str, Any]) -> Settings:
    options = {name: value for name, value in values.items() if name in OPTIONS}
    if options.get("solver") == DEFAULT_SOLVER:
        options["solver"] = None
    if "solver" in options and settings.method == "auto":
        options.setdefault("method", "saa")  # so that every solver gets the same model
    varied = replace(settings, **options)
    return varied if "method" in options else varied.for_many()


def _mark_switches(grid: list[tuple[Any, ...]], rows: list[dict[str, Any]]) -> None:
    last_bought: dict[Any, str] = {}  # by the values of the outer parameters
    for values, row in zip(grid, rows, strict=True):
        if "bought" in row:
            outer = values[:-1]
            row["switch"] = last_bought.get(outer, row["bought"]) != row["bought"]
            last_bought[outer] = row["bought"]


def _first_of_each_kind(points: list[dict[str, Any]], warnings: list[list[str]]) -> list[str]:
    """Warnings that differ only in their figures are of one kind, and are given once."""
    first: dict[str, str] = {}
    for values, lines in zip(points, warnings, strict=True):
        for line in lines:
            place = ", ".join(f"{name}={value}" for name, value in values.items())
            first.setdefault(re.sub(r"(?<!\w)-?\d[\d,.e+-]*", "", line), f"at {place}: {line}")
    return list(first.values())


def _point(problem: Problem, settings: Settings, values: dict[str, Any]) -> dict[str, Any]:
    changes = {name: value for name, value in values.items() if name not in OPTIONS}
    is_a_study = len(changes) < len(values)
    if is_a_study:
        import_module("scipy.optimize")  # now, so that no row's time includes loading it
    try:
        settings = _varied(settings, values)
        changed = with_values_quietly(problem, changes) if changes else problem
        objective = Objective.of(changed, settings.seed)
        plan = solve_for(objective, settings)
    except (InputError, NoPlanError) as error:
        # A refusal ends the sweep, unless other rows are solved in another way.
        if isinstance(error, UnsupportedError) and not is_a_study:
            raise
        return failure_row(error) | dict.fromkeys(ADDED) | {"switch": False}
    best = plan
    if plan.method == "theorem2":
        best = solve_for(objective, settings.for_a_side_question())
    verdict = judge(objective, best, settings)
    return plan_row(plan) | {
        # A convergence study follows the optimum of the sampled problem.
        "objective": plan.objective if is_a_study else value_of(plan),
        "theorem2_holds": verdict.holds,
        "theorem2_loss": verdict.loss,
        "switch": False,
        "theorem2_applies": verdict.applies,
        "bound": plan.bound,
        "seconds": plan.seconds,
        "warnings": [line for line in changed.warnings if line not in problem.warnings],
    }
