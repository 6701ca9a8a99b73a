"""Tables from text with commas, semicolons or tabs between the cells."""

import csv
import io
import re
import warnings
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from yieldvendor.common.errors import Faults, InputError
from yieldvendor.common.names import column_key
from yieldvendor.data.files.cells import as_name
from yieldvendor.data.files.disk import decode
from yieldvendor.data.files.filling import (
    FOOTNOTE,
    fill_from_columns,
    fill_from_grid,
    picked_places,
)
from yieldvendor.data.files.headers import MOST_TITLE_ROWS, Header, find_header, split_unit
from yieldvendor.data.files.layout import Layout, Reading
from yieldvendor.data.files.memory import from_series
from yieldvendor.data.files.table import RawTable

DELIMITERS = "\t,;|"  # a single column ties, and gets the first, which leaves its commas alone
HEAD = 200_000  # characters: the rows of a longer file go to pandas, which is far quicker
SAMPLE = 300  # rows that settle the decimal mark of such a file
NO_MARK = "\x01"  # as pandas' decimal mark, this leaves all but whole numbers as text


def read_delimited(text: str, source: str, layout: Layout, reading: Reading) -> RawTable:
    head = text if len(text) <= HEAD else text[: text.rfind("\n", 0, HEAD) + 1]
    delimiter, top = _delimiter_and_header(head or text, source, layout)
    table = RawTable(
        source=source, reading=reading, layout=layout, kind="text", delimiter=delimiter
    )
    if head and len(head) < len(text):
        sample = _rows(head, delimiter, source, top + SAMPLE)[:-1]
        if len(sample) > top + 1 and _fill_by_pandas(table, text, sample, top):
            return table
    grid = _rows(text, delimiter, source)
    fill_from_grid(table, grid)
    _check_lengths(table, grid, grid[top])
    return table


def first_rows(path: Path, count: int) -> list[list[list[str]]]:
    """The top of a file in any encoding, as each delimiter would split it."""
    try:
        with path.open("rb") as file:
            data = file.read(HEAD)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    text = decode(data, str(path), "latin-1", Faults()).removeprefix("\xef\xbb\xbf")
    return [_rows(text, delimiter, str(path), count) for delimiter in DELIMITERS]


def _delimiter_and_header(head: str, source: str, layout: Layout) -> tuple[str, int]:
    """The delimiter under which some row looks most like the header, and that row's index."""
    hint = re.match(r'"?sep=(.)"?\n', head)  # Excel's
    most = max(MOST_TITLE_ROWS, layout.header_row or 0)
    headers: dict[str, Header] = {}
    even_rows: dict[str, int] = {}  # those as long as the header, which settle a tie
    failure = None
    for delimiter in hint[1] if hint else DELIMITERS:
        try:
            rows = _rows(head, delimiter, source, most)
            headers[delimiter] = header = find_header(rows, layout, source)
            even_rows[delimiter] = sum(len(row) == len(rows[header.row]) for row in rows)
        except InputError as error:
            failure = error
    if failure and not headers:
        raise failure
    best = max(headers, key=lambda d: (headers[d].score, headers[d].width, even_rows[d]))
    return best, headers[best].row


def _rows(text: str, delimiter: str, source: str, most: int | None = None) -> list[list[str]]:
    """All the rows, or as many of the first `most` as can be read."""
    rows: list[list[str]] = []
    try:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        for row in islice(reader, most):
            if most is None and _swallows_a_row(row, delimiter):
                raise csv.Error("a cell spans several rows")
            rows.append(row)
    except (csv.Error, ValueError) as error:
        if most is None or not rows:
            place = f"{source}, row {len(rows) + 1}"
            raise InputError(f"{place}: {error}; is a quote left open?") from None
    return rows


def _swallows_a_row(row: list[str], delimiter: str) -> bool:
    """A note may have several lines. Between two stray quotes lies a whole row of delimiters."""
    return any(
        cell.count(delimiter) >= max(len(row) - 1, 1)
        and cell.partition("\n")[2].count(delimiter) >= k
        for k, cell in enumerate(row)
        if "\n" in cell
    )


def _check_lengths(table: RawTable, grid: list[list[str]], header: list[str]) -> None:
    """A row with too few or too many cells may have its values under the wrong headers."""
    faults = table.reading.faults
    lengths = np.array([len(grid[line - 1]) for line in table.lines])
    last_header = max((k for k, cell in enumerate(header) if as_name(cell)), default=0)
    advice = "check that each is in its own column"
    for line in table.lines[(lengths <= last_header) & (lengths > 1)][:1]:
        faults.warn(f"{table.source}, row {line}: has fewer cells than the header; {advice}")
    too_long = lengths > len(header)
    for line in table.lines[too_long][:1]:
        finding = f"{table.source}, row {line}: has more cells than the header"
        split_number = re.search(r"(^|,)\d{1,3},\d{3}\b", ",".join(grid[line - 1]))
        if table.delimiter == "," and split_number and not too_long.all():
            faults.add(f"{finding}; put quotes around a number with a comma in it")
        else:
            faults.warn(f"{finding}; {advice}")


def _fill_by_pandas(table: RawTable, text: str, sample: list[list[str]], top: int) -> bool:
    """pandas converts only plain numbers. False leaves the table to the csv module."""
    quiet = replace(table.reading, faults=Faults())
    trial = RawTable(
        source=table.source,
        reading=quiet,
        layout=table.layout,
        kind="text",
        delimiter=table.delimiter,
    )
    mark = fill_from_grid(trial, sample).reader.mark or ("." if table.delimiter == "," else None)
    headers = [as_name(cell) for cell in sample[top]]
    wanted, texts = _places_to_read(table, headers)
    text = _without_footnotes(text)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # Table takes mixed columns
            frame = pd.read_csv(
                io.BytesIO(text.encode()),
                sep=table.delimiter,
                decimal=NO_MARK if mark in (None, table.delimiter) else mark,
                skiprows=top + 1,
                names=range(len(headers)),
                index_col=False,
                dtype=dict.fromkeys(texts, object),
                keep_default_na=False,
                na_values=[""],
                skip_blank_lines=False,
                skipinitialspace=True,
            )
    except (ValueError, pd.errors.ParserWarning):
        return False
    if top + 1 + len(frame) != text.count("\n") + (not text.endswith("\n")):
        return False  # some cell has several lines
    unread = np.zeros(0)
    columns = [from_series(frame[k]) if k in wanted else unread for k in range(len(headers))]
    table.header_row, table.decimal = top + 1, mark
    fill_from_columns(table, headers, columns, np.arange(len(frame)) + top + 2)
    return True


def _places_to_read(table: RawTable, headers: list[str]) -> tuple[set[int], set[int]]:
    """The columns that are read at all, and those of them that must stay text."""
    layout = table.layout
    names = [(k, split_unit(header)[0]) for k, header in enumerate(headers)]
    if layout.picked:
        names = [
            (k, name) for name, places in picked_places(table, headers).items() for k in places
        ]
    as_text = ("", *layout.texts, *layout.lists)
    return {k for k, _ in names}, {k for k, name in names if column_key(name) in as_text}


def _without_footnotes(text: str) -> str:
    end = len(text)
    while True:
        start = text.rfind("\n", 0, end - 1) + 1
        line = text[start:end]
        is_footnote = FOOTNOTE.match(line) and not re.search(r"[\t,;|]\s*\d", line)
        if not start or (line.strip() and not is_footnote):
            return text[:end]
        end = start
