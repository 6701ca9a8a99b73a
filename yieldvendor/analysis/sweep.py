"""The best plan at each value of some parameters of the problem, or of some options for solving."""

import math
import re
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from importlib import import_module
from numbers import Integral
from typing import Any, Unpack

import pandas as pd

from yieldvendor.analysis.parallel import run_all
from yieldvendor.analysis.plan_rows import as_frame, failure_row, labelled, plan_row
from yieldvendor.analysis.verdict import judge
from yieldvendor.common.errors import InputError, NoPlanError, UnsupportedError, warn_of_data
from yieldvendor.common.phrases import seed_notes
from yieldvendor.data.problem import Problem, with_values_quietly
from yieldvendor.solvers.linear.through_pyomo import check_installed
from yieldvendor.solvers.objective import Objective
from yieldvendor.solvers.plan import value_of
from yieldvendor.solvers.settings import Options, Settings
from yieldvendor.solvers.solve import solve_for

MOST_POINTS = 1_000_000
COUNTS = ("points", "seed")
CHOICES = ("sampling", "method", "solver")
OPTIONS = (*COUNTS, *CHOICES)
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
    """Solve at every point of a grid."""
    settings = Settings.of(options, "vary", "executor")
    axes = _axes(vary)
    for name in axes.keys() & options.keys():
        if options.get(name) is not None:
            raise InputError(f"{name} is both given and varied; choose one")
    grid = pd.MultiIndex.from_product(axes.values(), names=list(axes))
    points = [dict(zip(axes, values, strict=True)) for values in grid]
    work = partial(_point, problem, replace(settings, progress=None))
    rows = run_all(work, points, executor, settings, "sweep")
    if all(row["status"] == "invalid" for row in rows):
        raise InputError(rows[0]["message"])
    _mark_switches(grid, rows)
    warnings = _first_of_each_kind(points, [row.pop("warnings", []) for row in rows])
    warn_of_data(warnings)
    table = as_frame(rows, grid if grid.nlevels > 1 else grid.get_level_values(0), problem)
    notes = []
    if problem.random_yield and "random_yield.seed" not in axes:
        notes = seed_notes(axes.get("seed", [settings.seed]), problem.random_yield.seed)
    return labelled(table.astype(ADDED), "sweep", problem, notes=notes, warnings=warnings)


def _axes(vary: Mapping[str, Iterable[Any]]) -> dict[str, list[Any]]:
    if not isinstance(vary, Mapping):
        raise InputError("a sweep takes a list of numbers for each parameter")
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
        if name not in CHOICES:
            listed = [_number(value, is_a_count=name in COUNTS) for value in listed]
    except (TypeError, ValueError):
        kind = "names" if name in CHOICES else "numbers"
        raise InputError(f"a sweep takes a list of {kind} for {name}") from None
    if name == "solver":
        listed = [DEFAULT_SOLVER if value is None else value for value in listed]
    if name in OPTIONS:  # a slip in one of these would otherwise be found after a long wait
        for value in listed:
            if solver := _varied(Settings(), {name: value}).solver:
                check_installed(solver)
    return list(dict.fromkeys(listed))


def _number(value: Any, is_a_count: bool) -> float:
    number = float(value)
    if is_a_count and number.is_integer():
        return int(value if isinstance(value, Integral) else number)  # a float would round a seed
    return number


def _varied(settings: Settings, values: Mapping[str, Any]) -> Settings:
    options = {name: value for name, value in values.items() if name in OPTIONS}
    if options.get("solver") == DEFAULT_SOLVER:
        options["solver"] = None
    if "solver" in options and settings.method == "auto":
        options.setdefault("method", "saa")  # so that every solver gets the same model
    varied = replace(settings, **options)
    return varied if "method" in options else varied.for_many()


def _mark_switches(grid: pd.MultiIndex, rows: list[dict[str, Any]]) -> None:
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
