"""A slip in naming a result must not replace the user's data."""

from collections.abc import Iterable
from pathlib import Path

from yieldvendor.common.errors import InputError


def check_not_read(path: Path, sources: Iterable[Path]) -> None:
    """A slip must not replace the user's data with a result."""
    if path.exists() and any(source.exists() and path.samefile(source) for source in sources):
        raise InputError(f"cannot write {path}: it is one of the files that were read")
