"""The figures that a built model holds as mutable Params, in its block `data`."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array, in_each
from yieldvendor.models.problem.constraints import FillRate, Limit, Made, OutputLimit
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.risk import FLOOR

Block = Any  # Pyomo ships no types


def parameters(problem: Newsvendor) -> Block:
    scenarios = problem.scenarios.names.tolist()

    def by_scenario(table: Array, names: Sequence[str], doc: str) -> Any:
        values = in_each(table, len(scenarios)).ravel().tolist()
        given = dict(zip(itertools.product(scenarios, names), values, strict=True))
        return pyo.Param(scenarios, names, initialize=given, mutable=True, doc=doc)

    data = pyo.Block(concrete=True, doc="Figures that may be changed before solving again")
    data.cost = by_scenario(problem.cost, problem.inputs, "c_i: the cost of a unit bought")
    data.price = by_scenario(problem.price, problem.outputs, "p_j: the price of a unit sold")
    data.salvage = by_scenario(problem.salvage, problem.outputs, "h_j: the worth of a leftover")
    data.penalty = by_scenario(problem.penalty, problem.outputs, "g_j: the cost of a shortage")
    if levels := limit_levels(problem):
        data.limit = pyo.Param(
            list(levels), initialize=levels, mutable=True, doc="The min or the max of a limit"
        )
    return data


def limit_levels(problem: Newsvendor, data: Block | None = None) -> Mapping[tuple[str, str], Any]:
    """Each finite side of each limit that the model holds as a level, by its name and side."""
    if data is not None:
        return dict(getattr(data, "limit", {}).items())
    on_outputs = [limit for limit in problem.output_limits if isinstance(limit, Made | FillRate)]
    limits: list[Limit | OutputLimit] = [*problem.limits, *on_outputs]
    levels = {(limit.name, "min"): limit.low for limit in limits}
    levels |= {(limit.name, "max"): limit.high for limit in limits}
    if problem.risk.floor is not None:
        levels[FLOOR, "min"] = problem.risk.floor
    return {side: float(level) for side, level in levels.items() if math.isfinite(level)}


def mean_costs(problem: Newsvendor, data: Block | None) -> Array:
    """E c_i: numbers, or expressions in the Params."""
    if data is None:
        return problem.mean(problem.cost)
    scenarios = problem.scenarios
    chances = list(zip(scenarios.names.tolist(), scenarios.probability.tolist(), strict=True))
    means = (pyo.quicksum(w * data.cost[s, i] for s, w in chances) for i in problem.inputs)
    return np.fromiter(means, dtype=object)
