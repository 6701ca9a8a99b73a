"""When two spellings are the same name."""

import unicodedata
from collections.abc import Iterable


def name_key(name: object) -> str:
    """What two spellings of one name share: letter case and spacing do not matter."""
    return unicodedata.normalize("NFC", " ".join(str(name).split()).casefold())


def column_key(name: object) -> str:
    return name_key(name).replace(" ", "_").replace("-", "_")


def positions(names: Iterable[object]) -> dict[str, int]:
    return {name_key(name): k for k, name in enumerate(names)}
