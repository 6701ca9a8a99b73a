"""A result's table as a LaTeX tabular, for a paper."""

import re
from collections.abc import Sequence

import pandas as pd

from yieldvendor.analysis.plan_rows import NO_STATISTICS
from yieldvendor.reports.blocks import Grid, Section
from yieldvendor.reports.frames import has_another_objective, with_theorem2_in_words
from yieldvendor.solvers.linear.model_files import SIGNATURE

ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[*"},  # a line break would swallow these
    **dict.fromkeys("\r\n", " "),
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def as_latex(table: pd.DataFrame) -> str:
    table = _for_a_paper(table)
    grid = Grid.of(Section("", table, len(table)))
    alignment = "".join("r" if is_number else "l" for is_number in grid.numeric)
    lines = [
        f"% {SIGNATURE} It needs \\usepackage{{booktabs}}.",
        f"\\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        _row(grid.header, [False] * len(alignment)),
        r"\midrule",
        *(_row(row, grid.numeric) for row in grid.rows),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _for_a_paper(table: pd.DataFrame) -> pd.DataFrame:
    """Without the inputs that are never bought, and the columns that are empty or add nothing."""
    if table.index.name == "input":
        table = table[table.iloc[:, 0] > 0]  # the first column is the quantity
    unused = [name for name in table if name.startswith("buy.") and not table[name].any()]
    if "bought" in table:  # the status and the purchases say enough
        unused += ["bought", "quantity", "switch", "message"]
    if "objective" in table and not has_another_objective(table):
        unused.append("objective")
    table = with_theorem2_in_words(table.drop(columns=unused, errors="ignore"))
    if len(table):
        table = table.dropna(axis="columns", how="all")
    counts = {name: "Int64" for name in NO_STATISTICS if name in table}  # floats, if one is missing
    return table.astype(counts).rename(columns=_heading)


def _heading(column: str) -> str:
    """'shadow price bran_silo' for shadow_price.bran_silo."""
    ours, _, name = column.partition(".")
    return f"{ours.replace('_', ' ')} {name}" if name else ours.replace("_", " ")


def _row(cells: Sequence[str], numeric: Sequence[bool]) -> str:
    pairs = zip(cells, numeric, strict=True)
    texts = [_number(cell) if is_number else _text(cell) for cell, is_number in pairs]
    return " & ".join(texts) + r" \\"


def _text(text: str) -> str:
    escaped = text.translate(str.maketrans(ESCAPES))
    return re.sub("([-`'!?])(?=[-`'])", r"\1{}", escaped)  # such pairs would merge into one glyph


def _number(text: str) -> str:
    if text == "-":
        return "--"
    if found := re.fullmatch(r"(-?[\d.]+)e([-+]\d+)", text):
        return f"${found[1]} \\times 10^{{{int(found[2])}}}$"
    return re.sub("^-", "$-$", _text(text))
