"""The yields and scenarios tables, as one array of yields with a probability for each scenario."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.common.faults import Faults
from yieldvendor.common.names import name_key, positions
from yieldvendor.common.phrases import listing, suggestion
from yieldvendor.data.files.table import Table, is_label
from yieldvendor.data.tables.columns import NOT_NEGATIVE, Column
from yieldvendor.models.scenarios import Scenarios, check_size

YIELD = Column("yield", within=NOT_NEGATIVE, share=True)
Names = Sequence[str]


def locate(table: Table, column: str, known: Any, owner: str) -> Array:
    """Each row's index in `known`, or -1 after reporting the fault."""
    codes, names = table.names(column)
    at = positions(known)
    index = np.array([at.get(name_key(name), -1) for name in names] + [-1])[codes]

    def cause(k: int) -> str:
        return (
            f"'{names[codes[k]]}' is not in the {owner} table; {suggestion(names[codes[k]], known)}"
        )

    table.fault((index < 0) & (codes >= 0), column, cause)
    return index


def non_negative(table: Table, column: str, required: bool = True, share: bool = False) -> Array:
    values = table.numbers(column, required, share)
    table.fault(values < 0, column, lambda k: f"must not be negative, not {values[k]:g}")
    return np.where(values < 0, np.nan, values)


def from_table(
    table: Table, inputs: Names, outputs: Names, given: tuple[pd.Index, Array] | None, named: Names
) -> Scenarios:
    """`given` is the scenarios table, and `named` the scenarios that other tables mention."""
    faults, known = table.reading.faults, ("scenario", "input", *outputs)
    if not len(table):
        raise InputError(f"{table.source}: the table has no rows")
    others = table.match(known, ("input",) if table.kind == "inline" else known[1:])
    table.reject([header for header in others if not is_label(header)], known)
    table.labels = known[:2]
    listed = not table.blank("scenario").all()
    if not listed:
        s, names = np.zeros(len(table), dtype=int), pd.Index(["base"])
    elif given:
        s, names = locate(table, "scenario", given[0], "scenarios"), given[0]
    else:
        s, found = table.names("scenario")
        names = pd.Index(found, dtype=object)
    check_size(table.source, len(names), len(inputs), len(outputs))
    i = locate(table, "input", inputs, "inputs")
    placed = (s >= 0) & (i >= 0)
    slot = np.where(placed, i * len(names) + s, -1)
    _check_one_row_each(table, slot, inputs, names if listed else None)
    yields = np.zeros((len(outputs), len(inputs) * len(names)))
    for j, output in enumerate(outputs):
        values, blank = (
            non_negative(table, output, table.kind == "frame", share=True),
            table.blank(output),
        )
        yields[j, slot[placed]] = np.nan_to_num(values[placed])
        if blank.any() and table.kind != "inline":
            more = f", as are {blank.sum() - 1:,} more" * int(blank.sum() > 1)
            faults.warn(f"{table.place(int(blank.argmax()))}, column '{output}': blank, so 0{more}")
    totals = yields.sum(axis=0)
    if len(outputs) > 1 and (abs(totals - 100) < 0.5).any() and totals.max() < 100.5:
        faults.warn(
            f"{table.source}: yields sum to 100 for a unit bought; write a percentage as 40%"
        )
    by_output = yields.reshape(len(outputs), len(inputs), len(names))
    if not listed and (given or len(named) > 1):  # the same yields in every scenario
        names = given[0] if given else pd.Index(named)
        if not given:
            faults.warn(
                f"scenarios {listing(named)} are taken as the only ones, and equally likely"
            )
        check_size(table.source, len(names), len(inputs), len(outputs))
        by_output = by_output.repeat(len(names), axis=2)
    return Scenarios(names, given[1] if given else np.full(len(names), 1 / len(names)), by_output)


def _check_one_row_each(table: Table, slot: Array, inputs: Names, names: pd.Index | None) -> None:
    scenarios = 1 if names is None else len(names)
    count = np.bincount(slot[slot >= 0], minlength=len(inputs) * scenarios)
    if count.max() > 1:
        repeated = pd.Series(slot).duplicated().to_numpy() & (slot >= 0)
        table.fault(
            repeated, "input", lambda k: f"duplicate of row {table.lines[slot == slot[k]][0]}"
        )
    missing = np.flatnonzero(count == 0).tolist()
    messages = (
        f"{table.source}, column 'input': the row for '{inputs[k // scenarios]}'"
        + ("" if names is None else f" in scenario '{names[k % scenarios]}'")
        + " is missing"
        for k in missing
    )
    table.reading.faults.add_many(messages, len(missing))


def from_array(
    array: Array,
    inputs: Names,
    outputs: Names,
    given: tuple[pd.Index, Array] | None,
    faults: Faults,
) -> Scenarios:
    """Yields as [s, i, j]. Without a scenarios table, a scenario's name is its index."""
    array = array[None] if array.ndim == 2 else array
    shape = (
        len(given[0]) if given else max(len(np.atleast_1d(array)), 1),
        len(inputs),
        len(outputs),
    )
    if array.shape != shape or array.dtype.kind not in "fiu" or np.ma.is_masked(array):
        raise InputError(
            f"yields: must be numbers of shape (scenarios, inputs, outputs) = {shape}, "
            f"not {array.dtype} of shape {array.shape}"
        )
    check_size("yields", *shape)
    names, chances = given or (pd.RangeIndex(shape[0]), np.full(shape[0], 1 / shape[0]))
    by_output = np.empty(shape[::-1])
    step = max(65_536 // array[0].size, 32)  # blocks that fit the cache are transposed far faster

    def copy(starts: Array) -> bool:
        sound = True
        for start in starts.tolist():
            block = array[start : start + step]
            by_output[:, :, start : start + step] = block.T
            sound &= bool(block.min() >= 0)
        return sound

    starts = np.arange(0, shape[0], step)
    threads = min(os.cpu_count() or 1, 8, 1 + len(starts) // 16)
    with ThreadPoolExecutor(threads) as pool:
        sound = all(list(pool.map(copy, np.array_split(starts, threads))))
    scenarios = Scenarios(names, chances, by_output)
    with np.errstate(all="ignore"):
        sound &= bool((scenarios.mean_yield <= 1e100).all())
    if not sound:
        bad = np.argwhere(~((array >= 0) & (array <= 1e100)))
        messages = (
            f"yields, scenario {names[s]} ({inputs[i]}), column '{outputs[j]}': "
            f"must be a finite number from 0 up, not {array[s, i, j]:g}"
            for s, i, j in bad
        )
        faults.add_many(messages, len(bad))
    return scenarios
