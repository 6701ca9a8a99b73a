"""Matching a table's headers to the columns that are wanted, and explaining when they do not."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.common.names import column_key, matcher, name_key
from yieldvendor.common.phrases import listing, suggestion
from yieldvendor.data.files.cells import as_name
from yieldvendor.data.files.headers import is_label, letters, resembles, split_unit
from yieldvendor.data.files.table import RawTable
from yieldvendor.data.files.toml import as_toml

UNHEADED = "(no header)"
MOST_SHOWN = 12  # columns in a message
MOST_COMPARED = 100  # names that a stray header is compared with, as that is slow


def respell(table: RawTable, known: Collection[str], literal: Collection[str] = ()) -> list[str]:
    """Rename the columns as in `known`, and return the other headers.

    A header may add a unit to a known name, unless its key is among the `literal` ones.
    """
    match = matcher(known)
    names: dict[str, str | None] = {}
    with_units: dict[str, list[str]] = {}
    for header in table.columns:
        names[header] = match(header)
        bare, unit = split_unit(header)
        meant = match(bare)
        if meant and not names[header] and column_key(header) not in literal:
            if table.reading.is_own_unit(unit):
                names[header] = meant
            elif meant in table.layout.texts or table.holds_numbers(header):
                with_units.setdefault(meant, []).append(header)
    taken = set(names.values())
    for meant, (header, *rivals) in with_units.items():
        if meant not in taken and not rivals:
            names[header] = meant
            note_unit(table, header, meant)
    for header, name in names.items():
        if name and name != header:
            rename(table, header, name)
    return [header for header, name in names.items() if not name]


def rename(table: RawTable, header: str, name: str) -> None:
    if name in table.columns:
        raise InputError(f"{table.source}, column '{header}': appears twice")
    table.columns[name] = table.columns.pop(header)
    table.headers[name] = table.headers.pop(header, header)
    if header in table.percent:
        table.percent.add(name)


def note_unit(table: RawTable, header: str, name: str) -> None:
    unit = split_unit(header)[1]
    if unit == "%":
        table.percent.add(name)
    elif name not in table.layout.texts:
        advice = f"check that the other tables use {unit} too"
        table.warn_of_column(header, f"is read as '{name}', and is not converted; {advice}")


def is_long(table: RawTable, value: str, outputs: Sequence[str]) -> bool:
    """Whether the table names an output in each row, and not in each header."""
    if "output" not in table.columns or value not in table.columns:
        return False
    return not any(name in table.columns for name in outputs) or table.mentions("output", outputs)


def name_corner(table: RawTable, name: str) -> None:
    """Take the last leading column without a header as `name`, unless it only counts the rows."""
    if name not in table.columns and table.corner and not _counts_from_zero(table.corner[-1]):
        table.columns[name] = table.corner.pop()
        table.headers[name] = UNHEADED


def _counts_from_zero(cells: Array) -> bool:
    return all(as_name(cell) == str(k) for k, cell in enumerate(cells))


def drop_corner(table: RawTable) -> None:
    """What is left of the corner should be an index, as pandas and R write it."""
    for k, cells in enumerate(table.corner if table.kind != "frame" else ()):
        names = [as_name(cell) for cell in cells]
        counting = all(name.isdecimal() and len(name) < 16 for name in names)
        if not counting:
            figures = np.array([table.reader.read(c, quiet=True)[1] is None for c in cells])
            table.fault(figures, letters(k), "has a value but no header")
        if not (counting and _is_row_numbers(np.array(names, dtype=float))):
            table.warn_of_column(letters(k), "has no header, and is ignored")
    table.corner = []


def _is_row_numbers(numbers: Array) -> bool:
    """Rising, or else small enough to be the rows' numbers before sorting."""
    return bool((np.diff(numbers) > 0).all() or numbers.max() <= len(numbers))


def require(table: RawTable, names: Sequence[str], across: Collection[str] = ()) -> None:
    """`across` holds the names that belong down the side, to tell a transposed table by."""
    missing = [name for name in names if name not in table.columns]
    if not missing:
        return
    quoted = listing(f"'{name}'" for name in missing)
    cause = f"column {quoted}: missing from {'`columns`' if table.layout.picked else 'the header'}"
    strays = [header for header in table.columns if header not in table.layout.known]
    close = [h for h in strays[:MOST_COMPARED] if any(resembles(h, m) for m in missing[:20])]
    if close:
        cause += f"; is {listing(map(repr, close))} misspelt?"
    check_not_transposed(table, missing, across)
    raise not_understood(table, cause, listing(names), names)


def check_not_transposed(
    table: RawTable, wanted: Sequence[str], across: Collection[str] = ()
) -> None:
    """Whether the names that are `wanted` in the header run down one of the first columns."""
    keys = set(map(column_key, wanted))
    in_header = not set(map(name_key, across)).isdisjoint(map(name_key, table.found))
    place = {header: k for k, header in enumerate(table.found)}
    named = sorted(table.columns, key=lambda name: place.get(table.header_of(name), -1))
    columns = [*table.corner, *(table.columns[name] for name in named)]
    for cells in columns[: 2 if in_header else 1]:
        names = [as_name(cell) for cell in cells[:1000]]
        down = dict.fromkeys(name for name in names if column_key(name) in keys)
        if down and (in_header or len(set(names)) == len(names)):
            raise InputError(
                f"{table.source}: looks transposed, with {listing(down)} down a column; swap its "
                f"rows and columns, so that the header names {listing(wanted)}"
            )


def not_understood(table: RawTable, cause: str, needed: str, names: Sequence[str]) -> InputError:
    """One message: what was found, what is `needed`, and a line to fill in with these `names`."""
    layout = table.layout
    cause = f", {cause}" if cause.startswith("column ") else f": {cause}"
    taken = f"Row {table.header_row} was taken as the header, with"
    where = taken if table.header_row else "It has"
    found = listing(table.found, MOST_SHOWN) or "none"
    lines = [f"{table.source}{cause}", f"{where} the columns {found}. It needs {needed}."]
    if layout.file:
        present = [name for name in table.columns if name in layout.known]
        names = list(dict.fromkeys([*names, *present]))[:MOST_SHOWN]
        found_as = {column_key(header): header for header in table.found}
        found_as |= {column_key(name): table.header_of(name) for name in table.columns}
        columns = {name: found_as.get(column_key(name), "...") for name in names}
        sheet = {"sheet": layout.sheet} if layout.sheet else {}
        line = as_toml({"file": layout.file, **sheet, "columns": columns})
        if layout.in_problem_workbook:
            keys = listing(f"{layout.name}.columns.{name}" for name in names)
            lines.append(f"On a settings sheet, the keys for the line below are {keys}.")
        lines.append(f"Say which is which: {layout.name} = {line}")
    return InputError("\n".join(lines))


def reject(table: RawTable, others: Iterable[str], known: Collection[str]) -> None:
    """An unknown column is a fault, unless it only labels the rows or holds remarks."""
    faults, compared = table.reading.faults, list(known)[:MOST_COMPARED]
    for header in others:
        if is_label(header) or header in table.index:
            continue
        near = [name for name in compared if resembles(header, name)]
        # Words under a header such as `stocks` cannot have been meant as figures.
        wordy = holds_only_words(table, header) and not set(near) & set(table.layout.texts)
        place = f"{table.source}, column '{header}'"
        if table.holds_numbers(header) or (near and not wordy):
            can_pick = table.kind != "records" and not near
            advice = "; to leave it out, name those to read under the key `columns`" * can_pick
            faults.add(f"{place}: unknown; {suggestion(header, known)}{advice}")
        elif not table.blank(header).all():
            faults.warn(f"{place}: unknown, and ignored")


def holds_only_words(table: RawTable, column: str) -> bool:
    cells = table.columns[column][~table.blank(column)]
    if not all(isinstance(cell, bool | str) for cell in cells):
        return False
    text = " ".join(map(str, cells))
    return any(map(str.isalpha, text)) and not any(map(str.isdigit, text))


def ignore_remarks(table: RawTable, column: str) -> None:
    table.warn_of_column(column, "holds remarks, and is ignored")
    del table.columns[column]


def drop_footer(table: RawTable, names: str | None = None) -> None:
    """Leave out the last rows that hold only a phrase, such as a title below the figures.

    A phrase could be one more of the column `names`, unless it stands apart or is much longer.
    """
    end = len(table)
    while end > 1 and _lone_words(table, end - 1) > 1:
        end -= 1
    if not table.header_row or end == len(table):
        return
    if names and table.lines[end] == table.lines[end - 1] + 1:
        longest = max(len(as_name(name).split()) for name in table.columns[names][:end])
        if _lone_words(table, end) <= longest + 1:
            return
    place = f"{table.source}, row {table.lines[end]}"
    table.reading.faults.warn(f"{place}: holds only text, and is left out")
    table.keep(np.arange(len(table)) < end)


def _lone_words(table: RawTable, k: int) -> int:
    """The number of words in a row that holds one text and nothing else; or else 0."""
    cells = [column[k] for column in (*table.corner, *table.columns.values())]
    filled = [cell for cell in cells if cell is not None and cell == cell]
    if not all(isinstance(cell, str) for cell in filled) or len(set(filled)) != 1:
        return 0
    return sum(any(map(str.isalpha, word)) for word in filled[0].split())
