"""The best plan at each value of some parameters of the problem, or of some options for solving."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from importlib import import_module
from inspect import signature
from numbers import Integral, Real
from typing import Any, Unpack

import numpy as np
import pandas as pd

from yieldvendor.analysis.parallel import run_all
from yieldvendor.analysis.plan_rows import NO_STATISTICS, as_frame, failure_row, labelled, plan_row
from yieldvendor.analysis.verdict import judge
from yieldvendor.common.counts import MOST_POINTS, at_most
from yieldvendor.common.errors import InputError, NoPlanError, UnsupportedError, warn_of_data
from yieldvendor.common.phrases import listing
from yieldvendor.data.problem import Problem, with_values_quietly
from yieldvendor.solvers.linear.through_pyomo import check_installed
from yieldvendor.solvers.plan import value_of
from yieldvendor.solvers.second_stage.objective import Objective
from yieldvendor.solvers.settings import Options, Settings
from yieldvendor.solvers.solve import solve_for

COUNTS = ("points", "seed")
OPTIONS = (*COUNTS, "sampling", "method", "solver", "tolerance", "time_limit")
EXTEND = "extend."  # before the name of a keyword of the user's function
SEEDS = ("seed", "random_yield.seed")  # these repeat a point, so they do not count as parameters
FOR_NONE = {"solver": "default", "time_limit": math.inf}  # as None cannot label a row
SEED_NOTE = "`seed` does not change the sampled yields; to draw others, set random_yield.seed."
# The columns that a sweep adds to those of every table of plans.
ADDED = {
    "theorem2_holds": "boolean",
    "theorem2_loss": float,
    "switch": bool,
    "theorem2_applies": "boolean",
    "bound": float,
    "seconds": float,
}
Axis = dict[Any, Any]  # a parameter's values, by their labels in the table's index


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
        The values to try, for any number of names. A name is one that `Problem.with_values` takes,
        such as "budget" or "outputs.bran.price", or one of the options "points", "sampling",
        "seed", "method", "solver", "tolerance" and "time_limit". "extend.NAME" passes each value
        to the function `extend`, as its keyword NAME.
    executor : concurrent.futures.Executor, optional
        Spreads the solves over processes or a cluster. The results do not depend on it.
    **options
        The options of `solve`, such as `method`, `tolerance` and `extend`.

    Returns
    -------
    DataFrame
        A row for each point, which `plot` can draw. The columns include `status`,
        `expected_profit`, `objective`, `bound`, `gap`, `seconds`, the plan's `statistics`,
        `buy.INPUT` and `shadow_price.LIMIT`. `switch` marks a row that buys other inputs than the
        row before it, along the last parameter. A point with no plan has a `message` that says why.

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
    _check_options(axes, options)
    points = [dict(zip(axes, labels, strict=True)) for labels in itertools.product(*axes.values())]
    tasks = [{name: axes[name][label] for name, label in point.items()} for point in points]
    work = partial(_point, problem, replace(settings, progress=None))
    rows = run_all(work, tasks, executor, settings, "sweep")
    if all(row["status"] == "invalid" for row in rows):
        raise InputError(rows[0]["message"])
    _mark_switches(points, rows)
    warnings = _first_of_each_kind(points, [row.pop("warnings", []) for row in rows])
    seed_effects = {row.pop("seed_effect", None) for row in rows}
    notes = [SEED_NOTE] if seed_effects & {"demand alone", "none"} else []
    if "demand alone" not in seed_effects:
        warnings += notes
    warn_of_data(warnings)
    table = as_frame(rows, _index(axes), problem)
    return labelled(table.astype(ADDED), "sweep", problem, notes=notes, warnings=warnings)


def _axes(vary: Mapping[str, Iterable[Any]]) -> dict[str, Axis]:
    if not (isinstance(vary, Mapping) and vary and all(isinstance(name, str) for name in vary)):
        raise InputError("a sweep takes a list of values for each parameter, by its name")
    lists = {}
    for name, given in vary.items():
        values = [given] if isinstance(given, str) else given  # and not its characters
        lists[name] = at_most(MOST_POINTS, values, f"values of {name}")
    size = math.prod(map(len, lists.values()))
    if not 1 <= size <= MOST_POINTS:
        raise InputError(f"a sweep takes 1 to {MOST_POINTS:,} points, but this grid has {size:,}")
    return {name: _axis(name, values) for name, values in lists.items()}


def _axis(name: str, values: list[Any]) -> Axis:
    try:
        if name.startswith(EXTEND):  # the user's function gets each value as it was given
            return {_keyword_label(value): value for value in values}
        labels = [_label(name, FOR_NONE.get(name) if value is None else value) for value in values]
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"a sweep takes a list of numbers, words or lists for {name}") from None
    return {label: None if label == FOR_NONE.get(name) else label for label in labels}


def _label(name: str, value: Any) -> float | str | tuple[float, ...]:
    """The value as it stands in the table's index: a number, a word, or a tuple for a list."""
    if np.ndim(value):
        return tuple(map(float, value))
    try:
        number = float(value)
    except ValueError:
        return value
    if name in COUNTS and number.is_integer():
        return int(value if isinstance(value, Integral) else number)  # a float would round a seed
    return number


def _keyword_label(value: Any) -> Any:
    if isinstance(value, Real | str | np.bool_):
        return value
    if isinstance(value, list | tuple | dict | None):
        return repr(value)
    raise TypeError  # two arrays or frames can print alike


def _check_options(axes: dict[str, Axis], options: Mapping[str, Any]) -> None:
    """A slip in one of these would otherwise be found after a long wait."""
    for name in sorted(axes.keys() & OPTIONS):
        if options.get(name) is not None:
            raise InputError(f"{name} is both given and varied; choose one")
        for value in axes[name].values():
            if solver := _varied(Settings(), {name: value}).solver:
                check_installed(solver)
    if keywords := _keywords(axes):
        refusal = f"cannot vary {listing(EXTEND + name for name in keywords)}"
        if not callable(options.get("extend")):
            raise InputError(f"{refusal} without a function; in Python, pass one as extend")
        try:
            signature(options["extend"]).bind("the model", **keywords)
        except TypeError as error:
            raise InputError(f"{refusal}, as the call to extend would fail: {error}") from None


def _keywords(values: Mapping[str, Any]) -> dict[str, Any]:
    """Those that go to the user's function."""
    return {name.removeprefix(EXTEND): values[name] for name in values if name.startswith(EXTEND)}


def _index(axes: dict[str, Axis]) -> pd.Index:
    levels = [pd.Index(list(axis), name=name, tupleize_cols=False) for name, axis in axes.items()]
    return pd.MultiIndex.from_product(levels) if levels[1:] else levels[0]


def _varied(settings: Settings, values: Mapping[str, Any]) -> Settings:
    options = {name: value for name, value in values.items() if name in OPTIONS}
    if settings.extend and (keywords := _keywords(values)):
        options["extend"] = partial(settings.extend, **keywords)
    if "solver" in options and settings.method == "auto":
        options.setdefault("method", "saa")  # so that every solver gets the same model
    varied = replace(settings, **options)
    return varied if "method" in options else varied.for_many()


def _mark_switches(points: list[dict[str, Any]], rows: list[dict[str, Any]]) -> None:
    last_bought: dict[Any, str] = {}  # by the values of the outer parameters
    for point, row in zip(points, rows, strict=True):
        if "bought" in row:
            outer = tuple(point.values())[:-1]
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
    cells = [name for name in values if name not in OPTIONS and not name.startswith(EXTEND)]
    changes = {name: values[name] for name in cells}
    is_a_study = any(name in OPTIONS for name in values)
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
        return failure_row(error) | dict.fromkeys(ADDED) | {"switch": False} | NO_STATISTICS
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
        **(NO_STATISTICS | plan.statistics),
        "warnings": [line for line in changed.warnings if line not in problem.warnings],
        "seed_effect": _seed_effect(objective, settings, values),
    }


def _seed_effect(objective: Objective, settings: Settings, values: dict[str, Any]) -> str | None:
    """What `seed` changes, if the user may have expected it to draw other yields."""
    yields = objective.problem.random_yield
    if not yields or "random_yield.seed" in values:
        return None
    if "seed" not in values and settings.seed in (0, yields.seed):  # 0 is the default
        return None
    samples_outcomes = objective.outcomes and not objective.outcomes.exact
    return "demand alone" if settings.sampled or samples_outcomes else "none"
