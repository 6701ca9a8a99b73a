"""Keeping standard output for the answer."""

import os
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def chatter_to_standard_error() -> Iterator[None]:
    """A solver writes from C, so `sys.stdout` alone would not redirect it."""
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
