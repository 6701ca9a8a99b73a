"""A problem as its author stated it: typed rows that remember where they came from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np

from yieldvendor.common.names import name_key
from yieldvendor.models.demand.history import History
from yieldvendor.models.problem import PRICES
from yieldvendor.models.scenarios import Scenarios

PARAMETERS = ("mean", "sd", "low", "mode", "high", "a", "b", "shape", "scale")
LISTS = ("values", "probabilities")
RULES = ("min", "max", "lot", "min_order", "fixed_cost", "silo_use")


# The first column of each table names its rows.
COLUMNS = {
    "inputs": ("input", "scenario", "cost", *RULES),
    "outputs": ("output", "scenario", *PRICES, "distribution", *PARAMETERS, *LISTS),
    "constraints": ("name", "min", "max", "per_unit", "average"),
}
SETTINGS = {
    "random_yield": ("distribution", "concentration", "samples", "seed"),
    "risk": ("measure", "alpha", "weight", "floor", "risk_tolerance", "samples"),
}


def sums_to_one(total: Any) -> Any:
    """Three times 0.3333 passes, and is then rescaled. So does NaN, a fault already reported."""
    return np.logical_not(abs(total - 1) > 2e-4)


@dataclass(frozen=True)
class Row:
    """The cells that are not blank. NaN marks one that a reader has reported as unreadable."""

    place: str
    cells: Mapping[str, Any]

    def __post_init__(self) -> None:
        object.__setattr__(self, "cells", MappingProxyType(dict(self.cells)))

    def __reduce__(self) -> tuple[Any, ...]:
        return Row, (self.place, dict(self.cells))

    def fault(self, column: str, cause: str) -> str:
        return f"{self.place}, column '{column}': {cause}"


@dataclass(frozen=True, eq=False)
class Tables:
    name: str
    currency: str
    unit: str
    inputs: tuple[Row, ...]
    outputs: tuple[Row, ...]
    constraints: tuple[Row, ...]
    scenarios: Scenarios
    history: History | None
    random_yield: Row | None
    risk: Row | None
    warnings: tuple[str, ...]
    files: tuple[Path, ...]
    encoding: str | None
    decimal: str | None
    changes: tuple[tuple[str, Any], ...] = ()  # made since the files were read


def row_names(rows: Iterable[Row], column: str) -> tuple[str, ...]:
    """The distinct names in a column, in order, each as first spelt."""
    names: dict[str, str] = {}
    for row in rows:
        if column in row.cells:
            names.setdefault(name_key(row.cells[column]), row.cells[column])
    return tuple(names.values())
