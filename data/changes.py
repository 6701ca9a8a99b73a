"""Changing single values of a problem, named as TABLE.ROW.COLUMN."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from yieldvendor.common.errors import InputError
from yieldvendor.common.names import column_key, matcher, name_key, positions
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.document.contents import CORRELATIONS, ROW_TABLES, SECTIONS, Tables
from yieldvendor.data.tables import scenarios, yields
from yieldvendor.data.tables.actions import read_moment
from yieldvendor.data.tables.columns import Column, sums_to_one
from yieldvendor.data.tables.constraints import SHORTHANDS
from yieldvendor.data.tables.correlation import COEFFICIENT, StatedCorrelation
from yieldvendor.data.tables.sections import Section
from yieldvendor.data.tables.typed import TypedTable
from yieldvendor.models.problem.scenarios import Scenarios

EXACT_SUM = 1e-12  # probabilities this near a sum of 1 are left exactly as they are


def changed(tables: Tables, values: Mapping[str, Any]) -> Tables:
    """The tables with these values. None clears a cell."""
    for path, value in values.items():
        try:
            tables = replace(tables, **_change(tables, path.strip(), value))
        except InputError as error:
            raise InputError(f"cannot set {path}: {error}") from None
    total = tables.scenarios.probability.sum()
    if not sums_to_one(total):
        raise InputError(f"scenarios, column 'probability': they now sum to {total:g}, not 1")
    if abs(total - 1) > EXACT_SUM:
        rescaled = replace(tables.scenarios, probability=tables.scenarios.probability / total)
        tables = replace(tables, scenarios=rescaled)
    return replace(tables, changes=(*tables.changes, *values.items()))


def _change(tables: Tables, path: str, value: Any) -> dict[str, Any]:
    """The part of the tables that this changes, by its name."""
    table, _, rest = path.partition(".")
    table = column_key(table)
    if table in SHORTHANDS and not rest:
        return {"constraints": _with_limit(tables.constraints, table, value)}
    if table == "actions_after" and not rest:
        return {table: read_moment(value)}
    if table in SECTIONS:
        section = getattr(tables, table) or Section(f"[{table}]", SECTIONS[table], {})
        key = _column(rest, section.schema, "key")
        return {table: section.with_value(key, _typed(section.schema[key], value))}
    if table in CORRELATIONS:
        return {table: _with_correlation(tables, table, rest, value)}
    if table == "batches" or (table == "yields" and (tables.batches or tables.sampler)):
        advice = "edit what to_tables gives, or scale an input's yields in the supply table"
        raise InputError(f"batches and a sampler have no single yield to set; {advice}")
    if table == "supply":
        return {table: _with_cell(tables, _with_supply_row(tables, rest), rest, value)}
    if table in ROW_TABLES:
        return {table: _with_cell(tables, getattr(tables, table), rest, value)}
    if table == "yields":
        return {"scenarios": _with_yield(tables, rest, value)}
    if table == "scenarios":
        return {"scenarios": _with_probability(tables.scenarios, rest, value)}
    if table == "demand":
        advice = "change it, or its keys, there"
        raise InputError(f"the demand table is settled when it is read; {advice}")
    known = [*ROW_TABLES, "yields", "scenarios", *CORRELATIONS, *SECTIONS]
    raise InputError(f"there is no table '{table}'; {suggestion(table, known)}")


def _find(name: str, known: Iterable[object], kind: str) -> int:
    at = positions(known).get(name_key(name))
    if at is None:
        raise InputError(f"there is no {kind} '{name}'; {suggestion(name, known)}")
    return at


def _column(name: str, known: Collection[str], kind: str) -> str:
    """The column as `known` spells it."""
    if name in known:
        return name
    if column := matcher(known)(name):
        return column
    raise InputError(f"there is no {kind} '{name}'; {suggestion(name, known)}")


def _row_and_column(path: str, columns: Collection[str], kind: str) -> tuple[str, str]:
    """Split ROW.COLUMN, where either name may hold a dot."""
    dotted = [c for c in columns if "." in c and name_key(path).endswith(f".{name_key(c)}")]
    dots = max(dotted, key=len, default="").count(".")
    row, *column = path.rsplit(".", dots + 1)
    if not row or not column:
        raise InputError("write TABLE.ROW.COLUMN, as in outputs.bran.price")
    return row, _column(".".join(column), columns, kind)


def _row_and_scenario(name: str, names: tuple[str, ...], tables: Tables) -> tuple[int, int | None]:
    """Read ROW or ROW@SCENARIO."""
    if "@" not in name or name_key(name) in positions(names):
        return _find(name, names, "row"), None
    name, _, scenario = name.rpartition("@")
    return _find(name, names, "row"), _find(scenario, tables.scenarios.names, "scenario")


def _with_cell(tables: Tables, table: TypedTable, path: str, value: Any) -> TypedTable:
    has_overrides = "scenario" in table.schema and table.schema["scenario"].varies
    fixed = (table.key, "scenario") if has_overrides else (table.key,)
    settable = [name for name in table.schema if name not in fixed]
    row, column = _row_and_column(path, settable, "column")
    item, s = _row_and_scenario(row, table.names, tables)
    item_rows = np.flatnonzero(table.columns[table.key] == table.names[item])
    if s is None:  # in every scenario, so also in any override that has a value of its own
        holding = item_rows[(table.blank("scenario") | table.given(column))[item_rows]]
        rows = (holding if len(holding) else item_rows).tolist()
    elif not has_overrides:
        raise InputError("a constraint or a supply factor cannot change by scenario")
    else:
        scenario, cells = str(tables.scenarios.names[s]), table.cells("scenario")
        rows = [k for k in item_rows.tolist() if name_key(cells[k] or "") == name_key(scenario)]
        if not rows:
            rows = [len(table)]
            table = table.with_row({table.key: table.names[item], "scenario": scenario})
    return table.with_cells(rows, column, _typed(table.schema[column], value))


def _with_supply_row(tables: Tables, path: str) -> TypedTable:
    """The supply table, with a row for the input that the path names."""
    name = path.rpartition(".")[0]
    unlisted = positions(tables.inputs.names).keys() - positions(tables.supply.names)
    return tables.supply.with_row({"input": name}) if name_key(name) in unlisted else tables.supply


def _with_correlation(tables: Tables, key: str, path: str, value: Any) -> StatedCorrelation | None:
    """One number for every pair, or as NAME.NAME the coefficient of one pair."""
    place = f"{key}, as changed"
    if not path:
        return None if value is None else StatedCorrelation(place, _in_range(COEFFICIENT, value))
    names = tables.correlatable(key)
    one, other = _row_and_column(path, names, "name")
    stated = replace(getattr(tables, key) or StatedCorrelation(place), place=place)
    number = 0.0 if value is None else _in_range(COEFFICIENT, value)
    return stated.with_pair(names[_find(one, names, "name")], other, number)


def _with_limit(table: TypedTable, name: str, value: Any) -> TypedTable:
    """Set the max of the constraint called budget or silo, adding it if there is none."""
    k = positions(table.columns["name"]).get(name)
    if k is None:
        k = len(table)
        table = table.with_row({"name": name, "per_unit": SHORTHANDS[name]})
    return table.with_cells([k], "max", _typed(table.schema["max"], value))


def _with_yield(tables: Tables, path: str, value: Any) -> Scenarios:
    outputs = tables.outputs.names
    row, output = _row_and_column(path, outputs, "output")
    i, s = _row_and_scenario(row, tables.inputs.names, tables)
    chosen = slice(None) if s is None else s
    number = _in_range(yields.YIELD, value)
    return tables.scenarios.with_yield(outputs.index(output), i, chosen, number)


def _with_probability(table: Scenarios, path: str, value: Any) -> Scenarios:
    row, _ = _row_and_column(path, ["probability"], "column")
    probability = table.probability.copy()
    probability[_find(row, table.names, "scenario")] = _in_range(scenarios.PROBABILITY, value)
    return replace(table, probability=probability)


def _typed(column: Column, value: Any) -> Any:
    return None if value is None else column.parse(value, partial(_number, column))


def _in_range(column: Column, value: Any) -> float:
    number = _number(column, value)
    if column.within and column.within.excludes(number):
        raise InputError(f"it {column.within.cause(number)}")
    return number


def _number(column: Column, value: Any) -> float:
    """A number as Python writes it, or a percentage where one makes sense."""
    try:
        if column.share and isinstance(value, str) and value.endswith("%"):
            number = float(f"{value[:-1].strip()}e-2")
        else:
            number = np.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = np.nan
    if not (np.isfinite(number) or (column.endless and number == np.inf)):
        raise InputError(f"'{value}' is not a finite number")
    return number
