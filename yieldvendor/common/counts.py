"""Reading the values that a user asks us to try, of which there may be absurdly many."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from typing import Any

from yieldvendor.common.errors import InputError

MOST_POINTS = 1_000_000  # of a sweep
MOST_NUMBERS = 5_000  # a frontier scores each plan at each weight, so its memory is the square


def at_most(most: int, values: Any, what: str) -> list[Any]:
    """The values as a list. A huge range or an endless iterator is refused without being held."""
    try:
        first = islice(values, most + 1)
    except TypeError:
        raise InputError(f"the {what} must be a list, not {values!r}") from None
    if len(listed := list(first)) <= most:
        return listed
    count = "more"
    with suppress(TypeError, OverflowError):
        count = f"{len(values):,}"
    raise InputError(f"there can be at most {most:,} {what}, but there are {count}")


def distinct_numbers(values: Iterable[float], what: str) -> list[float]:
    """In rising order."""
    listed = at_most(MOST_NUMBERS, values, what)
    try:
        return sorted(set(map(float, listed)))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"the {what} must be numbers") from None
