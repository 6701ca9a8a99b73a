"""The errors that yieldvendor raises, and a collector that reports a file's faults together."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from itertools import islice

MOST_FAULTS = 20


class YieldvendorError(Exception):
    """Base of every error that yieldvendor raises on purpose."""


class InputError(YieldvendorError, ValueError):
    """The data or an option is wrong. The message says where and why."""


class UnsupportedError(InputError):
    """The method cannot take this problem. The message names one that can."""


class NoPlanError(YieldvendorError):
    """There is no plan to return. `names` holds the constraints or inputs to blame, if any."""

    status = "failed"

    def __init__(self, message: str, names: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.names = tuple(names)


class InfeasibleError(NoPlanError):
    """No plan meets all the constraints in `names`."""

    status = "infeasible"


class UnboundedError(NoPlanError):
    """Profit grows without end as more of the inputs in `names` is bought."""

    status = "unbounded"


class Faults:
    """Gathers faults and warnings, so that one run reports all that is wrong."""

    def __init__(self) -> None:
        self.found: dict[str, None] = {}
        self.warnings: list[str] = []
        self.unlisted = 0

    def add(self, message: str) -> None:
        self.found[message] = None

    def add_many(self, messages: Iterable[str], count: int) -> None:
        """Add `count` faults without spelling out a million of them."""
        self.found.update(dict.fromkeys(islice(messages, MOST_FAULTS)))
        self.unlisted += max(count - MOST_FAULTS, 0)

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def raise_any(self) -> None:
        # Bad input must not reach a terminal as control codes.
        lines = [
            re.sub("[\0-\x1f\x7f-\x9f]", "?", line) for line in islice(self.found, MOST_FAULTS)
        ]
        total = len(self.found) + self.unlisted
        if total > len(lines):
            lines.append(f"... and {total - len(lines):,} more")
        if total:
            raise InputError("\n  ".join([f"{total:,} faults:"] * (total > 1) + lines))


def listing(names: Iterable[object], most: int = 8) -> str:
    """Names as in a sentence: 'a, b and c'."""
    words = [str(name) for name in names]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def suggestion(word: object, known: Iterable[object]) -> str:
    """The end of a message about an unknown name."""
    names = {str(name).casefold(): str(name) for name in islice(known, 2000)}
    if close := get_close_matches(str(word).casefold(), names, n=1):
        return f"did you mean '{names[close[0]]}'?"
    return f"the choices are {listing(names.values(), 14)}" if names else "there are none"
