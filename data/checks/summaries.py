"""Totals, means and other summaries that stand among the rows which they sum up."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import Faults
from yieldvendor.data.files.cells import Aggregate, distinct_cells
from yieldvendor.data.files.dates import MONTH, WEEKDAY
from yieldvendor.data.files.headers import is_calendar, is_remark
from yieldvendor.data.files.table import RawTable
from yieldvendor.data.tables.typed import TypedTable

# A label that can only be a summary's, and a word that may be one or may be a name, like SD.
SUMMARY = re.compile(
    r"(grand |sub[ -]?)?totals?|sum|mean|median|count|variance|st(an)?d(ard)?\.? ?dev(iation)?"
    r"|stdev|รวม|gesamt|summe|mittelwert|totale|totaal|somme|suma|moyenne|promedio|合计|合計|итого"
)
SUMMARY_WORD = re.compile(
    r"\b((sub)?totals?|sum|mean|average|avg|median|std|stdev|sd|deviation|variance"
    r"|max(imum)?|min(imum)?|count)\b|รวม"
)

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
TOWERING = 2.5  # times the largest observation: a total of three or more is seldom less
ROUGHLY = 0.2  # of a sum
ROUGH = "is about the sum of the other rows"
NINES = str.maketrans("012345678", "9" * 9)
MOST_BLOCKS = 100
SMALL_COUNT = 12  # counts up to this often add up by chance


class Signs(NamedTuple):
    """For each row of a history, what its labels suggest."""

    certain: Array  # that it is a summary
    worded: Array  # it has a summary's word
    odd: Array  # it is blank, or unlike the others
    dated: Array  # it names a day or another span of time, as its fellows do


def check_totals_row(stated: TypedTable, faults: Faults) -> None:
    """Among actions or constraints, a row of totals would pass for one more."""
    names = stated.columns[stated.key]
    figures = [cells for cells in stated.columns.values() if cells.dtype == float]
    if len(names) > 1 and SUMMARY.fullmatch(names[-1].casefold()):
        given = [cells for cells in figures if not np.isnan(cells[-1])]
        if given and all(np.isclose(cells[-1], np.nansum(cells[:-1])) for cells in given):
            cause = "is the sum of the rows above; if it is a summary row, delete it"
            faults.warn(stated.about(len(names) - 1, stated.key, cause))


def check_summaries(table: RawTable, outputs: list[str], values: Array) -> None:
    """A row of totals or averages would pass for one more observation."""
    signs = _label_signs(table, outputs)
    by_figures, suspect = _by_figures(values, signs)
    by_formulas, conclusive = _by_formulas(table, outputs)
    evidence = by_figures | by_formulas
    computed = np.isin(np.arange(len(table)), list(evidence))
    refused = signs.certain | conclusive | (computed & suspect)
    column = next((name for name in table.labels[::-1] if name in table.columns), outputs[0])
    fix = "a summary row is no observation; delete it"
    table.fault(refused, column, lambda k: f"{evidence.get(k, 'is labelled as a summary')}; {fix}")
    doubt = "if it is a summary row and no observation, delete it"
    table.warn(computed & ~refused, column, lambda k: f"{evidence[k]}; {doubt}")


def _by_figures(values: Array, signs: Signs) -> tuple[dict[int, str], Array]:
    """What the figures show of each row, and the rows whose labels would confirm a finding."""
    evidence = _evidence(values, signs)
    if evidence and 2 * signs.worded[list(evidence)].sum() < signs.worded.sum():
        # A word that is mostly on plain rows, like average for the weather, is only a name.
        signs = Signs(signs.certain, signs.worded & signs.certain, signs.odd, signs.dated)
        evidence = _evidence(values, signs)
    mostly_computed = 2 * signs.worded[list(evidence)].sum() > signs.worded.sum()
    rough = np.isin(np.arange(len(values)), [k for k in evidence if evidence[k] == ROUGH])
    may_be_a_peak = rough & ~signs.worded
    return evidence, ((signs.worded & mostly_computed) | signs.odd) & ~may_be_a_peak


def _by_formulas(table: RawTable, outputs: list[str]) -> tuple[dict[int, str], Array]:
    """The formula over other rows that a row holds, and the rows that this alone condemns."""
    evidence, conclusive = {}, np.zeros(len(table), dtype=bool)
    for name in outputs if table.kind == "sheet" else ():
        for k, cell in enumerate(table.columns[name]):
            if isinstance(cell, Aggregate):
                evidence[k] = f"holds a formula over other rows, {cell.function}"
                may_fill_a_gap = len(table.labels) > 1 and cell.function.startswith("AVERAGE")
                conclusive[k] |= not may_fill_a_gap
    return evidence, conclusive


def _evidence(values: Array, signs: Signs) -> dict[int, str]:
    """What each undated row is of the others, if anything."""
    if np.isnan(values).any() or signs.dated.all():
        return {}
    return {k: finding for k, finding in _by_arithmetic(values, signs) if not signs.dated[k]}


def _label_signs(table: RawTable, outputs: list[str]) -> Signs:
    certain, worded, odd, dated = np.zeros((4, len(table)), dtype=bool)
    for header in table.columns.keys() - {*outputs, "scenario", "probability"}:
        blank, cells = table.blank(header), table.columns[header]
        if header in table.labels:
            odd |= blank & (blank.mean() < 0.5)
        if cells.dtype == float:
            dated |= ~blank & is_calendar(header)
            continue
        codes, texts = _shapes(cells)
        has_word = _found(SUMMARY_WORD, texts)[codes]
        worded |= has_word
        if not is_remark(header):
            certain |= _found(rf"^[\W\d]*({SUMMARY.pattern})[\W\d]*$", texts)[codes]
        if header in table.labels:
            numbered = _found(r"\d", texts)[codes]
            odd |= numbered != (numbered.mean() >= 0.5)
            dated |= _are_dated(table.header_of(header), texts, codes) & ~has_word
    return Signs(certain, worded, odd, dated)


def _shapes(cells: Array) -> tuple[Array, list[str]]:
    """Each row's place among the cells' texts, with 9 for every digit so that they are few."""
    codes, distinct = distinct_cells(cells)
    texts = "\0".join(str(cell).replace("\0", "") for cell in [*distinct, ""])
    shape, shapes = pd.factorize(np.array(texts.casefold().translate(NINES).split("\0"), object))
    return shape[codes], shapes.tolist()


def _are_dated(header: str, texts: list[str], codes: Array) -> Array:
    """Names of months or weekdays, and numbered labels of the usual shape, as in week 7."""
    shapes = pd.factorize(np.array([re.sub(r"\d+", "9", text) for text in texts], object))[0]
    usual = 2 * np.bincount(shapes[codes], minlength=len(shapes))[shapes] > len(codes)
    numbers = r"\d" if is_calendar(header) else r"\d[-/.]\d+[-/.]\d|\d{4}[-/]\d"
    named = _found(rf"\b({MONTH}|{WEEKDAY})\b", texts)
    return ((usual & _found(numbers, texts)) | named)[codes]


def _found(pattern: str | re.Pattern[str], texts: list[str]) -> Array:
    return np.array(list(map(re.compile(pattern).search, texts)), dtype=bool)


def _by_arithmetic(values: Array, signs: Signs) -> Iterator[tuple[int, str]]:
    """Subtotals anywhere, and a block of statistics at the foot or the head."""
    for k in _rough_totals(values):
        yield k, ROUGH
    for k in _block_means(values, signs.worded | signs.odd):
        yield k, "is the mean of the rows above"
    downward = np.arange(len(values))
    for order, side in ((downward, "above"), (downward[::-1], "below")):
        rows = np.asfortranarray(values[order])
        ordered_signs = Signs(*(sign[order] for sign in signs))
        for k in _subtotals(rows, ordered_signs.worded | ordered_signs.odd):
            yield int(order[k]), f"is the sum of the rows {side}"
        for start in range(max(len(rows) - EDGE, LEAST_ROWS), len(rows)):
            for k, name in _statistics_from(start, rows, ordered_signs).items():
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
    if tiled and unlikely:
        return found
    return [k for k in found if suspect[k] or _towers(values[k], values[starts[k] : k])]


def _towers(row: Array, rest: Array) -> bool:
    """Whether some figure is far above all the rest of its column, and is no small count."""
    return bool((row > np.maximum(TOWERING * rest.max(axis=0), SMALL_COUNT)).any())


def _rough_totals(values: Array) -> Iterator[int]:
    """A total at either end may be rounded, or out of date."""
    for k, rest in ((0, values[1:]), (len(values) - 1, values[:-1])):
        if len(rest) >= LEAST_ROWS:
            near = abs(values[k] - rest.sum(axis=0)) < ROUGHLY * rest.sum(axis=0)
            if near.any() and _towers(values[k, near], rest[:, near]):
                yield k


def _block_means(values: Array, suspect: Array) -> list[int]:
    """The suspect rows, if there are several, and each is the mean of those since the last."""
    ends = np.flatnonzero(suspect)[:MOST_BLOCKS].tolist()
    blocks = {k: values[last + 1 : k] for last, k in pairwise([-1, *ends]) if k - last > 2}
    means = all(_statistic(values[k], rows, True, False) == "mean" for k, rows in blocks.items())
    return list(blocks) if means and len(blocks) > 1 else []
