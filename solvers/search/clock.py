"""The clock that stops a solve, at its time limit or at Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy

GRACE = 1.0  # seconds past the limit, for a solve that has no plan yet to find any
MOMENT = 0.2  # seconds


class Clock:
    def __init__(
        self, limit: float | None = None, now: Callable[[], float] = time.perf_counter
    ) -> None:
        self._now, self._start = now, now()
        self._limit = limit or math.inf
        self._grace = 0.0
        self._interrupted_at: list[float] = []  # a list, so that copies see it too

    @property
    def seconds(self) -> float:
        return self._now() - self._start

    @property
    def interrupted(self) -> bool:
        return bool(self._interrupted_at)

    @property
    def remaining(self) -> float:
        end = min([self._limit, *self._interrupted_at]) + self._grace
        return max(end - self.seconds, 0.0)

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def expire(self) -> None:
        """Stop now, as the time that is left is too short to be of use."""
        self._limit = min(self._limit, self.seconds)

    def with_grace(self) -> "Clock":
        """The same clock, stopping a moment later."""
        later = copy(self)
        later._grace = GRACE
        return later

    def for_one_lp(self) -> "Clock":
        """With grace, and never less than a moment: a slow pass over the data is not wasted."""
        later = self.with_grace()
        return later if later.remaining > MOMENT else Clock(MOMENT, self._now)

    def within(self, seconds: float) -> "Clock":
        """The same clock, stopping no later than this long from now."""
        sooner = copy(self)
        sooner._limit = min(self._limit, self.seconds + seconds)
        return sooner

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """The first Ctrl-C stops the clock, so the method can finish. A second one aborts."""
        usual = signal.default_int_handler
        on_main_thread = threading.current_thread() is threading.main_thread()
        if not on_main_thread or signal.getsignal(signal.SIGINT) is not usual:
            yield
            return

        def stop(*_: object) -> None:
            self._interrupted_at.append(self.seconds)
            signal.signal(signal.SIGINT, usual)

        signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, usual)
