"""Headers and labels that may not mean what they are read as."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.phrases import listing
from yieldvendor.data.files.headers import is_calendar, resembles
from yieldvendor.data.files.table import RawTable

LIMIT_WORDS = re.compile(
    r"\b(m(ax|in)(imum)?|suppl(y|ie)|avail\w*|cap(acity|acitie)?|limit|quota|upper|lower|bound|ub"
    r"|at (most|least)|up to|not? (more|less) than|ceiling|floor|allocation|on offer|contracted"
    r"|moq|truckload|batch|setup|fixed|order|silo)s?\b"
)


def check_unused_attribute(table: RawTable, header: str, rules: Collection[str]) -> None:
    """A column of the inputs table that nothing uses may have been meant as a rule."""
    faults, place = table.reading.faults, f"{table.source}, column '{header}'"
    meant = [name for name in (*rules, "scenario") if resembles(header, name)]
    cells = table.columns[header][~table.blank(header)]
    numeric = any(re.search(r"\d", str(cell)) for cell in cells)
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header).casefold()
    if "scenario" in meant or (meant and numeric):
        advice = f"did you mean '{max(meant, key=len)}'? If not, give it a more distinct name"
        faults.add(f"{place}: unknown, and no constraint uses it; {advice}")
    elif numeric and LIMIT_WORDS.search(words):
        advice = f"the rules are {listing(rules)}"
        faults.warn(f"{place}: has no effect, as no constraint uses it; {advice}")


def check_percent_headers(table: RawTable) -> None:
    """A header may say % over figures that are shares already."""
    headed = [name for name in table.columns if name in table.percent and name in table.used]
    for name in headed:
        cells = table.columns[name][~table.blank(name)]
        if any(table.reader.sign(c) or table.reader.read(c, quiet=True)[0] > 1 for c in cells):
            return
    if headed:
        cause = "is read as percentages, all of them 1% or less"
        advice = "if 0.5 stands for 50%, take the % out of the header"
        table.warn_of_column(headed[0], f"{cause}; {advice}")


def check_repeats(table: RawTable) -> None:
    """In a wide history, two rows with one label may be parts of one observation."""
    labels = [name for name in table.labels if is_calendar(name)] or table.labels[1:]
    if not labels or (table.corner and table.kind == "frame" and "label" in labels):
        return  # the second is an unnamed index, whose outer levels may tell the rows apart
    labelled = ~np.any([table.blank(name) for name in labels], axis=0)
    cause = "repeats an earlier label, and each row is pooled as its own observation"
    advice = "to add them up, state a `period`, or use the columns label, output and quantity"
    table.warn(table.repeats(["scenario", *labels]) & labelled, labels[0], f"{cause}; {advice}")


def check_group_sizes(table: RawTable, scenarios: pd.Index, count: Array) -> None:
    """Equally likely scenarios with very different numbers of observations."""
    if count.max() < max(2 * count.min(), count.min() + 3):
        return
    shares = listing(f"{s} {n / count.sum():.1%}" for s, n in zip(scenarios, count, strict=True))
    table.reading.faults.warn(
        f"{table.source}, column 'scenario': each scenario has probability {1 / len(count):.1%}, "
        f"but their shares of the rows are {shares}; to choose, add a scenarios table with a "
        "probability column, or drop this column to weigh each row alike"
    )


def check_last_dashes(table: RawTable, outputs: list[str]) -> None:
    """A dash is 0, but the last rows of a history may hold dashes for the weeks to come."""
    ends_with_text = all(isinstance(table.columns[name][-1], str) for name in outputs)
    if ends_with_text and table.layout.missing != "zero":
        dashes = np.all([table.dashes(name) for name in outputs], axis=0)
        at_the_end = np.logical_and.accumulate(dashes[::-1])[::-1]
        cause = "a row of dashes is read as no demand; if it is no observation, delete it"
        table.warn(at_the_end, outputs[0], cause)


def check_merged(table: RawTable, column: str, slot: Array) -> Array:
    """The rows that only continue a merged cell within one sum. Across two, it gets a warning."""
    continued = np.isin(table.lines, table.merged.get(table.header_of(column), []))
    if continued.any():
        continued &= np.append(False, np.diff(table.lines) == 1) & ~table.blank(column)
        within = np.append(False, np.diff(slot) == 0)
        cause = "is merged with the cell above, and counts in full for both rows"
        table.warn(continued & ~within, column, cause)
        continued &= within
    return continued


def check_unlabelled_first_row(table: RawTable) -> None:
    """Article numbers below the header would pass for an observation."""
    labels = [name for name in table.labels if name != "scenario"]
    blank = table.blank_in_all(labels)
    if labels and blank[0] and blank.mean() < 0.5:
        advice = "if it is a second header, of codes or units, delete it"
        cause = f"has no label, but counts as an observation; {advice}"
        table.reading.faults.warn(table.about(0, labels[0], cause))


def check_rows_of_dashes(table: RawTable, slot: Array, names: Sequence[str]) -> None:
    """A dash is 0, but nothing except dashes more often stands for a trial that was not made."""
    names = [name for name in names if name in table.columns]
    if dashed := [name for name in names if table.dashes(name).any()]:
        nothing = np.all([table.dashes(name) | table.blank(name) for name in names], axis=0)
        barren = np.bincount(slot, ~nothing)[slot] == 0
        cause = "only dashes, so this input is read as making nothing here; write 0 to confirm it"
        table.warn(barren, dashed[0], cause)
