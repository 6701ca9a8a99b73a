"""Limits on what is made and sold, in the scenario LP."""

from typing import Any

import pyomo.environ as pyo

from yieldvendor.models.constraints import FillRate, InStock, Made
from yieldvendor.models.formulations.purchases import Model, dot
from yieldvendor.models.problem import Newsvendor


def add_output_limits(m: Model, problem: Newsvendor) -> None:
    made = {limit.name: limit for limit in problem.output_limits if isinstance(limit, Made)}
    in_stock = {limit.name: limit for limit in problem.output_limits if isinstance(limit, InStock)}
    fill_rate = {
        limit.name: limit for limit in problem.output_limits if isinstance(limit, FillRate)
    }
    needed = {name: limit.needed(problem).tolist() for name, limit in in_stock.items()}
    probability = dict(zip(m.scenarios, problem.scenarios.probability.tolist(), strict=True))

    @m.Constraint(list(made), m.scenarios)
    def make_within(m: Model, name: str, s: Any) -> Any:
        limit = made[name]
        level = dot(limit.weights, [m.made[s, j] for j in m.outputs])
        if isinstance(level, int):  # every weight is 0
            return pyo.Constraint.Skip
        return limit.low, level, limit.high

    @m.Constraint(list(in_stock), m.scenarios)
    def stay_in_stock(m: Model, name: str, s: Any) -> Any:
        j = problem.outputs[in_stock[name].output]
        return m.made[s, j] >= needed[name][m.scenarios.ord(s) - 1]

    @m.Constraint(list(fill_rate))
    def reach_the_fill_rate(m: Model, name: str) -> Any:
        limit = fill_rate[name]
        j, demand = problem.outputs[limit.output], problem.mean(problem.mean_demand)[limit.output]
        sales = sum(probability[s] * m.expected_sales_of[s, j] for s in m.scenarios)
        return sales >= limit.low * float(demand)
