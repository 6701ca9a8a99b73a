"""When two spellings are the same name."""

import unicodedata
from collections.abc import Callable, Iterable


def name_key(name: object) -> str:
    """What two spellings of one name share: letter case and spacing do not matter."""
    return unicodedata.normalize("NFC", " ".join(str(name).split()).casefold())


def column_key(name: object) -> str:
    return name_key(name).replace(" ", "_").replace("-", "_")


def positions(names: Iterable[object]) -> dict[str, int]:
    return {name_key(name): k for k, name in enumerate(names)}


def matcher(known: Iterable[str]) -> Callable[[object], str | None]:
    """A function that spells a header or key as `known` does, or gives None.

    A match that differs only in case comes before one that has spaces or hyphens for underscores.
    """
    names = list(known)
    exact = {name_key(name): name for name in reversed(names)}
    loose = {column_key(name): name for name in reversed(names)}
    return lambda text: exact.get(name_key(text)) or loose.get(column_key(text))
