"""Slips in an `extend` function that Pyomo lets pass, each refused with the spelling that works.

There are two kinds: edits to the model's own parts, and constraints that never reach the model.
"""

import inspect
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Set, ValuesView
from dataclasses import is_dataclass
from itertools import chain, islice
from numbers import Real
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.core.base.component import ActiveComponent, ComponentBase
from pyomo.core.expr.boolean_value import BooleanValue
from pyomo.core.expr.numvalue import NumericValue
from pyomo.core.expr.relational_expr import RelationalExpression
from pyomo.core.kernel.base import ICategorizedObject
from pyomo.core.pyomoobject import PyomoObject

from yieldvendor.common.errors import UnsupportedError
from yieldvendor.models.first_stage import Model

# Assigned to an indexed variable as a whole, these are mere attributes, which Pyomo never reads.
BOUND_WORDS = {"lb", "ub", "lower", "upper", "min", "max", "bounds", "setlb", "setub"}
BOUND_WORDS |= {"value", "fix", "fixed"}

SPELLING = (
    "extend must add to the model, as in m.cap = pyo.Constraint(expr=...), "
    "or for several, m.caps = pyo.ConstraintList() and then m.caps.add(...)"
)

MOST_DRAWN = 1000  # items to look at in an iterator, which may never end


class Snapshot:
    """The model's own parts before `extend`, which may add to them, and bound or fix variables."""

    def __init__(self, m: Model) -> None:
        self.m = m
        self.components = dict(m.component_map())
        self.members = {name: list(part) for name, part in self.components.items()}
        formulas = m.component_data_objects((pyo.Constraint, pyo.Expression))
        self.formulas = [(part, part.expr) for part in formulas]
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
        for edit in chain(self._component_edits(), self._formula_edits(), self._variable_edits()):
            raise UnsupportedError(edit)

    def _component_edits(self) -> Iterator[str]:
        if not self.m.active:
            yield "extend switched off the model; leave it active"
        for name, component in self.components.items():
            if self.m.component(name) is not component:
                yield f"extend replaced m.{name}, which the model needs; rename yours"
            if list(component) != self.members[name]:
                yield (
                    f"extend changed the members of m.{name}; change the problem instead, "
                    "or rule an input out with m.buy[i].fix(0)"
                )

    def _formula_edits(self) -> Iterator[str]:
        for part, formula in self.formulas:
            if part.ctype is pyo.Expression and part.expr is not formula:
                yield (
                    f"extend changed m.{part.name}, which is only there to be read; charge a cost "
                    "with yv.add_cost(m, ...), or make a pyo.Expression under a name of your own"
                )
            if part.expr is not formula:
                yield f"extend changed m.{part.name}; change the problem instead, with with_values"
            if not part.active:
                yield f"extend switched off {part.name}; change the problem instead"

    def _variable_edits(self) -> Iterator[str]:
        for variable, value, was_integer in self.variables:
            name = _spelt(variable)
            if variable.value != value and not variable.fixed:
                yield (
                    f"extend set {name} = {variable.value}, which is only a starting value; "
                    f"to hold it there, write {name}.fix({variable.value})"
                )
            if not variable.has_lb() or variable.lb < 0:
                yield f"extend lets {variable.name} be negative, which it cannot be"
            if was_integer and not variable.is_integer():
                yield f"extend lets {name} be a fraction; change the problem's rules instead"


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


def check_nothing_is_left_out(m: Model, returned: object) -> None:
    """Look through what `extend` returned or kept on the model, for rules that are not in it."""
    is_bare_formula = isinstance(returned, NumericValue) and not isinstance(returned, ComponentBase)
    if inspect.isfunction(returned) or is_bare_formula:
        raise UnsupportedError(
            f"what extend returns is not used; {SPELLING}. A cost goes in yv.add_cost(m, ...)"
        )
    # The comparisons that the model's constraints are made of, and their sides.
    comparisons = [row.expr for row in m.component_data_objects(pyo.Constraint)]
    in_use = {id(part) for whole in comparisons for part in (whole, *whole.args)}
    for place, kept in [("what extend returned", returned), *_attributes(m)]:
        for item in _contents(kept, seen={}):
            if id(item) not in in_use and (slip := _slip(m, item, in_use)):
                raise UnsupportedError(f"{place} holds {slip}; {SPELLING}")


def _attributes(m: Model) -> Iterator[tuple[str, object]]:
    """What the model and its blocks hold, other than as components."""
    for block in m.block_data_objects(active=True):
        owner = "m" if block is m else f"m.{block.name}"
        for name, value in vars(block).items():
            if not isinstance(value, ComponentBase):
                yield f"{owner}.{name}", value


def _contents(value: Any, seen: dict[int, object]) -> Iterator[object]:
    """The value, and all that is nested in it."""
    if id(value) not in seen:
        seen[id(value)] = value  # kept alive, so that its id is not used again
        yield value
        for item in _items(value):
            yield from _contents(item, seen)


def _items(value: Any) -> Iterable[object]:
    if isinstance(value, PyomoObject | ICategorizedObject | type):
        return ()
    if isinstance(value, np.ndarray | pd.Series | pd.DataFrame):
        cells = np.asarray(value)
        return cells.ravel() if cells.dtype == object else ()
    if isinstance(value, Mapping):
        return value.values()
    if isinstance(value, list | tuple | Set | deque | ValuesView):
        return value
    if isinstance(value, Iterator) and type(value).__module__ in ("builtins", "itertools"):
        return islice(value, MOST_DRAWN)
    if isinstance(value, SimpleNamespace) or is_dataclass(value):
        return getattr(value, "__dict__", {}).values()
    return ()


def _slip(m: Model, item: Any, in_use: set[int]) -> str | None:
    """What is wrong with keeping this item beside the model, if anything."""
    if isinstance(item, ICategorizedObject):
        return "a pyomo.kernel object, which a pyomo.environ model ignores"
    if isinstance(item, ActiveComponent) and item.model() is not m:
        return f"a {item.ctype.__name__} that is not on the model"
    if isinstance(item, RelationalExpression | BooleanValue):
        return f"the comparison {item}, which is not a constraint"
    if _is_range(item) and id(item[1]) not in in_use:
        return f"the range ({', '.join(map(str, item))}), which is not a constraint"
    if _has_not_run(item):
        return "a generator or other code that never ran"
    return None


def _is_range(item: object) -> bool:
    """Pyomo's (low, expression, high)."""
    if not isinstance(item, tuple) or len(item) != 3 or not isinstance(item[1], NumericValue):
        return False
    return all(side is None or isinstance(side, Real) for side in (item[0], item[2]))


def _has_not_run(item: object) -> bool:
    if inspect.isgenerator(item):
        return inspect.getgeneratorstate(item) == inspect.GEN_CREATED
    return isinstance(item, map) or inspect.iscoroutine(item) or inspect.isasyncgen(item)
