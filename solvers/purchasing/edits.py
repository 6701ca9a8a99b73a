"""Edits that `extend` may not make to the model's own parts, each with the spelling that works."""

from typing import Any

import pyomo.environ as pyo

from yieldvendor.common.errors import UnsupportedError
from yieldvendor.models.formulations.purchases import Model

# Assigned to an indexed variable as a whole, these are mere attributes, which Pyomo never reads.
BOUND_WORDS = {"lb", "ub", "lower", "upper", "min", "max", "bounds", "setlb", "setub"}
BOUND_WORDS |= {"value", "fix", "fixed"}


class Snapshot:
    """The model's own parts before `extend`, which may add to them, and bound or fix variables."""

    def __init__(self, m: Model) -> None:
        self.m = m
        self.components = dict(m.component_map())
        self.members = {name: list(part) for name, part in self.components.items()}
        self.formulas = [
            (part, part.expr) for part in m.component_data_objects((pyo.Constraint, pyo.Expression))
        ]
        self.variables = [(v, v.value, v.is_integer()) for v in m.component_data_objects(pyo.Var)]

    def added_components(self) -> tuple[Any, ...]:
        now = self.m.component_map()
        return tuple(part for name, part in now.items() if name not in self.components)

    def added(self, kind: type) -> dict[str, Any]:
        """The user's active constraints or variables, by name."""
        ours = {id(part) for part, *_ in (*self.formulas, *self.variables)}
        parts = self.m.component_data_objects(kind, active=True)
        return {part.name: part for part in parts if id(part) not in ours}

    def check_unchanged(self) -> None:
        self._check_components()
        self._check_formulas()
        self._check_variables()

    def _check_components(self) -> None:
        if not self.m.active:
            raise UnsupportedError("extend switched off the model; leave it active")
        for name, component in self.components.items():
            if self.m.component(name) is not component:
                raise UnsupportedError(
                    f"extend replaced m.{name}, which the model needs; rename yours"
                )
            if list(component) != self.members[name]:
                raise UnsupportedError(
                    f"extend changed the members of m.{name}; change the problem instead, "
                    "or rule an input out with m.buy[i].fix(0)"
                )

    def _check_formulas(self) -> None:
        for part, formula in self.formulas:
            if part.ctype is pyo.Expression and part.expr is not formula:
                raise UnsupportedError(
                    f"extend changed m.{part.name}, which is only there to be read; charge a cost "
                    "with yv.add_cost(m, ...), or make a pyo.Expression under a name of your own"
                )
            if part.expr is not formula:
                raise UnsupportedError(
                    f"extend changed m.{part.name}; change the problem instead, with with_values"
                )
            if not part.active:
                raise UnsupportedError(
                    f"extend switched off {part.name}; change the problem instead"
                )

    def _check_variables(self) -> None:
        for variable, value, was_integer in self.variables:
            name = _spelt(variable)
            if variable.value != value and not variable.fixed:
                raise UnsupportedError(
                    f"extend set {name} = {variable.value}, which is only a starting value; "
                    f"to hold it there, write {name}.fix({variable.value})"
                )
            if not variable.has_lb() or variable.lb < 0:
                raise UnsupportedError(
                    f"extend lets {variable.name} be negative, which it cannot be"
                )
            if was_integer and not variable.is_integer():
                raise UnsupportedError(
                    f"extend lets {name} be a fraction; change the problem's rules instead"
                )


def _spelt(variable: Any) -> str:
    """As in Python: m.buy['paddy1']."""
    index = f"[{variable.index()!r}]" if variable.index() is not None else ""
    return f"m.{variable.parent_component().name}{index}"


def check_variables(m: Model) -> None:
    for variable in m.component_data_objects(pyo.Var):
        if not (variable.is_continuous() or variable.is_integer()):
            raise UnsupportedError(f"variable '{variable.name}' must be continuous or integer")
    for family in m.component_objects(pyo.Var):
        for word in sorted(BOUND_WORDS.intersection(vars(family))):
            name = f"m.{family.name}"
            raise UnsupportedError(
                f"extend set {name}.{word}, which Pyomo ignores; "
                f"call {name}.setlb(...), {name}.setub(...) or {name}.fix(...)"
            )
