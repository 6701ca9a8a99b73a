"""The Pyomo model's class, which keeps our names out of the way of a user's own."""

from typing import Any

import pyomo.environ as pyo

from yieldvendor.models.problem.problem import Newsvendor


class Origin:
    """The problem whose scenarios `scenarios_of` shows. Clones of the model share it."""

    def __init__(self, problem: Newsvendor) -> None:
        self.problem = problem
        self.was_read = False

    def __deepcopy__(self, memo: object) -> "Origin":
        return self


def show_scenarios(m: Any, problem: Newsvendor) -> None:
    """Let `scenarios_of(m)` find this problem. Only a model that users see should hold it: a Pyomo
    model waits for the garbage collector, and would keep large yields in memory until then."""
    m.yieldvendor_origin = Origin(problem)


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
