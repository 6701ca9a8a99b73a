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


def as_text(*scenarios):
    """Each scenario is its name, and the yields of rice and bran from wet and from dry."""
    rows = (f"{s},wet,{a},{b}\n{s},dry,{c},{d}\n" for s, a, b, c, d in scenarios)
    return "scenario,input,rice,bran\n" + "".join(rows)


YEARS = [("a", 0.5, 0.2, 0.6, 0.1), ("b", 0.4, 0.3, 0.5, 0.2), ("c", 0.48, 0.22, 0.58, 0.18)]


@pytest.mark.parametrize(
    ("scenarios", "warning"),
    [
        ([*YEARS, ("Mittel", 0.46, 0.24, 0.56, 0.16)], "'Mittel' looks like a summary"),
        ([YEARS[0], ("b", 40, 30, 50, 20), ("c", 48, 22, 58, 18)], "row 5 (b, dry), column 'rice'"),
        ([("a", 0.88, 10, 0.9, 8)], "row 2 (a, wet), column 'bran'"),
        ([(s, 0.5, b, 0.6, 0.1) for s, b in [("a", 0.004), ("b", 0.5), ("c", 0.005)]], "row 4"),
    ],
)
def test_slips_that_only_the_other_figures_show(scenarios, warning, load):
    outputs = "output,price,distribution,mean\nrice,3000,fixed,50\nbran,9,fixed,30\n"
    assert warning in load(yields=as_text(*scenarios), outputs=outputs).warnings[0]
    assert not load(yields=as_text(*YEARS, ("d", 0.44, 0.28, 0.52, 0.13))).warnings
