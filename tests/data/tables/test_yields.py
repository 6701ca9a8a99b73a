"""The yields table, wide and long."""

import pandas as pd
import pytest
from pytest import approx

import yieldvendor as yv


def test_a_blank_yield_is_0_with_a_warning(load):
    problem = load(lambda text: text.replace("0.55", ""))
    assert problem.scenarios.yields[1, 1, 0] == 0
    assert "row 5 (poor, dry), column 'rice'" in problem.warnings[0]


@pytest.fixture
def long(frames):
    return frames["yields"].melt(["scenario", "input"], var_name="output", value_name="yield")


def test_long_yields_are_the_wide_ones(long, frames, load):
    wide = load().scenarios.yields
    long.to_excel("long.xlsx", index=False)
    long.to_csv("long.csv")
    for given in (long, long.to_dict("records"), "long.xlsx", "long.csv"):
        problem = yv.from_tables(**frames | {"yields": given})
        assert (problem.scenarios.yields == wide).all() and not problem.warnings


def test_gaps_and_repeats_in_long_yields(long, frames):
    assert "no such row" in yv.from_tables(**frames | {"yields": long[1:]}).warnings[0]
    for table, message in [
        (pd.concat([long, long[:1]]), "row 9.*duplicate of row 1"),
        (long.replace("bran", "barn"), "did you mean 'bran'"),
    ]:
        with pytest.raises(yv.InputError, match=message):
            yv.from_tables(**frames | {"yields": table})


def test_inputs_that_are_not_on_offer_get_one_warning(load, clean_files, profit):
    problem = load(
        yields=clean_files["yields.csv"] + "good,red,n/a,1\npoor,red,1,1\ngood,wild,1,1\n"
    )
    (warning,) = problem.warnings
    assert "red and wild" in warning and profit(problem) == approx(profit(load()))


def test_years_must_be_called_scenarios(load):
    with pytest.raises(yv.InputError, match="call the column scenario"):
        load(lambda text: text.replace("scenario", "year"))


def test_an_output_with_another_source_needs_no_column(frames):
    outputs = [*frames["outputs"].to_dict("records"), {"output": "hours", "stock": 8}]
    actions = [{"action": "grind", "hours": -1, "rice": -1, "bran": 1}]
    tables = frames | {"outputs": outputs, "actions": actions}
    assert not yv.from_tables(**tables).warnings
    problem = yv.from_tables(**tables | {"yields": frames["yields"].drop(columns="bran")})
    assert "no input is read as making bran" in problem.warnings[0]


def test_a_year_with_only_other_inputs_is_no_scenario(load, clean_files, profit):
    problem = load(yields=clean_files["yields.csv"].replace("good,wet", "trial,red,1,1\ngood,wet"))
    assert "scenario trial" in problem.warnings[0] and profit(problem) == approx(profit(load()))


def test_a_row_of_dashes_gets_a_warning_and_one_dash_does_not(load):
    assert not load(lambda text: text.replace("0.4,0.3", "-,0.3")).warnings
    (warning,) = load(lambda text: text.replace("0.4,0.3", "-,-")).warnings
    assert "row 4 (poor, wet), column 'rice': only dashes" in warning


def test_a_column_of_losses_is_told_of_the_key_that_leaves_it_out(load):
    with pytest.raises(yv.InputError, match=r"'loss': unknown.*`columns`"):
        load(yields="input,rice,bran,loss\nwet,0.5,0.3,0.2\ndry,0.6,0.3,0.1\n")
