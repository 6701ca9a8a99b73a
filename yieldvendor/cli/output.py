"""A command's result, and the files that the user asks for with --output."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from yieldvendor.cli.arguments import PLOTS
from yieldvendor.reports.blocks import Block
from yieldvendor.reports.files import json_text, write_csv, write_text, write_workbook
from yieldvendor.reports.latex import as_latex


@dataclass(frozen=True)
class Result:
    """The same answer for each audience. `json` is a function, as it can be large."""

    blocks: list[Block]
    json: Callable[[], dict[str, Any]]
    table: pd.DataFrame | None = None
    drawable: Any = None
    status: int = 0

    def followed_by(self, block: Block, **keys: Any) -> "Result":
        """With one more block in print, and these keys in the JSON."""
        return replace(self, blocks=[*self.blocks, block], json=lambda: self.json() | keys)


def write(result: Result, command: str, path: Path) -> list[str]:
    """Write the file that the suffix asks for, and return any warnings."""
    suffix = path.suffix.lower()
    if suffix in PLOTS:
        from yieldvendor.reports.plots import plot
        from yieldvendor.reports.plots.style import save

        return save(plot(result.drawable), path)
    if suffix == ".json":
        write_text(path, json_text(result.json()) + "\n")
    elif suffix == ".csv":
        write_csv(path, result.table)
    elif suffix == ".tex":
        write_text(path, as_latex(result.table))
    else:
        write_workbook(path, {"plan" if command == "solve" else command: result.table})
    return []
