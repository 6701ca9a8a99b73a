"""Doubtful headers and labels."""

import re

import pandas as pd
import pytest

import yieldvendor as yv


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [("cost,max", "cost,supply", "has no effect"), ("500.25", "20%", "is read as 0.2")],
)
def test_likely_slips_get_a_warning(old, new, warning, load):
    assert warning in load(lambda text: text.replace(old, new)).warnings[0]


def test_groups_of_very_different_sizes_keep_their_weights(load_history):
    text = "scenario,rice,bran\npoor,0,0\n" + "good,8,3\n" * 6
    problem = load_history(text)
    assert problem.scenarios.probability.tolist() == [0.5, 0.5]
    assert re.search(r"50.0%.*good 85.7% and poor 14.3%.*scenarios table", problem.warnings[0])
    stated = "scenarios = [{ scenario = 'good' }, { scenario = 'poor' }]\ndemand = 'demand.csv'"
    assert not load_history(text, stated).warnings


@pytest.mark.parametrize("header", ["Cap", "At most", "SupplyLimit", "Limits", "Not more than"])
def test_an_unused_column_that_sounds_like_a_limit(header, load):
    assert (
        f"'{header}': has no effect" in load(lambda t: t.replace(",max", f",{header}")).warnings[0]
    )


def test_a_product_that_is_nearly_an_output_is_pointed_out(load_history):
    problem = load_history("day,output,quantity\n1,rice,5\n1,bran,2\n1,rice.,3\n1,bags,1\n")
    assert problem.warnings[0].endswith("'rice.' is left out; is it the same as 'rice'?")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("week,rice,bran\n1,8,3\n2,9,4\n3,-,-\n4,-,-\n", "row 4.*row of dashes"),
        ("week,rice,bran\n,4011,4012\n1,8,3\n2,9,4\n", "row 2.*second header"),
        ("date,rice,bran\n2031-03-01,8,3\nUNKNOWN,1,1\n2031-03-02,9,4\n", "row 3.*is no date"),
    ],
)
def test_rows_that_may_be_no_observations(text, warning, load_history):
    (found,) = load_history(text).warnings
    assert re.search(warning, found)


def test_repeated_labels(load_history):
    assert "row 3 (Jan)" in load_history("month,rice,bran\nJan,8,3\nJan,9,4\n").warnings[0]


def test_a_blank_label_hides_no_repeats(load_history):
    assert "row 4 (2)" in load_history("week,rice,bran\n,1,9\n2,8,3\n2,9,4\n").warnings[0]


def test_an_inner_level_of_an_index_may_repeat(frames):
    index = pd.MultiIndex.from_product([[2030, 2031], ["Jan", "Feb"]])
    demand = pd.DataFrame({"rice": [8, 9, 5, 7], "bran": [3, 1, 4, 4]}, index)
    frames["outputs"] = frames["outputs"][["output", "price"]]
    assert not yv.from_tables(**frames, demand=demand).warnings


def test_a_percent_header_over_shares(load):
    problem = load(lambda text: text.replace("rice,bran", "rice (%),bran"))
    assert "'rice (%)': is read as percentages, all of them 1% or less" in problem.warnings[0]
