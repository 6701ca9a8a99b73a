"""Applying a user's `extend` function, and refusing by name whatever cannot be honoured."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo

from yieldvendor.common.errors import UnsupportedError
from yieldvendor.models.formulations.purchases import Extend, Model

HONOURED = (pyo.Var, pyo.Constraint, pyo.Expression, pyo.Param, pyo.Set, pyo.RangeSet, pyo.SetOf)
HARMLESS = (pyo.Block, pyo.Suffix, pyo.Piecewise, pyo.BuildAction, pyo.BuildCheck)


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
            free = name
            while m.component(free) is not None or (free != name and free in names):
                free = f"own_{free}"
            m.add_component(free, component)


def apply(m: Model, extend: Extend) -> Extension:
    """Run `extend`, and return what it added."""
    ours = dict(m.component_map())
    rows = list(m.component_data_objects(pyo.Constraint))
    before = {id(part) for part in (*rows, *m.component_data_objects(pyo.Var))}
    returned: Any = extend(m)
    is_component = isinstance(returned, pyo.Component)
    if returned.model() is not m if is_component else hasattr(returned, "is_expression_type"):
        raise UnsupportedError("extend must add to the model, as in m.mine = pyo.Constraint(...)")
    for name, component in ours.items():
        if m.component(name) is not component:
            raise UnsupportedError(f"extend replaced m.{name}, which the model needs; rename yours")
    for row in rows:
        if not row.active:
            raise UnsupportedError(f"extend switched off {row.name}; change the problem instead")
    for component in m.component_objects(active=True):
        if component.ctype not in (*HONOURED, *HARMLESS):
            raise UnsupportedError(
                f"extend added the {component.ctype.__name__} '{component.name}', but the methods "
                "take only variables and linear constraints; use build_model for anything else"
            )
    for variable in m.component_data_objects(pyo.Var):
        if not (variable.is_continuous() or variable.is_integer()):
            raise UnsupportedError(f"variable '{variable.name}' must be continuous or integer")
    for variable in m.buy.values():
        if not variable.has_lb() or variable.lb < 0:
            raise UnsupportedError(f"extend lets {variable.name} be negative, which it cannot be")
    constraints, variables = (
        {p.name: p for p in m.component_data_objects(kind, active=True) if id(p) not in before}
        for kind in (pyo.Constraint, pyo.Var)
    )
    components = [part for name, part in m.component_map().items() if name not in ours]
    return Extension(tuple(components), constraints, variables)
