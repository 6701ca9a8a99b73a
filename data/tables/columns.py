"""What a column is: the kind of value that it holds, its default and its range.

Each table's module declares its columns once. Reading, `with_values` and writing all follow that.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.data.files.cells import Unreadable, as_name
from yieldvendor.data.files.figures import read_numbers
from yieldvendor.data.files.layout import Layout
from yieldvendor.data.files.table import RawTable
from yieldvendor.data.files.toml import toml_value

Number = Callable[[Any], float]  # reads one finite number, or raises InputError


class Kind(Enum):
    NUMBER = auto()
    NAME = auto()  # of a row or a scenario: letter case and spacing do not tell two apart
    WORD = auto()  # a choice, or the name of something in another table
    DISTRIBUTION = auto()  # a word, or an object from SciPy
    LIST = auto()  # of numbers
    WEIGHTS = auto()  # a name, or {name = number}
    NUMBER_OR_WEIGHTS = auto()


@dataclass(frozen=True)
class Range:
    """The numbers from `low` to `high`, both included, and the words for that."""

    rule: str
    low: float
    high: float = np.inf
    whole: bool = False

    def excludes(self, values: Any) -> Any:
        """NaN is not excluded: it is a blank, or a fault already reported."""
        outside = (values < self.low) | (values > self.high)
        return outside | (values % 1 > 0) if self.whole else outside

    def cause(self, value: float) -> str:
        return f"must {self.rule}, not {value:g}"

    def cause_by_row(self, values: Array) -> Callable[[int], str]:
        return lambda k: self.cause(values[k])


NOT_NEGATIVE = Range("not be negative", 0)
POSITIVE = Range("be above 0", np.nextafter(0, 1))
FRACTION = Range("be between 0 and 1", 0, 1)
COUNT = Range("be a whole number, at least 1", 1, whole=True)


@dataclass(frozen=True)
class Column:
    """A column of a table, or a key of a section."""

    name: str
    kind: Kind = Kind.NUMBER
    default: float = np.nan
    within: Range | None = None
    required: bool = False  # in the header
    varies: bool = False  # whether a row for one scenario may change it
    share: bool = False  # whether a percentage makes sense
    dash_is_zero: bool = False  # or else a dash is a blank

    @property
    def endless(self) -> bool:
        """Whether infinity may be written, as it may for a limit that is otherwise absent."""
        return self.default == np.inf

    def read(self, table: RawTable, name: str = "", required: bool = True) -> Array:
        """This column of numbers, or a like one of that `name`. A blank or a fault is NaN."""
        name = name or self.name
        values = read_numbers(table, name, required, self.share)
        if self.within:
            outside = self.within.excludes(values)
            table.fault(outside, name, self.within.cause_by_row(values))
            values[outside] = np.nan
        return values

    def parse(self, cell: Any, number: Number, decimal: str | None = ".") -> Any:
        """The value of a cell that is not blank. Raises InputError with the cause."""
        if isinstance(cell, Unreadable):
            raise InputError(cell.cause)
        match self.kind:
            case Kind.NUMBER:
                return number(cell)
            case Kind.LIST:
                return tuple(map(number, _items(cell, decimal)))
            case Kind.WEIGHTS:
                return _weights(cell, number)
            case Kind.NUMBER_OR_WEIGHTS:
                return _number_or_weights(cell, number)
            case Kind.DISTRIBUTION if not isinstance(cell, str | float):
                return cell
        return _word(cell)


Schema = Mapping[str, Column]  # in a table, the first column names the rows


def schema(*columns: Column) -> dict[str, Column]:
    return {column.name: column for column in columns}


def layout_of(name: str, columns: Schema) -> Layout:
    """What the file readers need to know of these columns."""
    names = Kind.NAME, Kind.DISTRIBUTION
    texts = [key for key, column in columns.items() if column.kind in names]
    lists = [key for key, column in columns.items() if column.kind is Kind.LIST]
    return Layout(name, columns.keys(), texts, lists)


def sums_to_one(total: Any) -> Any:
    """Three times 0.3333 passes, and is then rescaled. So does NaN, a fault already reported."""
    return np.logical_not(abs(total - 1) > 2e-4)


def _word(cell: Any) -> str:
    if isinstance(cell, Mapping | list | tuple):
        raise InputError("must be a single name")
    return as_name(cell)


def _items(cell: Any, decimal: str | None) -> list[Any]:
    """[650, 400, 200], or in a sheet the text 650; 400; 200."""
    if isinstance(cell, str) and re.fullmatch(r"\[[^;]*\]", cell.strip()):
        cell = toml_value(cell, "write a list as [650, 400, 200]")
    elif isinstance(cell, str):
        text = cell.strip().strip("[]").strip()
        fallback = ";" if decimal == "," else ","
        between = next((p for p in ("[;|]", r",\s", r"\s") if re.search(p, text)), fallback)
        cell = [item for item in re.split(between, text) if item.strip()]
    items = list(cell) if isinstance(cell, list | tuple | range) else np.atleast_1d(cell).tolist()
    if not items:
        raise InputError("the list is empty")
    return items


def _weights(cell: Any, number: Number) -> str | dict[str, float]:
    if isinstance(cell, str) and re.match(r"\s*\{(.*[=:]|\s*\})", cell, re.DOTALL):
        cell = toml_value(cell, 'write weights as {paddy1 = 1, "long grain" = 2.5}')
    if isinstance(cell, Mapping):
        return {as_name(name): number(weight) for name, weight in cell.items()}
    return _word(cell)


def _number_or_weights(cell: Any, number: Number) -> float | str | dict[str, float]:
    try:
        return number(cell)
    except InputError:
        if isinstance(cell, Mapping) or (isinstance(cell, str) and re.search(r"[^\W\d]|\{", cell)):
            return _weights(cell, number)
        raise
