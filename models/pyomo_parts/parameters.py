"""The figures that a built model holds as mutable Params, in its block `data`."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array, in_each
from yieldvendor.models.problem.constraints import FillRate, Limit, OutputLimit, Range
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.risk import FLOOR

Block = Any  # Pyomo ships no types


def parameters(problem: Newsvendor) -> Block:
    scenarios = problem.scenarios.names.tolist()

    def by_scenario(table: Array, names: Sequence[Any], doc: str) -> Any:
        values = in_each(table, len(scenarios)).ravel().tolist()
        given = dict(zip(itertools.product(scenarios, names), values, strict=True))
        return pyo.Param(scenarios, names, initialize=given, mutable=True, doc=doc)

    data = pyo.Block(concrete=True, doc="Figures that may be changed before solving again")
    data.cost = by_scenario(problem.cost, problem.inputs, "c_i: the cost of a unit bought")
    data.price = by_scenario(problem.price, problem.outputs, "p_j: the price of a unit sold")
    data.salvage = by_scenario(problem.salvage, problem.outputs, "h_j: the worth of a leftover")
    data.penalty = by_scenario(problem.penalty, problem.outputs, "g_j: the cost of a shortage")
    data.stock = by_scenario(problem.stock, problem.outputs, "I_sj: the opening stock")
    pairs = linked_pairs(problem)
    yields = problem.scenarios.values[list(pairs.values())].T
    data.yields = by_scenario(yields, list(pairs), "A_sij: what a unit of an input yields")
    if levels := limit_levels(problem):
        data.limit = pyo.Param(
            list(levels), initialize=levels, mutable=True, doc="The min or the max of a limit"
        )
    return data


def linked_pairs(problem: Newsvendor) -> dict[tuple[str, str], int]:
    """Each input and an output that it makes in some scenario, with their row of the yields."""
    pairs, rows = (
        problem.scenarios.pairs,
        np.flatnonzero(problem.scenarios.values.any(axis=1)).tolist(),
    )
    return {(problem.inputs[pairs.column[k]], problem.outputs[pairs.row[k]]): k for k in rows}


def limit_levels(problem: Newsvendor) -> dict[tuple[str, str], Any]:
    """Each finite side of each limit that the model holds as a level, by its name and side."""
    on_outputs = [limit for limit in problem.output_limits if isinstance(limit, Range | FillRate)]
    limits: list[Limit | OutputLimit] = [*problem.limits, *on_outputs]
    levels = {(limit.name, "min"): limit.low for limit in limits}
    levels |= {(limit.name, "max"): limit.high for limit in limits}
    if problem.risk.floor is not None:
        levels[FLOOR, "min"] = problem.risk.floor
    return {side: float(level) for side, level in levels.items() if math.isfinite(level)}
