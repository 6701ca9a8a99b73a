"""The demand table: joint observations, optionally weighted or tied to scenarios."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array, frozen
from yieldvendor.common.errors import InputError
from yieldvendor.common.phrases import listing
from yieldvendor.data.files.cells import as_name
from yieldvendor.data.files.table import Table, is_label
from yieldvendor.data.tables.columns import sums_to_one
from yieldvendor.data.tables.yields import locate, non_negative
from yieldvendor.models.demand.history import History
from yieldvendor.models.scenarios import Scenarios

SUMMARY = re.compile(
    r"\b((sub)?totals?|sum|mean|average|avg|median|std|stdev|sd|max(imum)?|min(imum)?|count)\b|รวม",
    re.IGNORECASE,
)


def read_history(table: Table, outputs: Sequence[str], scenarios: Scenarios) -> History:
    faults, known = table.reading.faults, ("scenario", "probability", *outputs)
    if not len(table):
        raise InputError(f"{table.source}: the table has no rows")
    before = len(faults.found)
    others = table.match(known, ())
    table.labels = ("scenario", *[header for header in others if is_label(header)][:1])
    table.reject([header for header in others if not is_label(header)], known)
    if any(table.holds_numbers(header) for header in others if not is_label(header)):
        faults.add(
            f"{table.source}: a column that only labels the rows can be called year, week or id"
        )
    covered = [j for j, name in enumerate(outputs) if name in table.columns]
    if not covered:
        raise InputError(f"{table.source}: no column is named after an output ({listing(outputs)})")
    values = np.column_stack([non_negative(table, outputs[j]) for j in covered])
    _check_no_summary(table, others, values)
    weighted = "probability" in table.columns
    weight = non_negative(table, "probability", share=True) if weighted else np.ones(len(table))
    s = (
        None
        if table.blank("scenario").all()
        else locate(table, "scenario", scenarios.names, "yields")
    )
    if len(faults.found) == before:
        total = weight.sum(keepdims=True) if s is None else np.bincount(s, weight, len(scenarios))
        if weighted or s is not None:
            _check_totals(table, total, None if s is None else scenarios, weighted)
    if len(faults.found) > before:
        values, weight, s = np.zeros((1, len(covered))), np.ones(1), None  # lets other checks run
        total = weight
    return History(tuple(covered), frozen(values), frozen(weight / total[0 if s is None else s]), s)


def _check_totals(table: Table, total: Array, scenarios: Scenarios | None, weighted: bool) -> None:
    """Within each scenario, probabilities sum to 1, or else to that scenario's probability."""
    add, place = table.reading.faults.add, f"{table.source}, column 'probability'"
    if scenarios is None:
        if not sums_to_one(total[0]):
            add(f"{place}: sums to {total[0]:g}, not 1")
    elif not total.all():
        missing = listing(scenarios.names[total == 0])
        add(f"{table.source}, column 'scenario': no demand is given for scenario {missing}")
    elif weighted and not any(sums_to_one(1 + total - t).all() for t in (1, scenarios.probability)):
        s = int(abs(total - 1).argmax())
        add(
            f"{place}: sums to {total[s]:g} in scenario '{scenarios.names[s]}'; in each scenario "
            "it must sum to 1, or in each to that scenario's own probability"
        )


def _check_no_summary(table: Table, labels: list[str], values: Array) -> None:
    """A row of totals or averages would pass for one more observation."""
    remark = re.compile("note|comment|source", re.IGNORECASE)
    for header in labels:
        if table.columns[header].dtype != float and not remark.search(header):
            texts = pd.Series([as_name(cell) for cell in table.columns[header]], dtype=object)
            found = texts.map(lambda text: bool(SUMMARY.search(text))).to_numpy(bool)
            if is_label(header) and (dated := texts.str.contains(r"\d"))[:3].all():
                found = found | (~dated & (texts != "")).to_numpy(bool)  # in any language
            table.fault(found, header, "a summary row is no observation; delete it")
    for k in range(max(len(values) - 3, 3), len(values)):
        above, last = values[:k], values[k]
        mean = above.std(axis=0).all() and np.allclose(above.mean(axis=0), last)
        if last.all() and (mean or np.allclose(above.sum(axis=0), last)):
            table.reading.faults.warn(
                f"{table.place(k)}: is the sum or mean of the rows above; if it is no observation, "
                "delete it"
            )
