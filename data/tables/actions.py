"""The actions table: what can be done once the harvest is known, with a column for each output."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import frozen
from yieldvendor.common.errors import Faults, InputError
from yieldvendor.common.names import column_key, name_key
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.checks.summaries import check_totals_row
from yieldvendor.data.files.matching import reject
from yieldvendor.data.files.table import RawTable
from yieldvendor.data.tables.columns import NOT_NEGATIVE, Column, Kind, Schema, schema
from yieldvendor.data.tables.items import SCENARIO, Items
from yieldvendor.data.tables.typed import TypedTable, match_columns, read_columns
from yieldvendor.models.problem.problem import Actions

COLUMNS = schema(
    Column("action", Kind.NAME, required=True),
    SCENARIO,
    Column("input", Kind.NAME),
    Column("cost", default=0.0, varies=True),
    Column("max", default=np.inf, within=NOT_NEGATIVE, varies=True),
)
MOMENTS = ("yield", "demand")  # what `actions_after` may be; the first is the default


def columns_for(outputs: Sequence[str]) -> Schema:
    free = [name for name in outputs if column_key(name) not in COLUMNS]
    return COLUMNS | schema(*(Column(name, default=0.0, varies=True, share=True) for name in free))


def read_actions(table: RawTable, outputs: Sequence[str]) -> TypedTable:
    columns = columns_for(outputs)
    if not len(table):
        return TypedTable.empty(table.source, columns)
    others = match_columns(table, columns)
    reject(table, others, columns)
    stated = read_columns(table, columns)
    check_totals_row(stated, table.reading.faults)
    return _with_blank_costs(table, stated)


def _with_blank_costs(table: RawTable, stated: TypedTable) -> TypedTable:
    """An action with no cost is free. Among priced actions, only an inline row says so clearly."""
    names, priced = stated.columns["action"], stated.given("cost")
    free = ~pd.Series(names).isin(names[priced]).to_numpy() & stated.blank("scenario")
    if not (priced.any() and free.any()):
        return stated
    if table.kind != "records":
        cause = "blank, so the action is free; write 0 to confirm it"
        table.warn(np.isin(table.lines, stated.lines[free]), "cost", cause)
    costs = np.where(free, 0.0, stated.columns["cost"])  # so that a saved copy is clear too
    return replace(stated, columns=stated.columns | {"cost": costs})


def read_moment(value: object) -> str:
    """The value of `actions_after`."""
    moment = name_key(value or MOMENTS[0])
    if moment not in MOMENTS:
        raise InputError(f"'{value}' is unknown; {suggestion(value, MOMENTS)}")
    return moment


def build_actions(
    stated: TypedTable,
    after: str,
    inputs: Sequence[str],
    outputs: Sequence[str],
    scenarios: pd.Index,
    faults: Faults,
) -> Actions | None:
    if not len(stated):
        return None
    _check_no_clash(stated, outputs, faults)
    actions = Items(stated, scenarios, faults)
    amounts = np.zeros((len(stated), len(outputs)))
    does_something = actions.filled.given("input")
    for j, name in enumerate(outputs):
        if name in stated.columns and name not in COLUMNS:
            amounts[:, j] = actions.filled.numbers(name)
            does_something |= actions.filled.given(name)
    idle = ~np.isin(actions.item, actions.item[does_something])
    actions.fault(idle, "action", "does nothing; give it an input, or an amount of some output")
    source = actions.locate("input", inputs, "no input")[actions.main]  # which it yields as, or -1
    source.flags.writeable = False
    return Actions(
        names=actions.names,
        after=after,
        cost=actions.per_scenario("cost"),
        most=actions.per_scenario("max"),
        amounts=frozen(actions.spread(amounts)),
        source=source,
    )


def _check_no_clash(stated: TypedTable, outputs: Sequence[str], faults: Faults) -> None:
    for name in outputs:
        key = column_key(name)
        if key in COLUMNS and stated.given(key).any():
            faults.add(
                f"{stated.source}, column '{key}': could be the action's own, or its amount of "
                f"the output '{name}'; give that output another name"
            )
