"""Headers: which row holds them, what each one names, and what unit it adds."""

import re
import statistics
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from difflib import SequenceMatcher
from typing import Any, NamedTuple

from yieldvendor.common.errors import InputError
from yieldvendor.common.names import column_key, name_key
from yieldvendor.data.files.cells import as_name
from yieldvendor.data.files.layout import Layout

MOST_TITLE_ROWS = 100
MINOR = 0.6  # what a minor column counts for: less than another, while two count for more
ENOUGH_COLUMNS = 2  # to tell a header from a title
CALENDAR = "year|season|quarter|month|week|day|date|period"
REMARK = r"notes?|comments?|remarks?|source"
LABEL = re.compile(
    rf"({CALENDAR}|{REMARK}|label|observation|id|index|level_\d)( (no|number|ending|starting))?"
)
UNIT = re.compile(r"(.*\S)\s*[(\[]([^()\[\]]*)[)\]]|(.*[^\s,_])[\s,_]*(%)")
FIGURE = re.compile(r"[-+(]?\W?\d[\d\s.,:/T%)-]*")  # a number, a date or a time


class Header(NamedTuple):
    """The row taken as the header. Of two readings of one file, the greater is the likelier."""

    score: float
    width: int  # counted up to ENOUGH_COLUMNS
    row: int  # from 0


def find_header(grid: Sequence[Sequence[Any]], layout: Layout, source: str) -> Header:
    """The row that names most of the expected columns. Titles come above it."""
    weights = {column_key(name): MINOR if name in layout.minor else 1.0 for name in layout.expected}
    if layout.header_row:
        if layout.header_row > len(grid):
            raise InputError(f"{source}: header_row is {layout.header_row}, past the last row")
        return _scored(_filled(grid[layout.header_row - 1]), layout.header_row - 1, weights)
    rows = [_filled(row) for row in grid[:MOST_TITLE_ROWS]]
    widths = [len(cells) for cells in rows]
    if not any(widths):
        raise InputError(f"{source}: the table is empty")
    usual = min(statistics.median_high(filter(None, widths)), ENOUGH_COLUMNS)
    first_full = next(k for k, width in enumerate(widths) if width >= usual)
    best = _scored(rows[first_full], first_full, weights)
    for k, cells in enumerate(rows):
        incumbent = _scored(cells, k, weights)
        better = incumbent.score and incumbent[:2] > best[:2]
        if better and not _is_data(cells, max(widths[:k], default=0), weights):
            best = incumbent
    return best


def _scored(cells: list[str], row: int, weights: dict[str, float]) -> Header:
    keys = {_expected_key(cell, weights) for cell in cells}
    return Header(sum(weights[key] for key in keys if key), min(len(cells), ENOUGH_COLUMNS), row)


def _is_data(cells: list[str], widest_above: int, weights: dict[str, float]) -> bool:
    """A data row may hold an expected name too. Its figures, and a header above, give it away."""
    others = [cell for cell in cells if not _expected_key(cell, weights)]
    many_figures = sum(map(_is_figure, others)) >= len(cells) - len(others)
    return many_figures and widest_above >= max(len(cells) - 1, ENOUGH_COLUMNS)


def _filled(row: Sequence[Any]) -> list[str]:
    """The cells as text. A merged title counts once."""
    names = [name for name in map(as_name, row) if name]
    return names[:1] if len(set(names)) == 1 and not _is_figure(names[0]) else names


def _expected_key(cell: str, expected: Collection[str]) -> str | None:
    keys = column_key(cell), column_key(split_unit(cell)[0])
    return next((key for key in keys if key in expected), None)


def _is_figure(cell: str) -> bool:
    return bool(FIGURE.fullmatch(cell))


def split_unit(header: str) -> tuple[str, str]:
    """('cost', 'THB/t') for 'cost (THB/t)'. The unit is '%' for any way to write a percentage."""
    found = UNIT.fullmatch(header) if len(header) < 200 else None
    if not found:
        return header, ""
    name, unit = (part.strip() for part in found.groups() if part is not None)
    percent = re.match(r"(in |wt\.? ?|vol\.? ?)?(%|per ?cent|pct)", unit, re.IGNORECASE)
    return name, "%" if percent else unit


def resembles(word: str, other: str) -> bool:
    """Whether `word` could be a slip of the hand for `other`, or a longer way to write it."""
    word = unicodedata.normalize("NFKC", word)  # full-width letters
    word = re.sub(r"(imum|_(size|qty|quantity|value))?(_?[(\[].*)?$", "", column_key(word), count=1)
    other = column_key(other)
    if len(other) == 1:
        return word == other
    close = SequenceMatcher(None, word, other).ratio() >= (0.75 if len(other) > 3 else 0.66)
    return close or sorted(word) == sorted(other)


def near_misses(names: Iterable[str], wanted: Iterable[str]) -> dict[str, str]:
    """The names that only punctuation, a plural or full-width letters part from a wanted one."""

    def stem(name: str) -> str:
        return re.sub(r"[-_ .,;'*]|s$", "", name_key(unicodedata.normalize("NFKC", name)))

    stems = {stem(name): name for name in wanted}
    return {name: stems[stem(name)] for name in names if stem(name) in stems}


def is_label(header: str) -> bool:
    """Whether this column only labels or annotates its rows."""
    return bool(LABEL.fullmatch(name_key(header)))


def is_remark(header: str) -> bool:
    return bool(re.search(REMARK, header, re.IGNORECASE))


def is_calendar(header: str) -> bool:
    """Whether this names a span of time, as 'Order date' and 'ISO_week' do."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", split_unit(header)[0]).casefold()
    after = "no|number|ending|starting|commencing|of .*|sold"
    return bool(re.fullmatch(rf"((?!per )\w+ )?({CALENDAR})( ({after}))?", words))


def letters(k: int) -> str:
    """A column's name in a spreadsheet."""
    return (letters(k // 26 - 1) if k >= 26 else "") + chr(ord("A") + k % 26)
