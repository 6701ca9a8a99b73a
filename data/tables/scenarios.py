"""The scenarios table: how likely each one is."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.data.files.cells import MISSING
from yieldvendor.data.files.matching import check_not_transposed, reject
from yieldvendor.data.files.table import RawTable
from yieldvendor.data.tables.columns import NOT_NEGATIVE, Column, Kind, schema, sums_to_one
from yieldvendor.data.tables.typed import match_columns, read_columns

PROBABILITY = Column("probability", within=NOT_NEGATIVE, share=True, dash_is_zero=True)
COLUMNS = schema(Column("scenario", Kind.NAME, required=True), PROBABILITY)


class Chances(NamedTuple):
    names: pd.Index
    probability: Array
    stated: bool = False  # whether a scenarios table lists them


def equally_likely(names: pd.Index, stated: bool = False) -> Chances:
    return Chances(names, np.full(len(names), 1 / len(names)), stated)


def read_scenarios(table: RawTable) -> Chances:
    faults = table.reading.faults
    others = match_columns(table, COLUMNS)
    table.labels = ("scenario",)
    if "probability" not in table.columns:
        check_not_transposed(table, ["probability"])
    reject(table, others, COLUMNS)
    stated = read_columns(table, COLUMNS)
    if not len(stated):
        raise InputError(f"{table.source}, column 'scenario': no scenario has a name")
    names = stated.columns["scenario"]
    repeated = pd.Series(names).duplicated().to_numpy()
    lines = stated.lines
    stated.report(
        faults, repeated, "scenario", lambda k: f"duplicate of row {lines[names == names[k]][0]}"
    )
    if "probability" not in stated.columns:
        return equally_likely(pd.Index(stated.names), stated=True)
    stated.report(faults, ~stated.given("probability"), "probability", MISSING)
    stated.check_ranges(faults)
    probability = stated.columns["probability"]
    total = probability.sum()
    if not sums_to_one(total):
        faults.add(f"{table.source}, column 'probability': sums to {total:g}, not 1")
    return Chances(pd.Index(stated.names), probability[~repeated] / (total or 1), stated=True)
