"""The errors that yieldvendor raises, and a collector so that one run reports them all."""

import inspect
import re
import warnings
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NoReturn

MOST_FAULTS = 20


class YieldvendorError(Exception):
    """The base class of every error that yieldvendor raises on purpose.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> try:
    ...     mill.with_limits(budget="plenty")
    ... except yv.YieldvendorError as error:
    ...     print(type(error).__name__)
    InputError
    """


class InputError(YieldvendorError, ValueError):
    """The data or an option is wrong. The message says where and why.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> try:
    ...     yv.solve(mill, "cut")
    ... except yv.InputError as error:
    ...     print(error)
    there is no method 'cut'; did you mean 'cuts'?
    """


class UnsupportedError(InputError):
    """The method cannot take this problem. The message names a method that can.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> try:
    ...     yv.solve(mill.with_limits(budget=3e6), "theorem2")
    ... except yv.UnsupportedError as error:
    ...     print(error)
    theorem2 cannot take constraints (budget); use saa or cuts
    """


class NoPlanError(YieldvendorError):
    """There is no plan to return.

    Attributes
    ----------
    status : str
        "infeasible", "unbounded" or "failed".
    names : tuple of str
        The constraints or inputs to blame, if any.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> try:
    ...     yv.solve(mill.with_values({"budget": 10, "inputs.paddy1.min": 5}))
    ... except yv.NoPlanError as error:
    ...     print(error.status)
    infeasible
    """

    status = "failed"

    def __init__(self, message: str, names: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.names = tuple(names)


class InfeasibleError(NoPlanError):
    """No plan meets all the constraints in `names`.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> try:
    ...     yv.solve(mill.with_values({"budget": 10, "inputs.paddy1.min": 5}))
    ... except yv.InfeasibleError as error:
    ...     print(error.names)
    ('budget', 'paddy1.min')
    """

    status = "infeasible"


class UnboundedError(NoPlanError):
    """Profit grows without end as more of the inputs in `names` is bought.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> try:
    ...     yv.solve(mill.with_values({"inputs.paddy1.cost": 100}))
    ... except yv.UnboundedError as error:
    ...     print(error.names)
    ('paddy1',)
    """

    status = "unbounded"


class DataWarning(UserWarning):
    """The data was read, but may not mean what its author meant. The message says where.

    Examples
    --------
    To stop at the first one, as at an error:

    >>> import warnings
    >>> import yieldvendor as yv
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", yv.DataWarning)
    ...     yv.load("rice-mill").warnings
    ()
    """


def warn_of_data(messages: Iterable[str]) -> None:
    """Raise each as a DataWarning, at the line that called into the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("yieldvendor."):
        frame, level = frame.f_back, level + 1
    for message in dict.fromkeys(messages):
        warnings.warn(message, DataWarning, stacklevel=level)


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
        self.warnings.append(_printable(message))

    def raise_any(self) -> None:
        if self.found:
            self.stop()

    def stop(self) -> NoReturn:
        """Raise the faults so far."""
        lines = [_printable(fault) for fault in islice(self.found, MOST_FAULTS)]
        total = len(self.found) + self.unlisted
        if total > len(lines):
            lines.append(f"... and {total - len(lines):,} more")
        if total > 1:
            lines.insert(0, f"{total:,} faults:")
        raise InputError("\n  ".join(lines))


def _printable(message: str) -> str:
    """Bad input must not reach a terminal as control codes. Later lines are indented."""
    return re.sub("[\0-\t\v-\x1f\x7f-\x9f]", "?", message).replace("\n", "\n    ")
