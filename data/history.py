"""The demand table: joint observations, optionally weighted or tied to scenarios."""

import re
from collections.abc import Sequence

import numpy as np

from ..models.arrays import Array, frozen
from ..models.errors import InputError, listing
from ..models.scenarios import Scenarios
from ..models.tables import History, sums_to_one
from .table import Table, is_label
from .yields import locate, non_negative

SUMMARY = re.compile(r"\s*((grand |sub)?totals?|sum|mean|average|median|รวม)\b", re.IGNORECASE)


def read_history(table: Table, outputs: Sequence[str], scenarios: Scenarios) -> History:
    faults, known = table.reading.faults, ("scenario", "probability", *outputs)
    if not len(table):
        raise InputError(f"{table.source}: the table has no rows")
    before = len(faults.found)
    others = table.match(known, ())
    table.labels = ("scenario", *[header for header in others if is_label(header)][:1])
    table.reject([header for header in others if not is_label(header)], known)
    covered = [j for j, name in enumerate(outputs) if name in table.columns]
    if not covered:
        raise InputError(f"{table.source}: no column is named after an output ({listing(outputs)})")
    values = np.column_stack([non_negative(table, outputs[j]) for j in covered])
    _check_no_summary(table, others, values)
    weighted = "probability" in table.columns
    weight = non_negative(table, "probability") if weighted else np.ones(len(table))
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
    """A row of totals would pass for one more observation."""
    for header in labels:
        cells = table.columns[header]
        if cells.dtype != float and "note" not in header.lower():
            found = np.array(
                [isinstance(c, str) and bool(SUMMARY.fullmatch(c.strip(" :"))) for c in cells]
            )
            table.fault(found, header, "a summary row is no observation; delete it")
    if len(values) > 3 and values[-1].all() and np.allclose(values[:-1].sum(axis=0), values[-1]):
        table.reading.faults.warn(
            f"{table.place(len(table) - 1)}: sums the rows above; if it is a total, delete it"
        )
