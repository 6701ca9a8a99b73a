"""A demand table with a row for each sale, summed to a row for each label."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.common.names import name_key
from yieldvendor.common.phrases import listing, suggestion
from yieldvendor.data.files.cells import MISSING, as_name
from yieldvendor.data.files.headers import is_calendar, is_remark, resembles
from yieldvendor.data.files.matching import drop_footer, name_corner, not_understood
from yieldvendor.data.files.table import RawTable
from yieldvendor.data.tables.checks.labels import check_times_of_day, lookalikes
from yieldvendor.data.tables.checks.summaries import check_subtotals_among_sales
from yieldvendor.data.tables.lookups import UNKNOWN, look_up
from yieldvendor.models.scenarios import MOST_YIELDS

LONG = ("label", "output", "quantity")
CANCELLED = 1e-9  # of a label's sales: what rounding may leave when refunds undo them all


def widen(table: RawTable, outputs: Sequence[str], lacking: Sequence[str]) -> RawTable:
    """The wide table of sums. Each of its rows is known by the first row that has its label."""
    keys = _label_columns(table)
    table.labels = (*keys, "output")
    drop_footer(table)
    _drop_rows_without_figures(table, outputs)
    j, others = look_up(table, "output", outputs)
    ours = j != UNKNOWN
    covered = np.flatnonzero(np.bincount(j[ours], minlength=len(outputs)))
    names = [outputs[k] for k in covered.tolist()]
    _check_products(table, names, lacking, list(others))
    group, first = _groups(table, keys, ours, len(names))
    if len(first) * len(names) > MOST_YIELDS:
        raise InputError(
            f"{table.source}: {len(first):,} labels are too many for {len(names):,} outputs"
        )
    kept = [name for name in (*keys, "probability") if name in table.columns]
    wide = replace(
        table,
        columns={name: table.columns[name][first] for name in kept},
        lines=table.lines[first],
        labels=tuple(keys),
        headers=table.headers | dict.fromkeys(names, table.header_of("quantity")),
        faulty={},
        corner=[],
    )
    _check_one_probability(table, group, first)
    sold = ours & (group >= 0)
    table.keep(sold)
    slot = group[sold] * len(names) + covered.searchsorted(j[sold])
    wide.columns |= zip(names, _sums(table, wide, slot, names).T, strict=True)
    check_times_of_day(wide)
    return wide


def _drop_rows_without_figures(table: RawTable, outputs: Sequence[str]) -> None:
    """Another product needs no quantity, and its row still shows that the shop was open."""
    empty = table.blank("quantity")
    if empty.any():
        ours = {"", *map(name_key, outputs)}
        empty[empty] = [name_key(as_name(cell)) in ours for cell in table.columns["output"][empty]]
    table.warn(empty, "quantity", "this row has no figures, and is left out")
    table.keep(~empty)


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
    elif (dated and not rivals) or len(others) <= 1:
        labels = dated or others
    else:
        raise not_understood(
            table, "has several columns that could be the label", listing(LONG), LONG
        )
    if ignored := [f"'{header}'" for header in others if header not in labels]:
        table.reading.faults.warn(
            f"{table.source}, column {listing(ignored)}: ignored; "
            f"rows are summed by {listing(table.header_of(name) for name in labels)}"
        )
    return [*scenario, *labels]


def _check_products(
    table: RawTable, covered: list[str], lacking: Sequence[str], others: list[str]
) -> None:
    place = f"{table.source}, column '{table.header_of('output')}'"
    if not covered:
        wanted = listing(lacking) or "any output"
        raise InputError(f"{place}: no row is for {wanted}; it has {listing(others) or 'none'}")
    for name in lacking[:100]:
        if name not in covered and any(resembles(other, name) for other in others[:1000]):
            raise InputError(f"{place}: no row is for '{name}'; {suggestion(name, others)}")
    if others:
        hint = lookalikes(others, covered)
        table.reading.faults.warn(f"{place}: other products are left out: {listing(others)}{hint}")


def _groups(table: RawTable, keys: list[str], ours: Array, outputs: int) -> tuple[Array, Array]:
    """Each row's observation, or -1; and each observation's first row.

    A label counts even if only other products were sold under it.
    """
    if not keys:
        if outputs > 1:
            raise not_understood(
                table, "has no label to sum by, such as a date", listing(LONG), LONG
            )
        return np.where(ours, np.cumsum(ours) - 1, -1), np.flatnonzero(ours)
    group = np.zeros(len(table), dtype=int)
    labelled = np.ones(len(table), dtype=bool)
    for key in keys:
        codes, names = table.names(key, required=False)
        table.fault(ours & (codes < 0), key, MISSING)
        labelled &= codes >= 0
        group = pd.factorize(group * (len(names) + 1) + codes)[0]
    rows = np.flatnonzero(labelled)
    codes, distinct = pd.factorize(group[rows])
    group = np.full(len(table), -1)
    group[rows] = codes
    first = np.zeros(len(distinct), dtype=int)
    first[codes[::-1]] = rows[::-1]
    return group, first


def _check_one_probability(table: RawTable, group: Array, first: Array) -> None:
    if "probability" in table.columns and len(first):
        chance = table.numbers("probability", share=True)
        differs = (group >= 0) & (abs(chance - chance[first][group]) > 0)
        table.fault(
            differs,
            "probability",
            lambda k: f"differs from row {table.lines[first[group[k]]]}, which has the same label",
        )


def _sums(table: RawTable, wide: RawTable, slot: Array, names: list[str]) -> Array:
    """[label, output]. A negative row is a refund, and only a negative sum is a fault."""
    quantity = np.nan_to_num(table.numbers("quantity", required=True))
    if len(slot):
        check_subtotals_among_sales(table, slot, quantity)
    shape = len(wide), len(names)
    sums = np.bincount(slot, quantity, np.prod(shape))
    sums[abs(sums) <= CANCELLED * np.bincount(slot, abs(quantity), len(sums))] = 0
    absent = np.argwhere(np.bincount(slot, minlength=len(sums)).reshape(shape) == 0)
    if len(absent):
        k, j = absent[0]
        more = f" (and {len(absent) - 1:,} more like it)" if len(absent) > 1 else ""
        table.reading.faults.warn(
            f"{wide.place(k)}: no row with this label is for '{names[j]}', so its demand is 0{more}"
        )
    return sums.reshape(shape)
