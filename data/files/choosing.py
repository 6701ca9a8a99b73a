"""The columns and rows that an author chooses, with `columns`, `fill_down` and `where`."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.common.names import column_key, matcher, name_key
from yieldvendor.common.phrases import listing, suggestion
from yieldvendor.data.files.cells import MISSING, as_name, blanks
from yieldvendor.data.files.dates import look_like_dates
from yieldvendor.data.files.headers import is_calendar, near_misses, split_unit
from yieldvendor.data.files.matching import MOST_COMPARED, UNHEADED, not_understood, note_unit
from yieldvendor.data.files.table import RawTable, factorize
from yieldvendor.data.files.toml import as_toml

JOINABLE = ("label", "scenario")  # each may be several columns
MOST_VALUES = 30  # in a message


def pick_columns(table: RawTable, headers: Sequence[str], columns: Sequence[Array]) -> None:
    """Take the columns that `columns` names. The others stay unread."""
    unread, absent = dict(enumerate(headers)), []
    for name, stated in table.layout.picked.items():
        wanted = _spelt_out(stated, lambda header: bool(_places(header, headers)))
        places = [_places(header, headers) for header in (wanted if name in JOINABLE else stated)]
        if any(len(rivals) > 1 for rivals in places):
            raise InputError(f"{table.source}, column '{listing(stated)}': appears twice")
        if all(places):
            parts = [k for (k,) in places]
            table.columns[name] = _joined([columns[k] for k in parts])
            table.headers[name] = " + ".join(headers[k] for k in parts)
            if len(parts) > 1:
                table.parts[name] = [headers[k] for k in parts]
            else:
                unread.pop(parts[0], None)
                _note_picked_unit(table, headers[parts[0]], name)
        elif (name, stated) == ("quantity", ("1",)):  # a row for each item sold
            table.columns[name], table.headers[name] = np.ones(len(table)), "1"
        else:
            absent += [f"'{header}'" for header in stated if not _places(header, headers)]
    if absent:
        cause = f"column {listing(absent)}: missing from the header"
        raise not_understood(table, cause, listing(table.layout.expected), [*table.layout.picked])
    table.unread = {header: columns[k] for k, header in unread.items() if header}


def _places(wanted: str, headers: Sequence[str]) -> list[int]:
    exact = [k for k, header in enumerate(headers) if name_key(header) == name_key(wanted)]
    loose = [k for k, header in enumerate(headers) if column_key(header) == column_key(wanted)]
    return (exact or loose) if wanted else exact[:1]


def _spelt_out(stated: Sequence[Any], exists: Callable[[Any], bool]) -> Sequence[Any]:
    """A cell of a settings sheet holds a list as text: Year; Week, or ["Year", "Week"]."""
    if len(stated) != 1 or not isinstance(stated[0], str) or exists(stated[0]):
        return stated
    items = [item.strip(" \"'") for item in re.split("[;,]", stated[0].strip("[]"))]
    return items if all(item and exists(item) for item in items) else stated


def _joined(columns: list[Array]) -> Array:
    """One name from several columns, such as '2031 7' from a year and a week."""
    if len(columns) == 1:
        return columns[0]
    codes, distinct = zip(*map(factorize, columns), strict=True)
    group, first = group_rows(codes)
    names = [np.array([*map(as_name, cells), ""], dtype=object) for cells in distinct]
    parts = list(zip(*(n[c[first]] for n, c in zip(names, codes, strict=True)), strict=True))
    # 'a b' and 'c' must stay apart from 'a' and 'b c'.
    between = " " if len(set(map(" ".join, parts))) == len(set(parts)) else " | "
    return np.array([between.join(filter(None, part)) or None for part in parts], object)[group]


def group_rows(codes: Iterable[Array]) -> tuple[Array, Array]:
    """Each row's group among those that agree in all these codes, and each group's first row."""
    group: Any = 0
    for code in codes:
        group, distinct = pd.factorize(group * (code.max(initial=0) + 2) + code)
    first = np.zeros(len(distinct), dtype=int)
    first[group[::-1]] = np.arange(len(group))[::-1]
    return group, first


def check_joined(table: RawTable) -> None:
    """A name from several columns needs them all, unless its row is a mere line of text."""
    for name, headers in table.parts.items():
        others = [~table.blank(other) for other in table.columns if other != name]
        for header in headers:
            lacking = blanks(table.unread[header]) & ~table.blank(name) & np.any(others, axis=0)
            table.fault(lacking, header, MISSING)


def _note_picked_unit(table: RawTable, header: str, name: str) -> None:
    """The author has seen this header, so only a clash with the problem's own unit is news."""
    unit, reading = split_unit(header)[1], table.reading
    clashes = unit and reading.unit and not reading.is_own_unit(unit)
    if unit == "%" or (clashes and name in table.layout.known):
        note_unit(table, header, name)


def find_column(table: RawTable, key: str, stated: str, headers: Collection[str]) -> str:
    """The header that a key names."""
    if header := matcher(headers)(stated):
        return header
    hint = suggestion(stated, headers)
    raise InputError(f"{table.source}, key '{key}': there is no column '{stated}'; {hint}")


def filled_down(table: RawTable, headers: Sequence[str], columns: Sequence[Array]) -> list[Array]:
    """The columns after `fill_down`. An empty row stays so, and a repeated header is no value."""
    filled = list(columns)
    for stated in _spelt_out(table.layout.fill_down, lambda name: bool(_places(name, headers))):
        k = headers.index(find_column(table, "fill_down", stated, table.found))
        blank, empty = blanks(columns[k]), np.all([*map(blanks, columns)], axis=0)
        is_header = np.sum([c == h for c, h in zip(columns, headers, strict=False)], axis=0) > 1
        rows = np.arange(len(blank))
        above = np.maximum.accumulate(np.where(blank | is_header, -1, rows))
        filled[k] = columns[k][np.where(blank & ~empty & (above >= 0), above, rows)]
    return filled


def choose_rows(table: RawTable) -> None:
    """Keep the rows that `where` allows in every column that it names."""
    if not table.layout.where:
        return
    table.check_has_rows()
    columns = table.by_header()
    table.export = columns | ({UNHEADED: table.corner[-1]} if table.corner else {})
    chosen, undecided = np.ones((2, len(table)), dtype=bool)
    for stated, values in table.layout.where.items():
        header = find_column(table, "where", stated, columns)
        table.used_to_choose[header] = allowed = _matching(table, header, columns[header], values)
        chosen &= allowed
        undecided &= allowed | blanks(columns[header])
        if header in table.columns and not table.layout.picked and not _has_a_use(table, header):
            table.unread[header] = table.columns.pop(header)
        table.use(header)
    for header, allowed in table.used_to_choose.items():
        advice = f"if it continues the row above, state fill_down = {as_toml((header,))}"
        table.warn(undecided & ~allowed, header, f"blank, so `where` leaves the row out; {advice}")
    if not chosen.any():
        raise InputError(f"{table.source}, key 'where': no row meets all of its conditions at once")
    headers = listing(table.used_to_choose)
    table.notes.append(f"{chosen.sum():,} of {len(table):,} rows are chosen by {headers}.")
    if not any(map(is_calendar, table.used_to_choose)):
        first, last = np.flatnonzero(chosen)[[0, -1]]
        span = slice(first, last + 1)
        table.beyond = {header: np.delete(cells, span) for header, cells in columns.items()}
    table.keep(chosen)


def _matching(table: RawTable, header: str, cells: Array, values: Sequence[object]) -> Array:
    codes, distinct = factorize(cells)
    names = [*map(as_name, distinct), ""]  # the last is for the blanks
    keys = np.array([name_key(name) for name in names], dtype=object)

    def fits(value: object) -> Array:
        same: Array = keys == name_key(as_name(value))
        if isinstance(value, Real):  # 7 is also 007 and 7.0
            same |= pd.to_numeric(keys, errors="coerce") == value
        return same

    allowed = np.zeros(len(names), dtype=bool)
    for value in _spelt_out(values, lambda value: bool(fits(value).any())):
        if not fits(value)[codes].any():
            found = [f"'{name}'" for name in dict.fromkeys(names) if name or (codes < 0).any()]
            raise InputError(
                f"{table.source}, column '{header}': no row has '{as_name(value)}', which `where` "
                f"asks for; the values found are {listing(found, MOST_VALUES) or 'none'}"
            )
        allowed |= fits(value)
    if len(names) <= MOST_COMPARED:
        _check_near_misses(table, header, names, codes, allowed)
    return allowed[codes]


def _check_near_misses(
    table: RawTable, header: str, names: list[str], codes: Array, allowed: Array
) -> None:
    """Only words can be misspelt: 1.5 is no slip for 15."""
    words = {name: k for k, name in enumerate(names) if any(map(str.isalpha, name))}
    chosen = [word for word, k in words.items() if allowed[k]]
    others = [word for word in words if word not in chosen]
    for word, meant in near_misses(others, chosen).items():
        cause = f"'{word}' is left out; is it the same as '{meant}'?"
        table.warn(codes == words[word], header, cause)


def _has_a_use(table: RawTable, header: str) -> bool:
    """Whether a column that chooses rows may also be read, or be an attribute or a label."""
    layout = table.layout
    if layout.name == "inputs" or matcher(layout.known)(split_unit(header)[0]):
        return True
    return layout.name == "demand" and (is_calendar(header) or look_like_dates(table, header))
