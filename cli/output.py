"""Where a command's result goes: the terminal, and any files that the user named."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from yieldvendor.cli.arguments import COMMANDS, PLOTS
from yieldvendor.common.errors import InputError
from yieldvendor.common.phrases import listing
from yieldvendor.data.overwrite import check_not_read
from yieldvendor.reports.blocks import Block
from yieldvendor.reports.files import json_text, write_csv, write_text, write_workbook


@dataclass
class Result:
    """The same answer for each audience. `json` is a function, as it can be large."""

    blocks: list[Block]
    json: Callable[[], dict[str, Any]]
    table: pd.DataFrame | None = None
    drawable: Any = None
    warnings: Iterable[str] = ()
    status: int = 0


def warn(warnings: Iterable[str]) -> None:
    for line in warnings:
        print(f"warning: {line}", file=sys.stderr)


@contextmanager
def progress_line() -> Iterator[Callable[[str], None] | None]:
    """One line on a terminal, redrawn as the work goes on. Quick work shows nothing."""
    due, width = time.monotonic() + 0.5, 0

    def show(line: str) -> None:
        nonlocal due, width
        if time.monotonic() > due:
            print(f"\r{line:<{width}}", end="", file=sys.stderr, flush=True)
            due, width = time.monotonic() + 0.1, len(line)

    try:
        yield show if sys.stderr.isatty() else None
    finally:
        if width:
            print(f"\r{'':<{width}}\r", end="", file=sys.stderr)


def check_paths(command: str, paths: list[Path], sources: Iterable[Path]) -> None:
    """Before any work is done."""
    allowed, sources = COMMANDS[command][1], list(sources)
    for path in paths:
        if path.suffix.lower() not in allowed:
            raise InputError(f"cannot write {path}: {command} writes {listing(allowed)} files")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        check_not_read(path, sources)


def write(result: Result, command: str, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix in PLOTS:
        from yieldvendor.reports.drawing import save
        from yieldvendor.reports.plots import plot

        warn(save(plot(result.drawable), path))
    elif suffix == ".json":
        write_text(path, json_text(result.json()) + "\n")
    elif suffix == ".csv":
        write_csv(path, result.table)
    else:
        write_workbook(path, {"plan" if command == "solve" else command: result.table})
