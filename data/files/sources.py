"""Tables from rows of cells, lists of dicts and DataFrames."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.common.names import column_key, name_key
from yieldvendor.data.files.cells import Unreadable, as_name, is_blank, objects
from yieldvendor.data.files.numerals import read_numeral
from yieldvendor.data.files.table import Reading, Table

FOOTNOTE = re.compile(r"\s*(#\s|(sources?|notes?)\s*:)", re.IGNORECASE)


def from_records(records: Any, source: str, reading: Reading) -> Table:
    """A DataFrame, a dict of columns, or a list of dicts."""
    if isinstance(records, Mapping):
        try:
            records = pd.DataFrame(records)
        except (TypeError, ValueError):
            raise InputError(f"{source}: must be a list of rows") from None
    if isinstance(records, pd.DataFrame):
        named = [name for name in records.index.names if name and name not in records.columns]
        frame = records.reset_index(named) if named else records
        if frame.index.inferred_type in ("string", "mixed-integer") and "id" not in frame:
            frame = frame.rename_axis("id").reset_index()
        pairs = [(as_name(header), from_series(cells)) for header, cells in frame.items()]
        return from_columns(pairs, np.arange(1, len(frame) + 1), source, reading, "frame")
    if not isinstance(records, list | tuple) or not all(isinstance(r, Mapping) for r in records):
        raise InputError(f"{source}: must be a file name, a list of rows or a DataFrame")
    headers: dict[str, tuple[str, list[Any]]] = {}
    for k, record in enumerate(records):
        for header, cell in record.items():
            if (key := name_key(header)) not in headers:
                headers[key] = as_name(header), [None] * len(records)
            if headers[key][1][k] is not None:
                raise InputError(f"{source}, row {k + 1}, column '{header}': appears twice")
            headers[key][1][k] = cell
    pairs = [(header, objects(cells)) for header, cells in headers.values()]
    return from_columns(pairs, np.arange(1, len(records) + 1), source, reading, "inline")


def from_series(cells: pd.Series) -> Array:
    if cells.dtype.kind == "f" or (cells.dtype.kind in "iu" and not (cells.abs() > 2**53).any()):
        return cells.to_numpy(float, na_value=np.nan)
    if pd.api.types.infer_dtype(cells) not in ("string", "categorical"):
        return objects(cells.astype(object).where(cells.notna(), None))
    codes, distinct = pd.factorize(cells)
    values = np.append(distinct.to_numpy(object), np.array([None]))
    plain = distinct.inferred_type == "string" and "".join(distinct.tolist()).isascii()
    return (values if plain and all(map(str.strip, values[:-1])) else objects(values))[codes]


def from_columns(
    pairs: list[tuple[str, Array]],
    rows: Array,
    source: str,
    reading: Reading,
    kind: str,
    width: float = np.inf,
) -> Table:
    """A table without its empty rows, and without the columns that have no header."""
    table = Table(
        source=source,
        columns={str(k): cells for k, (_, cells) in enumerate(pairs)},
        lines=rows,
        reading=reading,
        kind=kind,
    )
    filled = [~table.blank(k) for k in table.columns]
    kept = np.any(filled, axis=0) if filled else np.zeros(len(rows), dtype=bool)
    table.columns, table.lines = {}, rows[kept]
    for k, (header, cells) in enumerate(pairs):
        cells = cells if kept.all() else cells[kept]
        if header in table.columns:
            raise InputError(f"{source}, column '{header}': appears twice")
        if k == 0 and header in ("", "Unnamed: 0") and _labels_rows(cells):
            continue
        if header:
            table.columns[header] = cells
            continue
        # Text under a blank header is a remark. Past the header's end, it has been pushed there.
        stray = filled[k][kept]
        if k < width:
            stray[stray] = [
                not isinstance(c, str) or bool(read_numeral(c).values) for c in cells[stray]
            ]
            if k == 0 and filled[k].sum() > kept.sum() / 2:
                reading.faults.warn(f"{source}, column 'A': has no header, and is ignored")
        cause = "has a value but no header" + "; does a cell hold the delimiter?" * (k >= width)
        table.fault(stray, _letters(k), cause)
    return table


def _labels_rows(cells: Array) -> bool:
    """Whether this could be the index that pandas and R write: rising whole numbers, or dates."""
    if cells.dtype != float and all(re.match(r"\d{4}-\d\d", as_name(cell)) for cell in cells):
        return True
    numbers = pd.to_numeric(cells, errors="coerce")
    return bool((numbers == np.floor(numbers)).all() and (np.diff(numbers) > 0).all())


def _letters(k: int) -> str:
    """A column's name in a spreadsheet."""
    return (_letters(k // 26 - 1) if k >= 26 else "") + chr(ord("A") + k % 26)


def find_header(grid: Sequence[Sequence[Any]], known: Iterable[str]) -> tuple[tuple[int, int], int]:
    """How well the best of these rows does as the header, and its index. Titles come above it."""
    keys = set(map(column_key, known))
    scores = [
        (len(keys.intersection(map(column_key, names))), min(len(names), 2))
        for names in ([*filter(None, map(as_name, row))] for row in grid)
    ]
    best = max(scores, default=(0, 0))
    return best, scores.index(best) if scores else 0


def from_grid(
    grid: list[list[Any]], known: Iterable[str], source: str, reading: Reading, kind: str
) -> Table:
    """Rows of cells, as in a sheet or a text file."""
    score, top = find_header(grid[:100], known)
    if not score[1]:
        raise InputError(f"{source}: the table is empty")
    header, body = grid[top], [[] if _is_footnote(row) else row for row in grid[top + 1 :]]
    for cell in header:
        if isinstance(cell, Unreadable) or re.fullmatch(r"#(REF!|NAME\?|VALUE!|N/A)", str(cell)):
            cause = getattr(cell, "cause", f"holds the spreadsheet error {cell}")
            raise InputError(
                f"{source}, row {top + 1}, column '{_letters(header.index(cell))}': {cause}"
            )
    width = max(map(len, grid[top:]))
    if width * len(body) > 100 * sum(map(len, body)) + 1_000_000:
        raise InputError(f"{source}: a stray cell lies far outside the table; delete it")
    pairs = [
        (
            as_name(header[k]) if k < len(header) else "",
            objects(row[k] if k < len(row) else None for row in body),
        )
        for k in range(width)
    ]
    rows = np.arange(len(body)) + top + 2
    return from_columns(
        pairs, rows, source, reading, kind, np.inf if kind == "sheet" else len(header)
    )


def _is_footnote(row: list[Any]) -> bool:
    if not (row and isinstance(row[0], str) and FOOTNOTE.match(row[0])):
        return False
    return all(is_blank(cell) or cell == row[0] for cell in row)
