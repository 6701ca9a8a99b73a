"""The rows of the two tables in docs/performance.md."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple


class Race(NamedTuple):
    """A row of "Against other tools". The ratio is the contender's time over ours."""

    case: str
    ours: str
    contender: str
    ratio: str


class Figure(NamedTuple):
    """A row of "Scale and overheads"."""

    case: str
    result: str


Rows = Iterator[Race | Figure]


def rounded(number: float) -> str:
    """To two significant digits, or to a whole number from 10 on."""
    return f"{number:,.0f}" if number >= 10 else f"{number:.2g}"


def duration(seconds: float) -> str:
    return f"{rounded(seconds)} s"


def line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def table(rows: list[Race] | list[Figure]) -> str:
    headings = [name.capitalize() for name in rows[0]._fields]
    return "\n".join(map(line, [headings, ["---"] * len(headings), *rows]))
