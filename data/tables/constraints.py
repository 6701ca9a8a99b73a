"""The constraints table: limits on what is bought, on what is made, and on service."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array, frozen
from yieldvendor.common.errors import Faults
from yieldvendor.common.names import column_key, name_key, positions
from yieldvendor.common.phrases import listing, suggestion
from yieldvendor.data.checks.summaries import check_totals_row
from yieldvendor.data.files.cells import MISSING
from yieldvendor.data.files.matching import ignore_remarks, reject
from yieldvendor.data.files.table import RawTable
from yieldvendor.data.tables.columns import FRACTION, Column, Kind, schema
from yieldvendor.data.tables.inputs import input_limits
from yieldvendor.data.tables.items import Items
from yieldvendor.data.tables.typed import TypedTable, match_columns, read_columns
from yieldvendor.models.problem import constraints
from yieldvendor.models.problem.constraints import Limit, OutputLimit, SecondStageLimit
from yieldvendor.models.problem.problem import Actions
from yieldvendor.models.problem.service_level import ServiceLevel

COLUMNS = schema(
    Column("name", Kind.NAME, required=True),
    Column("min", default=-np.inf, share=True),
    Column("max", default=np.inf, share=True),
    Column("per_unit", Kind.NUMBER_OR_WEIGHTS),
    Column("average", Kind.WORD),
    Column("made", Kind.WEIGHTS),
    Column("fill_rate", Kind.WORD),
    Column("in_stock", Kind.WORD),
    Column("service_level", Kind.WORD),
    Column("scenario", Kind.NAME),
    Column("stage", default=1.0),
)
ON_INPUTS = ("per_unit", "average")
ON_OUTPUTS = ("made", "fill_rate", "in_stock", "service_level")
BY_ONE_SCENARIO = ("made", "in_stock")
SHORTHANDS = {"budget": "cost", "silo": "silo_use"}  # a name, and its `per_unit`
FAR = 20  # a limit on an average this many times off every value suggests a mix of % and shares


def read_constraints(table: RawTable, outputs: Sequence[str]) -> TypedTable:
    if not len(table):
        return TypedTable.empty(table.source, COLUMNS)
    others = match_columns(table, COLUMNS)
    for name in ON_OUTPUTS:
        if _holds_remarks(table, name, outputs):
            ignore_remarks(table, name)
    if not table.blank("stage").all() and not table.holds_numbers("stage"):
        ignore_remarks(table, "stage")
    reject(table, others, COLUMNS)
    _check_one_output(table, outputs)
    stated = read_columns(table, COLUMNS)
    check_totals_row(stated, table.reading.faults)
    _check_percentages(table)
    return stated


def _check_percentages(table: RawTable) -> None:
    """A limit on a sum is an amount, though one on an average or on service may be a share."""
    on_a_sum = ~table.blank("per_unit") | ~table.blank("made")
    for side in ("min", "max"):
        signs = [table.reader.sign(cell) for cell in table.columns.get(side, np.zeros(len(table)))]
        cause = "a percentage is read as an amount, such as 0.6 for 60%; for a share, use average"
        table.warn(on_a_sum & (np.array(signs) == "%"), side, cause)


def _check_one_output(table: RawTable, outputs: Sequence[str]) -> None:
    known = positions(outputs)

    def is_a_list(cell: object) -> bool:
        if isinstance(cell, str) and name_key(cell) not in known:
            return sum(name_key(part) in known for part in re.split("[,;+]", cell)) > 1
        return isinstance(cell, list | tuple | Mapping)

    cause = (
        "takes one output; for a joint promise, split the allowed risk between a row for each "
        "output, or see scripts/joint_service.py"
    )
    if "service_level" in table.columns:
        lists = np.array(list(map(is_a_list, table.columns["service_level"])))
        table.fault(lists, "service_level", cause)


def _holds_remarks(table: RawTable, name: str, outputs: Sequence[str]) -> bool:
    """Whether every row is complete without this column, which mentions no output."""
    if table.blank(name).all() or (table.blank("per_unit") & table.blank("average")).any():
        return False
    text = name_key(table.columns[name].tolist())
    return not any(name_key(output) in text for output in outputs)


def columns_used(table: TypedTable) -> set[str]:
    """The keys of the columns of the inputs table that these constraints refer to."""
    cells = [cell for name in ON_INPUTS for cell in table.cells(name)]
    return {column_key(cell) for cell in cells if isinstance(cell, str)}


@dataclass(frozen=True)
class Constraint:
    """One row. `kind` is the column that says what it limits, and `subject` is that cell."""

    table: TypedTable
    k: int
    faults: Faults
    name: str
    low: float
    high: float
    kind: str
    subject: Any

    def fault(self, column: str, cause: str) -> None:
        self.faults.add(self.table.about(self.k, column, cause))


def build_limits(
    table: TypedTable,
    inputs: Items,
    mean_cost: Array,
    outputs: Sequence[str],
    mean_demand: Array,
    scenarios: pd.Index,
    actions: Actions | None,
) -> tuple[tuple[Limit, ...], tuple[OutputLimit, ...]]:
    """The limits on purchases, ending with the inputs' own; and the limits on outputs."""
    bounds = input_limits(inputs)
    if not len(table):
        return tuple(bounds), ()
    _check_names(table, bounds, inputs.faults)
    on_inputs: list[Limit] = []
    on_outputs: list[OutputLimit] = []
    for row in _sound_rows(table, inputs.faults):
        s = _scenario(row, scenarios)
        if _is_at_stage_2(row):
            weights_at_2 = None if _is_on_cost(row) else _weights(row, inputs, actions)
            on_outputs.append(SecondStageLimit(row.name, row.low, row.high, weights_at_2))
        elif row.kind in ON_INPUTS:
            on_inputs.append(_purchase_limit(row, inputs, mean_cost, actions))
        elif row.kind == "made":
            weights = frozen(_named_weights(row, outputs, "output"))
            on_outputs.append(constraints.Made(row.name, row.low, row.high, weights, scenario=s))
        else:
            on_outputs.append(_service_limit(row, outputs, mean_demand, s))
    return (*on_inputs, *bounds), tuple(on_outputs)


def _check_names(table: TypedTable, bounds: list[Limit], faults: Faults) -> None:
    taken = {name_key(limit.name): "an input's own limit" for limit in bounds}
    taken["risk.floor"] = "the risk floor"
    for k, name in enumerate(table.columns["name"]):
        if name_key(name) in taken:
            faults.add(table.about(k, "name", f"duplicate of {taken[name_key(name)]}"))
        taken[name_key(name)] = table.place(k)


def _sound_rows(table: TypedTable, faults: Faults) -> list[Constraint]:
    """The rows that say what they limit."""
    low, high = table.numbers("min").tolist(), table.numbers("max").tolist()
    unlimited = ~table.given("min") & ~table.given("max")
    table.report(faults, unlimited, "max", "give a min, a max or both")
    crossed = np.greater(low, high)
    table.report(faults, crossed, "min", lambda k: f"{low[k]:g} is above max ({high[k]:g})")
    choices = (*ON_INPUTS, *ON_OUTPUTS)
    kinds = [kind for kind in choices if kind in table.columns]
    given = np.array([table.given(kind) for kind in kinds]).reshape(len(kinds), len(table))
    single = given.sum(axis=0) == 1
    table.report(faults, ~single, "per_unit", lambda _: f"give exactly one of {listing(choices)}")
    rows = []
    for k in np.flatnonzero(single).tolist():
        kind = kinds[given[:, k].argmax()]
        name, subject = table.columns["name"][k], table.columns[kind][k]
        if subject is not None:  # or else it could not be read
            rows.append(Constraint(table, k, faults, name, low[k], high[k], kind, subject))
    return rows


def _scenario(row: Constraint, scenarios: pd.Index) -> int | None:
    """The one that the row names. Files may use that column for remarks, so a slip only warns."""
    name = row.table.cells("scenario")[row.k]
    if name is None:
        return None
    s = positions(scenarios).get(name_key(name))
    if row.kind not in BY_ONE_SCENARIO:
        cause = f"ignored, as only {listing(BY_ONE_SCENARIO)} can hold in one scenario"
    elif s is None:
        cause = f"'{name}' is unknown, so the limit holds in all; {suggestion(name, scenarios)}"
    else:
        return s
    row.faults.warn(row.table.about(row.k, "scenario", cause))
    return None


def _is_at_stage_2(row: Constraint) -> bool:
    stage = row.table.numbers("stage")[row.k]
    if stage not in (1, 2):
        row.fault("stage", f"must be 1 or 2, not {stage:g}")
    elif stage == 2 and row.kind != "per_unit":
        row.fault("stage", f"must be blank, as only per_unit can be at stage 2, and not {row.kind}")
    return bool(stage == 2 and row.kind == "per_unit")


def _is_on_cost(row: Constraint) -> bool:
    return isinstance(row.subject, str) and column_key(row.subject) == "cost"


def _weights(row: Constraint, inputs: Items, actions: Actions | None) -> tuple[Array, Array]:
    """Those of the inputs, and of the actions. An action that follows an input has that input's
    weight, unless the weights are given by name."""
    names = actions.names if actions else ()
    if isinstance(row.subject, Mapping):
        return _weights_by_name(row, inputs.names, names)
    is_column = isinstance(row.subject, str)
    weights = _attribute(row, inputs) if is_column else np.full(len(inputs), row.subject)
    return weights, np.append(weights, 0)[actions.source] if actions else np.zeros(0)


def _weights_by_name(
    row: Constraint, inputs: Sequence[str], actions: Sequence[str]
) -> tuple[Array, Array]:
    at_stage_2 = row.table.numbers("stage")[row.k] == 2
    named = positions(inputs), positions(actions)
    for name in row.subject:
        is_input, is_action = (name_key(name) in known for known in named)
        if is_input and is_action and at_stage_2:
            row.fault(row.kind, f"'{name}' is both an input and an action; rename one")
        if is_action and not (is_input or at_stage_2):
            row.fault(row.kind, f"'{name}' is an action, which only a per_unit at stage 2 counts")
    noun = "input or action" if at_stage_2 and actions else "input"
    weights = _named_weights(row, [*actions, *inputs], noun)
    return weights[len(actions) :], weights[: len(actions)]


def _purchase_limit(
    row: Constraint, inputs: Items, mean_cost: Array, actions: Actions | None
) -> Limit:
    if on_cost := _is_on_cost(row):
        weights, of_actions = mean_cost, actions.cost.max(axis=0) if actions else np.zeros(0)
    else:
        weights, of_actions = _weights(row, inputs, actions)
    is_a_cap = row.kind == "per_unit" and row.high < np.inf
    left_out = tuple(compress(actions.names, of_actions > 0)) if actions and is_a_cap else ()
    average = row.kind == "average"
    if average and weights.max() > 0:
        for side, level in (("min", row.low), ("max", row.high)):
            if 0 < level < np.inf and not weights.min() / FAR < level < FAR * weights.max():
                cause = f"far from every {row.subject}; is just one a percentage?"
                row.faults.warn(row.table.about(row.k, side, cause))
    weights = frozen(weights)
    return Limit(row.name, weights, row.low, row.high, average, on_cost, leaves_out=left_out)


def _attribute(row: Constraint, inputs: Items) -> Array:
    """A column of the inputs table."""
    table, key = inputs.filled, column_key(row.subject)
    known = [name for name in table.columns if table.schema[name].kind is Kind.NUMBER]
    if key not in (*known, "silo_use"):
        hint = suggestion(row.subject, known)
        row.fault(row.kind, f"'{row.subject}' is no column of the inputs table; {hint}")
        return np.zeros(len(inputs))
    cells, blank = table.numbers(key), table.blank(key)
    values = cells
    if cells.dtype != float:
        values = np.array([np.nan if isinstance(cell, str) else cell for cell in cells])

    def cause(k: int) -> str:
        wrong = MISSING if blank[k] else f"'{cells[k]}' is not a finite number"
        return f"{wrong}, and constraint '{row.name}' needs it"

    inputs.fault(~np.isfinite(values), key, cause)
    return np.nan_to_num(values[inputs.main])


def _named_weights(row: Constraint, names: Sequence[str], noun: str) -> Array:
    """A weight for each of `names`. A single name has weight 1."""
    given = row.subject if isinstance(row.subject, Mapping) else {row.subject: 1.0}
    if len(positions(given)) < len(given):
        row.fault(row.kind, f"names an {noun} twice")
    weights, at = np.zeros(len(names)), positions(names)
    for name, weight in given.items():
        if name_key(name) in at:
            weights[at[name_key(name)]] = weight
        else:
            row.fault(row.kind, f"'{name}' is no {noun}; {suggestion(name, names)}")
    return weights


def _service_limit(
    row: Constraint, outputs: Sequence[str], mean_demand: Array, s: int | None
) -> OutputLimit:
    chosen = _named_weights(row, outputs, "output")
    j = int(chosen.argmax())
    if row.table.given("max")[row.k]:
        row.fault("max", f"must be blank: {row.kind} takes only a min")
    if np.isfinite(row.low) and FRACTION.excludes(row.low):
        row.fault("min", f"{FRACTION.cause(row.low)}; write a percentage as 95%")
    if row.kind == "in_stock":
        return constraints.InStock(row.name, row.low, np.inf, output=j, scenario=s)
    if row.kind == "service_level":
        return ServiceLevel(row.name, row.low, np.inf, output=j)
    if chosen.any() and mean_demand[j] <= 0:
        row.fault(row.kind, f"'{outputs[j]}' needs a mean demand above 0 to have a fill rate")
    return constraints.FillRate(row.name, row.low, np.inf, output=j)
