"""The inputs table: what can be bought, at what cost and under what rules.

Any other column is an attribute, such as moisture, which a constraint may use.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array, frozen
from yieldvendor.common.errors import Faults, InputError
from yieldvendor.common.names import column_key
from yieldvendor.data.checks.labels import check_unused_attribute
from yieldvendor.data.files.cells import Unreadable, as_name
from yieldvendor.data.files.figures import read_numbers
from yieldvendor.data.files.table import RawTable
from yieldvendor.data.tables.columns import NOT_NEGATIVE, Column, Kind, schema
from yieldvendor.data.tables.items import SCENARIO, Items
from yieldvendor.data.tables.typed import TypedTable, match_columns, read_columns
from yieldvendor.models.problem.constraints import Limit

RULES = schema(
    Column("min", default=0.0, within=NOT_NEGATIVE),
    Column("max", default=np.inf, within=NOT_NEGATIVE),
    Column("lot", default=0.0, within=NOT_NEGATIVE),
    Column("min_order", default=0.0, within=NOT_NEGATIVE),
    Column("fixed_cost", default=0.0, within=NOT_NEGATIVE),
    Column("silo_use", default=1.0, within=NOT_NEGATIVE, share=True),
)
COLUMNS = schema(
    Column("input", Kind.NAME, required=True),
    SCENARIO,
    Column("cost", required=True, dash_is_zero=True, varies=True),
    *RULES.values(),
)


def read_inputs(table: RawTable, used: Collection[str]) -> TypedTable:
    """`used` holds the keys of the columns that some constraint refers to."""
    others = match_columns(table, COLUMNS, literal=used)
    attributes: dict[str, Array] = {}
    for header in others:
        key = column_key(header)
        if key in attributes or key in COLUMNS:
            raise InputError(f"{table.source}, column '{header}': appears twice")
        if key in used:
            attributes[key] = read_numbers(table, header, share=True)
        else:
            check_unused_attribute(table, header, RULES)
            attributes[key] = _as_far_as_readable(table, header)
        if header in table.faulty:
            table.faulty[key] = table.faulty[header]
    stated = read_columns(table, COLUMNS)
    kept = np.isin(table.lines, stated.lines)
    # Remarks may differ from row to row.
    extra = [Column(key, varies=cells.dtype != float) for key, cells in attributes.items()]
    columns = stated.columns | {key: cells[kept] for key, cells in attributes.items()}
    return replace(stated, columns=columns, schema=COLUMNS | schema(*extra))


def _as_far_as_readable(table: RawTable, header: str) -> Array:
    """Numbers where they can be read, and else text. Only a constraint that needs it will mind."""
    cells = table.columns[header]
    if cells.dtype == float:
        return cells
    values = np.full(len(cells), None)
    for k, cell in enumerate(cells):
        if cell is not None and not isinstance(cell, Unreadable):
            number, cause = table.reader.read(cell, quiet=True)
            values[k] = as_name(cell) if cause else number
    return values if any(isinstance(value, str) for value in values) else values.astype(float)


def check_inputs(stated: TypedTable, scenarios: pd.Index, faults: Faults) -> Items:
    inputs = Items(stated, scenarios, faults)
    inputs.require("cost")
    least, most = inputs.filled.numbers("min"), inputs.filled.numbers("max")
    inputs.fault((least > most) & (most >= 0), "min", lambda k: f"is above max ({most[k]:g})")
    return inputs


def input_limits(inputs: Items) -> list[Limit]:
    """Each input's own min and max."""
    least, most, one = inputs.per_item("min"), inputs.per_item("max"), frozen([1.0])
    limits = []
    for i in np.flatnonzero((least > 0) | (most < np.inf)).tolist():
        name, only = inputs.names[i], slice(i, i + 1)
        if least[i] > 0:
            limits.append(Limit(f"{name}.min", one, low=float(least[i]), inputs=only))
        if most[i] < np.inf:
            limits.append(Limit(f"{name}.max", one, high=float(most[i]), inputs=only))
    return limits
