"""Doubtful yields are flagged, and large ones are not."""

import re

import numpy as np
import pytest

import yieldvendor as yv

from problems import farmer


@pytest.mark.parametrize(
    ("pattern", "cell"),
    [
        (r"0\.\d+", "row 3 (good, dry), column 'rice'"),
        (r"0\.3\b", "row 4 (poor, wet), column 'bran'"),
    ],
)
def test_yields_as_percent_numbers(pattern, cell, load, clean_files):
    yields = re.sub(pattern, lambda n: f"{100 * float(n[0]):g}", clean_files["yields.csv"])
    problem = load(yields=yields)
    assert cell in problem.warnings[0] and "percentage" in problem.warnings[0]
    assert problem.with_limits(budget=9).warnings == problem.warnings


def test_tonnes_per_acre_in_an_average_year_are_no_slip():
    tables = farmer().to_tables()
    tables["yields"]["scenario"] = np.repeat(["good", "average", "poor"], 3)
    assert not yv.from_tables(
        **tables | {"yields": tables["yields"].sort_values("scenario")}
    ).warnings


def test_a_block_of_averages_among_the_yields(load):
    yields = "scenario,input,rice,bran\n" + "".join(
        f"{s},wet,{rice},0.2\n{s},dry,0.6,0.1\n"
        for s, rice in [(2030, 0.4), (2031, 0.5), ("Average", 0.45)]
    )
    assert "row 6, column 'scenario': 'Average'" in load(yields=yields).warnings[0]
