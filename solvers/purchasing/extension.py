"""Applying a user's `extend` function, and refusing by name whatever cannot be honoured."""

from typing import Any

import pyomo.environ as pyo

from yieldvendor.common.errors import UnsupportedError
from yieldvendor.models.formulations.purchases import Extend, Model

HONOURED = (pyo.Var, pyo.Constraint, pyo.Expression, pyo.Param, pyo.Set, pyo.RangeSet, pyo.SetOf)
HARMLESS = (pyo.Block, pyo.Suffix, pyo.Piecewise, pyo.BuildAction, pyo.BuildCheck)
# What the methods add after `extend`. A user's component of the same name is moved aside.
LATER = {
    *("buy_only_if_ordered", "expected_profit", "risk_measure", "reach_the_floor", "objective"),
    *("worth", "worth_at_risk", "scenarios", "made", "segments", "sold", "outcomes", "delivered"),
    *("sell_no_more_than_is_made", "deliver_no_more_than_is_made", "profit", "count_the_profit"),
    *("threshold", "shortfall", "count_the_shortfall", "count_what_is_made"),
    *("tangents", "utility", "stay_below_the_tangent"),
}


def apply(m: Model, extend: Extend) -> tuple[dict[str, Any], dict[str, Any]]:
    """Run `extend`, and return the constraints and the variables that it added, by name."""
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
    for name in sorted(LATER.intersection(m.component_map())):
        component = m.component(name)
        m.del_component(component)
        m.add_component(f"own_{name}", component)
    return constraints, variables
