"""Sentences and tables, shown alike in a terminal, a notebook and the report."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from yieldvendor.common.phrases import TRACE, amounts, counted

WIDEST = 8  # columns of figures that fit side by side

# Rows of a table on a page that folds.
LONGEST_UNFOLDED = 20
ABOVE_THE_FOLD = 12
BELOW_THE_FOLD = 500


@dataclass(frozen=True)
class Section:
    """A titled table, of which the first `most` rows are shown. An empty one is left out.

    The columns named in `fine` get all the decimals that any figure can.
    """

    title: str
    table: pd.DataFrame
    most: int = 40
    fine: Sequence[str] = ()


Block = str | Section


def upright(table: pd.DataFrame) -> pd.DataFrame:
    """A table that is too wide to read is turned, if that makes it narrower."""
    return table.T if table.shape[1] > max(len(table), WIDEST) else table


class Units(NamedTuple):
    """Endings for the heading of a column, such as ' (THB)', ' (t)' and ' (THB/t)'."""

    money: str
    quantity: str
    price: str


def units(currency: str, unit: str) -> Units:
    price = f"{currency}/{unit or 'unit'}" if currency else ""
    return Units(*(f" ({text})" if text else "" for text in (currency, unit, price)))


@dataclass(frozen=True)
class Grid:
    """A section's cells as text, with which columns hold numbers and how many rows are left out."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: list[bool]
    footer: str

    @classmethod
    def of(cls, section: Section) -> "Grid":
        table = section.table.head(section.most)
        labels = [table.index.get_level_values(k) for k in range(table.index.nlevels)]
        columns = [*labels, *(column for _, column in table.items())]
        cells = [_cells(column, column.name in section.fine) for column in columns]
        hidden = len(section.table) - len(table)
        return cls(
            header=["" if column.name is None else str(column.name) for column in columns],
            rows=list(zip(*cells, strict=True)),
            numeric=[_holds_numbers(column) for column in columns],
            footer=f"... and {counted(hidden, 'more row')}" if hidden else "",
        )


def _holds_numbers(column: Any) -> bool:
    """A blank in a column of text is NaN, which is no number."""
    has_a_figure = any(isinstance(value, float) and not np.isnan(value) for value in column)
    return column.dtype.kind in "iuf" or has_a_figure


def _cells(column: Any, fine: bool) -> list[str]:
    numbers = [value for value in column if isinstance(value, float)]
    figures = iter(amounts([*numbers, TRACE] if fine else numbers))  # a trace takes every decimal
    return [next(figures) if isinstance(value, float) else _word(value) for value in column]


def _word(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    return "-" if value is None or value is pd.NA else str(value)


def without_empty(blocks: Iterable[Block]) -> list[Block]:
    return [block for block in blocks if isinstance(block, str) or len(block.table)]


def as_text(blocks: Iterable[Block]) -> str:
    """A blank line sets each table apart from its neighbours."""
    lines: list[str] = []
    previous = None
    for block in without_empty(blocks):
        if lines and (isinstance(block, Section) or isinstance(previous, Section)):
            lines.append("")
        lines += [block] if isinstance(block, str) else _text_table(block)
        previous = block
    return "\n".join(lines)


def _text_table(section: Section) -> list[str]:
    grid = Grid.of(section)
    rows = [grid.header, *grid.rows]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = [section.title] if section.title else []
    for row in rows:
        cells = map(_padded, row, widths, grid.numeric)
        lines.append(("  " + "  ".join(cells)).rstrip())
    if grid.footer:
        lines.append(f"  {grid.footer}")
    return lines


def _padded(text: str, width: int, to_the_right: bool) -> str:
    padding = " " * (width - _width(text))
    return padding + text if to_the_right else text + padding


def _width(text: str) -> int:
    """Columns on a terminal: Thai vowel marks take none, and Chinese characters two."""
    spacing = [c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf")]
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)


def as_html(blocks: Iterable[Block], fold: bool = False) -> str:
    """With `fold`, a long table shows its first rows, and the rest on a click."""
    # The classes stop a notebook from reading "$5 & $6" as mathematics.
    lines = ['<div class="tex2jax_ignore mathjax_ignore">']
    for block in without_empty(blocks):
        if isinstance(block, str):
            lines.append(_element("p", block))
            continue
        if block.title:
            lines.append(_element("h3", block.title))
        if fold and len(block.table) > LONGEST_UNFOLDED:
            lines += _folded_table(block)
        else:
            lines += _html_table(Grid.of(block))
    return "\n".join([*lines, "</div>"])


def _folded_table(section: Section) -> list[str]:
    grid = Grid.of(replace(section, most=ABOVE_THE_FOLD + max(section.most, BELOW_THE_FOLD)))
    return [
        *_html_table(replace(grid, rows=grid.rows[:ABOVE_THE_FOLD], footer="")),
        f"<details><summary>{len(section.table) - ABOVE_THE_FOLD:,} more rows</summary>",
        *_html_table(replace(grid, rows=grid.rows[ABOVE_THE_FOLD:])),
        "</details>",
    ]


def _html_table(grid: Grid) -> list[str]:
    lines = [
        '<div class="table"><table>',
        _html_row("th", grid.header, grid.numeric),
        *(_html_row("td", row, grid.numeric) for row in grid.rows),
        "</table></div>",
    ]
    if grid.footer:
        lines.append(_element("p", grid.footer))
    return lines


def _html_row(tag: str, texts: Sequence[str], numeric: list[bool]) -> str:
    kinds = [' class="number"' if is_number else ' class="text"' for is_number in numeric]
    cells = [_element(tag, text, kind) for text, kind in zip(texts, kinds, strict=True)]
    return f"<tr>{''.join(cells)}</tr>"


def _element(tag: str, text: str, attributes: str = "") -> str:
    return f"<{tag}{attributes}>{escape(text, quote=False)}</{tag}>"
