"""A demand table with a row for each sale or each day, summed to a row for each observation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.common.names import name_key
from yieldvendor.common.phrases import counted, listing, suggestion
from yieldvendor.data.checks.labels import check_merged
from yieldvendor.data.files.cells import Aggregate, as_name
from yieldvendor.data.files.choosing import group_rows
from yieldvendor.data.files.figures import read_numbers
from yieldvendor.data.files.headers import is_calendar, is_remark, near_misses, resembles
from yieldvendor.data.files.matching import drop_footer, name_corner, not_understood
from yieldvendor.data.files.table import UNKNOWN, RawTable
from yieldvendor.data.tables.periods import keep_range, label_by_period, period_column
from yieldvendor.models.problem.scenarios import MOST_YIELDS

LONG = ("label", "output", "quantity")
CANCELLED = 1e-9  # of a label's sales: what rounding may leave when refunds undo them all


def widen(table: RawTable, outputs: Sequence[str], lacking: Sequence[str]) -> RawTable:
    """The wide table of sums. Each of its rows is known by the first row that has its label."""
    keys = _label_columns(table)
    table.labels = (*keys, "output")
    drop_footer(table)
    _drop_incomplete_rows(table, outputs)
    keep_range(table, keys)
    j, others = table.look_up("output", outputs)
    ours = j != UNKNOWN
    covered = np.flatnonzero(np.bincount(j[ours], minlength=len(outputs)))
    names = [outputs[k] for k in covered.tolist()]
    _check_products(table, names, lacking, list(others))
    if not keys and len(names) > 1:
        raise not_understood(table, "has no label to sum by, such as a date", listing(LONG), LONG)
    wide, group = _grouped(table, keys, ours)
    if len(wide) * len(names) > MOST_YIELDS:
        cause = f"{len(wide):,} labels are too many for {len(names):,} outputs"
        raise InputError(f"{table.source}: {cause}")
    sold = ours & (group >= 0)
    table.keep(sold)
    slot = group[sold] * len(names) + covered.searchsorted(j[sold])
    sums = _sums(table, "quantity", slot, len(wide) * len(names)).reshape(len(wide), len(names))
    unsold = (np.bincount(slot, minlength=sums.size) == 0).reshape(sums.shape).sum(axis=0)
    for name, count in zip(names, unsold.tolist(), strict=True):
        if count:
            labels = counted(count, "label")
            table.notes.append(f"No row is for {name} under {labels}, so its demand is 0 there.")
    wide.headers = table.headers | dict.fromkeys(names, table.header_of("quantity"))
    return _with_sums(wide, names, sums)


def sum_by_period(table: RawTable, names: list[str]) -> RawTable:
    """A wide table, with a row for each period. A sum is blank if any of its cells is."""
    keys = [name for name in table.labels if name != "scenario" or not table.blank(name).all()]
    wide, group = _grouped(table, keys, np.ones(len(table), dtype=bool))
    table.keep(group >= 0)
    sums = [_sums(table, name, group[group >= 0], len(wide)) for name in names]
    return _with_sums(wide, names, np.column_stack(sums))


def _drop_incomplete_rows(table: RawTable, outputs: Sequence[str]) -> None:
    """Another product needs no quantity, and its row still shows that the shop was open."""
    empty = table.blank("quantity")
    if empty.any():
        ours = {"", *map(name_key, outputs)}
        empty[empty] = [name_key(as_name(cell)) in ours for cell in table.columns["output"][empty]]
    table.leave_out(empty, "quantity")
    table.leave_out(table.blank("output"), "output", "names no product")


def _label_columns(table: RawTable) -> list[str]:
    """The columns that tell one observation from another."""
    scenario = [] if table.blank("scenario").all() else ["scenario"]
    read = ("scenario", "probability", "output", "quantity")
    others = [h for h in table.columns if h not in read and not is_remark(h)]
    dated = [header for header in others if is_calendar(header)]
    # Labels repeat, which the rows' own numbers do not.
    labelled_corner = bool(table.corner) and pd.Series(table.corner[-1]).duplicated().any()
    if not dated and (labelled_corner or not others):
        name_corner(table, "label")
    # A year and a week make one label. An order date and a delivery date are rivals.
    rivals = sum("date" in header.casefold() for header in dated) > 1
    if "label" in table.columns:
        labels = ["label"]
    elif table.layout.period and not rivals:
        labels = [period_column(table, dated, others)]
    elif (dated and not rivals) or len(others) <= 1:
        labels = dated or others
    else:
        cause = "has several columns that could be the label"
        raise not_understood(table, cause, listing(LONG), LONG)
    ignored = [header for header in others if header not in (*labels, *table.used_to_choose)]
    if ignored:
        quoted = listing(f"'{header}'" for header in ignored)
        table.reading.faults.warn(
            f"{table.source}, column {quoted}: ignored; rows are summed by "
            f"{listing(map(table.header_of, labels))}; to choose, name the label under `columns`"
        )
    return [*scenario, *labels]


def _check_products(
    table: RawTable, covered: list[str], lacking: Sequence[str], others: list[str]
) -> None:
    place = table.place_of_column("output")
    if not covered:
        wanted = listing(lacking) or "any output"
        raise InputError(f"{place}: no row is for {wanted}; it has {listing(others) or 'none'}")
    for name in lacking[:100]:
        if name not in covered and any(resembles(other, name) for other in others[:1000]):
            raise InputError(f"{place}: no row is for '{name}'; {suggestion(name, others)}")
    if others:
        table.notes.append(f"Other products are left out: {listing(others)}.")
    for other, meant in near_misses(others, covered).items():
        table.warn_of_column("output", f"'{other}' is left out; is it the same as '{meant}'?")


def _grouped(table: RawTable, keys: list[str], needed: Array) -> tuple[RawTable, Array]:
    """A table with a row for each label, and each row's place in it, or -1.

    The `needed` rows must have a label. A label counts even if only other rows have it.
    """
    for key in keys:
        table.require_names(needed & table.blank(key), key)
    if table.layout.period:
        label_by_period(table, keys[-1])
    codes = [table.names(key, required=False)[0] for key in keys]
    codes = codes or [np.where(needed, np.arange(len(table)), -1)]
    rows = np.flatnonzero(np.min(codes, axis=0) >= 0)
    if table.layout.period:  # whose labels sort by date
        rank = np.argsort(np.argsort(table.names(keys[-1], required=False)[1]))
        rows = rows[np.argsort(rank[codes[-1][rows]], kind="stable")]
    group = np.full(len(table), -1)
    group[rows], first = group_rows(code[rows] for code in codes)
    first = rows[first]
    _check_one_probability(table, group, first)
    kept = [name for name in (*keys, "probability") if name in table.columns]
    columns = {name: table.columns[name][first] for name in kept}
    wide = replace(table, columns=columns, lines=table.lines[first], labels=tuple(keys))
    wide.faulty, wide.corner, wide.unread, wide.merged = {}, [], {}, {}
    wide.percent = table.percent & {"probability"}
    return wide, group


def _check_one_probability(table: RawTable, group: Array, first: Array) -> None:
    if "probability" in table.columns and len(first):
        chance = read_numbers(table, "probability", share=True)
        differs = (group >= 0) & (abs(chance - chance[first][group]) > 0)
        cause = "differs from row {}, which has the same label"
        table.fault(differs, "probability", lambda k: cause.format(table.lines[first[group[k]]]))


def _sums(table: RawTable, column: str, slot: Array, count: int) -> Array:
    """The column's sum in each slot. A negative row is a refund."""
    quantity = np.where(table.blank(column), np.nan, np.nan_to_num(read_numbers(table, column)))
    if table.kind == "sheet":
        formulas = np.array([isinstance(c, Aggregate) for c in table.columns[column]], bool)
        table.fault(formulas, column, "holds a formula over other rows; delete the row")
    quantity = np.where(check_merged(table, column, slot), 0, quantity)
    if not table.layout.missing:  # a blank is a fault already
        quantity = np.nan_to_num(quantity)
    sums = np.bincount(slot, quantity, count).astype(float)
    sums[abs(sums) <= CANCELLED * np.bincount(slot, abs(quantity), count)] = 0
    return sums


def _with_sums(wide: RawTable, names: list[str], sums: Array) -> RawTable:
    for name, column in zip(names, sums.T, strict=True):
        cause = f"refunds are more than the sales of {name} with this label"
        wide.warn(column < 0, name, f"{cause}, so its demand is read as 0")
        wide.columns[name] = np.maximum(column, 0)
    return wide
