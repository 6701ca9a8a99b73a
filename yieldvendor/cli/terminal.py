"""Standard output and standard error, either of which may be closed, full or no longer read."""

import io
import os
import sys
from contextlib import suppress
from typing import TextIO

from yieldvendor.common.errors import InputError


def prepare() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack a name's letters
    # A file that we write would take a closed stream's number, and with it a solver's chatter.
    for number in (0, 1, 2):
        try:
            os.fstat(number)
        except OSError:
            os.set_inheritable(os.open(os.devnull, os.O_RDWR), True)  # the lowest free number


def show(text: str) -> None:
    """Print the answer. A reader that has seen enough, such as `head`, is no failure."""
    if sys.stdout is None:
        raise InputError("cannot print the answer: standard output is closed")
    try:
        _write(sys.stdout, f"{text}\n")
    except BrokenPipeError:
        pass
    except OSError as error:
        raise InputError(f"cannot print the answer to standard output: {error.strerror}") from None


def remark(text: str, end: str = "\n") -> None:
    """Print to standard error. If that fails, there is nowhere left to say so."""
    if sys.stderr is not None:
        with suppress(OSError):
            _write(sys.stderr, text + end)


def _write(stream: TextIO, text: str) -> None:
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        # Python flushes again as it exits, and would complain of what is left in the buffer.
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        raise
