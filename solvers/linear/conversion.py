"""From a linear Pyomo model to a program, and back."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression
from pyomo.repn import generate_standard_repn

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.first_stage import Model
from yieldvendor.solvers.linear.program import Program


def compile_model(m: Model, base: Program | None = None) -> Program:
    """Read the model. Whatever `base` already holds keeps its place and is not read again."""
    program = _with_variables(m, base or Program())
    column = columns_of(program)
    program = _with_constraints(m, program, column)
    for objective in m.component_data_objects(pyo.Objective, active=True):
        cost, offset = as_weights(objective.expr, objective.name, column)
        sign = 1 if objective.sense == pyo.maximize else -1
        return replace(program, cost=sign * cost, offset=sign * offset)
    return program


def columns_of(program: Program) -> dict[int, int]:
    """Each Pyomo variable's column, by its id."""
    return {id(variable): k for k, variable in enumerate(program.variables)}


def as_weights(expression: Any, name: str, column: dict[int, int]) -> tuple[Array, float]:
    """A linear expression as a weight for each column, and a constant."""
    weights = np.zeros(len(column))
    columns, values, constant = _linear(expression, name, column)
    weights[columns] = values
    return weights, constant


def _with_variables(m: Model, base: Program) -> Program:
    known = columns_of(base)
    new = [v for v in m.component_data_objects(pyo.Var) if id(v) not in known]
    lower, upper, integer = np.array([_domain(v) for v in new]).reshape(-1, 3).T
    wider = base.with_columns(lower, upper, integer, size=0)
    return replace(wider, variables=(*base.variables, *new), cost=np.zeros(wider.width))


def _with_constraints(m: Model, base: Program, column: dict[int, int]) -> Program:
    known = {id(constraint) for constraint in base.constraints}
    new = [c for c in m.component_data_objects(pyo.Constraint, active=True) if id(c) not in known]
    counts: list[int] = []
    columns: list[int] = []
    values: list[float] = []
    sides = np.empty((len(new), 2))
    for k, constraint in enumerate(new):
        low, body, high = sides_of(constraint)
        row_columns, weights, constant = _linear(body, constraint, column)
        counts.append(len(row_columns))
        columns += row_columns
        values += weights
        sides[k] = low - constant, high - constant
    rows = np.repeat(np.arange(len(new)), counts)
    matrix = Sparse((len(new), base.width), rows, np.array(columns, int), np.array(values, float))
    return replace(base.with_rows(matrix, *sides.T), constraints=(*base.constraints, *new))


def _domain(variable: Any) -> tuple[float, float, bool]:
    low, high = variable.bounds
    low = -np.inf if low is None else low
    high = np.inf if high is None else high
    if variable.fixed and variable.value is None:
        raise InputError(f"variable '{variable.name}' is fixed, but has no value")
    if variable.fixed:
        low, high = max(low, variable.value), min(high, variable.value)
    return low, high, variable.is_integer()


def sides_of(constraint: Any) -> tuple[float, Any, float]:
    """low ≤ body ≤ high."""
    try:
        low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
    except ValueError as error:
        raise InputError(f"constraint '{constraint.name}': {error}") from error
    return -np.inf if low is None else low, body, np.inf if high is None else high


def _linear(
    expression: Any, owner: object, column: dict[int, int]
) -> tuple[list[int], list[float], float]:
    """Columns, their weights and a constant."""
    terms = generate_standard_repn(expression, quadratic=False)
    if not terms.is_linear():
        raise InputError(f"'{owner}' is not linear")
    if not math.isfinite(sum(terms.linear_coefs) + terms.constant):
        raise InputError(f"'{owner}' has a coefficient that is not a finite number")
    try:
        pairs = zip(terms.linear_vars, terms.linear_coefs, strict=True)
        nonzero = {column[id(variable)]: weight for variable, weight in pairs if weight}
    except KeyError:
        raise InputError(f"'{owner}' uses a variable that is not on this model") from None
    return list(nonzero), list(nonzero.values()), terms.constant


def as_model(program: Program, with_duals: bool) -> Model:
    """The program as a Pyomo model that every solver reads alike, without its empty rows.

    Interfaces differ on the signs of a maximisation's duals and bound, on the duals of a range,
    and on whether a bound counts the objective's constant. So the model minimises the loss, each
    side of a range is a row, and the constant is the cost of a variable that is held at 1.
    """
    m = pyo.ConcreteModel()
    m.v = pyo.Var(range(program.width))
    columns = list(m.v.values())
    domains = zip(columns, *whole_bounds(program), program.integer, strict=True)
    for variable, lower, upper, integer in domains:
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
        entries = slice(starts[row], starts[row + 1])
        body = weighted_sum(matrix.column[entries], matrix.value[entries])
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
