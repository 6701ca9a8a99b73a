"""A whole problem as its author stated it: what reading gives, and what writing takes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from yieldvendor.common.arrays import Array
from yieldvendor.data.tables import random_yield
from yieldvendor.data.tables.correlation import StatedCorrelation
from yieldvendor.data.tables.sections import RISK_KEYS, Section
from yieldvendor.data.tables.typed import TypedTable
from yieldvendor.models.demand.discrete import History
from yieldvendor.models.problem.random_yield import Batches
from yieldvendor.models.problem.scenarios import Scenarios

FORMAT = 1
TEXTS = ("name", "currency", "unit", "encoding", "decimal", "actions_after")
CORRELATIONS = ("supply_correlation", "demand_correlation")  # each a table, or one number
RANDOM_TABLES = ("batches", "supply", *CORRELATIONS)
MAIN_TABLES = ("inputs", "outputs", "yields", "scenarios", "demand", "constraints", "actions")
TABLES = (*MAIN_TABLES, *RANDOM_TABLES)
ROW_TABLES = ("inputs", "outputs", "constraints", "actions", "supply")  # kept row by row
SECTIONS = {"random_yield": random_yield.KEYS, "risk": RISK_KEYS}


@dataclass(frozen=True)
class Source:
    """Where one table came from. `used` gives our name for each header that was read."""

    table: str
    file: str | None  # or None for a table from Python
    sheet: str | None
    header_row: int | None
    rows: int
    used: dict[str, str]
    ignored: tuple[str, ...]
    values: dict[str, tuple[str, ...]] = field(default_factory=dict)  # of ignored columns with few
    repeated_rows: int = 0  # that equal an earlier row in every column
    period: str | None = None
    missing: str | None = None
    notes: tuple[str, ...] = ()  # what the reader did that is no cause for a warning


@dataclass(frozen=True, eq=False)
class Tables:
    name: str
    currency: str
    unit: str
    inputs: TypedTable
    outputs: TypedTable
    constraints: TypedTable
    actions: TypedTable
    actions_after: str
    scenarios: Scenarios  # with batches, their mean yields; with a sampler, no yields
    batches: Batches | None
    sampler: Callable[..., Any] | None
    supply: TypedTable
    supply_correlation: StatedCorrelation | None
    demand_correlation: StatedCorrelation | None
    chances_stated: bool  # or else the scenarios are equally likely by default
    history: History | None
    history_labels: dict[str, Array]  # the columns that name its rows
    random_yield: Section | None
    risk: Section | None
    warnings: tuple[str, ...]
    files: tuple[Path, ...]
    sources: tuple[Source, ...]
    encoding: str | None
    decimal: str | None
    changes: tuple[tuple[str, object], ...] = ()  # made since the files were read

    def correlatable(self, key: str) -> tuple[str, ...]:
        """The inputs that have a supply factor, or the outputs that have a distribution."""
        if key == "supply_correlation":
            return self.supply.names
        observed = set(self.history.outputs if self.history else ())
        return tuple(name for j, name in enumerate(self.outputs.names) if j not in observed)
