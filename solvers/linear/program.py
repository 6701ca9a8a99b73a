"""A linear Pyomo model as arrays, with the typical size of each variable for scaling."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError, UnsupportedError
from yieldvendor.models.formulations.purchases import Model


@dataclass(frozen=True, eq=False)
class Program:
    """Maximise cost · v + offset, with lower ≤ v ≤ upper and row_lower ≤ A v ≤ row_upper.

    A's entries are (row, column, value), in row order.
    """

    variables: tuple[Any, ...] = ()
    constraints: tuple[Any, ...] = ()
    lower: Array = field(default_factory=lambda: np.zeros(0))
    upper: Array = field(default_factory=lambda: np.zeros(0))
    integer: Array = field(default_factory=lambda: np.zeros(0, dtype=bool))
    size: Array = field(default_factory=lambda: np.zeros(0))
    row_lower: Array = field(default_factory=lambda: np.zeros(0))
    row_upper: Array = field(default_factory=lambda: np.zeros(0))
    row: Array = field(default_factory=lambda: np.zeros(0, dtype=int))
    column: Array = field(default_factory=lambda: np.zeros(0, dtype=int))
    value: Array = field(default_factory=lambda: np.zeros(0))
    cost: Array = field(default_factory=lambda: np.zeros(0))
    offset: float = 0.0

    def row_sums(self, entries: Array) -> Array:
        return np.bincount(self.row, entries, len(self.constraints))

    def row_sizes(self, size: Array) -> Array:
        """Each row's largest term when the variables have these sizes."""
        largest = np.zeros(len(self.constraints))
        np.maximum.at(largest, self.row, abs(self.value) * size[self.column])
        return largest

    def dense(self) -> Array:
        matrix = np.zeros((len(self.constraints), len(self.variables)))
        matrix[self.row, self.column] = self.value
        return matrix

    def sized(self, known: Array) -> "Program":
        """Give each variable whose `known` size is 0 the size that balances the rows it is in."""
        size = known.copy()
        while True:
            wanted = self.row_sizes(size)[self.row] / abs(self.value)
            useful = (size[self.column] == 0) & (wanted > 0)
            if not useful.any():
                break
            columns = self.column[useful]
            count = np.bincount(columns, minlength=len(size))
            logs = np.bincount(columns, np.log(wanted[useful]), len(size))
            size[count > 0] = np.exp(logs[count > 0] / count[count > 0])
        binary = self.integer & (self.upper <= 1) & (self.lower >= 0)
        return replace(self, size=np.where((size == 0) | binary, 1, size))


def compile_model(m: Model, base: Program | None = None) -> Program:
    """Read the model. Whatever `base` already holds keeps its place and is not read again."""
    base = base or Program()
    at = {id(v): k for k, v in enumerate(base.variables)}
    variables = [v for v in m.component_data_objects(pyo.Var) if id(v) not in at]
    at |= {id(v): k for k, v in enumerate(variables, len(at))}
    bounds = np.array([_bounds(v) for v in variables]).reshape(-1, 2)
    seen = {id(c) for c in base.constraints}
    active = m.component_data_objects(pyo.Constraint, active=True)
    constraints = [c for c in active if id(c) not in seen]
    row: list[int] = []
    column: list[int] = []
    value: list[float] = []
    sides = np.empty((len(constraints), 2))
    for k, constraint in enumerate(constraints):
        low, body, high = _sides(constraint)
        columns, values, constant = _linear(body, constraint, at)
        row += [k + len(seen)] * len(columns)
        column += columns
        value += values
        sides[k] = low - constant, high - constant
    cost, offset = np.zeros(len(at)), 0.0
    for objective in m.component_data_objects(pyo.Objective, active=True):
        columns, values, offset = _linear(objective.expr, objective, at)
        cost[columns] = values
    return Program(
        variables=(*base.variables, *variables),
        constraints=(*base.constraints, *constraints),
        lower=np.append(base.lower, bounds[:, 0]),
        upper=np.append(base.upper, bounds[:, 1]),
        integer=np.append(base.integer, np.array([v.is_integer() for v in variables], dtype=bool)),
        size=np.append(base.size, np.zeros(len(variables))),
        row_lower=np.append(base.row_lower, sides[:, 0]),
        row_upper=np.append(base.row_upper, sides[:, 1]),
        row=np.append(base.row, np.array(row, dtype=int)),
        column=np.append(base.column, np.array(column, dtype=int)),
        value=np.append(base.value, value),
        cost=cost,
        offset=offset,
    )


def _bounds(variable: Any) -> tuple[float, float]:
    low, high = variable.bounds
    low, high = -np.inf if low is None else low, np.inf if high is None else high
    if variable.fixed and variable.value is None:
        raise InputError(f"variable '{variable.name}' is fixed, but has no value")
    if variable.fixed:
        return max(low, variable.value), min(high, variable.value)
    return low, high


def _sides(constraint: Any) -> tuple[float, Any, float]:
    try:
        low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
    except ValueError as error:
        raise InputError(f"constraint '{constraint.name}': {error}") from error
    return -np.inf if low is None else low, body, np.inf if high is None else high


def _linear(
    expression: Any, owner: Any, at: dict[int, int]
) -> tuple[list[int], list[float], float]:
    terms = generate_standard_repn(expression, quadratic=False)
    if not terms.is_linear():
        raise UnsupportedError(
            f"constraint '{owner.name}' is not linear, and no method takes that; "
            "pass the model from build_model to a nonlinear solver instead"
        )
    if not np.isfinite(sum(terms.linear_coefs) + terms.constant):
        raise InputError(f"'{owner.name}' has a coefficient that is not a finite number")
    try:
        pairs = zip(terms.linear_vars, terms.linear_coefs, strict=True)
        nonzero = {at[id(variable)]: weight for variable, weight in pairs if weight}
    except KeyError:
        raise InputError(f"'{owner.name}' uses a variable that is not on this model") from None
    return list(nonzero), list(nonzero.values()), terms.constant
