"""The batches table: what each past batch of an input gave, as one row or a row for each output."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array, frozen
from yieldvendor.common.errors import InputError
from yieldvendor.common.names import column_key, name_key, positions
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.checks.labels import check_percent_headers, check_rows_of_dashes
from yieldvendor.data.checks.summaries import SUMMARY, SUMMARY_WORD
from yieldvendor.data.files.headers import is_label, is_remark
from yieldvendor.data.files.matching import drop_footer
from yieldvendor.data.files.table import UNKNOWN, RawTable
from yieldvendor.data.tables import yields
from yieldvendor.data.tables.yields import KEYS, LONG, Axes, Yields
from yieldvendor.models.problem.random_yield import Batches
from yieldvendor.models.problem.scenarios import check_size, pairs_at

LABEL = "label"
LABELS = (LABEL, "batch")
NAMES_A_BATCH = re.compile(r"(batch|lot|rep|replicate|trial|run)(_?(no|number|id))?")
HUNDREDFOLD = 40  # times the least of its fellows: a yield above 1 may then be a percentage


def read_batches(table: RawTable, axes: Axes) -> tuple[Batches, Yields]:
    """The batches, and their mean yields."""
    outputs = axes.outputs
    long, label = _match(table, axes)
    if not long:  # a batch that is not yet measured would pass for a total loss
        table.leave_out(table.blank_in_all(outputs), "input")
    i, strangers = table.look_up("input", axes.inputs)
    s, scenarios = _scenarios(table, axes.scenarios)
    offered = i != UNKNOWN
    i, s = i[offered], s[offered]
    yields.check_coverage(table, replace(axes, scenarios=scenarios), i, s, strangers)
    table.keep(offered)
    rows = pd.DataFrame({"input": i, "scenario": s})
    if label:
        codes, names = table.names(label, required=long)
        rows[LABEL] = pd.Series(np.array([*names, None], dtype=object)[codes], dtype=object)
        _check_labels(table, label, codes, names, long)
    check_size(table.source, len(table) // (len(outputs) if long else 1), len(outputs))
    if long:
        rows, values = _from_long(table, axes, rows)
    else:
        check_rows_of_dashes(table, np.arange(len(table)), outputs)
        values = np.column_stack([_read_column(table, name, rows["input"]) for name in outputs])
    check_percent_headers(table)
    table.reading.faults.raise_any()
    labels = rows[LABEL].to_numpy(object) if label else None
    batches = Batches(rows["input"].to_numpy(), rows["scenario"].to_numpy(), frozen(values), labels)
    return batches, _means(table.source, batches, scenarios)


def _match(table: RawTable, axes: Axes) -> tuple[bool, str | None]:
    """Whether the table is long, and the column that labels its batches."""
    long, others = yields.match_outputs(table, axes)
    spare = [header for header in table.columns if header not in axes.outputs]
    naming = [header for header in spare if NAMES_A_BATCH.fullmatch(column_key(header))]
    dated = [header for header in others if is_label(header) and not is_remark(header)]
    stated = [LABEL] if LABEL in spare else []
    label = next(iter([*stated, *naming, *dated]), None)
    table.labels = (*KEYS, *filter(None, [label]))
    drop_footer(table)
    yields.reject_others(table, [*KEYS, LABEL, *(LONG if long else axes.outputs)], naming)
    return long, label


def _check_labels(table: RawTable, label: str, codes: Array, names: list[str], long: bool) -> None:
    """An input's total or average, or a row that was pasted twice, would pass for a batch."""
    worded = np.array([bool(SUMMARY_WORD.search(name.casefold())) for name in names] + [False])
    certain = np.array([bool(SUMMARY.fullmatch(name.casefold())) for name in names] + [False])
    table.fault(certain[codes], label, "a summary row is no batch; delete it")
    table.warn(worded[codes], label, "counts as a batch; if it is a summary row, delete it")
    if not long and NAMES_A_BATCH.fullmatch(column_key(label)):
        repeated = table.repeats(table.columns) & (codes >= 0)
        table.warn(repeated, label, "repeats an earlier row whole, and counts twice")


def _scenarios(table: RawTable, listed: pd.Index | None) -> tuple[Array, pd.Index | None]:
    """Each row's scenario, or −1 for any; and their names if the table has any."""
    blank = table.blank("scenario")
    if blank.all():
        return np.full(len(table), -1), None
    codes, names = table.names("scenario", required=False)
    if listed is None:
        cause = "blank, so the scenarios that it is for must be listed in a scenarios table"
        table.fault(blank, "scenario", cause)
        return codes, pd.Index(names, dtype=object)
    at = positions(listed)
    s = np.array([at.get(name_key(name), -1) for name in names] + [-1])[codes]
    unlisted = (s < 0) & (codes >= 0)
    cause = "is not in the scenarios table; {}"
    table.fault(unlisted, "scenario", lambda k: cause.format(suggestion(names[codes[k]], listed)))
    return s, listed


def _from_long(table: RawTable, axes: Axes, rows: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
    """A row for each batch, and its yields."""
    if LABEL not in rows:
        cause = "a long table needs a column called batch, to say which rows belong together"
        raise InputError(f"{table.source}: {cause}")
    j, made = yields.keep_known_outputs(table, axes)
    rows = rows[made].reset_index(drop=True)
    batch = rows.groupby(list(rows), sort=False, dropna=False).ngroup().to_numpy()
    check_rows_of_dashes(table, batch, ["yield"])
    repeated = pd.DataFrame({"batch": batch, "output": j}).duplicated().to_numpy()
    table.fault(repeated, "output", "appears twice in this batch")
    pair = rows["input"] * len(axes.outputs) + j
    batches_of_input = pd.Series(batch).groupby(rows["input"]).transform("nunique")
    patchy = (pair.groupby(pair).transform("size") < batches_of_input) & ~pair.duplicated()
    cause = "some other batch of this input has no such row, so there the yield is 0"
    table.warn(patchy.to_numpy(), "yield", cause)
    values = np.zeros((batch.max(initial=-1) + 1, len(axes.outputs)))
    values[batch, j] = _read_column(table, "yield", pair)
    return rows.drop_duplicates(), values


def _read_column(table: RawTable, name: str, fellows: pd.Series) -> Array:
    """Rows with the same value of `fellows` should have much the same yield."""
    if name not in table.columns:
        return np.zeros(len(table))
    values = yields.read_yield_column(table, name)
    usual = pd.Series(values).where(values > 0).groupby(fellows).transform("min").to_numpy()
    odd = (values > 1) & (values > HUNDREDFOLD * usual) & (usual <= 1)
    cause = "{:g} is far above {:g} in another batch; is it a percentage?"
    table.warn(odd, name, lambda k: cause.format(values[k], usual[k]))
    return values


def _means(source: str, batches: Batches, scenarios: pd.Index | None) -> Yields:
    count, by_input = 1 if scenarios is None else len(scenarios), batches.rows_by_input()
    made = np.array([batches.yields[rows].any(axis=0) for rows in by_input]).T
    pairs = pairs_at(np.flatnonzero(made), *made.shape)
    values = np.zeros((len(pairs.value), count))
    for rows, of_input in zip(by_input, pairs.entries_by_column(), strict=True):
        for s in range(count):
            mean = batches.yields[batches.in_scenario(rows, s)].mean(axis=0)
            values[of_input, s] = mean[pairs.row[of_input]]
    return Yields(source, scenarios, pairs, values, values.max(initial=0))
