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


def objects(cells: Iterable[Any]) -> Array:
    """A column of any cells, with None for a blank."""
    return np.fromiter(map(_plain, cells), dtype=object)


def _plain(cell: Any) -> Any:
    if isinstance(cell, pd.Series) and cell.index.inferred_type == "string":
        return cell.to_dict()
    if isinstance(cell, np.ndarray | pd.Series):
        return cell.tolist()
    return None if cell is pd.NA or is_blank(cell) else cell
