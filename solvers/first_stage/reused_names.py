"""`m.cap = pyo.Constraint(...)` in a loop keeps the last alone, and Pyomo at most logs that.

Pyomo has no hook for it. So while `extend` runs, the model and each block that is put on it belong
to a subclass that looks first. No other model is touched.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.component import ComponentBase

from yieldvendor.common.errors import UnsupportedError
from yieldvendor.models.first_stage import Model

ADVICE = "give each its own name, or use m.caps = pyo.ConstraintList() and then m.caps.add(...)"


_watched: ContextVar[list[Any] | None] = ContextVar("watched", default=None)


@contextmanager
def refusing_reused_names(m: Model) -> Iterator[None]:
    blocks: list[Any] = []
    token = _watched.set(blocks)
    try:
        _watch(m)
        yield
    finally:
        _watched.reset(token)
        for block in blocks:
            block.__class__ = type(block).__base__


def _watch(block: Any) -> Any:
    blocks = _watched.get()
    if blocks is not None and not hasattr(block, "is_watched"):
        blocks.append(block)
        block.__class__ = _watched_kind(block.__class__)
    return block


@cache
def _watched_kind(kind: Any) -> Any:
    class Watched(kind):  # type: ignore[misc]
        __slots__ = ()
        is_watched = True

        def __setattr__(self, name: str, value: object) -> None:
            if isinstance(self, BlockData) and isinstance(value, ComponentBase):
                _check_nothing_is_lost(self.component(name), value)
            super().__setattr__(name, value)

        def add_component(self, name: str, value: Any) -> None:
            _adopt(value, name)
            super().add_component(name, value)

        def transfer_attributes_from(self, source: Any) -> None:
            _adopt(source, self.name)
            super().transfer_attributes_from(source)

        def _setitem_when_not_present(self, *arguments: Any) -> Any:
            """An indexed block makes each member here, before it runs the user's rule on it."""
            return _watch(super()._setitem_when_not_present(*arguments))

    return Watched


def _adopt(block: Any, name: str) -> None:
    """A block may have been filled before we saw it. What it lost has left an empty place."""
    if not isinstance(block, pyo.Block | BlockData) or hasattr(block, "is_watched"):
        return
    if any(part is None for part, _ in vars(block).get("_decl_order", ())):
        raise UnsupportedError(
            f"extend replaced or deleted a part of the block '{name}' before it was on the model, "
            f"so a constraint would be lost unseen; {ADVICE}"
        )
    _watch(block)
    is_indexed = not isinstance(block, BlockData)
    inner = block.values() if is_indexed else block.component_map(pyo.Block).values()
    for part in list(inner):
        _adopt(part, name)


def _check_nothing_is_lost(old: Any, new: object) -> None:
    if old is None or old is new:
        return
    if old.ctype is pyo.Constraint:
        lost = f"the constraint '{old.name}', which"
    elif isinstance(old, pyo.Block) and any(map(_holds_constraints, old.values())):
        lost = f"the block '{old.name}', whose constraints"
    else:
        return
    raise UnsupportedError(f"extend replaced {lost} would be lost; {ADVICE}")


def _holds_constraints(block: Model) -> bool:
    return next(block.component_data_objects(pyo.Constraint), None) is not None
