"""The `yieldvendor` command: its exit status, and errors without a traceback."""

import gc
import io
import json
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout

from yieldvendor.cli import terminal
from yieldvendor.cli.arguments import parser
from yieldvendor.common.errors import DataWarning, InputError, NoPlanError


def main(argv: Sequence[str] | None = None) -> int:
    """0 an answer, 1 no plan, 2 bad input or nowhere to write, 3 two methods contradict."""
    terminal.prepare()
    sys.unraisablehook = _unless_already_said
    try:
        return _answer(_parse(sys.argv[1:] if argv is None else argv))
    except (InputError, OSError) as error:
        terminal.remark(f"error: {error}")
        return 2
    except MemoryError:
        terminal.remark("error: out of memory; use fewer scenarios, samples or points")
        return 1
    except KeyboardInterrupt:
        terminal.remark("interrupted")
        return 130


def _parse(argv: Sequence[str]) -> Namespace:
    """argparse would not tell of a stream that fails, so its words are passed on for it."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        try:
            return parser().parse_args(argv or ["--help"])
        except SystemExit as stop:
            status = stop.code
    terminal.remark(err.getvalue(), end="")
    if out.getvalue():
        terminal.show(out.getvalue().rstrip())
    raise SystemExit(status)


def _answer(args: Namespace) -> int:
    gc.disable()  # collecting while pandas and Pyomo load takes a tenth of a short run
    try:
        from yieldvendor.cli.run import run
    finally:
        gc.freeze()
        gc.enable()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DataWarning)  # the command prints them itself
            return run(args)
    except NoPlanError as error:
        terminal.remark(f"error: {error}")
        if args.json:
            failure = {"status": error.status, "message": str(error), "names": error.names}
            terminal.show(json.dumps(failure))
        return 1


def _unless_already_said(failure: "sys.UnraisableHookArgs") -> None:
    """A workbook that found the disk full tries again as it is collected, with a traceback."""
    if not isinstance(failure.exc_value, OSError):
        sys.__unraisablehook__(failure)
