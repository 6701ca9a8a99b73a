"""Writing a result as JSON, CSV or a workbook."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from yieldvendor.data.files.cells import FORMULA_STARTS
from yieldvendor.data.files.disk import replacing
from yieldvendor.data.files.workbook import write_sheets


def json_text(data: Any) -> str:
    return json.dumps(data, indent=2, allow_nan=False)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """An apostrophe stops a spreadsheet from running a name as a formula."""

    def guarded(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and cell.startswith(FORMULA_STARTS) else cell

    safe = _flat(table).map(guarded).rename(columns=guarded)
    text = safe.to_csv(index=False, lineterminator="\n")
    write_text(path, text if text.isascii() else f"\ufeff{text}")  # Excel needs the mark for Thai


def write_workbook(path: Path, tables: Mapping[str, pd.DataFrame]) -> None:
    with replacing(path) as scratch:
        write_sheets(scratch, {name: _flat(table) for name, table in tables.items()})


def _flat(table: pd.DataFrame) -> pd.DataFrame:
    labels = [name or "item" for name in table.index.names]
    return table.rename_axis(labels).reset_index(allow_duplicates=True)
