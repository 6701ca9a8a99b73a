"""HiGHS's scheduler, which outlives the run that starts it.

While it lives, HiGHS refuses any other number of `threads`, and a forked process waits for ever
for worker threads that it does not have. So each of our runs has a scheduler of its own.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager

import highspy


def _stop_workers() -> None:
    highspy.Highs.resetGlobalScheduler(True)


@contextmanager
def fresh_scheduler() -> Iterator[None]:
    """Starting worker threads takes longer than a warm LP, so give such an LP `threads=1`."""
    _stop_workers()
    try:
        yield
    finally:
        _stop_workers()


if hasattr(os, "register_at_fork"):  # the user's own run of HiGHS may have left workers
    os.register_at_fork(before=_stop_workers)
