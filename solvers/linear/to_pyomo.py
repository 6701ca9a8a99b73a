"""A program as a Pyomo model that every solver reads alike, and its solution back as arrays.

Interfaces differ on the signs of a maximisation's duals and bound, on the duals of a range, and on
whether a bound counts the objective's constant. So the model minimises the loss, each side of a
range is a row, and the constant is the cost of a variable that is held at 1.
"""

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from yieldvendor.common.arrays import Array
from yieldvendor.models.formulations.purchases import Model
from yieldvendor.solvers.linear.program import Program


def as_model(program: Program, with_duals: bool) -> Model:
    """Empty rows are left out, and so the caller must see that they hold."""
    m = pyo.ConcreteModel()
    m.v = pyo.Var(range(program.width))
    columns = list(m.v.values())
    for variable, lower, upper, integer in zip(
        columns, *whole_bounds(program), program.integer, strict=True
    ):
        variable.bounds = float(lower), float(upper)
        variable.domain = pyo.Integers if integer else pyo.Reals

    def weighted_sum(which: Array, weights: Array) -> LinearExpression:
        variables = [columns[k] for k in which.tolist()]
        return LinearExpression(linear_coefs=weights.tolist(), linear_vars=variables)

    m.one = pyo.Var(bounds=(0, None))
    m.one_is_one = pyo.Constraint(expr=m.one == 1)  # a row, as GLPK needs at least one
    costly = np.flatnonzero(program.cost)
    loss = weighted_sum(costly, -program.cost[costly]) - float(program.offset) * m.one
    m.loss = pyo.Objective(expr=loss)

    matrix = program.matrix.where(program.matrix.value != 0)
    starts = matrix.row.searchsorted(np.arange(program.height + 1))
    m.rows = pyo.Constraint(pyo.Any)
    for row in np.unique(matrix.row).tolist():
        own = slice(starts[row], starts[row + 1])
        body = weighted_sum(matrix.column[own], matrix.value[own])
        lower, upper = float(program.row_lower[row]), float(program.row_upper[row])
        if lower == upper:
            m.rows[row, "equal"] = body == lower
            continue
        if lower > -np.inf:
            m.rows[row, "lower"] = body >= lower
        if upper < np.inf:
            m.rows[row, "upper"] = body <= upper
    if with_duals:
        m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


def whole_bounds(program: Program) -> tuple[Array, Array]:
    """GLPK refuses an integer variable with a fractional bound."""
    lower = np.where(program.integer, np.ceil(program.lower.round(9)), program.lower)
    upper = np.where(program.integer, np.floor(program.upper.round(9)), program.upper)
    return lower, upper


def values_of(m: Model, program: Program) -> Array:
    """A variable that is in no row and costs nothing never reaches the solver."""
    unused = np.clip(0, *whole_bounds(program))
    found = np.array([variable.value for variable in m.v.values()], dtype=float)
    return np.where(np.isnan(found), unused, found)


def row_duals_of(m: Model, program: Program) -> Array | None:
    if not m.component("dual"):
        return None
    gains = np.zeros(program.height)
    for (row, _), side in m.rows.items():
        gains[row] -= m.dual.get(side, 0.0)
    return gains
