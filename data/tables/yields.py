"""The yields table: a row for each scenario and input, with a column or a row for each output."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.common.phrases import listing
from yieldvendor.common.sparse import Sparse
from yieldvendor.data.checks.labels import check_percent_headers, check_rows_of_dashes
from yieldvendor.data.files import matching
from yieldvendor.data.files.choosing import find_column
from yieldvendor.data.files.headers import is_calendar, resembles
from yieldvendor.data.files.layout import Layout
from yieldvendor.data.files.table import LARGEST, UNKNOWN, RawTable, Strangers
from yieldvendor.data.tables.columns import NOT_NEGATIVE, Column, Range
from yieldvendor.models.problem.scenarios import check_size, pairs_at

YIELD = Column("yield", within=NOT_NEGATIVE, share=True)
PER = "(per)"  # our name for the column that the key `per` names
DIVISOR = Column(PER, within=Range("be above 0", 1 / LARGEST))
KEYS = ("scenario", "input")
LONG = ("output", "yield")
NO_ROW = {"yields": "the row for '{}'{} is missing", "batches": "'{}' has no batch{}"}


@dataclass(frozen=True)
class Axes:
    """The names that yields refer to. Only the `needed` outputs must have yields."""

    inputs: Sequence[str]
    outputs: Sequence[str]
    scenarios: pd.Index | None = None  # unless no table has named any yet
    needed: Sequence[str] = ()


@dataclass(frozen=True)
class Yields:
    """As in `Scenarios`. With no `scenarios`, the one column of values holds in every scenario."""

    source: str
    scenarios: pd.Index | None
    pairs: Sparse
    values: Array
    largest: float
    absent: tuple[str, ...] = ()  # the outputs that a file or a DataFrame does not mention
    lines: Array | None = None  # the row of each value, or 0


def yields_layout(name: str, outputs: Sequence[str], labels: Sequence[str] = ()) -> Layout:
    """Of the yields table, or of the batches table, whose rows have `labels` too."""
    known = dict.fromkeys([*KEYS, *labels, *LONG, *outputs])
    texts = [column for column in (*KEYS, *labels, "output") if column not in outputs]
    return Layout(name, known, texts, sparse=outputs)


def read_yields(table: RawTable, axes: Axes) -> Yields:
    long = _match(table, axes)
    i, strangers = table.look_up("input", axes.inputs)
    s, scenarios = _scenarios(table, axes.scenarios, offered=i != UNKNOWN)
    count = 1 if scenarios is None else len(scenarios)
    check_size(table.source, count, len(axes.inputs))
    placed = (s != UNKNOWN) & (i != UNKNOWN)
    check_coverage(table, replace(axes, scenarios=scenarios), i[placed], s[placed], strangers)
    table.keep(placed)
    slot = (i * count + s)[placed]  # in the yields of one output, flattened
    check_rows_of_dashes(table, slot, ["yield"] if long else axes.outputs)
    read = _from_long if long else _from_wide
    places, values, lines = read(table, axes, slot, count)
    check_percent_headers(table)
    pairs = pairs_at(places, len(axes.outputs), len(axes.inputs))
    stated = {axes.outputs[j] for j in pairs.row.tolist()} if long else table.columns
    absent = tuple(name for name in axes.outputs if name not in stated and table.kind != "records")
    return Yields(table.source, scenarios, pairs, values, values.max(initial=0), absent, lines)


def match_outputs(table: RawTable, axes: Axes) -> tuple[bool, list[str]]:
    """Whether a table of yields or batches is long, and its headers that are unknown."""
    table.check_has_rows()
    if isinstance(table.layout.per, str):
        columns = table.by_header()
        header = table.headers[PER] = find_column(table, "per", table.layout.per, columns)
        table.columns[PER] = columns[header]
        if header not in table.layout.known:
            table.columns.pop(header, None)
    others = matching.respell(table, table.layout.known)
    long = matching.is_long(table, "yield", axes.outputs)
    matching.name_corner(table, "input")
    if not any(name in table.columns for name in axes.outputs) and not long:
        _check_not_long(table, axes.inputs, axes.outputs)
    wide = () if table.kind == "records" else axes.needed
    matching.require(table, ["input", *(LONG if long else wide)], across=axes.inputs)
    return long, others


def _match(table: RawTable, axes: Axes) -> bool:
    """Settle which column is which, and return whether the table is long."""
    long, others = match_outputs(table, axes)
    table.labels = (*KEYS, "output") if long else KEYS
    matching.drop_footer(table)
    if not table.blank("input").all():  # a row with only a scenario is a heading
        table.leave_out(table.blank_in_all(table.columns.keys() - {"scenario"}), "input")
    if "scenario" not in table.columns and table.repeats(table.labels).any():
        matching.name_corner(table, "scenario")
        _check_no_other_scenario_column(table, others)
    reject_others(table, [*KEYS, *(LONG if long else axes.outputs)])
    return long


def reject_others(table: RawTable, read: Sequence[str], passed_over: Collection[str] = ()) -> None:
    matching.drop_corner(table)
    expected = {*read, *passed_over, PER}
    matching.reject(table, [h for h in table.columns if h not in expected], dict.fromkeys(read))


def _check_not_long(table: RawTable, inputs: Sequence[str], outputs: Sequence[str]) -> None:
    """A long table under other headers."""
    across = any(header in inputs for header in table.found)
    if not across and any(table.mentions(header, outputs) for header in table.columns):
        needed = f"input and one for each output ({listing(outputs)}), or input, output and yield"
        names = ("input", "batch", *LONG) if table.layout.name == "batches" else (*KEYS, *LONG)
        raise matching.not_understood(table, "has no column for any output", needed, names)


def _check_no_other_scenario_column(table: RawTable, others: list[str]) -> None:
    for header in others:
        if is_calendar(header) and not table.repeats([header, *table.labels]).any():
            cause = f"column '{header}': if each of these is a scenario, call the column scenario"
            raise matching.not_understood(table, cause, "scenario, as its inputs repeat", KEYS)


def _scenarios(
    table: RawTable, listed: pd.Index | None, offered: Array
) -> tuple[Array, pd.Index | None]:
    """Each row's scenario, and their names if the table has any. Only `offered` rows make one."""
    if table.blank("scenario").all():
        return np.zeros(len(table), dtype=int), None
    if listed is not None:
        return table.locate("scenario", listed, "scenarios"), listed
    s, names = table.names("scenario")
    if not names:
        raise InputError(f"{table.source}, column 'scenario': no scenario has a name")
    scenarios = pd.Index(names, dtype=object)
    kept = np.bincount(s[offered & (s != UNKNOWN)], minlength=len(names)) > 0
    if kept.all() or not kept.any():
        return s, scenarios
    table.reading.faults.warn(
        f"{table.source}: scenario {listing(scenarios[~kept])} has no row for any input on offer, "
        "and is left out"
    )
    renumbered = np.append(np.where(kept, np.cumsum(kept) - 1, UNKNOWN), UNKNOWN)
    return renumbered[s], scenarios[kept]


def check_coverage(table: RawTable, axes: Axes, i: Array, s: Array, strangers: Strangers) -> None:
    """Each input `i` needs a row in each scenario `s`. A row whose `s` is −1 counts in any."""
    inputs, scenarios = axes.inputs, axes.scenarios
    count = 1 if scenarios is None else len(scenarios)
    has_row = np.zeros((len(inputs), count + 1), dtype=bool)  # the last is for any scenario
    has_row[i, s] = True
    missing = np.argwhere(~(has_row[:, :-1] | has_row[:, -1:]))
    cause = NO_ROW[table.layout.name]

    def message(i: int, s: int) -> str:
        where = "" if scenarios is None else f" in scenario '{scenarios[s]}'"
        return f"{table.source}, column 'input': {cause.format(inputs[i], where)}"

    lacking = [inputs[k] for k in np.unique(missing[:, 0]).tolist()]
    _explain_strangers(table, "input", strangers, inputs, lacking)
    table.reading.faults.add_many((message(i, s) for i, s in missing), len(missing))


def _explain_strangers(
    table: RawTable, column: str, strangers: Strangers, known: Sequence[str], lacking: list[str]
) -> None:
    """Unknown names may be misspellings of those that lack rows. If none does, they are spare."""
    if lacking:
        table.report_strangers(column, _near(strangers, lacking[:20]), known, f"{column}s")
    elif strangers:
        table.reading.faults.warn(
            f"{table.source}: the rows for {listing(strangers)} are left out, "
            f"as the {column}s table does not have them"
        )


def _near(strangers: Strangers, names: Sequence[str]) -> Strangers:
    """The strangers that could be misspellings of these names. A lone one always could."""
    if len(strangers) == 1:
        return strangers
    first = list(strangers)[:500]
    return {s: strangers[s] for s in first if any(resembles(s, name) for name in names)}


def _from_wide(table: RawTable, axes: Axes, slot: Array, count: int) -> tuple[Array, Array, Array]:
    """The places of the pairs that yield anything, and [pair, s] their values and lines."""
    _check_no_duplicates(table, slot)
    inputs = len(axes.inputs)
    places, values = [np.zeros(0, dtype=int)], [np.zeros((0, count))]
    for j, output in enumerate(axes.outputs):
        if output in table.columns:
            of_output = np.zeros((inputs, count))
            of_output.flat[slot] = read_yield_column(table, output)
            makers = np.flatnonzero(of_output.any(axis=1))
            places.append(j * inputs + makers)
            values.append(of_output[makers])
    lines = np.zeros((inputs, count), dtype=int)
    lines.flat[slot] = table.lines
    held = np.concatenate(places)
    return held, np.concatenate(values), lines[held % inputs]


def _from_long(table: RawTable, axes: Axes, slot: Array, count: int) -> tuple[Array, Array, Array]:
    """The places of the pairs that have a row, and [pair, s] their values and lines."""
    j, made = keep_known_outputs(table, axes)
    slot = j * len(axes.inputs) * count + slot[made]
    places, first, pair = np.unique(slot // count, return_index=True, return_inverse=True)
    check_size(table.source, count, len(places))
    _check_no_duplicates(table, slot)
    values, lines = np.zeros((len(places), count)), np.zeros((len(places), count), dtype=int)
    lines[pair, slot % count] = table.lines
    patchy = np.isin(np.arange(len(table)), first[~lines.all(axis=1)])
    table.warn(patchy, "yield", "some other scenario has no such row, so there the yield is 0")
    values[pair, slot % count] = read_yield_column(table, "yield")
    return places, values, lines


def keep_known_outputs(table: RawTable, axes: Axes) -> tuple[Array, Array]:
    """Of a long table, each kept row's output, and the mask of those rows."""
    j, strangers = table.look_up("output", axes.outputs)
    known = j != UNKNOWN
    made = {axes.outputs[k] for k in np.unique(j[known]).tolist()}
    absent = [name for name in axes.needed if name not in made]
    _explain_strangers(table, "output", strangers, axes.outputs, absent)
    if absent:
        cause = f"no row gives a yield of {listing(absent)}"
        table.reading.faults.add(f"{table.source}, column 'output': {cause}")
    table.keep(known)
    return j[known], known


def _check_no_duplicates(table: RawTable, slot: Array) -> None:
    repeated = pd.Series(slot).duplicated().to_numpy()
    advice = "if these are past batches or repeated trials, call the table batches"
    table.fault(
        repeated, "input", lambda k: f"duplicate of row {table.lines[slot == slot[k]][0]}; {advice}"
    )


def read_yield_column(table: RawTable, name: str) -> Array:
    """In a DataFrame a blank is NaN, which is more often a failed join than a 0."""
    strict = table.kind == "frame"
    values = YIELD.read(table, name, required=strict)
    if not strict:
        table.warn(table.blank(name), name, "blank, so 0")
    return np.nan_to_num(values / _divisors(table, name) if table.layout.per else values)


def _divisors(table: RawTable, name: str) -> Any:
    """What `per` divides this column by."""
    percent = np.array([table.reader.sign(cell) == "%" for cell in table.columns[name]], bool)
    if name in table.percent or percent.any():
        cause = "is marked as percentages, which `per` would divide again; leave out the % or `per`"
        raise InputError(f"{table.place_of_column(name)}: {cause}")
    return DIVISOR.read(table) if PER in table.columns else table.layout.per
