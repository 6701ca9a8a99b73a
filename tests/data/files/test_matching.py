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


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("inputs", "input,cost\nwet,1\ndry,2\nPrices as of March\n"),
        ("scenarios", "scenario,probability\ngood,.5\npoor,.5\n\nOur guess\n"),
        ("constraints", "name,per_unit,max\nbudget,cost,9\n\nAs agreed\n"),
    ],
)
def test_a_title_below_a_table_of_names(name, text, load):
    toml = "" if name == "inputs" else f'{name} = "{name}.csv"'
    (warning,) = load(toml=toml, **{name: text}).warnings
    assert "holds only text" in warning


def test_a_last_name_of_two_words_is_no_title(load):
    with pytest.raises(yv.InputError, match=r"row 4 \(very dry\), column 'cost'"):
        load(inputs="input,cost\nwet,1\ndry,2\nvery dry,\n")


def test_a_saved_index_may_stand_in_any_column(load):
    problem = load(inputs="input,Unnamed: 0,cost\nwet,0,5\ndry,1,6\n")
    assert problem.cost.tolist() == [[5, 6]] and not problem.warnings


def test_a_named_column_in_a_unit_that_is_not_the_problems(load_history):
    columns = '{ rice = "A (t)", bran = "B (kg)" }'
    toml = f'unit = "t"\ndemand = {{ file = "demand.csv", columns = {columns} }}'
    (warning,) = load_history("A (t),B (kg)\n8,3000\n9,4000\n", toml).warnings
    assert "'B (kg)'" in warning


def test_a_column_that_is_there_but_not_named(load):
    toml = 'scenarios = { file = "scenarios.csv", columns = { probability = "P" } }'
    with pytest.raises(yv.InputError, match=r'(?s)missing from `columns`.*scenario = "Scenario"'):
        load(toml=toml, scenarios="Scenario,P\ngood,.5\npoor,.5\n")


def test_transposed_scenarios(load):
    with pytest.raises(yv.InputError, match="looks transposed"):
        load(
            toml='scenarios = "scenarios.csv"', scenarios="scenario,good,poor\nprobability,.5,.5\n"
        )
