"""The `yieldvendor` command: its exit status, and errors without a traceback."""

import gc
import io
import json
import os
import sys
from collections.abc import Sequence

from yieldvendor.cli.arguments import parser
from yieldvendor.common.errors import InputError, NoPlanError


def main(argv: Sequence[str] | None = None) -> int:
    """0 an answer, 1 no plan, 2 bad input, 3 two methods contradict each other."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack a name's letters
    args = parser().parse_args(argv)
    try:
        gc.disable()  # collecting while pandas and Pyomo load takes a tenth of a short run
        try:
            from yieldvendor.cli.commands import run
        finally:
            gc.freeze()
            gc.enable()
        status = run(args)
        sys.stdout.flush()
        return status
    except (InputError, NoPlanError) as error:
        print(f"error: {error}", file=sys.stderr)
        if isinstance(error, InputError):
            return 2
        if args.json:
            print(json.dumps({"status": error.status, "message": str(error), "names": error.names}))
    except MemoryError:
        print("error: out of memory; use fewer scenarios, samples or points", file=sys.stderr)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return 1
