"""Names, counts and amounts as they stand in a sentence."""

import math
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from itertools import islice

MOST_DECIMALS = 4
NOTHING = 1e-15  # shown as 0, such as the far tail of a normal distribution
# Outside this range, decimals would hide a figure or drown it, so it gets three significant digits.
TRACE = 1e-3
VAST = 1e15


def listing(names: Iterable[object], most: int = 8) -> str:
    """Names as in a sentence: 'a, b and c'."""
    words = [str(name) for name in names]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def suggestion(word: object, known: Iterable[object]) -> str:
    """The end of a message about an unknown name."""
    names = {str(name).casefold(): str(name) for name in islice(known, 2000)}
    if close := get_close_matches(str(word).casefold(), names, n=1):
        return f"did you mean '{names[close[0]]}'?"
    return f"the choices are {listing(names.values(), 14)}" if names else "there are none"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def amount(value: float, unit: str = "") -> str:
    return amounts([value], unit)[0]


def amounts(values: Iterable[float], unit: str = "") -> list[str]:
    """The figures of one sentence or column, which share their decimals."""
    values = list(values)
    decimals = _decimals([abs(value) for value in values if TRACE <= abs(value) < VAST])
    return [f"{_figure(value, decimals)} {unit}".strip() for value in values]


def _decimals(sizes: list[float]) -> int:
    """As few as suit the largest, unless that would leave the smallest with a single digit."""
    if not sizes:
        return 0
    largest = max(sizes)
    decimals = 2 if largest >= 100 else 3 if largest >= 1 else MOST_DECIMALS
    return decimals if min(sizes) >= 10.0 ** (1 - decimals) else MOST_DECIMALS


def _figure(value: float, decimals: int) -> str:
    if not math.isfinite(value):
        return "-"
    if abs(value) < NOTHING:
        return f"{0:.{decimals}f}"
    if TRACE <= abs(value) < VAST:
        return f"{value:,.{decimals}f}"
    return f"{value:.3g}"


def shopping_list(purchases: Mapping[str, float], unit: str, most: int = 4) -> str:
    """'187.19 t of paddy10', largest first."""
    return _shopping_lists([purchases], unit, most)[0] or "nothing"


def swap(change: Mapping[str, float], unit: str) -> str:
    """'buying 20.000 t of paddy10 in place of 18.500 t of paddy8'."""
    more = {name: quantity for name, quantity in change.items() if quantity > 0}
    less = {name: -quantity for name, quantity in change.items() if quantity < 0}
    added, dropped = _shopping_lists([more, less], unit, 3)
    if added and dropped:
        return f"buying {added} in place of {dropped}"
    return f"adding {added}" if added else f"dropping {dropped}"


def _shopping_lists(lists: list[Mapping[str, float]], unit: str, most: int) -> list[str]:
    """Lists for one sentence, so their quantities share their decimals."""
    bought = [_largest_first(purchases) for purchases in lists]
    shown = [items if len(items) <= most else items[: most - 1] for items in bought]
    figures = iter(amounts([quantity for items in shown for _, quantity in items], unit))
    texts = []
    for everything, items in zip(bought, shown, strict=True):
        parts = [f"{next(figures)} of {name}" for name, _ in items]
        if len(items) < len(everything):
            parts.append(f"{len(everything) - len(items):,} other inputs")
        texts.append(listing(parts))
    return texts


def _largest_first(purchases: Mapping[str, float]) -> list[tuple[str, float]]:
    bought = [(name, quantity) for name, quantity in purchases.items() if quantity]
    return sorted(bought, key=lambda pair: -pair[1])
