"""Signatures that name their options, for `help` and for completion in a notebook."""

from collections.abc import Callable
from inspect import Parameter, signature
from typing import Any, Unpack, get_args, get_origin, get_type_hints


def spell_out_options(function: Callable[..., Any], defaults: object) -> None:
    """Show `**options: Unpack[T]` as the keywords of T, as type checkers do for themselves."""
    shown = signature(function)
    *named, last = shown.parameters.values()
    if get_origin(last.annotation) is not Unpack:
        return
    (options,) = get_args(last.annotation)
    keywords = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=getattr(defaults, name), annotation=kind)
        for name, kind in get_type_hints(options).items()
    ]
    vars(function)["__signature__"] = shown.replace(parameters=[*named, *keywords])
