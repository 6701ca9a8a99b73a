"""The first stage in Pyomo: what may be bought. Every method builds on this one model."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression

from yieldvendor.common.arrays import Array, net
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.risk import FLOOR
from yieldvendor.models.pyomo_parts.model_data import ModelData
from yieldvendor.models.pyomo_parts.pyomo_model import NewsvendorModel

Model = Any  # a pyo.ConcreteModel; Pyomo ships no types
Extend = Callable[[Model], object]


def dot(weights: Array, variables: Sequence[Any]) -> Any:
    """Σ weight · variable. Pyomo is far quicker with Python's floats than with NumPy's."""
    used = np.arange(len(weights)) if weights.dtype == object else np.flatnonzero(weights)
    pairs = zip(weights[used].tolist(), used.tolist(), strict=True)
    terms = [MonomialTermExpression((weight, variables[k])) for weight, k in pairs]
    return LinearExpression(terms) if terms else 0


def purchases(m: Model) -> list[Any]:
    """x, in the order of the inputs."""
    return list(m.buy.values())


def first_stage_model(d: ModelData) -> Model:
    problem = d.problem
    m = NewsvendorModel()
    m.inputs = pyo.Set(initialize=problem.inputs, doc="i: what can be bought")
    m.outputs = pyo.Set(initialize=problem.outputs, doc="j: what is made and sold")
    m.buy = pyo.Var(m.inputs, domain=pyo.NonNegativeReals, doc="x_i: the quantity bought")
    add_rules(m, problem)
    m.total_spend = pyo.Expression(
        expr=dot(d.mean_costs, purchases(m)) + m.fixed_costs_paid,
        doc="The expected cost of the purchases, with their fixed costs",
    )
    add_limits(m, d)
    return m


def add_rules(m: Model, problem: Newsvendor) -> None:
    """Whole lots, minimum orders and fixed costs. `add_order_caps` completes the last two."""
    lot = _by_input(problem, problem.lot)
    least = _by_input(problem, np.maximum(problem.min_order, problem.lot))
    fixed_cost = _by_input(problem, problem.fixed_cost)
    m.in_lots = pyo.Set(initialize=list(lot), doc="The inputs that come in lots")
    m.on_order = pyo.Set(
        initialize=list(_by_input(problem, problem.min_order + problem.fixed_cost)),
        doc="The inputs with a minimum order or a fixed cost",
    )
    m.lots_of = pyo.Var(m.in_lots, domain=pyo.NonNegativeIntegers, doc="The number of lots bought")
    m.is_ordered = pyo.Var(m.on_order, domain=pyo.Binary, doc="1 if the input is ordered")
    m.fixed_costs_paid = pyo.Expression(
        expr=sum(f * m.is_ordered[i] for i, f in fixed_cost.items()),
        doc="The fixed costs of the orders that are placed",
    )

    @m.Constraint(m.in_lots, doc="A purchase is a whole number of lots")
    def buy_whole_lots(m: Model, i: str) -> Any:
        return m.buy[i] == lot[i] * m.lots_of[i]

    @m.Constraint(m.on_order, doc="An order is at least the minimum order")
    def meet_the_minimum_order(m: Model, i: str) -> Any:
        return m.buy[i] >= least[i] * m.is_ordered[i] if i in least else pyo.Constraint.Skip


def _by_input(problem: Newsvendor, column: Array) -> dict[str, float]:
    """The values that are not 0."""
    return {problem.inputs[i]: float(column[i]) for i in np.flatnonzero(column)}


def add_order_caps(m: Model, cap: dict[str, float]) -> None:
    """`cap[i]` is the big M: a quantity that some optimal plan is known not to pass."""

    @m.Constraint(m.on_order, doc="Nothing is bought without an order (a big M)")
    def buy_only_if_ordered(m: Model, i: str) -> Any:
        return m.buy[i] <= cap[i] * m.is_ordered[i] if i in cap else pyo.Constraint.Skip


def add_limits(m: Model, d: ModelData) -> None:
    buy, costs, level = purchases(m), d.mean_costs, d.limit
    limits = {limit.name: limit for limit in d.problem.limits}
    sides = [(name, side) for name, side in level if name in limits]
    m.limit_sides = pyo.Set(dimen=2, initialize=sides, doc="Each limit on purchases, and its side")

    @m.Constraint(m.limit_sides, doc="A limit on purchases, such as a budget or a silo")
    def keep_within(m: Model, name: str, side: str) -> Any:
        limit, bound = limits[name], level[name, side]
        weights = costs if limit.on_cost and costs.dtype == object else limit.weights  # Params
        if limit.average:  # Σ a_i x_i / Σ x_i ≤ b is linear as Σ (a_i − b) x_i ≤ 0
            used, bound = dot(_less(weights, bound), buy), 0
        elif limit.spending:
            used = dot(weights, buy) + m.fixed_costs_paid
        else:
            used = dot(weights, buy[limit.inputs])
        if isinstance(used, int):  # every weight is 0, and Pyomo needs a variable to hold the row
            used = 0 * m.buy[m.inputs.first()]
        return used >= bound if side == "min" else used <= bound


def _less(weights: Array, bound: Any) -> Array:
    if isinstance(bound, float):
        return net(weights, np.array(bound))
    return np.fromiter((weight - bound for weight in weights.tolist()), dtype=object)


def add_expected_output(m: Model, d: ModelData) -> None:
    """For users' own constraints."""

    @m.Expression(m.outputs, doc="E Y_j: the mean amount of an output, stock included")
    def expected_output(m: Model, j: str) -> Any:
        stock, yields = d.mean_output(j)
        return stock + sum(mean_yield * m.buy[i] for i, mean_yield in yields.items())


def add_other_costs(m: Model, added_cost: Any) -> None:
    m.other_costs = pyo.Expression(
        expr=m.fixed_costs_paid + added_cost,
        doc="What is paid in every outcome: fixed costs, and those from add_cost",
    )


def add_objective(m: Model, d: ModelData) -> None:
    """Needs `expected_profit` and, for a risk-averse buyer, `risk_measure`."""
    risk = d.risk
    goal = m.expected_profit
    if risk.weight:
        goal = (1 - risk.weight) * m.expected_profit + risk.weight * m.risk_measure
    if risk.floor is not None:
        floor = d.limit[FLOOR, "min"]
        m.reach_the_floor = pyo.Constraint(
            expr=m.risk_measure >= floor, doc="The risk measure is at least its floor"
        )
    m.objective = pyo.Objective(
        expr=goal, sense=pyo.maximize, doc="Expected profit, or its blend with the risk measure"
    )
