"""Running a user's `extend` function, and collecting its variables, constraints and costs."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.expr import identify_variables
from pyomo.core.expr.numvalue import NumericValue
from pyomo.repn import generate_standard_repn

from yieldvendor.common.errors import InputError, UnsupportedError
from yieldvendor.models.first_stage import Extend, Model, add_expected_output, first_stage_model
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.pyomo_parts.model_data import ModelData
from yieldvendor.models.pyomo_parts.pyomo_model import Origin
from yieldvendor.models.pyomo_parts.scenario_view import LevelsWantedError
from yieldvendor.solvers.first_stage import guards
from yieldvendor.solvers.first_stage.reused_names import refusing_reused_names

HONOURED = (pyo.Var, pyo.Constraint, pyo.Expression, pyo.Param, pyo.Set, pyo.RangeSet, pyo.SetOf)
HARMLESS = (pyo.Block, pyo.Suffix, pyo.Piecewise, pyo.BuildAction, pyo.BuildCheck)
ELSEWHERE = (
    "leave it out of extend, add it to the model that build_model returns, "
    "and give that model to a solver which takes it"
)

# The model that is being extended, and its costs so far. On the model they would take up a name.
_extending: ContextVar[tuple[Model, list[Any]]] = ContextVar("extending")


@dataclass(frozen=True, eq=False)
class Extension:
    """What `extend` added. `cost` is a linear expression, paid in every outcome."""

    components: tuple[Any, ...] = ()
    constraints: dict[str, Any] = field(default_factory=dict)
    variables: dict[str, Any] = field(default_factory=dict)
    cost: Any = 0

    @contextmanager
    def set_aside(self, m: Model) -> Iterator[None]:
        """Free every name for a method to use. The user's component then yields as own_NAME."""
        names = [component.local_name for component in self.components]
        for component in self.components:
            m.del_component(component)
        yield
        for name, component in zip(names, self.components, strict=True):
            m.make_room(name)
            free = name
            while m.component(free) is not None or (free != name and free in names):
                free = f"own_{free}"
            m.add_component(free, component)


def add_cost(m: Model, expression: Any) -> None:
    """Inside `extend`, subtract a cost from the profit in every outcome.

    The costs of several calls add up. A budget does not count them, as they do not buy inputs.

    Parameters
    ----------
    m : pyomo.environ.ConcreteModel
        The model that `extend` is given.
    expression : float or Pyomo expression
        A number, or a linear expression in the model's variables.

    Returns
    -------
    None
        The plan reports the total of these costs as `extra_cost`.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> def pay_interest(m):
    ...     yv.add_cost(m, 0.01 * m.total_spend)
    >>> plan = yv.solve(yv.load("rice-mill").with_limits(budget=3e6), extend=pay_interest)
    >>> round(plan.extra_cost)
    30000
    """
    model, costs = _extending.get((None, []))
    if not isinstance(m, BlockData) or m.model() is not model:
        raise InputError("add_cost works only inside extend, on the model that extend is given")
    if isinstance(expression, Real) and not isinstance(expression, bool):
        costs.append(float(expression))
    elif isinstance(expression, NumericValue) and not expression.is_indexed():
        costs.append(expression)
    else:
        raise InputError(
            "add_cost takes one linear expression or number, as in add_cost(m, 300 * m.rented), "
            f"but was given a {type(expression).__name__}"
        )


def prepared(m: Model, d: ModelData) -> Model:
    """Add what only `extend` reads: `m.expected_output`, and the scenarios."""
    add_expected_output(m, d)
    m.yieldvendor_origin = Origin(d.problem, d.params)
    return m


def apply(m: Model, extend: Extend) -> Extension:
    """Run `extend`, and return what it added. Whatever cannot be honoured is refused by name."""
    before = guards.Snapshot(m)
    returned, costs = _run(m, extend)
    before.check_unchanged()
    _check_kinds(m)
    guards.check_nothing_is_left_out(m, returned)
    guards.check_variables(m)
    constraints = before.added(pyo.Constraint)
    for constraint in constraints.values():
        _check_linear(constraint)
    for cost in costs:
        _check_cost(m, cost)
    return Extension(before.added_components(), constraints, before.added(pyo.Var), sum(costs))


def _run(m: Model, extend: Extend) -> tuple[object, list[Any]]:
    """What `extend` returns, and what it gives to `add_cost`."""
    costs: list[Any] = []
    token = _extending.set((m, costs))
    try:
        with refusing_reused_names(m):
            return extend(m), costs
    finally:
        _extending.reset(token)


def _check_kinds(m: Model) -> None:
    for component in m.component_objects(active=True):
        if component.ctype in (*HONOURED, *HARMLESS):
            continue
        advice = ELSEWHERE
        if component.ctype is pyo.Objective:
            advice = "the objective is always profit, which yv.add_cost(m, ...) subtracts from"
        elif isinstance(component.parent_block().parent_component(), pyo.Piecewise):
            advice = 'give the Piecewise a linear form, such as pw_repn="INC"'
        raise UnsupportedError(
            f"extend added the {component.ctype.__name__} '{component.name}', but the methods "
            f"take only variables and linear constraints; {advice}"
        )


def _check_linear(constraint: Any) -> None:
    for side in constraint.expr.args:
        if side is not None and not generate_standard_repn(side, quadratic=False).is_linear():
            raise UnsupportedError(
                f"constraint '{constraint.name}' is not linear, and no method takes that; "
                f"{ELSEWHERE}"
            )


def _check_cost(m: Model, cost: Any) -> None:
    for variable in identify_variables(cost):
        if variable.model() is not m:
            raise InputError("add_cost was given a variable that is not on the model")
    terms = generate_standard_repn(cost, quadratic=False)
    if not terms.is_linear():
        raise UnsupportedError(f"add_cost takes only linear costs, and {cost} is not linear")
    if not np.isfinite([terms.constant, *terms.linear_coefs]).all():
        raise InputError(f"add_cost was given {cost}, which holds a number that is not finite")


def relaxed_limit(component: Any) -> str | None:
    """If this component is part of our own relaxation of a limit, the name of that limit."""
    return getattr(component.parent_block(), "relaxes", None)


def reads_scenarios(problem: Newsvendor, extend: Extend | None) -> bool:
    """Whether `extend` calls `scenarios_of`, and so would mean another thing on other scenarios."""
    return extend is not None and _trial(problem, extend)[0]


def reads_levels(problem: Newsvendor, extend: Extend | None) -> bool:
    return extend is not None and problem.acts_after_yield and _trial(problem, extend)[1]


def _trial(problem: Newsvendor, extend: Extend) -> tuple[bool, bool]:
    d = ModelData(problem)
    m = prepared(first_stage_model(d), d)
    try:
        _run(m, extend)
    except LevelsWantedError:
        return True, True
    return m.yieldvendor_origin.was_read, False


def on_scenarios_of(problem: Newsvendor, extend: Extend, m: Model) -> object:
    """Call `extend`, which sees this problem's scenarios whatever problem the model is for."""
    m.yieldvendor_origin = Origin(problem)
    return extend(m)
