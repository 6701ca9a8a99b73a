"""Names, counts and amounts as they stand in a sentence."""

import math
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from itertools import islice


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
    return f"{count:,} {noun}{'s' * (count != 1)}"


def amount(value: float, unit: str = "") -> str:
    return f"{figure(value, abs(value))} {unit}".strip()


def figure(value: float, largest: float) -> str:
    """With as many decimals as suit the largest number in its column."""
    if not math.isfinite(value):
        return "-"
    decimals = 2 if largest >= 100 else 3 if largest >= 1 else 4
    if abs(value) < 1e-15:  # such as the far tail of a normal distribution
        return "0"
    if abs(value) < 10.0 ** (1 - decimals) or abs(value) >= 1e15:
        return f"{value:.3g}"
    return f"{value:,.{decimals}f}"


def shopping_list(purchases: Mapping[str, float], unit: str, most: int = 4) -> str:
    """'187.19 t of paddy10', largest first."""
    bought = sorted(purchases.items(), key=lambda pair: -pair[1])
    parts = [f"{amount(quantity, unit)} of {name}" for name, quantity in bought if quantity]
    if len(parts) > most:
        parts[most - 1 :] = [f"{len(parts) - most + 1} other inputs"]
    return listing(parts) or "nothing"
