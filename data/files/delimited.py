"""Tables from text with commas, semicolons or tabs between the cells."""

import csv
import io
import re
import warnings
from collections.abc import Sequence
from itertools import islice

import numpy as np
import pandas as pd

from yieldvendor.common.errors import InputError
from yieldvendor.common.names import column_key
from yieldvendor.data.files.cells import as_name
from yieldvendor.data.files.sources import (
    FOOTNOTE,
    find_header,
    from_columns,
    from_grid,
    from_series,
)
from yieldvendor.data.files.table import LISTS, NAMING, Reading, Table

DELIMITERS = "\t,;|"  # a single column ties, and gets the first, which leaves its commas alone
HEAD = 200_000  # characters: the rows of a longer file go to pandas, which is far quicker


def read_delimited(text: str, known: Sequence[str], source: str, reading: Reading) -> Table:
    head = text if len(text) <= HEAD else text[: text.rfind("\n", 0, HEAD) + 1]
    stated = re.match(r'"?sep=(.)"?\n', head)  # Excel's hint
    tops = {d: _rows(head, d, source, 100) for d in (stated[1] if stated else DELIMITERS)}
    delimiter = max(tops, key=lambda d: find_header(tops[d], known)[0])
    top = find_header(tops[delimiter], known)[1]
    if head and len(head) < len(text):
        sample = _rows(head, delimiter, source, 300)[:-1]
        trial = Reading(decimal=reading.decimal, currency=reading.currency)
        if len(sample) > top + 1:
            mark = from_grid(sample, known, source, trial, delimiter).mark
            if table := _quickly(text, sample[top], top, delimiter, mark, source, reading):
                return table
    grid = _rows(text, delimiter, source)
    table = from_grid(grid, known, source, reading, delimiter)
    _check_lengths(table, grid, grid[top])
    return table


def _check_lengths(table: Table, grid: list[list[str]], header: list[str]) -> None:
    """A row with too few or too many cells may have its values under the wrong headers."""
    lengths = np.array([len(grid[row - 1]) for row in table.lines])
    short = lengths <= max(k for k, cell in enumerate(header) if as_name(cell))
    for odd, word in ((short, "fewer"), (lengths > len(header), "more")):
        for row in table.lines[odd][:1]:
            place = f"{table.source}, row {row}: has {word} cells than the header"
            split = table.kind == "," and re.search(
                r"(^|,)\d{1,3},\d{3}\b", ",".join(grid[row - 1])
            )
            if word == "more" and split and not odd.all():
                table.reading.faults.add(f"{place}; put quotes around a number with a comma in it")
            else:
                table.reading.faults.warn(f"{place}; check that each is in its own column")


def _swallows_a_row(row: list[str], delimiter: str) -> bool:
    """A note may have several lines. Between two stray quotes lies a whole row of delimiters."""
    return any(
        cell.count(delimiter) >= max(len(row) - 1, 1)
        and cell.partition("\n")[2].count(delimiter) >= k
        for k, cell in enumerate(row)
        if "\n" in cell
    )


def _rows(text: str, delimiter: str, source: str, most: int | None = None) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        for row in islice(
            csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), most
        ):
            if most is None and _swallows_a_row(row, delimiter):
                raise csv.Error("a cell spans several rows")
            rows.append(row)
    except csv.Error as error:
        if most is None:
            raise InputError(
                f"{source}, row {len(rows) + 1}: {error}; is a quote left open?"
            ) from None
    return rows


def _quickly(
    text: str,
    header: list[str],
    top: int,
    delimiter: str,
    mark: str | None,
    source: str,
    reading: Reading,
) -> Table | None:
    """The table by pandas, which converts only plain numbers. None leaves it to the csv module."""
    mark = mark or ("." if delimiter == "," else None)
    if mark is None or mark == delimiter:
        return None
    names = [as_name(cell) for cell in header]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # Table takes mixed columns
            frame = pd.read_csv(
                io.BytesIO(text.encode()),
                sep=delimiter,
                decimal=mark,
                skiprows=top + 1,
                names=range(len(names)),
                index_col=False,
                dtype={
                    k: object
                    for k, name in enumerate(names)
                    if column_key(name) in (*NAMING, *LISTS)
                },
                keep_default_na=False,
                na_values=[""],
                skip_blank_lines=False,
                skipinitialspace=True,
            )
    except (ValueError, pd.errors.ParserWarning):
        return None
    if top + 1 + len(frame) != text.count("\n") + (not text.endswith("\n")):
        return None  # some cell has several lines
    if FOOTNOTE.match(text[-1000:].rstrip().rpartition("\n")[2]):
        return None
    pairs = [(name, from_series(frame[k])) for k, name in enumerate(names)]
    table = from_columns(pairs, np.arange(len(frame)) + top + 2, source, reading, delimiter)
    table.decimal = mark
    return table
