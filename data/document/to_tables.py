"""A problem's tables as DataFrames: the way back from reading."""

from copy import deepcopy
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.names import column_key
from yieldvendor.data.document.contents import CORRELATIONS, ROW_TABLES, SECTIONS, TABLES, Tables
from yieldvendor.data.tables.columns import Kind
from yieldvendor.data.tables.correlation import StatedCorrelation
from yieldvendor.data.tables.typed import TypedTable
from yieldvendor.models.problem.random_yield import Batches

MOST_WIDE = 1_000_000  # inputs × outputs: beyond this, sparse yields get a row each


def as_keywords(tables: Tables) -> dict[str, Any]:
    """The arguments of `from_tables`, without the tables and sections that the problem lacks."""
    frames = {name: _rows(getattr(tables, name)) for name in ROW_TABLES}
    if tables.batches:
        frames["batches"] = _batches(tables, tables.batches)
    elif not tables.sampler:
        frames["yields"] = _yields(tables)
    frames["scenarios"] = _scenarios(tables)
    frames["demand"] = _demand(tables)
    keywords: dict[str, Any] = {name: frames[name] for name in TABLES if len(frames.get(name, ()))}
    if tables.sampler:
        keywords["yields"] = tables.sampler
    for key in CORRELATIONS:
        if stated := getattr(tables, key):
            keywords[key] = _correlation(stated, tables.correlatable(key))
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
    large = len(inputs) * len(outputs) > MOST_WIDE
    if large and scenarios.is_sparse and not {"output", "yield"} & set(map(column_key, outputs)):
        return _long_yields(tables)
    frame = pd.DataFrame(scenarios.yields.reshape(-1, len(outputs)), columns=outputs, copy=True)
    frame.insert(0, "scenario", _scenario_names(tables).repeat(len(inputs)))
    frame.insert(1, "input", np.tile(np.array(inputs, dtype=object), len(scenarios)))
    return frame


def _long_yields(tables: Tables) -> pd.DataFrame:
    """Every input and output needs a row, so one that is in no pair gets a yield of 0."""
    scenarios, pairs = tables.scenarios, tables.scenarios.pairs
    idle = np.setdiff1d(np.arange(pairs.shape[1]), pairs.column)
    unmade = np.setdiff1d(np.arange(pairs.shape[0]), pairs.row)
    zeros = sorted({(0, i) for i in idle.tolist()} | {(j, 0) for j in unmade.tolist()})
    j, i = np.hstack([[pairs.row, pairs.column], np.reshape(zeros, (-1, 2)).T]).astype(int)
    values = np.vstack([scenarios.values, np.zeros((len(zeros), len(scenarios)))])
    columns = {
        "scenario": _scenario_names(tables).repeat(len(i)),
        "input": np.tile(np.array(tables.inputs.names, dtype=object)[i], len(scenarios)),
        "output": np.tile(np.array(tables.outputs.names, dtype=object)[j], len(scenarios)),
        "yield": values.T.ravel(),
    }
    return pd.DataFrame(columns)


def _batches(tables: Tables, batches: Batches) -> pd.DataFrame:
    columns = {"input": np.array(tables.inputs.names, dtype=object)[batches.input]}
    if (batches.scenario >= 0).any():
        columns["scenario"] = np.append(_scenario_names(tables), np.array([None]))[batches.scenario]
    if batches.labels is not None and "batch" not in tables.outputs.names:
        columns["batch"] = batches.labels
    columns |= dict(zip(tables.outputs.names, batches.yields.T, strict=True))
    return pd.DataFrame(columns, copy=True)


def _correlation(stated: StatedCorrelation, names: tuple[str, ...]) -> float | pd.DataFrame:
    if not stated.pairs:
        return stated.usual
    frame = pd.DataFrame(stated.matrix(names), columns=names)
    side = "name" + "_of_row" * ("name" in map(column_key, names))
    frame.insert(0, side, names)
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
    frame = pd.DataFrame(columns, copy=True)
    if any(source.missing == "skip" for source in tables.sources):
        frame.attrs["missing"] = "skip"  # or else its gaps would get a warning when it is read
    return frame


def _scenario_names(tables: Tables) -> Any:
    return np.array([str(name) for name in tables.scenarios.names], dtype=object)
