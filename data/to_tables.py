"""A problem's tables as DataFrames: the way back from reading."""

from copy import deepcopy
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.data.contents import ROW_TABLES, SECTIONS, TABLES, Tables
from yieldvendor.data.tables.columns import Kind
from yieldvendor.data.tables.typed import TypedTable


def as_keywords(tables: Tables) -> dict[str, Any]:
    """The arguments of `from_tables`, without the tables and sections that the problem lacks."""
    frames = {name: _rows(getattr(tables, name)) for name in ROW_TABLES}
    frames["yields"] = _yields(tables)
    frames["scenarios"] = _scenarios(tables)
    frames["demand"] = _demand(tables)
    keywords: dict[str, Any] = {name: frames[name] for name in TABLES if len(frames[name])}
    if "actions" in keywords:
        keywords["actions_after"] = tables.actions_after
    for name in SECTIONS:
        if section := getattr(tables, name):
            keywords[name] = dict(section.values)
    return keywords | {"name": tables.name, "currency": tables.currency, "unit": tables.unit}


def _rows(table: TypedTable) -> pd.DataFrame:
    columns = {}
    for name, column in table.schema.items():
        if name in table.columns and not table.blank(name).all():
            weights = column.kind in (Kind.WEIGHTS, Kind.NUMBER_OR_WEIGHTS)  # dicts can be edited
            columns[name] = deepcopy(table.columns[name]) if weights else table.columns[name]
    return pd.DataFrame(columns, copy=True)


def _yields(tables: Tables) -> pd.DataFrame:
    inputs, outputs, scenarios = tables.inputs.names, tables.outputs.names, tables.scenarios
    frame = pd.DataFrame(scenarios.yields.reshape(-1, len(outputs)), columns=outputs, copy=True)
    frame.insert(0, "scenario", _scenario_names(tables).repeat(len(inputs)))
    frame.insert(1, "input", np.tile(np.array(inputs, dtype=object), len(scenarios)))
    return frame


def _scenarios(tables: Tables) -> pd.DataFrame:
    probability = tables.scenarios.probability
    if not (tables.chances_stated or np.ptp(probability)):
        return pd.DataFrame()
    return pd.DataFrame({"scenario": _scenario_names(tables), "probability": probability.copy()})


def _demand(tables: Tables) -> pd.DataFrame:
    history = tables.history
    if history is None:
        return pd.DataFrame()
    columns = dict(tables.history_labels)
    if history.scenario is not None:
        columns["scenario"] = _scenario_names(tables)[history.scenario]
    for j, values in zip(history.outputs, history.values.T, strict=True):
        columns[tables.outputs.names[j]] = values
    if np.ptp(history.probability):
        columns["probability"] = history.probability
    return pd.DataFrame(columns, copy=True)


def _scenario_names(tables: Tables) -> Any:
    return np.array([str(name) for name in tables.scenarios.names], dtype=object)
