"""Tables from text with commas, semicolons or tabs between the cells."""

import csv
import io
import re
from dataclasses import replace
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import Faults, InputError
from yieldvendor.common.names import matcher
from yieldvendor.data.files.cells import as_name
from yieldvendor.data.files.filling import fill_from_columns, fill_from_grid
from yieldvendor.data.files.headers import MOST_TITLE_ROWS, find_header, split_unit
from yieldvendor.data.files.layout import Layout, Reading
from yieldvendor.data.files.memory import from_series
from yieldvendor.data.files.numbers import read_numeral
from yieldvendor.data.files.table import RawTable

DELIMITERS = "\t,;|"  # a single column ties, and gets the first, which leaves its commas alone
HEAD = 200_000  # characters: the rows of a longer file go to pandas, which is far quicker
SERIAL = re.compile("[0-9]{1,14}")
SAMPLE = 300  # rows that settle the decimal mark of such a file


def read_delimited(text: str, source: str, layout: Layout, reading: Reading) -> RawTable:
    head = text[: text.rfind("\n", 0, HEAD) + 1 or None] if len(text) > HEAD else text
    table = RawTable(source=source, reading=reading, layout=layout, kind="text")
    delimiter, top = _delimiter_and_header(head, source, layout)
    table.delimiter = delimiter
    if top == 0 and _has_row_names(head, delimiter, source):
        text, head = delimiter + text, delimiter + head
    sample = _rows(head, delimiter, source, top + SAMPLE)
    lengths = _fill_by_pandas(table, text, sample[:-1], top) if len(head) < len(text) else None
    if lengths is None:
        grid = _all_rows(text, delimiter, source, top)
        fill_from_grid(table, grid)
        lengths = np.array([len(row) for row in grid[top + 1 :]], dtype=int)
    _check_lengths(table, text, sample[top], lengths[table.lines - top - 2])
    return table


def _has_row_names(head: str, delimiter: str, source: str) -> bool:
    """R's write.table starts each row with a quoted name, for which the header has no cell."""
    lines = head.splitlines()[:SAMPLE]
    header, *rows = _rows("\n".join(lines), delimiter, source, SAMPLE)
    one_more = all(len(row) == len(header) + 1 and row[-1] for row in rows)
    named = one_more and len({row[0] for row in rows}) == len(rows) > 0
    return named and all(line.startswith('"') for line in lines)


def _delimiter_and_header(head: str, source: str, layout: Layout) -> tuple[str, int]:
    """The delimiter under which some row looks most like the header, and that row's index."""
    hint = re.match(r'"?sep=(.)"?\n', head)  # Excel's
    most = max(MOST_TITLE_ROWS, layout.header_row or 0)
    likelihood: dict[tuple[str, int], tuple[float, int, int]] = {}
    failure = None
    for delimiter in hint[1] if hint else DELIMITERS:
        try:
            rows = _rows(head, delimiter, source, most)
            score, width, top = find_header(rows, layout, source)
            even_rows = sum(len(row) == len(rows[top]) for row in rows)  # which settle a tie
            likelihood[delimiter, top] = score, width, even_rows
        except InputError as error:
            failure = error
    if failure and not likelihood:
        raise failure
    return max(likelihood, key=likelihood.__getitem__)


def _reader(text: str, delimiter: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _rows(text: str, delimiter: str, source: str, most: int) -> list[list[str]]:
    """As many of the first rows as can be read."""
    rows: list[list[str]] = []
    try:
        rows.extend(islice(_reader(text, delimiter), most))
    except (csv.Error, ValueError) as error:
        if not rows:
            raise InputError(f"{source}, row 1: {error}; is a quote left open?") from None
    return rows


def _all_rows(text: str, delimiter: str, source: str, top: int) -> list[list[str]]:
    """Above the header, which is row `top`, a cell may hold anything."""
    rows: list[list[str]] = []
    try:
        for row in _reader(text, delimiter):
            cells = enumerate(row if len(rows) >= top else ())
            if any(_swallows_a_row(c, k, len(row), delimiter) for k, c in cells if "\n" in c):
                raise csv.Error("a cell spans several rows")
            rows.append(row)
    except (csv.Error, ValueError) as error:
        raise InputError(f"{source}, row {len(rows) + 1}: {error}; is a quote left open?") from None
    return rows


def _swallows_a_row(cell: str, place: int, length: int, delimiter: str) -> bool:
    """A note may have several lines. Between two stray quotes lies a whole row of delimiters."""
    whole_row = cell.count(delimiter) >= max(length - 1, 1)
    return whole_row and cell.partition("\n")[2].count(delimiter) >= place


def _check_lengths(table: RawTable, text: str, header: list[str], lengths: Array) -> None:
    """A row with too few or too many cells may have its values under the wrong headers."""
    faults = table.reading.faults
    last_header = max((k for k, cell in enumerate(header) if as_name(cell)), default=0)
    advice = "check that each is in its own column"
    for line in table.lines[(lengths <= last_header) & (lengths > 1)][:1]:
        faults.warn(f"{table.source}, row {line}: has fewer cells than the header; {advice}")
    too_long = lengths > len(header)
    for line in table.lines[too_long][:1]:
        finding = f"{table.source}, row {line}: has more cells than the header"
        row = _rows(text, table.delimiter or ",", table.source, line)[-1]
        split_number = re.search(r"(^|,)\d{1,3},\d{3}\b", ",".join(row))
        if table.delimiter == "," and split_number and not too_long.all():
            faults.add(f"{finding}; put quotes around a number with a comma in it")
        else:
            faults.warn(f"{finding}; {advice}")


def _fill_by_pandas(table: RawTable, text: str, sample: list[list[str]], top: int) -> Array | None:
    """The number of cells in each row. None leaves the table to the csv module."""
    delimiter = table.delimiter
    if not delimiter or len(sample) <= top + 1:
        return None
    above = _reader(text[: HEAD + 1], delimiter)
    headers = [as_name(cell) for cell in next(islice(above, top, None))]
    *lines_above, body = text.split("\n", above.line_num)
    _all_rows("\n".join(lines_above), delimiter, table.source, top)  # refuses an open quote
    mark, numeric = _numeric_columns(table, sample, headers)
    texts = dict.fromkeys(range(max(map(len, sample[top:]))), "object")
    frame = _frame(body, delimiter, mark, texts | dict.fromkeys(numeric, "float"))
    if frame is None and numeric:  # some cell further down is no plain number
        frame, mark = _frame(body, delimiter, None, texts), None
    if frame is None:
        return None
    columns = [from_series(cells) for _, cells in frame.items()]
    lengths = _lengths(body, delimiter, columns)
    if lengths is not None:
        table.header_row, table.decimal = top + 1, mark
        fill_from_columns(table, headers, columns, np.arange(len(frame)) + top + 2)
    return lengths


def _numeric_columns(
    table: RawTable, sample: list[list[str]], headers: list[str]
) -> tuple[str | None, list[int]]:
    """The decimal mark, and the columns that pandas may convert. The rest stay text.

    They hold figures that show the mark beyond doubt, or are unread and number the rows.
    """
    layout, quiet = replace(table.layout, where={}), replace(table.reading, faults=Faults())
    trial = RawTable(source=table.source, reading=quiet, layout=layout, kind="text")
    trial.delimiter = table.delimiter
    mark = fill_from_grid(trial, sample).reader.mark
    is_figure = matcher({*layout.known} - {*layout.texts, *layout.lists})
    decimals = [
        trial.header_of(name)
        for name, cells in trial.columns.items()
        if is_figure(split_unit(name)[0]) and cells.dtype == object and mark != table.delimiter
        if any(cell and list(read_numeral(cell).values) == [mark] for cell in cells)
    ]
    serials = [
        header
        for header, cells in trial.unread.items()
        if len(set(cells)) > len(cells) / 4 and all(SERIAL.fullmatch(c or "") for c in cells)
    ]
    numeric = {*decimals, *serials}
    as_text = matcher([*table.layout.where, *chain(*trial.parts.values())])
    places = [k for k, h in enumerate(headers) if h in numeric and not as_text(h)]
    return mark if decimals else None, places


def _frame(
    body: str, delimiter: str, mark: str | None, types: dict[Any, Any]
) -> pd.DataFrame | None:
    try:
        frame = pd.read_csv(
            io.BytesIO(body.encode()),
            sep=delimiter,
            decimal=mark or ".",
            names=list(types),
            dtype=types,
            keep_default_na=False,
            na_values=[""],
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except ValueError:
        return None
    return frame if isinstance(frame.index, pd.RangeIndex) else None


def _lengths(body: str, delimiter: str, columns: list[Array]) -> Array | None:
    """The number of cells in each row, which pandas hides. None if a quote may be left open."""
    count, width = len(columns[0]), len(columns)
    quotable = {k: c for k, c in enumerate(columns) if c.dtype == object} if '"' in body else {}
    texts = {k: "".join(filter(None, cells)) for k, cells in quotable.items()}
    between = body.count(delimiter) - sum(text.count(delimiter) for text in texts.values())
    lengths = np.full(count, width)
    if between != count * (width - 1):
        try:
            lengths = np.fromiter(map(len, _reader(body, delimiter)), dtype=int)
        except csv.Error:
            return None
    if len(lengths) != count:
        return None
    for k in (k for k, text in texts.items() if "\n" in text and delimiter in text):
        cells = ((cell, n) for cell, n in zip(columns[k], lengths, strict=True) if cell)
        if any("\n" in cell and _swallows_a_row(cell, k, n, delimiter) for cell, n in cells):
            return None
    return lengths
