"""What was read, in figures that show a misreading at a glance. Nothing is solved."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.names import column_key, name_key
from yieldvendor.common.plain import plain
from yieldvendor.common.printable import Printable
from yieldvendor.data.document.contents import CORRELATIONS
from yieldvendor.data.problem import Problem
from yieldvendor.data.tables.constraints import ON_INPUTS, ON_OUTPUTS
from yieldvendor.data.tables.typed import TypedTable
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.problem.constraints import OutputLimit

TAIL = 0.001  # a distribution's range leaves out this much at each end, as it may have no end
FRAMES = ("demand", "scenarios", "inputs", "limits", "actions", "supply")


class DataSummary(Printable):
    """Figures that vary by scenario are their means over the scenarios."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.tables = problem.tables.sources
        self.demand = _demand(problem)
        self.scenarios = _scenarios(problem)
        self.inputs = _inputs(problem)
        self.limits = _limits(problem)
        self.actions = _actions(problem)
        self.supply = _supply(problem)
        self.batches = _batches(problem)  # the number for each input
        self.correlations = _correlations(problem)  # by their keys; a number is for every pair

    def to_dict(self) -> dict[str, Any]:
        problem = self.problem
        figures = {
            "name": problem.name,
            "tables": {source.pop("table"): source for source in map(asdict, self.tables)},
            **{name: getattr(self, name) for name in FRAMES},
            "actions_after": problem.actions.after if problem.actions else None,
            "batches": self.batches,
            **{key: self.correlations.get(key) for key in CORRELATIONS},
            "scenario_count": len(problem.scenarios),
            "sampled": problem.random_yield is not None,
            "warnings": problem.warnings,
        }
        return plain(figures)


def summarise(problem: Problem) -> DataSummary:
    """The tables as they were understood, and a summary of each demand, scenario and input."""
    return DataSummary(problem)


def _demand(problem: Problem) -> pd.DataFrame:
    """`count` is the number of observations, or of values in a list."""
    history, named = problem.history, _distribution_names(problem.tables.outputs)
    rows = []
    for j, (name, demand) in enumerate(zip(problem.outputs, problem.demand, strict=True)):
        row: dict[str, Any] = {"distribution": named.get(name_key(name), "none"), "count": None}
        if history and j in history.outputs:
            row = {"distribution": "observed", "count": len(history.values)}
        elif isinstance(demand, Discrete) and "discrete" in row["distribution"]:
            row["count"] = int(np.max(demand.count))
        rows.append(row | _moments(problem, demand) | _range(problem, demand))
    frame = pd.DataFrame(rows, pd.Index(problem.outputs, name="output"))
    return frame.astype({"count": "Int64"}).assign(stock=problem.mean(problem.stock))


def _distribution_names(table: TypedTable) -> dict[str, str]:
    names: dict[str, dict[str, None]] = {}
    for row, law in zip(table.columns[table.key], table.cells("distribution"), strict=True):
        if law is not None:
            name = column_key(law) if isinstance(law, str) else "scipy.stats"
            names.setdefault(name_key(row), {})[name] = None
    return {row: ", ".join(laws) for row, laws in names.items()}


def _moments(problem: Problem, demand: Demand) -> dict[str, Any]:
    """Over all scenarios, by the law of total variance."""
    means, spreads = np.broadcast_arrays(np.atleast_1d(demand.expected), demand.spread)
    mean = problem.mean(means)
    variance = problem.mean(spreads**2 + (means - mean) ** 2)
    return {"mean": float(mean), "sd": float(np.sqrt(variance))}


def _range(problem: Problem, demand: Demand) -> dict[str, Any]:
    count = len(problem.scenarios) if demand.varies else 1
    if demand.worst_case:  # only its two moments are known
        return {"low": np.nan, "high": np.nan}
    if isinstance(demand, Discrete):
        # Random yields share their demand with the scenario that they are drawn around.
        distinct = np.arange(count)
        if demand.varies and problem.parent is not None:
            distinct = np.unique(problem.parent, return_index=True)[1]
        low = high = demand.at(distinct).atoms(len(distinct))[1]
    else:
        low, high = (demand.quantile(np.full(count, level)) for level in (TAIL, 1 - TAIL))
    return {"low": float(low.min()), "high": float(high.max())}


def _scenarios(problem: Problem) -> pd.DataFrame:
    """As stated, before any random yields are drawn around them."""
    stated, history = problem.tables.scenarios, problem.history
    frame = pd.DataFrame({"probability": stated.probability}, stated.names.rename("scenario"))
    if history and history.scenario is not None:
        frame["observations"] = np.bincount(history.scenario, minlength=len(stated))
    return frame


def _inputs(problem: Problem) -> pd.DataFrame:
    """`worth` is that of a unit's outputs if all are sold, and `salvage` if none is."""
    cost, worth = problem.mean(problem.cost), problem.per_input(problem.price)
    columns = {
        "total_yield": problem.per_input(np.ones((1, len(problem.outputs)))),
        "cost": cost,
        "worth": worth,
        "salvage": problem.per_input(problem.salvage),
        "worth_over_cost": worth / np.where(cost > 0, cost, np.nan),
    }
    return pd.DataFrame(columns, pd.Index(problem.inputs, name="input"))


def _limits(problem: Problem) -> pd.DataFrame:
    """The constraints table: `kind` is the column that says what is limited, and `of` its cell."""
    table = problem.tables.constraints
    only_in = {limit.name: only_scenario(problem, limit) for limit in problem.output_limits}
    kinds, subjects = np.full((2, len(table)), None)
    for kind in (*ON_INPUTS, *ON_OUTPUTS):
        given = table.given(kind)
        kinds[given], subjects[given] = kind, table.cells(kind)[given]
    columns = {
        "kind": kinds,
        "of": subjects,
        "min": table.numbers("min"),
        "max": table.numbers("max"),
        "scenario": np.array([only_in.get(name) for name in table.names], dtype=object),
        "stage": table.numbers("stage").astype(int),
    }
    return pd.DataFrame(columns, pd.Index(table.names, name="limit"))


def _actions(problem: Problem) -> pd.DataFrame:
    """`amounts` holds all that a unit adds to each output, with any input's yields."""
    actions = problem.actions
    if not actions:
        return pd.DataFrame(columns=["input", "cost", "max", "amounts"]).rename_axis("action")
    effects = actions.effects(problem.scenarios)
    mean = problem.mean(effects.reshape(len(effects), -1)).reshape(effects.shape[1:])
    columns = {
        "input": np.array([problem.inputs[i] if i >= 0 else None for i in actions.source], object),
        "cost": problem.mean(actions.cost),
        "max": actions.most.max(axis=0),
        "amounts": [{problem.outputs[j]: row[j] for j in np.flatnonzero(row)} for row in mean],
    }
    return pd.DataFrame(columns, pd.Index(actions.names, name="action"))


def only_scenario(problem: Problem, limit: OutputLimit) -> str | None:
    """The name of the one stated scenario in which the limit holds, if it has one."""
    s = getattr(limit, "scenario", None)
    return None if s is None else str(problem.tables.scenarios.names[s])


def _supply(problem: Problem) -> pd.DataFrame:
    """The factor that multiplies each listed input's yields."""
    supply, named = problem.yield_model.supply, _distribution_names(problem.tables.supply)
    names = [problem.inputs[i] for i in supply.inputs]
    columns = {
        "distribution": [named[name_key(name)] for name in names],
        "mean": [float(np.mean(factor.expected)) for factor in supply.factors],
        "sd": [float(np.mean(factor.spread)) for factor in supply.factors],
        "pay": np.where(supply.delivered, "delivered", "ordered"),
    }
    return pd.DataFrame(columns, pd.Index(names, name="input"))


def _batches(problem: Problem) -> pd.Series:
    batches = problem.tables.batches
    if batches is None:
        return pd.Series(dtype=int, name="batches")
    inputs = pd.Index(problem.inputs, name="input")
    return pd.Series(np.bincount(batches.input), inputs, name="batches")


def _correlations(problem: Problem) -> dict[str, float | pd.DataFrame]:
    """Those that have an effect."""
    found = problem.yield_model.supply.correlation, problem.demand_correlation
    correlations: dict[str, float | pd.DataFrame] = {}
    for key, correlation in zip(CORRELATIONS, found, strict=True):
        if isinstance(correlation, np.ndarray):
            names = problem.tables.correlatable(key)
            correlations[key] = pd.DataFrame(correlation, pd.Index(names, name="name"), names)
        elif correlation is not None:
            correlations[key] = correlation
    return correlations
