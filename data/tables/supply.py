"""The supply table: a random factor for each input that it lists."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from yieldvendor.common.errors import Faults
from yieldvendor.common.names import column_key, name_key
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.files.matching import reject
from yieldvendor.data.files.table import RawTable
from yieldvendor.data.tables.columns import Column, Kind, schema
from yieldvendor.data.tables.distributions import (
    DEMAND_COLUMNS,
    NOTABLY_NEGATIVE,
    build_distributions,
    chance_of_negative,
)
from yieldvendor.data.tables.items import Items
from yieldvendor.data.tables.typed import TypedTable, match_columns, read_columns
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.demand.families import Binomial, Scarf
from yieldvendor.models.problem.random_yield import Supply
from yieldvendor.models.problem.sampling import MOST_ENUMERATED, Correlation

COLUMNS = schema(
    Column("input", Kind.NAME, required=True),
    *(replace(column, share=True) for column in DEMAND_COLUMNS.values()),
    Column("pay", Kind.WORD),
)
PAYMENTS = ("ordered", "delivered")  # the first is the default
LIKE_A_PERCENTAGE = 10  # a mean factor above this is worth a warning


def read_supply(table: RawTable) -> TypedTable:
    if not len(table):
        return TypedTable.empty(table.source, COLUMNS)
    others = match_columns(table, COLUMNS)
    for header in others:
        if column_key(header) == "scenario":
            cause = "a factor is the same in every scenario; put such differences in the yields"
            table.fault(~table.blank(header), header, cause)
    reject(table, others, COLUMNS)
    return read_columns(table, COLUMNS)


def build_supply(
    stated: TypedTable, correlation: Correlation | None, inputs: Sequence[str], faults: Faults
) -> Supply:
    """Its parts agree only if there are no faults."""
    rows = Items(stated, pd.Index([]), faults)
    index = rows.locate("input", inputs, "no input")
    words = stated.cells("pay")
    pay = np.array([name_key(word or PAYMENTS[0]) for word in words], dtype=object)
    odd = ~np.isin(pay, PAYMENTS)
    rows.fault(odd, "pay", lambda k: f"'{words[k]}' is unknown; {suggestion(words[k], PAYMENTS)}")
    factors = build_distributions(rows)
    for k, factor in factors.items():
        _check_factor(stated, k, factor, faults)
    kept = list(factors)
    listed = tuple(map(_as_a_list, factors.values()))
    return Supply(index[kept], listed, pay[kept] == "delivered", correlation)


def _check_factor(stated: TypedTable, k: int, factor: Demand, faults: Faults) -> None:
    def about(cause: str) -> str:
        return stated.about(k, "distribution", cause)

    if isinstance(factor, Scarf):
        faults.add(about("scarf is a worst case for demand, and cannot be drawn from"))
    elif not np.isfinite(factor.expected):
        faults.add(about("the factor has no finite mean"))
    elif (negative := chance_of_negative(factor, 1)[0]) > NOTABLY_NEGATIVE:
        faults.warn(about(f"is negative with probability {negative:.1%}, and then counts as 0"))
    elif factor.expected > LIKE_A_PERCENTAGE:
        cause = f"multiplies the yields by {factor.expected:g} on average; write 80% as 0.8"
        faults.warn(about(cause))


def _as_a_list(factor: Demand) -> Demand:
    """So that a binomial factor can be enumerated."""
    if not isinstance(factor, Binomial) or factor.n >= MOST_ENUMERATED:
        return factor
    values = np.arange(factor.n + 1)
    return Discrete(values, -np.diff(factor.split(values)[1], prepend=1))
