"""Sentences and tables, shown alike in a terminal, a notebook and the report."""

import math
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.phrases import counted, figure


@dataclass(frozen=True)
class Section:
    """A titled table, of which the first `most` rows are shown. An empty one is left out."""

    title: str
    table: pd.DataFrame
    most: int = 40


Block = str | Section


def units(currency: str, unit: str) -> tuple[str, str, str]:
    """Endings for the heading of a column of money, of quantities and of prices."""
    price = f"{currency}/{unit or 'unit'}" if currency else ""
    money, quantity, price = (f" ({text})" if text else "" for text in (currency, unit, price))
    return money, quantity, price


def _cells(column: Iterable[Any]) -> list[str]:
    values = list(column)
    sizes = [abs(v) for v in values if isinstance(v, float) and math.isfinite(v)]
    largest = max(sizes, default=0)

    def cell(value: Any) -> str:
        if isinstance(value, bool | np.bool_):
            return "yes" if value else "no"
        if isinstance(value, float):
            return figure(value, largest)
        return "-" if value is None or value is pd.NA else str(value)

    return [cell(value) for value in values]


def _grid(section: Section) -> tuple[list[list[str]], list[bool], str]:
    """The header and rows as text, which columns hold numbers, and a line on rows left out."""
    table = section.table.head(section.most)
    labels = [table.index.get_level_values(k) for k in range(table.index.nlevels)]
    columns = [*labels, *(column for _, column in table.items())]
    text = [["" if own.name is None else str(own.name), *_cells(own)] for own in columns]
    numeric = [any(isinstance(v, float) for v in own) or own.dtype.kind in "iu" for own in columns]
    hidden = len(section.table) - len(table)
    more = f"... and {counted(hidden, 'more row')}" if hidden else ""
    return [list(row) for row in zip(*text, strict=True)], numeric, more


def _width(text: str) -> int:
    """Columns on a terminal: Thai vowel marks take none, and Chinese characters two."""
    spacing = [c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf")]
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in spacing)


def as_text(blocks: Iterable[Block]) -> str:
    lines: list[str] = []
    after_table = False
    for block in blocks:
        if isinstance(block, str):
            lines += [""] * after_table + [block]
            after_table = False
        elif len(block.table):
            rows, numeric, more = _grid(block)
            widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
            lines += [""] * bool(lines) + [block.title] * bool(block.title)
            for row in rows:
                pads = [" " * (width - _width(c)) for c, width in zip(row, widths, strict=True)]
                cells = zip(row, pads, numeric, strict=True)
                line = "  ".join(pad + c if right else c + pad for c, pad, right in cells)
                lines.append(f"  {line}".rstrip())
            lines += [f"  {more}"] * bool(more)
            after_table = True
    return "\n".join(lines)


def as_html(blocks: Iterable[Block]) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, str):
            parts.append(f"<p>{_literal(block)}</p>")
        elif len(block.table):
            rows, numeric, more = _grid(block)
            parts += [f"<h3>{_literal(block.title)}</h3>"] * bool(block.title)
            parts.append('<div class="table"><table>')
            for k, row in enumerate(rows):
                tag = "td" if k else "th"
                cells = (
                    f'<{tag} class="{"number" if right else "text"}">{_literal(cell)}</{tag}>'
                    for cell, right in zip(row, numeric, strict=True)
                )
                parts.append(f"<tr>{''.join(cells)}</tr>")
            parts += ["</table></div>"] + [f"<p>{more}</p>"] * bool(more)
    # The classes stop a notebook from reading "$5 & $6" as mathematics.
    return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *parts, "</div>"])


def _literal(text: str) -> str:
    return escape(text, quote=False)
