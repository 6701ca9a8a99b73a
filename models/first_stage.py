"""The first stage in Pyomo: what may be bought. Every method builds on this one model."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression

from yieldvendor.common.arrays import Array, net
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.risk import FLOOR
from yieldvendor.models.pyomo_parts.parameters import Block, limit_levels, mean_costs
from yieldvendor.models.pyomo_parts.pyomo_model import NewsvendorModel

Model = Any  # a pyo.ConcreteModel; Pyomo ships no types
Extend = Callable[[Model], object]


def dot(weights: Array, variables: Sequence[Any]) -> Any:
    """Σ weight · variable. Pyomo is far quicker with Python's floats than with NumPy's."""
    used = np.arange(len(weights)) if weights.dtype == object else np.flatnonzero(weights)
    pairs = zip(weights[used].tolist(), used.tolist(), strict=True)
    terms = [MonomialTermExpression((weight, variables[k])) for weight, k in pairs]
    return LinearExpression(terms) if terms else 0


def dots(matrix: Sparse, variables: Sequence[Any]) -> list[Any]:
    """The product of a matrix and the variables, as an expression for each row."""
    rows = matrix.entries_by_row()
    return [dot(matrix.value[entries], [variables[k] for k in used]) for used, entries in rows]


def purchases(m: Model) -> list[Any]:
    """x, in the order of the inputs."""
    return list(m.buy.values())


def first_stage_model(problem: Newsvendor, data: Block | None = None) -> Model:
    """With `data`, the costs and the limits are its Params. Without, they are plain numbers."""
    m = NewsvendorModel()
    m.inputs = pyo.Set(initialize=problem.inputs, doc="i: what can be bought")
    m.outputs = pyo.Set(initialize=problem.outputs, doc="j: what is made and sold")
    m.buy = pyo.Var(m.inputs, domain=pyo.NonNegativeReals, doc="x_i: the quantity bought")
    add_rules(m, problem)
    costs = mean_costs(problem, data)
    m.total_spend = pyo.Expression(
        expr=dot(costs, purchases(m)) + m.fixed_costs_paid,
        doc="The expected cost of the purchases, with their fixed costs",
    )
    add_limits(m, problem, None if data is None else costs, limit_levels(problem, data))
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


def add_limits(
    m: Model, problem: Newsvendor, costs: Array | None, level: Mapping[tuple[str, str], Any]
) -> None:
    """`costs`, if given, are the Params that a limit on cost takes as its weights."""
    buy = purchases(m)
    limits = {limit.name: limit for limit in problem.limits}
    sides = [(name, side) for name, side in level if name in limits]
    m.limit_sides = pyo.Set(dimen=2, initialize=sides, doc="Each limit on purchases, and its side")

    @m.Constraint(m.limit_sides, doc="A limit on purchases, such as a budget or a silo")
    def keep_within(m: Model, name: str, side: str) -> Any:
        limit, bound = limits[name], level[name, side]
        weights = costs if limit.on_cost and costs is not None else limit.weights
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


def add_expected_output(m: Model, problem: Newsvendor) -> None:
    """E Y_j, stock included, for users' own constraints."""
    made = dots(problem.scenarios.links, purchases(m))
    stock = problem.mean(problem.stock).tolist()
    m.expected_output = pyo.Expression(
        m.outputs,
        rule=lambda m, j: stock[m.outputs.ord(j) - 1] + made[m.outputs.ord(j) - 1],
        doc="E Y_j: the mean amount of an output, stock included",
    )


def add_other_costs(m: Model, added_cost: Any) -> None:
    m.other_costs = pyo.Expression(
        expr=m.fixed_costs_paid + added_cost,
        doc="What is paid in every outcome: fixed costs, and those from add_cost",
    )


def add_objective(m: Model, problem: Newsvendor, data: Block | None = None) -> None:
    """Needs `expected_profit` and, for a risk-averse buyer, `risk_measure`."""
    risk = problem.risk
    goal = m.expected_profit
    if risk.weight:
        goal = (1 - risk.weight) * m.expected_profit + risk.weight * m.risk_measure
    if risk.floor is not None:
        floor = risk.floor if data is None else data.limit[FLOOR, "min"]
        m.reach_the_floor = pyo.Constraint(
            expr=m.risk_measure >= floor, doc="The risk measure is at least its floor"
        )
    m.objective = pyo.Objective(
        expr=goal, sense=pyo.maximize, doc="Expected profit, or its blend with the risk measure"
    )
