"""Headers with units, without names, and beyond understanding."""

import pytest
from pytest import approx

import yieldvendor as yv


@pytest.mark.parametrize("header", ["rice (%)", "Rice [%]", "rice %", "rice (percent)"])
def test_a_header_may_say_percent(header, load, profit):
    yields = f"scenario,input,{header},bran\ngood,wet,50,.25\ngood,dry,60%,.2\n"
    problem = load(yields=yields + "poor,wet,40,.3\npoor,dry,55,.2\n")
    assert not problem.warnings and profit(problem) == approx(profit(load()))


def test_other_units_get_a_warning(load, profit):
    problem = load(lambda text: text.replace("rice,bran\n", "rice (t/ha),bran\n"))
    assert "'rice (t/ha)'" in problem.warnings[0] and profit(problem) == approx(profit(load()))


def test_an_attribute_keeps_its_own_scale(load):
    toml = "constraints = [{ name = 'dryness', average = 'water (%)', max = 15 }]"
    problem = load(inputs="input,cost,water (%)\nwet,1,20\ndry,2,12\n", toml=toml)
    assert problem.limits[0].weights.tolist() == [20, 12]


def test_a_blank_corner_holds_the_inputs(load):
    problem = load(yields=",rice,bran\ndry,0.6,0.2\nwet,0.5,0.25\n")
    assert problem.scenarios.yields.tolist() == [[[0.5, 0.25], [0.6, 0.2]]] and not problem.warnings


def test_a_title_below_the_table_is_left_out(load, profit):
    problem = load(lambda text: text + "\nFigures from our own books\n")
    assert len(problem.warnings) == 3 and profit(problem) == approx(profit(load()))


def test_the_line_that_a_message_offers_works_once_filled_in(load_history):
    text = "Sales\nday,product,units\n2031-03-01,rice,14\n2031-03-01,bran,9\n"
    with pytest.raises(yv.InputError, match=r"Row 2 .* day, product and units") as caught:
        load_history(text)
    line = str(caught.value).rpartition("which: ")[2]
    for header in ("day", "product", "units"):
        line = line.replace("...", header, 1)
    assert load_history(text, line).history.values.tolist() == [[14, 9]]


@pytest.mark.parametrize(
    "table",
    [
        {"text": "product,1,2,3\nrice,8,9,7\nbran,3,4,5\n"},
        {"text": "product,Jan,Feb\nrice,8,9\nbran,3,4\n"},
        {"text": "rice,bran\n1,2\n", "yields": ",wet,dry\nrice,.5,.6\nbran,.2,.2\n"},
        {"text": "rice,bran\n1,2\n", "inputs": "input,wet,dry\ncost,5,6\nmax,7,8\n"},
    ],
)
def test_transposed_tables(table, load_history):
    with pytest.raises(yv.InputError, match="looks transposed"):
        load_history(**table)
