"""The errors that yieldvendor raises."""

from collections.abc import Sequence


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
