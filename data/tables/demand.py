"""The demand table: joint observations, optionally weighted or tied to scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from yieldvendor.common.arrays import Array, frozen
from yieldvendor.common.errors import InputError
from yieldvendor.common.phrases import counted, listing, suggestion
from yieldvendor.data.checks.labels import (
    check_group_sizes,
    check_last_dashes,
    check_merged,
    check_repeats,
    check_unlabelled_first_row,
)
from yieldvendor.data.checks.summaries import check_summaries
from yieldvendor.data.files import matching
from yieldvendor.data.files.cells import MISSING, as_name, distinct_cells
from yieldvendor.data.files.headers import is_calendar, is_label, is_remark, resembles
from yieldvendor.data.files.layout import Layout
from yieldvendor.data.files.table import LARGEST, UNKNOWN, RawTable
from yieldvendor.data.tables.columns import NOT_NEGATIVE, Column, sums_to_one
from yieldvendor.data.tables.long_demand import LONG, sum_by_period, widen
from yieldvendor.data.tables.periods import keep_range, period_column, settle_gaps
from yieldvendor.data.tables.scenarios import PROBABILITY, Chances
from yieldvendor.models.demand.discrete import History

QUANTITY = Column("quantity", within=NOT_NEGATIVE)
SHARED = ("scenario", "probability")
ALONE = ("demand", "quantity")  # headers that can stand for the only output that needs a history


@dataclass(frozen=True)
class Observations:
    """A row of `values` for each row of `table`, and a column for each of the `outputs`."""

    table: RawTable
    outputs: tuple[int, ...]
    values: Array
    weight: Array  # the column of probabilities, or else 1 for each row
    labels: dict[str, Array]


def demand_layout(outputs: Sequence[str]) -> Layout:
    known = dict.fromkeys([*SHARED, *LONG, "demand", *outputs])
    texts = [name for name in ("scenario", "label", "output") if name not in outputs]
    minor = [name for name in (*LONG, *ALONE) if name not in outputs]
    return Layout("demand", known, texts, minor=minor)


def read_demand(
    table: RawTable, outputs: Sequence[str], lacking: Sequence[str]
) -> Observations | None:
    """`lacking` holds the outputs that have no distribution. None if every label has a fault."""
    table.check_has_rows()
    matching.respell(table, table.layout.known)
    long = matching.is_long(table, "quantity", outputs)
    if long:
        table = widen(table, outputs, lacking)
    else:
        _match_wide(table, outputs, lacking)
    covered = [j for j, name in enumerate(outputs) if name in table.columns]
    names = [outputs[j] for j in covered]
    if not long:
        _settle_blanks(table, names)
        table = sum_by_period(table, names) if table.layout.period else table
    if not len(table):
        return None
    _skip_incomplete_rows(table, names)
    values = np.column_stack([QUANTITY.read(table, name) for name in names])
    for name in names:
        check_merged(table, name, np.arange(len(table)))
    check_summaries(table, names, values)
    check_last_dashes(table, names)
    check_unlabelled_first_row(table)
    values = settle_gaps(table, values, names)
    weight = np.ones(len(table))
    if "probability" in table.columns:
        weight = PROBABILITY.read(table)
    labels = {name: _as_labels(table, name) for name in table.labels if name != "scenario"}
    return Observations(table, tuple(covered), values, weight, labels)


def _match_wide(table: RawTable, outputs: Sequence[str], lacking: Sequence[str]) -> None:
    if not any(name in table.columns and _holds_figures(table, name) for name in outputs):
        _take_lone_column(table, outputs, lacking)
    matching.name_corner(table, "index" if "label" in {*table.columns, *outputs} else "label")
    read = {*SHARED, *outputs}
    others = [header for header in table.columns if header not in read]
    labels = _label_columns(table, [header for header in others if not is_remark(header)])
    if table.layout.period:
        labels = [period_column(table, labels, others)]
    table.labels = ("scenario", *(labels or _counting_column(table, others)))
    matching.drop_footer(table)
    keep_range(table, table.labels)
    used = {*labels, *table.used_to_choose}
    _ignore(table, [h for h in others if h not in used and not is_label(h)], lacking)
    if not table.layout.period:
        check_repeats(table)


def _label_columns(table: RawTable, others: list[str]) -> list[str]:
    """Those that are named like labels, or else the first one of text."""
    named = [h for h in others if is_calendar(h) or is_label(h) or h in table.index]
    texts = (h for h in others if not table.holds_numbers(h) and not table.blank(h).all())
    return named or list(islice(texts, 1))


def _counting_column(table: RawTable, others: list[str]) -> list[str]:
    """A first column that counts up labels the rows, in whatever language it is headed."""
    if not others or table.header_of(others[0]) != table.found[0] or len(table) < 3:
        return []
    cells = table.columns[others[0]][:100]
    numbers = [table.reader.read(cell, quiet=True)[0] for cell in cells]
    steps = np.diff(np.clip(numbers, -LARGEST, LARGEST))
    return others[:1] if np.isin(steps, (0, 1)).all() and steps.any() else []


def _holds_figures(table: RawTable, name: str) -> bool:
    """A long table without a header would have names, and no figures, below an output's name."""
    return table.holds_numbers(name) or not table.mentions(name, [name])


def _take_lone_column(table: RawTable, outputs: Sequence[str], lacking: Sequence[str]) -> None:
    """Textbooks print scenario, probability and demand. Anything else is not understood."""
    lone = [name for name in ALONE if name in table.columns]
    value_columns = [header for header in table.columns if header not in table.index]
    is_series = table.kind == "frame" and len(value_columns) == 1
    if is_series and not lone and len(lacking) == 1:
        lone = value_columns
        table.warn_of_column(lone[0], f"is read as '{lacking[0]}'")
    by_product = any(table.mentions(header, outputs) for header in table.columns)
    if len(lone) == 1 and len(lacking) == 1 and not by_product:
        matching.rename(table, lone[0], lacking[0])
        return
    wanted = lacking or outputs
    if len(table.columns) + len(table.corner) > len(LONG) or not lone:
        matching.check_not_transposed(table, wanted)
    needed = f"one for each output ({listing(wanted)}), or else label, output and quantity"
    if by_product and not lone:
        needed += " (under `columns`, quantity = 1 counts the rows)"
    names = LONG if by_product else ["label", *wanted]
    raise matching.not_understood(table, "has no column named after an output", needed, names)


def _ignore(table: RawTable, headers: list[str], lacking: Sequence[str]) -> None:
    """Other columns get one warning, unless they were plainly meant to be read."""
    faults = table.reading.faults
    absent = [name for name in (*SHARED, *lacking) if name not in table.columns][:100]
    headers = [header for header in headers if not table.blank(header).all()]
    for header in headers:
        place = f"{table.source}, column '{header}'"
        if meant := [name for name in absent if resembles(header, name)]:
            faults.add(f"{place}: unknown; {suggestion(meant[0], meant)}")
        elif "probability" in absent and _are_probabilities(table, header):
            faults.add(f"{place}: sums to 1; call it probability, or else delete it")
    if headers:
        quoted = listing(f"'{header}'" for header in headers)
        faults.warn(f"{table.source}, column {quoted}: not an output, and ignored")


def _are_probabilities(table: RawTable, header: str) -> bool:
    values = table.columns[header]
    if values.dtype != float:
        if not table.holds_numbers(header):
            return False
        values = np.array([table.reader.read(cell, quiet=True)[0] for cell in values])
    return bool(((values >= 0) & (values < 1)).all() and sums_to_one(values.sum()))


def _settle_blanks(table: RawTable, names: list[str]) -> None:
    """As `missing` says. Without it, only a row with no figures may have any, as a week to come."""
    missing = table.layout.missing
    unfilled = [name for name in names if table.blank(name).all()]
    if unfilled == names or (unfilled and missing):
        raise InputError(f"{table.source}: no row has a figure for {listing(unfilled)}")
    empty = table.blank_in_all([*names, "probability"])
    if missing == "zero":
        for name in names:
            table.columns[name] = np.where(table.blank(name), 0.0, table.columns[name])
        return
    if not missing:
        advice = 'state missing = "zero" or "skip"'
        cause = f"this row has no figures, and is left out; write 0, or {advice}"
        table.warn(empty, names[0], cause)
        for name in names:
            table.fault(table.blank(name) & ~empty, name, f"{MISSING}; write it, or {advice}")
    table.keep(~empty)


def _skip_incomplete_rows(table: RawTable, names: list[str]) -> None:
    """An observation is of all its outputs at once."""
    incomplete = np.any([table.blank(name) for name in names], axis=0)
    if not (table.layout.missing and incomplete.any()):
        return
    if incomplete.all():
        cause = f"no observation has a figure for each of {listing(names)}"
        raise InputError(f"{table.source}: {cause}")
    table.notes.append(f"Left out for a blank cell: {counted(incomplete.sum(), 'observation')}.")
    table.keep(~incomplete)


def _as_labels(table: RawTable, name: str) -> Array:
    """The column as it can be written again."""
    cells = table.columns[name]
    if cells.dtype == float:
        return cells.copy()
    codes, distinct = distinct_cells(cells)
    return np.array([*map(as_name, distinct), None], dtype=object)[codes]


def build_history(observed: Observations, chances: Chances) -> tuple[History, Chances]:
    """The history, and the scenarios' probabilities, which it may give unless they are `stated`."""
    table, weight = observed.table, observed.weight
    # For a table with faults, so that the other tables can still be checked.
    fallback = History(observed.outputs, np.ones((1, len(observed.outputs))), np.ones(1), None)
    s = None
    if not table.blank("scenario").all():
        s = table.locate("scenario", chances.names, "scenarios" if chances.stated else "yields")
    if table.faulty or (s is not None and (s == UNKNOWN).any()):
        return fallback, chances
    if s is not None:
        probability, chances = _within_scenarios(observed, s, chances)
    elif "probability" not in table.columns or sums_to_one(weight.sum()):
        probability = weight / weight.sum()
    else:
        cause = f"sums to {weight.sum():g}, not 1"
        table.reading.faults.add(f"{table.source}, column 'probability': {cause}")
        return fallback, chances
    return History(observed.outputs, frozen(observed.values), frozen(probability), s), chances


def _within_scenarios(observed: Observations, s: Array, chances: Chances) -> tuple[Array, Chances]:
    """Each row's probability given its scenario `s`, and the scenarios' own."""
    table, weight = observed.table, observed.weight
    count = np.bincount(s, minlength=len(chances.names))
    total = np.bincount(s, weight, len(chances.names))
    if not count.all():
        cause = f"no demand is given for scenario {listing(chances.names[count == 0])}"
        raise InputError(f"{table.source}, column 'scenario': {cause}")
    if "probability" in table.columns:
        chances = _joint_or_conditional(table, total, chances)
    elif not chances.stated:
        check_group_sizes(table, chances.names, count)
    return np.divide(weight, total[s], out=1 / count[s], where=total[s] > 0), chances


def _joint_or_conditional(table: RawTable, total: Array, chances: Chances) -> Chances:
    """Within each scenario, probabilities sum to 1, or else to that scenario's probability."""
    if sums_to_one(total).all() or sums_to_one(1 + total - chances.probability).all():
        return chances
    if not chances.stated and sums_to_one(total.sum()):
        return Chances(chances.names, total / total.sum())
    s = int(abs(total - 1).argmax())
    raise InputError(
        f"{table.source}, column 'probability': sums to {total[s]:g} in scenario "
        f"'{chances.names[s]}'; in each scenario it must sum to 1, or in each to that scenario's "
        "own probability"
    )
