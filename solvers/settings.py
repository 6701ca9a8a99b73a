"""How to solve: the options that every method shares."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from numbers import Integral, Real
from typing import Any, Literal, TypedDict, get_args

from yieldvendor.common.errors import InputError, UnsupportedError
from yieldvendor.common.phrases import suggestion
from yieldvendor.common.progress import Progress
from yieldvendor.models.demand.points import SAMPLINGS, Sampling
from yieldvendor.models.first_stage import Extend

MethodName = Literal["auto", "saa", "cuts", "nlp", "theorem2"]
METHODS = get_args(MethodName)
MOST_POINTS = 10_000_000


class Tuning(TypedDict, total=False):
    """The keyword arguments of `solve` after `method`."""

    points: int | None
    sampling: Sampling
    seed: int
    tolerance: float
    time_limit: float | None
    extend: Extend | None
    progress: Progress | None
    solver: str | None
    solver_options: Mapping[str, Any] | None
    log: bool


class Options(Tuning, total=False):
    """The keyword arguments of `solve`, which the functions built on it take too."""

    method: MethodName


class UnknownKeywordError(InputError, TypeError):
    """A TypeError too, as Python would raise."""


@dataclass(frozen=True)
class Settings:
    method: str = "auto"
    points: int | None = None
    sampling: str = "means"
    seed: int = 0
    tolerance: float = 1e-6
    time_limit: float | None = None
    extend: Extend | None = None
    progress: Progress | None = None
    solver: str | None = None
    solver_options: Mapping[str, Any] | None = None
    log: bool = False

    @classmethod
    def of(cls, options: Mapping[str, Any], *others: str) -> "Settings":
        """From a public function's keywords. `others` are those that it takes for itself."""
        known = [part.name for part in fields(cls)]
        for name in options:
            if name not in known:
                choices = suggestion(name, [*known, *others])
                raise UnknownKeywordError(f"there is no keyword '{name}'; {choices}")
        return cls(**options)

    def __post_init__(self) -> None:
        for name, choices in (("method", METHODS), ("sampling", SAMPLINGS)):
            if (given := getattr(self, name)) not in choices:
                raise InputError(f"there is no {name} '{given}'; {suggestion(given, choices)}")
        if self.points is not None:
            check_whole("points", self.points, 1, MOST_POINTS)
        check_whole("seed", self.seed, 0)
        if not (isinstance(self.tolerance, Real) and 0 < self.tolerance < 1):
            raise InputError(f"tolerance must lie between 0 and 1, not {self.tolerance}")
        limit = self.time_limit
        if not isinstance(limit, Real | None):
            raise InputError(f"the time limit must be a number of seconds, not {limit!r}")
        if limit is not None and not limit > 0:
            raise InputError(f"the time limit must be above 0 seconds, not {limit!r}")
        if not isinstance(self.solver, str | None):
            raise InputError(f'solver must be a name, such as "cbc", not {self.solver!r}')
        if not isinstance(self.solver_options, Mapping | None):
            raise InputError('solver_options must be a dict, such as {"threads": 1}')
        if self.solver and self.method not in ("auto", "saa"):
            raise UnsupportedError(f"{self.method} cannot run on the solver {self.solver}; use saa")
        if self.solver_options and self.method == "theorem2":
            raise UnsupportedError("theorem2 runs no solver, so it cannot take solver options")

    @property
    def sampled(self) -> bool:
        return self.sampling != "means"

    @property
    def fixed_points(self) -> int | None:
        """How many points to put demand on, if the user chose points over the exact demand."""
        return self.points or (1000 if self.sampled else None)

    def for_many(self) -> "Settings":
        """For each of many solves: silent, and by `cuts` unless the user chose otherwise."""
        method = "cuts" if self.method == "auto" and not self.solver else self.method
        return replace(self, method=method, progress=None)

    def for_a_side_question(self) -> "Settings":
        """For a solve that we need and the user did not ask for: by `cuts`, and on exact demand."""
        return Settings("cuts", seed=self.seed, tolerance=self.tolerance, extend=self.extend)

    def report(self, line: str) -> None:
        if self.progress:
            self.progress(line)


def check_whole(name: str, value: object, least: int, most: float = math.inf) -> None:
    if not (isinstance(value, Integral) and least <= int(value) <= most):
        span = f"at least {least}" if most == math.inf else f"from {least} to {most:,}"
        raise InputError(f"{name} must be a whole number, {span}, not {value!r}")
