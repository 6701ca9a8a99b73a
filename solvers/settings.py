"""How to solve: the options that every method shares, and the clock that stops it."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import TypedDict

from yieldvendor.common.errors import InputError
from yieldvendor.common.phrases import suggestion
from yieldvendor.models.demand.points import SAMPLINGS
from yieldvendor.models.formulations.purchases import Extend

METHODS = ("auto", "saa", "cuts", "nlp", "theorem2")
MOST_POINTS = 10_000_000
Progress = Callable[[str], object]


class Tuning(TypedDict, total=False):
    """The keyword arguments of `solve` after `method`."""

    points: int | None
    sampling: str
    seed: int
    tolerance: float
    time_limit: float | None
    extend: Extend | None
    progress: Progress | None


class Options(Tuning, total=False):
    """The keyword arguments of `solve`, which the functions built on it take too."""

    method: str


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

    def __post_init__(self) -> None:
        for name, choices in (("method", METHODS), ("sampling", SAMPLINGS)):
            if (given := getattr(self, name)) not in choices:
                raise InputError(f"there is no {name} '{given}'; {suggestion(given, choices)}")
        if self.points is not None:
            check_whole("points", self.points, 1, MOST_POINTS)
        check_whole("seed", self.seed, 0)
        if not (isinstance(self.tolerance, Real) and 0 < self.tolerance < 1):
            raise InputError(f"tolerance must lie between 0 and 1, not {self.tolerance}")
        if self.time_limit is not None and not self.time_limit > 0:
            raise InputError(f"the time limit must be above 0 seconds, not {self.time_limit}")

    @property
    def sampled(self) -> bool:
        return self.sampling != "means"

    @property
    def fixed_points(self) -> int | None:
        """How many points to put demand on, if the user chose points over the exact demand."""
        return self.points or (1000 if self.sampled else None)

    def for_many(self) -> "Settings":
        """For each of many solves: silent, and by `cuts` unless the user chose a method."""
        return replace(self, method="cuts" if self.method == "auto" else self.method, progress=None)

    def report(self, line: str) -> None:
        if self.progress:
            self.progress(line)


def check_whole(name: str, value: object, least: int, most: float = math.inf) -> None:
    if not (isinstance(value, Integral) and least <= int(value) <= most):
        span = f"at least {least}" if most == math.inf else f"from {least} to {most:,}"
        raise InputError(f"{name} must be a whole number, {span}, not {value!r}")


class Clock:
    def __init__(self, limit: float | None = None) -> None:
        self._start = time.perf_counter()
        self._limit = limit or math.inf
        self.interrupted = False

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._start

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(self._limit - self.seconds, 0.0)

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """The first Ctrl-C stops the clock, so the method can finish. A second one aborts."""
        usual = signal.default_int_handler
        on_main_thread = threading.current_thread() is threading.main_thread()
        if not on_main_thread or signal.getsignal(signal.SIGINT) is not usual:
            yield
            return

        def stop(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, usual)

        signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
