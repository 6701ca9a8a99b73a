"""A wide history."""

import pandas as pd
import pytest
from pytest import approx

import yieldvendor as yv

from problems import newsvendor


@pytest.mark.parametrize("label", ["Order date", "ISO_week", "label", ""])
def test_labels(label, load_history):
    problem = load_history(f"{label},rice,bran\n1,8,-\n2,9,4\n")
    assert problem.history.values.tolist() == [[8, 0], [9, 4]] and not problem.warnings


def test_other_columns_and_empty_rows_get_one_warning_each(load_history):
    problem = load_history("week,rice,oats,rye,bran\n1,8,1,1,3\n2,9,2,2,4\n3,,,,\n4,,,,\n")
    columns, rows = problem.warnings
    assert "'oats' and 'rye'" in columns and "row 4 (3)" in rows
    assert problem.history.values.tolist() == [[8, 3], [9, 4]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rice,barn\n1,2\n", "did you mean 'bran'"),
        ("rice,bran,chance\n1,2,0.3\n3,4,0.7\n", "call it probability"),
        ("rice,bran\n1,\n", "column 'bran': a value is missing"),
        ("rice,bran,probability\n1,2,0.3\n3,4,0.6\n", "sums to 0.9"),
        ("scenario,rice,bran\ngood,1,2\n", "no demand is given for scenario poor"),
    ],
)
def test_faults(text, message, load_history):
    with pytest.raises(yv.InputError, match=message):
        load_history(text)


@pytest.mark.parametrize("column", ["item", "demand"])
def test_scenario_probability_and_demand_as_in_a_textbook(column):
    """The MO-book's pop-up shop (Postek and others, chapter 9) orders 400, and earns 8,920."""
    table = {
        "scenario": ["sun", "cloud", "rain"],
        "probability": [0.1, 0.6, 0.3],
        column: [650, 400, 200],
    }
    problem = newsvendor(12, 40, 2, distribution=None, tables={"demand": table})
    assert yv.solve(problem).expected_profit == approx(8920) and not problem.warnings


def test_a_series_of_any_name_is_the_only_demand_that_is_lacking():
    sales = pd.Series([650, 400, 200], name="sales")
    problem = newsvendor(12, 40, 2, distribution=None, tables={"demand": sales})
    assert problem.history.values.tolist() == [[650], [400], [200]]
    assert "'sales': is read as 'item'" in problem.warnings[0]


def test_a_first_column_that_counts_up_is_the_label(load_history):
    problem = load_history("Woche,rice,bran\n40,8,3\n41,9,4\n41,5,1\n")
    assert "row 4 (41)" in problem.warnings[1]
    assert problem.to_tables()["demand"]["Woche"].tolist() == ["40", "41", "41"]
