"""The Pyomo model's class, which keeps our names out of the way of a user's own."""

import warnings
from copy import deepcopy
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.expression import ExpressionData
from pyomo.core.base.initializer import InitializerBase

from yieldvendor.models.problem.problem import Newsvendor


class Origin:
    """What a model was built from, which `scenarios_of` shows and `evaluate` compares it with.

    Only a model that users see should hold one: a Pyomo model waits for the garbage collector,
    and would keep large yields in memory until then.
    """

    def __init__(self, problem: Newsvendor, params: Any = None, **options: Any) -> None:
        self.problem, self.params, self.options = problem, params, options  # of `build_model`
        self.was_read = False

    def __deepcopy__(self, memo: dict[int, Any]) -> "Origin":
        """A clone shares the problem, and has Params of its own."""
        return Origin(self.problem, deepcopy(self.params, memo), **self.options)


class CountedTwice(ExpressionData):  # type: ignore[misc]
    """A term of the mean profit, of which the risk measure has a copy in each joint outcome."""

    __slots__ = ()

    def set_value(self, expr: Any) -> None:
        message = (
            "this edit of profit_terms changes the mean, but not the risk measure; change m.data, "
            "which reaches both, or make the same edit in outcome_terms"
        )
        warnings.warn(message, stacklevel=2)
        super().set_value(expr)


class NewsvendorModel(pyo.ConcreteModel):  # type: ignore[misc]
    """A ConcreteModel whose own blocks give up their names to any component of the user's."""

    def __init__(self) -> None:
        super().__init__(name="yieldvendor")
        self._yielding: set[str] = set()
        self._unused: dict[str, Any] = {}

    def add_block(self, name: str, block: Any) -> None:
        """Add one of our blocks, with an underscore after its name if that is taken."""
        while name in vars(self):
            name += "_"
        self.add_component(name, block)
        self._yielding.add(name)

    def make_room(self, name: str) -> None:
        if name in vars(self).get("_yielding", ()):
            self._yielding.remove(name)
            if (block := self.component(name)) is not None:
                self.del_component(name)
                self.add_block(f"{name}_", block)

    def hide_empty_components(self, keep: set[int]) -> None:
        """They leave `pprint`, but a program that loops over one still finds it."""
        for name, component in list(self.component_map().items()):
            if not len(component) and id(component) not in keep:
                self.del_component(name)
                self._unused[name] = component

    def warn_of_edits_to(self, terms: Any) -> None:
        for term in terms.component_data_objects(pyo.Expression):
            term.__class__ = CountedTwice

    def forget_rules(self) -> None:
        """Pyomo keeps each rule after it has run, and a local function cannot be pickled."""
        for component in self.component_objects((pyo.Constraint, pyo.Expression, pyo.Var)):
            index = component.index_set()
            is_complete = index.isfinite() and len(component) == len(index)
            if component.ctype is pyo.Var and not is_complete:
                continue  # its rule gives the bounds of members that are yet to be made
            for name, part in list(vars(component).items()):
                if isinstance(part, InitializerBase) and not part.constant():
                    vars(component)[name] = None

    def add_component(self, name: str, val: Any) -> None:
        self.make_room(name)
        super().add_component(name, val)

    def __setattr__(self, name: str, val: Any) -> None:
        if val is not vars(self).get(name):
            self.make_room(name)
        super().__setattr__(name, val)

    def __getattr__(self, name: str) -> Any:
        unused = vars(self).get("_unused", {})
        return unused[name] if name in unused else super().__getattr__(name)
