"""Every guess about what an author may have got wrong, in one place.

None of them changes a figure. Each warns, or refuses where two signs agree.
"""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.faults import Faults
from yieldvendor.common.phrases import listing
from yieldvendor.data.files.cells import Aggregate, as_name, distinct_cells
from yieldvendor.data.files.headers import is_calendar, is_label, is_remark, resembles
from yieldvendor.data.files.table import Table
from yieldvendor.data.tables.stated import Stated
from yieldvendor.data.tables.yields import Yields
from yieldvendor.models.problem import Newsvendor

LIMIT_WORDS = re.compile(
    r"\b(m(ax|in)(imum)?|supply|availab\w+|cap(acity)?|limit|quota|upper|lower|bound|moq|truckload"
    r"|at (most|least)|up to|no (more|less) than|ceiling|batch|setup|fixed|order|silo)\b"
)
# A label that can only be a summary's, and a word that may be one or may be a name, like SD.
SUMMARY = re.compile(
    r"(grand |sub ?)?totals?|sum|mean|median|count|variance|st(an)?d(ard)? ?dev(iation)?|stdev|รวม"
)
SUMMARY_WORD = re.compile(
    r"\b((sub)?totals?|sum|mean|average|avg|median|std|stdev|sd|deviation|variance|max(imum)?|min(imum)?|count)\b|รวม"
)
RANK_WORD = re.compile(r"good|bad|poor|low|high|above|below|best|worst")  # which go with "average"
STATISTICS: dict[str, Callable[..., Any]] = {
    "sum": np.sum,
    "mean": np.mean,
    "standard deviation": partial(np.std, ddof=1),
    "population standard deviation": np.std,
}
# These equal some observation anyway, so they count only under a summary's word.
ORDER_STATISTICS: dict[str, Callable[..., Any]] = {
    "median": np.median,
    "largest": np.max,
    "smallest": np.min,
}
EDGE = 6  # rows at either end of a history where summaries are looked for
LEAST_ROWS = 3  # that a summary is taken to be of
UNLIKELY = 0.01  # the chance below which a match is taken for no coincidence
SMALL_COUNT = 12  # counts up to this often add up by chance
TOO_GOOD = 4  # times its cost: few inputs' outputs are worth more
STILL_PAYS = 0.7  # times its cost: few inputs on offer are worth less
HUNDREDFOLD = (40, 250)  # "about a hundred times", as yields vary among themselves too
MOST_NAMES_COMPARED = 1000
MOST_YIELDS_COMPARED = 100_000


class Signs(NamedTuple):
    """For each row of a history, what its labels suggest."""

    certain: Array  # that it is a summary
    worded: Array  # it has a summary's word
    odd: Array  # it is blank, or unlike the others
    undated: Array  # it is a word among dates


def check_unused_attribute(table: Table, header: str, rules: Collection[str]) -> None:
    """A column of the inputs table that nothing uses may have been meant as a rule."""
    faults, place = table.reading.faults, f"{table.source}, column '{header}'"
    meant = [name for name in (*rules, "scenario") if resembles(header, name)]
    numeric = any(
        re.search(r"\d", str(cell)) for cell in table.columns[header][~table.blank(header)]
    )
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", header).casefold()
    if "scenario" in meant or (meant and numeric):
        faults.add(
            f"{place}: unknown, and no constraint uses it; "
            f"did you mean '{max(meant, key=len)}'? If not, give it a more distinct name"
        )
    elif numeric and LIMIT_WORDS.search(words):
        faults.warn(
            f"{place}: has no effect, as no constraint uses it; the rules are {listing(rules)}"
        )


def check_repeats(table: Table) -> None:
    """In a wide history, two rows with one label may be parts of one observation."""
    labels = [name for name in table.labels if is_calendar(name)] or table.labels[1:]
    if not labels or any(table.blank(name).any() for name in labels):
        return
    cause = (
        "repeats an earlier label, and each row is pooled as its own observation; "
        "to add them up, use the columns label, output and quantity"
    )
    table.warn(table.repeats(["scenario", *labels]), labels[0], cause)


def check_totals_row(stated: Stated, faults: Faults) -> None:
    """Among actions or constraints, a row of totals would pass for one more."""
    names = stated.columns[stated.key]
    figures = [cells for cells in stated.columns.values() if cells.dtype == float]
    if len(names) > 1 and SUMMARY.fullmatch(names[-1].casefold()):
        given = [cells for cells in figures if not np.isnan(cells[-1])]
        if given and all(np.isclose(cells[-1], np.nansum(cells[:-1])) for cells in given):
            cause = "is the sum of the rows above; if it is a summary row, delete it"
            faults.warn(stated.about(len(names) - 1, stated.key, cause))


def lookalikes(products: Sequence[str], outputs: Sequence[str]) -> str:
    """The end of a warning about other products, some of which may be ours misspelt."""
    pairs = islice(product(outputs, products), MOST_NAMES_COMPARED)
    close = [f"'{other}' the same as '{name}'" for name, other in pairs if _is_variant(other, name)]
    return f"; is {listing(close, 3)}?" if close else ""


def _is_variant(other: str, name: str) -> bool:
    """Names that differ by a number, such as sizes, are different products."""
    return re.findall(r"\d+", other) == re.findall(r"\d+", name) and resembles(other, name)


def check_times_of_day(table: Table) -> None:
    """In a long history, a label with a time would make each receipt an observation."""
    for name in table.labels:
        stamps = [
            re.fullmatch(r"(.*\d)[ T]\d+:\d\d.*", as_name(c)) for c in table.columns[name][:200]
        ]
        days = [stamp[1] for stamp in stamps if stamp]
        if len(set(days)) < len(days):
            cause = "each time of day is its own observation; for daily demand, label by date alone"
            table.reading.faults.warn(table.about(0, name, cause))


def check_group_sizes(table: Table, scenarios: pd.Index, count: Array) -> None:
    """Equally likely scenarios with very different numbers of observations."""
    if count.max() < max(2 * count.min(), count.min() + 3):
        return
    shares = listing(f"{s} {n / count.sum():.1%}" for s, n in zip(scenarios, count, strict=True))
    table.reading.faults.warn(
        f"{table.source}, column 'scenario': each scenario has probability {1 / len(count):.1%}, "
        f"but their shares of the rows are {shares}; to choose, add a scenarios table with a "
        "probability column, or drop this column to weigh each row alike"
    )


def check_summaries(table: Table, outputs: list[str], values: Array) -> None:
    """A row of totals or averages would pass for one more observation."""
    signs = _label_signs(table, outputs)
    suspect = signs.worded | signs.odd
    evidence = {} if np.isnan(values).any() else dict(_by_arithmetic(values, signs))
    for name in outputs if table.kind == "sheet" else ():
        for k, cell in enumerate(table.columns[name]):
            if isinstance(cell, Aggregate):
                evidence[k] = f"holds a {cell.function} formula over other rows"
                may_fill_a_gap = len(table.labels) > 1 and cell.function.startswith("AVERAGE")
                suspect[k] |= not may_fill_a_gap
    computed = np.isin(np.arange(len(table)), list(evidence))
    refused = signs.certain | (computed & suspect)
    column = next((name for name in table.labels[::-1] if name in table.columns), outputs[0])
    fix = "a summary row is no observation; delete it"
    table.fault(refused, column, lambda k: f"{evidence.get(k, 'is labelled as a summary')}; {fix}")
    doubt = "if it is a summary row and no observation, delete it"
    doubtful = (computed | signs.undated) & ~refused
    table.warn(
        doubtful, column, lambda k: f"{evidence.get(k, 'is unlike the other labels')}; {doubt}"
    )


def check_last_dashes(table: Table, outputs: list[str]) -> None:
    """A dash is 0, but the last rows of a history may hold dashes for the weeks to come."""
    if all(isinstance(table.columns[name][-1], str) for name in outputs):
        dashes = np.all([table.dashes(name) for name in outputs], axis=0)
        at_the_end = np.logical_and.accumulate(dashes[::-1])[::-1]
        cause = "a row of dashes is read as no demand; if it is no observation, delete it"
        table.warn(at_the_end, outputs[0], cause)


def _label_signs(table: Table, outputs: list[str]) -> Signs:
    certain, worded, odd, undated = np.zeros((4, len(table)), dtype=bool)
    for header in table.columns.keys() - {*outputs, "scenario", "probability"}:
        blank = table.blank(header)
        if header in table.labels and blank.mean() < 0.5:
            odd |= blank
        if table.columns[header].dtype == float:
            continue
        codes, distinct = distinct_cells(table.columns[header])
        texts = [*(str(cell).casefold() for cell in distinct), ""]
        dated = _found(r"\d", texts)[codes]
        has_word = _found(SUMMARY_WORD, texts)[codes]
        worded |= has_word
        if has_word.any() and not is_remark(header):
            words = (" ".join(re.findall(r"[^\W\d]+", text)) for text in texts)
            certain |= np.array([bool(SUMMARY.fullmatch(own)) for own in words])[codes]
        if header in table.labels:
            odd |= dated != (dated.mean() >= 0.5)
        if is_calendar(header) and dated[:LEAST_ROWS].all():
            below_all_dates = np.cumsum(dated) == dated.sum()  # which holds in any language
            undated |= ~dated & ~blank
            certain |= ~dated & ~blank & (has_word | (below_all_dates & is_label(header)))
    return Signs(certain, worded, odd, undated)


def _found(pattern: str | re.Pattern[str], texts: list[str]) -> Array:
    return np.array(list(map(re.compile(pattern).search, texts)), dtype=bool)


def _by_arithmetic(values: Array, signs: Signs) -> Iterator[tuple[int, str]]:
    """Subtotals anywhere, and a block of statistics at the foot or the head."""
    downward = np.arange(len(values))
    for order, side in ((downward, "above"), (downward[::-1], "below")):
        rows = np.asfortranarray(values[order])
        own = Signs(*(sign[order] for sign in signs))
        for k in _subtotals(rows, own.worded | own.odd):
            yield int(order[k]), f"is the sum of the rows {side}"
        for start in range(max(len(rows) - EDGE, LEAST_ROWS), len(rows)):
            for k, name in _statistics_from(start, rows, own).items():
                yield int(order[k]), f"is the {name} of the rows {side}"


def _statistics_from(start: int, rows: Array, signs: Signs) -> dict[int, str]:
    """What each row from `start` on is of those before it, provided that all are summaries."""
    labelled = signs.certain[:start]
    observed = rows[:start][~labelled] if labelled.any() else rows[:start]
    names = {}
    for k in range(start, len(rows) if len(observed) >= LEAST_ROWS else 0):
        name = _statistic(rows[k], observed, signs.worded[k] or signs.odd[k], signs.worded[k])
        if name:
            names[k] = name
        elif not signs.certain[k]:
            return {}
    return names


def _statistic(row: Array, rest: Array, suspect: bool, worded: bool) -> str | None:
    """What this row is of the rest, to its own rounding, if that is unlikely to be chance."""
    spread = np.ptp(rest, axis=0)
    if not (row.any() and spread.any()):
        return None
    decimals = next((d for d in range(7) if (np.round(row, d) == row).all()), 7)
    rounding = max(0.501 * 10.0**-decimals, 1e-12 * row.max())
    chance = np.prod(np.minimum(4 * rounding / np.maximum(spread, rounding), 1))
    far_outside = (row < rest.min(axis=0) / 2) | (row > 2 * rest.max(axis=0))
    if not (suspect or chance < UNLIKELY or (far_outside.any() and row.max() > SMALL_COUNT)):
        return None
    candidates = STATISTICS | (ORDER_STATISTICS if worded else {})
    matches = (n for n, f in candidates.items() if (abs(row - f(rest, axis=0)) <= rounding).all())
    return next(matches, None)


def _subtotals(values: Array, suspect: Array) -> list[int]:
    """The rows that each sum a block of rows since the last one."""
    running = np.vstack([np.zeros(values.shape[1]), np.cumsum(values, axis=0)])
    totals = running.sum(axis=1)
    rows = np.arange(len(values))
    # Where each row's block would have to start, if it were a subtotal.
    starts = totals.searchsorted(totals[:-1] - values.sum(axis=1) * (1 + 1e-9))
    fits = np.isclose(running[:-1] - running[starts], values, rtol=1e-9, atol=0).all(axis=1)
    found = []
    start = 0
    for k in np.flatnonzero(fits & (rows - starts >= 2) & values.any(axis=1)).tolist():
        if totals[starts[k]] == totals[start] or suspect[k]:
            found.append(k)
            start = k + 1
    # Small counts often add up by chance, but they do not go on doing so to the table's end.
    tiled = len(found) > 1 and len(values) - start <= max(np.diff(found)) + 1
    unlikely = values[found].max(initial=0) > SMALL_COUNT
    return found if tiled and unlikely else [k for k in found if suspect[k]]


def yield_warnings(problem: Newsvendor, yields: Yields, listed: bool) -> Iterator[str]:
    """Large yields can be right, as in tonnes per acre, so none of these is a fault."""
    sold = [n for n in yields.absent if problem.mean_demand[:, problem.outputs.index(n)].any()]
    if sold:
        yield f"{yields.source}: no input is read as making {listing(sold)}; yields of 0 confirm it"
    if yields.largest > 1:
        yield from list(_percent_numbers(problem, yields)) or _hundredfold(problem, yields)
    if yields.lines is not None and not listed:
        yield from _summary_scenarios(yields)


def _cell(problem: Newsvendor, yields: Yields, j: int, i: int, s: int) -> str:
    scenario = "" if yields.scenarios is None else f"{yields.scenarios[s]}, "
    place = yields.source
    if yields.lines is not None:
        place += f", row {np.broadcast_to(yields.lines, yields.by_output.shape)[j, i, s]}"
    return f"{place} ({scenario}{problem.inputs[i]}), column '{problem.outputs[j]}'"


def _percent_numbers(problem: Newsvendor, yields: Yields) -> Iterator[str]:
    """Yields that sum to 100, or that are far too good and would still pay as percentages."""
    first = yields.by_output[:, :, 0]
    large = (first.max(axis=1) > 1) & (first.max(axis=1) <= 100)
    worth = np.maximum(problem.price + problem.penalty, problem.salvage).mean(axis=0)
    cost, totals = problem.cost.mean(axis=0), first.sum(axis=0)
    as_read = worth @ first
    as_percent = (worth * np.where(large, 0.01, 1)) @ first
    too_good = (cost > 0) & (as_read > TOO_GOOD * cost) & (as_percent > STILL_PAYS * cost)
    hundred = len(first) > 1 and (abs(totals - 100) < 0.5).any() and totals.max() < 100.5
    if large.any() and (hundred or too_good.mean() >= 0.5):
        j = int(np.where(large, first.max(axis=1), 0).argmax())
        i = int(first[j].argmax())
        yield (
            f"{_cell(problem, yields, j, i, 0)}: a unit bought is read as making {first[j, i]:g} "
            f"units; if these yields are percentages, write {first[j, i]:g}%, "
            f"or head the column '{problem.outputs[j]} (%)'"
        )


def _hundredfold(problem: Newsvendor, yields: Yields) -> Iterator[str]:
    """A yield above 1 that is about a hundred times its fellows, by scenario or else by input."""
    pairs = yields.by_output[:, :, 0].size
    sample = yields.by_output[:, :, : max(MOST_YIELDS_COMPARED // pairs, 1)]
    low, high = HUNDREDFOLD
    for axis in (2, 1):
        ordered = np.sort(np.where(sample > 0, sample, np.inf), axis=axis)
        middle = np.maximum((sample > 0).sum(axis=axis, keepdims=True) - 1, 0) // 2
        usual = np.broadcast_to(np.take_along_axis(ordered, middle, axis), sample.shape)
        ratio = sample / usual
        odd = np.argwhere((sample > 1) & (ratio > low) & (ratio < high))
        # Among yields that spread that widely anyway, such a one is no surprise.
        between = ((ratio > low / 8) & (ratio <= low)).sum()
        if len(odd) > between:
            j, i, s = odd[0]
            more = f" (and {len(odd) - 1:,} more like it)" if len(odd) > 1 else ""
            yield (
                f"{_cell(problem, yields, j, i, s)}: {sample[j, i, s]:g} is about a hundred times "
                f"its fellows, such as {usual[j, i, s]:g}; if it is a percentage, "
                f"write {sample[j, i, s] / 100:g}{more}"
            )
            return


def _summary_scenarios(yields: Yields) -> Iterator[str]:
    """A block of averages below the scenarios. One called average may also be a middle year."""
    names: Sequence[str] = [] if yields.scenarios is None else yields.scenarios.tolist()
    real = np.array([not SUMMARY_WORD.search(name.casefold()) for name in names], dtype=bool)
    if real.sum() < 2:
        return
    ranked = real.sum() == 2 and any(RANK_WORD.search(name.casefold()) for name in names)
    for s in np.flatnonzero(~real)[:EDGE].tolist():
        mean = yields.by_output[:, :, real].mean(axis=2)
        at_an_end = not real[:s].any() or not real[s:].any()
        is_mean = np.allclose(yields.by_output[:, :, s], mean, rtol=0.01, atol=0.005 * mean.max())
        if at_an_end and not ranked and (is_mean or SUMMARY.fullmatch(names[s].casefold())):
            assert yields.lines is not None
            row = yields.lines[:, :, s].max(axis=0).min()
            yield (
                f"{yields.source}, row {row}, column 'scenario': '{names[s]}' looks like a summary "
                "of the other scenarios, but counts as one more; delete its rows, or confirm it in "
                "a scenarios table"
            )
