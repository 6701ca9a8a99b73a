"""The purchase model: what may be bought. Every method builds on this one Pyomo model."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array
from yieldvendor.models.problem import Newsvendor

Model = Any  # a pyo.ConcreteModel; Pyomo ships no types
Extend = Callable[[Model], object]


def dot(weights: Array, variables: Any) -> Any:
    """Σ weight · variable. Pyomo is far quicker with Python's floats than with NumPy's."""
    return sum(w * v for w, v in zip(weights.tolist(), variables, strict=True) if w)


def purchase_model(problem: Newsvendor) -> Model:
    m = pyo.ConcreteModel(name="yieldvendor")
    m.inputs = pyo.Set(initialize=problem.inputs)
    m.outputs = pyo.Set(initialize=problem.outputs)
    m.buy = pyo.Var(m.inputs, domain=pyo.NonNegativeReals)
    add_rules(m, problem)
    m.total_spend = pyo.Expression(
        expr=dot(problem.mean(problem.cost), m.buy.values()) + m.fixed_costs_paid
    )
    add_limits(m, problem)
    return m


def add_rules(m: Model, problem: Newsvendor) -> None:
    """Whole lots, minimum orders and fixed costs. `add_order_caps` completes the last two."""
    lot, min_order, fixed_cost = (
        dict(zip(problem.inputs, column.tolist(), strict=True))
        for column in (problem.lot, problem.min_order, problem.fixed_cost)
    )
    m.in_lots = pyo.Set(initialize=[i for i in m.inputs if lot[i]])
    m.on_order = pyo.Set(initialize=[i for i in m.inputs if min_order[i] or fixed_cost[i]])
    m.lots_of = pyo.Var(m.in_lots, domain=pyo.NonNegativeIntegers)
    m.is_ordered = pyo.Var(m.on_order, domain=pyo.Binary)
    m.fixed_costs_paid = pyo.Expression(
        expr=sum(fixed_cost[i] * m.is_ordered[i] for i in m.on_order)
    )

    @m.Constraint(m.in_lots)
    def buy_whole_lots(m: Model, i: str) -> Any:
        return m.buy[i] == lot[i] * m.lots_of[i]

    @m.Constraint(m.on_order)
    def meet_the_minimum_order(m: Model, i: str) -> Any:
        least = max(min_order[i], lot[i])
        return m.buy[i] >= least * m.is_ordered[i] if least else pyo.Constraint.Skip


def add_order_caps(m: Model, cap: dict[str, float]) -> None:
    """`cap[i]` is the big M: a quantity that some optimal plan is known not to pass."""

    @m.Constraint(m.on_order)
    def buy_only_if_ordered(m: Model, i: str) -> Any:
        return m.buy[i] <= cap[i] * m.is_ordered[i]


def add_limits(m: Model, problem: Newsvendor) -> None:
    buy = list(m.buy.values())
    limits = {limit.name: limit for limit in problem.limits}
    level = {(name, "min"): limit.low for name, limit in limits.items()}
    level |= {(name, "max"): limit.high for name, limit in limits.items()}
    m.limit_sides = pyo.Set(dimen=2, initialize=[key for key in level if np.isfinite(level[key])])

    @m.Constraint(m.limit_sides)
    def keep_within(m: Model, name: str, side: str) -> Any:
        limit, bound = limits[name], float(level[name, side])
        if limit.average:  # Σ a_i x_i / Σ x_i ≤ b is linear as Σ (a_i − b) x_i ≤ 0
            excess = np.where(np.isclose(limit.weights, bound, 1e-14, 0), 0, limit.weights - bound)
            used, bound = dot(excess, m.buy.values()), 0
        else:
            used = dot(limit.weights, buy[limit.inputs]) + (
                m.fixed_costs_paid if limit.spending else 0
            )
        if isinstance(used, int):  # every weight is 0, and Pyomo needs a variable to hold the row
            used = 0 * m.buy[m.inputs.first()]
        return used >= bound if side == "min" else used <= bound


def add_expected_output(m: Model, problem: Newsvendor) -> None:
    """Σ_i E A_ij x_i, for users' own constraints."""
    mean_yield = dict(zip(problem.outputs, problem.scenarios.mean_yield, strict=True))

    @m.Expression(m.outputs)
    def expected_output(m: Model, j: str) -> Any:
        return dot(mean_yield[j], m.buy.values())


def add_objective(m: Model, problem: Newsvendor) -> None:
    """Needs `expected_profit` and, for a risk-averse buyer, `risk_measure`."""
    risk = problem.risk
    goal = m.expected_profit
    if risk.weight:
        goal = (1 - risk.weight) * m.expected_profit + risk.weight * m.risk_measure
    if risk.floor is not None:
        m.reach_the_floor = pyo.Constraint(expr=m.risk_measure >= risk.floor)
    m.objective = pyo.Objective(expr=goal, sense=pyo.maximize)
