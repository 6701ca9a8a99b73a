"""Reading a linear Pyomo model into a program."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.formulations.purchases import Model
from yieldvendor.solvers.linear.program import Program


def compile_model(m: Model, base: Program | None = None) -> Program:
    """Read the model. Whatever `base` already holds keeps its place and is not read again."""
    base = base or Program()
    program = _with_variables(m, base)
    column = columns_of(program)
    program = _with_constraints(m, program, column)
    for objective in m.component_data_objects(pyo.Objective, active=True):
        cost, offset = as_weights(objective.expr, objective.name, column)
        return replace(program, cost=cost, offset=offset)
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
    width = base.width + len(new)
    return replace(
        base,
        variables=(*base.variables, *new),
        lower=np.append(base.lower, lower),
        upper=np.append(base.upper, upper),
        integer=np.append(base.integer, integer > 0),
        size=np.append(base.size, np.zeros(len(new))),
        matrix=replace(base.matrix, shape=(base.height, width)),
        cost=np.zeros(width),
    )


def _with_constraints(m: Model, base: Program, column: dict[int, int]) -> Program:
    known = {id(constraint) for constraint in base.constraints}
    new = [c for c in m.component_data_objects(pyo.Constraint, active=True) if id(c) not in known]
    counts: list[int] = []
    columns: list[int] = []
    values: list[float] = []
    sides = np.empty((len(new), 2))
    for k, constraint in enumerate(new):
        low, body, high = sides_of(constraint)
        own, weights, constant = _linear(body, constraint, column)
        counts.append(len(own))
        columns += own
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
    """Columns, their weights and a constant. `extension.py` has refused whatever is not linear."""
    terms = generate_standard_repn(expression, quadratic=False)
    assert terms.is_linear()
    if not math.isfinite(sum(terms.linear_coefs) + terms.constant):
        raise InputError(f"'{owner}' has a coefficient that is not a finite number")
    try:
        pairs = zip(terms.linear_vars, terms.linear_coefs, strict=True)
        nonzero = {column[id(variable)]: weight for variable, weight in pairs if weight}
    except KeyError:
        raise InputError(f"'{owner}' uses a variable that is not on this model") from None
    return list(nonzero), list(nonzero.values()), terms.constant
