"""Changing single values of a problem, named as TABLE.ROW.COLUMN."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from yieldvendor.common.errors import InputError
from yieldvendor.common.names import column_key, name_key, positions
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.tables.stated import (
    COLUMNS,
    LISTS,
    SETTINGS,
    Row,
    Tables,
    row_names,
    sums_to_one,
)
from yieldvendor.models.scenarios import Scenarios

SHORTHANDS = {"budget": "cost", "silo": "silo_use"}
WORDS = ("distribution", "measure", "average")


def changed(tables: Tables, values: Mapping[str, Any]) -> Tables:
    """The tables with these values. None clears a cell."""
    for path, value in values.items():
        try:
            tables = _change(tables, path, value)
        except InputError as error:
            raise InputError(f"cannot set {path}: {error}") from None
    total = tables.scenarios.probability.sum()
    if not sums_to_one(total):
        raise InputError(f"scenarios, column 'probability': they now sum to {total:g}, not 1")
    if abs(total - 1) > 1e-12:
        rescaled = replace(tables.scenarios, probability=tables.scenarios.probability / total)
        tables = replace(tables, scenarios=rescaled)
    return replace(tables, changes=(*tables.changes, *values.items()))


def _change(tables: Tables, path: str, value: Any) -> Tables:
    table, _, rest = path.strip().partition(".")
    table = column_key(table)
    if table in SHORTHANDS and not rest:
        return _with_limit(tables, table, value)
    _find(table, [*COLUMNS, "yields", "scenarios", *SETTINGS], "table")
    if table in SETTINGS:
        key = SETTINGS[table][_find(column_key(rest), SETTINGS[table], "key")]
        section: Any = _edited(getattr(tables, table) or Row(f"[{table}]", {}), key, value)
        return replace(tables, **{table: section})
    name, _, column = rest.rpartition(".")
    if not name:
        raise InputError("write TABLE.ROW.COLUMN, as in outputs.bran.price")
    if table in COLUMNS:
        rows: Any = _with_cell(tables, table, name, column_key(column), value)
        return replace(tables, **{table: rows})
    number = _typed(column="", value=value)
    if number < 0:
        raise InputError("it must not be negative")
    if table == "yields":
        return replace(tables, scenarios=_with_yield(tables, rest, number))
    _find(column, ["probability"], "column")
    probability = tables.scenarios.probability.copy()
    probability[_find(name, tables.scenarios.names, "scenario")] = number
    return replace(tables, scenarios=replace(tables.scenarios, probability=probability))


def _find(name: str, known: Iterable[object], kind: str) -> int:
    at = positions(known).get(name_key(name))
    if at is None:
        raise InputError(f"there is no {kind} '{name}'; {suggestion(name, known)}")
    return at


def _row_and_scenario(name: str, names: tuple[str, ...], tables: Tables) -> tuple[int, int | None]:
    """Read ROW or ROW@SCENARIO."""
    if "@" not in name or name_key(name) in positions(names):
        return _find(name, names, "row"), None
    name, _, scenario = name.rpartition("@")
    return _find(name, names, "row"), _find(scenario, tables.scenarios.names, "scenario")


def _with_cell(tables: Tables, table: str, name: str, column: str, value: Any) -> tuple[Row, ...]:
    rows: tuple[Row, ...] = getattr(tables, table)
    label = COLUMNS[table][0]
    columns = dict.fromkeys([*COLUMNS[table], *(key for row in rows for key in row.cells)])
    _find(column, [key for key in columns if key not in (label, "scenario")], "column")
    names = row_names(rows, label)
    k, s = _row_and_scenario(name, names, tables)
    own = [row for row in rows if name_key(row.cells[label]) == name_key(names[k])]
    if s is None:  # in every scenario
        own = [row for row in own if "scenario" not in row.cells or column in row.cells] or own
    elif table == "constraints":
        raise InputError("a constraint cannot change by scenario")
    else:
        scenario = str(tables.scenarios.names[s])
        own = [row for row in own if name_key(row.cells.get("scenario", "")) == name_key(scenario)]
        if not own:
            own = [Row(f"{table} ({name})", {label: names[k], "scenario": scenario})]
            rows = (*rows, *own)
    edited = {id(row): _edited(row, column, value) for row in own}
    return tuple(edited.get(id(row), row) for row in rows)


def _with_yield(tables: Tables, path: str, value: float) -> Scenarios:
    outputs = row_names(tables.outputs, "output")
    # An output's name may hold a dot too.
    dotted = [name for name in outputs if name_key(path).endswith("." + name_key(name))]
    name, *output = path.rsplit(".", max(dotted, key=len, default="").count(".") + 1)
    i, s = _row_and_scenario(name, row_names(tables.inputs, "input"), tables)
    yields = tables.scenarios.by_output.copy()
    yields[_find(".".join(output), outputs, "output"), i, slice(None) if s is None else s] = value
    return replace(tables.scenarios, by_output=yields)


def _with_limit(tables: Tables, name: str, value: Any) -> Tables:
    """Set the max of the constraint called budget or silo, adding it if there is none."""
    others = tuple(row for row in tables.constraints if name_key(row.cells["name"]) != name)
    own = [row for row in tables.constraints if name_key(row.cells["name"]) == name]
    row = own[0] if own else Row(f"the {name}", {"name": name, "per_unit": SHORTHANDS[name]})
    return replace(tables, constraints=(*others, _edited(row, "max", value)))


def _edited(row: Row, column: str, value: Any) -> Row:
    cells = {key: cell for key, cell in row.cells.items() if key != column}
    if value is not None:
        cells[column] = _typed(column, value)
    return Row(row.place.removesuffix(", as changed") + ", as changed", cells)


def _typed(column: str, value: Any) -> Any:
    if column in WORDS:
        return value
    if column in LISTS:
        if not np.ndim(value) or not len(value):
            raise InputError("it must be a list, such as [1, 2, 3]")
        return tuple(_typed("", item) for item in value)
    if column == "per_unit" and isinstance(value, Mapping):
        return {name: _typed("", weight) for name, weight in value.items()}
    try:
        number = np.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        if column == "per_unit" and isinstance(value, str):
            return value
        number = np.nan
    if not (np.isfinite(number) or (column == "max" and number == np.inf)):
        raise InputError(f"'{value}' is not a finite number")
    return number
