"""Sentences and tables as text and as HTML."""

import re

import pandas as pd

from yieldvendor.reports.blocks import Section, as_html, as_text


def test_a_table_lines_up_and_says_what_it_leaves_out():
    table = pd.DataFrame(
        {"buy": [150.0, 7.5, 1.0]}, pd.Index(["米", "late", "green"], name="input")
    )
    blocks = ["Before.", Section("Bought", table, 2), Section("Empty", table[:0]), "After."]
    assert as_text(blocks).splitlines() == [
        "Before.",
        "",
        "Bought",
        "  input     buy",
        "  米     150.00",
        "  late     7.50",
        "  ... and 1 more row",
        "",
        "After.",
    ]


def test_a_folded_column_shares_its_decimals():
    table = pd.DataFrame({"buy": [150.0] + [7.5] * 29})
    above, below = as_html([Section("", table)], fold=True).split("<details>")
    assert "18 more rows" in below
    assert re.findall(r">(7\.\d+)<", above + below) == ["7.50"] * 29
