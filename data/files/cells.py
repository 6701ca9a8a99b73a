"""Single cells, as a file or a DataFrame holds them."""

import datetime
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array

INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u00ad"))
FORMULA_STARTS = ("=", "+", "-", "@")  # a spreadsheet runs text that starts with one of these


@dataclass(frozen=True)
class Unreadable:
    """A workbook cell that holds no usable value."""

    cause: str


class Percentage(float):
    """A workbook's number that is shown as a percentage: 0.25 for 25%."""


class Aggregate(float):
    """The saved value of a formula over other rows of its own column, such as =SUM(B2:B13)."""

    function: str


def is_blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.translate(INVISIBLE).strip())


def as_name(cell: object) -> str:
    """The cell as text. A number that is used as a name, such as a year, loses its '.0'."""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    if isinstance(cell, datetime.datetime):
        cell = cell.isoformat(" ").removesuffix(" 00:00:00")
    text = "" if cell is None else str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(INVISIBLE))
    return " ".join(text.split())


def blanks(cells: Array) -> Array:
    """A column holds floats with NaN for a blank, or objects with None for a blank."""
    return np.isnan(cells) if cells.dtype == float else np.equal(cells, np.array(None))


def distinct_cells(cells: Array) -> tuple[Array, list[Any]]:
    """Each row's place in a list of cells, or -1 for a blank; and that list.

    Only texts are merged. Numbers that are equal may still differ in type, as True and 1 do.
    """
    filled = ~blanks(cells)
    if pd.api.types.infer_dtype(cells[filled], skipna=False) == "string":
        codes, distinct = pd.factorize(cells)
        return codes, distinct.tolist()
    return np.where(filled, np.cumsum(filled) - 1, -1), cells[filled].tolist()


def objects(cells: Iterable[Any]) -> Array:
    """A column of any cells, with None for a blank."""
    return np.fromiter(map(_plain, cells), dtype=object)


def _plain(cell: Any) -> Any:
    if isinstance(cell, pd.Series) and cell.index.inferred_type == "string":
        return cell.to_dict()
    if isinstance(cell, np.ndarray | pd.Series):
        return cell.tolist()
    return None if cell is pd.NA or cell is pd.NaT or is_blank(cell) else cell
