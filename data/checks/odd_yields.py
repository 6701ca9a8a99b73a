"""Yields that are a hundred times too large, left out, or an average of the others."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.phrases import listing
from yieldvendor.data.checks.summaries import EDGE, SUMMARY, SUMMARY_WORD
from yieldvendor.data.tables.yields import Yields
from yieldvendor.models.problem.problem import Newsvendor

TOO_GOOD = 4  # times its cost: few inputs' outputs are worth more
STILL_PAYS = 0.7  # times its cost: few inputs on offer are worth less
WHOLE = 0.95  # shares that sum to more than this leave only a little loss
HUNDREDFOLD = (40, 250)  # "about a hundred times", as yields vary among themselves too
MOST_YIELDS_COMPARED = 100_000
SUMS_UP = re.compile(rf"{SUMMARY_WORD.pattern}|^(over)?all\b")
RANK_WORD = re.compile(r"good|bad|poor|low|high|above|below|best|worst")  # which go with "average"


def yield_warnings(problem: Newsvendor, yields: Yields, listed: bool) -> Iterator[str]:
    """Large yields can be right, as in tonnes per acre, so none of these is a fault."""
    sold = [n for n in yields.absent if problem.mean_demand[:, problem.outputs.index(n)].any()]
    if sold:
        yield f"{yields.source}: no input is read as making {listing(sold)}; yields of 0 confirm it"
    if not len(yields.values):
        return
    if yields.largest > 1 or yields.lines is not None:
        yield from list(_percent_numbers(problem, yields)) or _hundredfold(problem, yields)
    if yields.lines is not None and not listed:
        yield from _summary_scenarios(yields)


def _cell(problem: Newsvendor, yields: Yields, pair: int, s: int) -> str:
    j, i = yields.pairs.row[pair], yields.pairs.column[pair]
    scenario = "" if yields.scenarios is None else f"{yields.scenarios[s]}, "
    place = yields.source
    if yields.lines is not None:
        place += f", row {yields.lines[pair, s]}"
    return f"{place} ({scenario}{problem.inputs[i]}), column '{problem.outputs[j]}'"


def _compared(yields: Yields) -> Array:
    """All of a table. An array, which nobody typed and which may be huge, gives its first part."""
    if yields.lines is not None:
        return yields.values
    return yields.values[:, : max(MOST_YIELDS_COMPARED // len(yields.values), 1)]


def _percent_numbers(problem: Newsvendor, yields: Yields) -> Iterator[str]:
    """Yields that would add up to a whole as percentages, or that are far too good otherwise."""
    sizes = _compared(yields).sum(axis=0)
    s = int((sizes >= np.median(sizes) / 2).argmax())  # the first that is like most of the others
    first = yields.pairs.holding(yields.values[:, s])
    largest = first.largest_terms(np.ones(len(problem.inputs)))
    large = (largest > 1) & (largest <= 100)
    worth = np.maximum(problem.price + problem.penalty, problem.salvage).mean(axis=0)
    cost, totals = problem.cost.mean(axis=0), first.column_sums(first.value)
    as_read = first.weighted_rows(worth)
    shares = np.where(large, 0.01, 1)
    as_percent = first.weighted_rows(worth * shares)
    too_good = (cost > 0) & (as_read > TOO_GOOD * cost) & (as_percent > STILL_PAYS * cost)
    hundred = len(first) > 1 and (abs(totals - 100) < 0.5).any() and totals.max() < 100.5
    rest, whole = first.weighted_rows(~large), first.weighted_rows(shares)
    completes = ((rest > 0) & (rest < WHOLE) & (whole > WHOLE) & (whole < 1.001)).all()
    if large.any() and (hundred or completes or too_good.mean() >= 0.5):
        pair = int((first.value * large[first.row]).argmax())
        j, amount = first.row[pair], first.value[pair]
        yield (
            f"{_cell(problem, yields, pair, s)}: a unit bought is read as making {amount:g} "
            f"units; if these yields are percentages, write {amount:g}%, "
            f"head the column '{problem.outputs[j]} (%)', or state per = 100 for the table; "
            'if they are amounts, name the column to divide by, as in per = "Received"'
        )


def _hundredfold(problem: Newsvendor, yields: Yields) -> Iterator[str]:
    """A yield that is about a hundred times its fellows, by scenario or else by input."""
    sample, first = _by_maker(yields)
    low, high = HUNDREDFOLD
    for axis in (2, 1) if yields.largest > 1 else (2,):
        ordered = np.sort(np.where(sample > 0, sample, np.inf), axis=axis)
        count = (sample > 0).sum(axis=axis, keepdims=True)
        middle = np.maximum(count - 1, 0) // 2
        usual = np.broadcast_to(np.take_along_axis(ordered, middle, axis), sample.shape)
        ratio = sample / usual
        # A share may well be that far above a single other, or above another input's.
        notable = (sample > 1) | ((count > 2) & (axis == 2))
        odd = np.argwhere(notable & (ratio > low) & (ratio < high))
        # Among yields that spread that widely anyway, such a one is no surprise.
        between = (notable & (ratio > low / 8) & (ratio <= low)).sum()
        if len(odd) > between:
            j, k, s = odd[0]
            more = f" (and {len(odd) - 1:,} more like it)" if len(odd) > 1 else ""
            yield (
                f"{_cell(problem, yields, first[j] + k, s)}: {sample[j, k, s]:g} is about a "
                f"hundred times its fellows, such as {usual[j, k, s]:g}; if it is a percentage, "
                f"write {sample[j, k, s] / 100:g}{more}"
            )
            return


def _by_maker(yields: Yields) -> tuple[Array, Array]:
    """The yields [j, k, s] of each output's first makers, and the pair of its very first."""
    values, output = _compared(yields), yields.pairs.row
    first = output.searchsorted(np.arange(len(yields.pairs)))
    maker = np.arange(len(output)) - first[output]
    kept = maker < 10 * len(output) / len(first)  # so that one crowded output cannot swell it
    sample = np.zeros((len(first), maker[kept].max(initial=0) + 1, values.shape[1]))
    sample[output[kept], maker[kept]] = values[kept]
    return sample, first


def _summary_scenarios(yields: Yields) -> Iterator[str]:
    """A block of averages below the scenarios. One called average may also be a middle year."""
    names: Sequence[str] = [] if yields.scenarios is None else yields.scenarios.tolist()
    real = np.array([not SUMS_UP.search(name.casefold()) for name in names], dtype=bool)
    if real.all() and _ends_with_its_mean(yields.values):
        real[-1] = False
    if real.sum() < 2:
        return
    ranked = real.sum() == 2 and any(RANK_WORD.search(name.casefold()) for name in names)
    for s in np.flatnonzero(~real)[:EDGE].tolist():
        mean = yields.values[:, real].mean(axis=1)
        at_an_end = not real[:s].any() or not real[s:].any()
        is_mean = np.allclose(yields.values[:, s], mean, rtol=0.01, atol=0.005 * mean.max())
        if at_an_end and not ranked and (is_mean or SUMMARY.fullmatch(names[s].casefold())):
            assert yields.lines is not None
            row = min(filter(None, yields.lines[:, s]), default=0)
            yield (
                f"{yields.source}, row {row}, column 'scenario': '{names[s]}' looks like a summary "
                "of the other scenarios, but counts as one more; delete its rows, or confirm it in "
                "a scenarios table"
            )


def _ends_with_its_mean(values: Array) -> bool:
    """Whether the last scenario, by any name, is too near the others' mean for chance."""
    others, last = values[:, :-1], values[:, -1]
    if others.shape[1] < 3:
        return False
    spread = np.ptp(others, axis=1)
    near = abs(last - others.mean(axis=1)) <= 0.1 * spread + 1e-12
    return bool(near.all() and np.count_nonzero(spread) >= 4)
