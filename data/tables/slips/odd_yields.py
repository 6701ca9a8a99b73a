"""Yields that are a hundred times too large, left out, or an average of the others."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from yieldvendor.common.phrases import listing
from yieldvendor.data.tables.slips.summaries import EDGE, SUMMARY, SUMMARY_WORD
from yieldvendor.data.tables.yields import Yields
from yieldvendor.models.problem import Newsvendor

TOO_GOOD = 4  # times its cost: few inputs' outputs are worth more
STILL_PAYS = 0.7  # times its cost: few inputs on offer are worth less
HUNDREDFOLD = (40, 250)  # "about a hundred times", as yields vary among themselves too
MOST_YIELDS_COMPARED = 100_000
RANK_WORD = re.compile(r"good|bad|poor|low|high|above|below|best|worst")  # which go with "average"


def yield_warnings(problem: Newsvendor, yields: Yields, listed: bool) -> list[str]:
    """Large yields can be right, as in tonnes per acre, so none of these is a fault."""
    warnings = []
    sold = [n for n in yields.absent if problem.mean_demand[:, problem.outputs.index(n)].any()]
    if sold:
        advice = "yields of 0 confirm it"
        warnings.append(f"{yields.source}: no input is read as making {listing(sold)}; {advice}")
    if yields.largest > 1:
        warnings += list(_percent_numbers(problem, yields)) or _hundredfold(problem, yields)
    if yields.lines is not None and not listed:
        warnings += _summary_scenarios(yields)
    return warnings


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
    sample = yields.by_output
    if yields.lines is None:  # an array, which nobody typed, and which may be huge
        sample = sample[:, :, : max(MOST_YIELDS_COMPARED // sample[:, :, 0].size, 1)]
    low, high = HUNDREDFOLD
    for axis in (2, 1):
        ordered = np.sort(np.where(sample > 0, sample, np.inf), axis=axis)
        middle = np.maximum((sample > 0).sum(axis=axis, keepdims=True) - 1, 0) // 2
        usual = np.broadcast_to(np.take_along_axis(ordered, middle, axis), sample.shape)
        ratio = sample / usual
        odd = np.argwhere((sample > 1) & (ratio > low) & (ratio < high))
        # Among yields that spread that widely anyway, such a one is no surprise.
        between = ((sample > 1) & (ratio > low / 8) & (ratio <= low)).sum()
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
