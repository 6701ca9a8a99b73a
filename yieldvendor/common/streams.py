"""Keeping standard output for the answer."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.Lock()
_saved: list[int] = []  # what standard output was before each redirection that is still open


@contextmanager
def chatter_to_standard_error() -> Iterator[None]:
    """A solver writes from C, so `sys.stdout` alone would not redirect it.

    Threads may leave in any order. The last to leave restores what the first one saved.
    """
    with _lock:
        _saved.append(os.dup(1))
        os.dup2(2, 1)
    try:
        yield
    finally:
        with _lock:
            saved = _saved.pop()
            os.dup2(saved, 1)
            os.close(saved)
