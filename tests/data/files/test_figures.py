"""Numbers that may not be in the unit, or of the size, that they are read as."""

import re

import pytest
from pytest import approx

import yieldvendor as yv

EUROS = 'currency = "EUR"\nunit = "t"\n'


@pytest.mark.parametrize(
    ("inputs", "warning"),
    [
        ("input,cost\nwet,£240\ndry,£220\n", "row 2 .wet., column 'cost': is in £, but .* EUR"),
        ("input,cost,max\nwet,240,€60\ndry,220,\n", "row 2 .wet., column 'max': is money"),
        ("input,cost,Currency\nwet,240,EUR\ndry,220,GBP\n", "row 3, column 'Currency': is in GBP"),
        ("input,cost,unit\nwet,240,tonne\ndry,0.2,kg\n", "row 3, column 'unit': is in kg"),
        ("input,cost\nwet,980\ndry,1.020\n", "row 3 .dry., column 'cost': '1.020' is read as 1.02"),
        ("input,cost\n,EUR/t\nwet,240\ndry,220\n", "row 2, column 'cost': is a second header"),
    ],
)
def test_a_doubt_names_its_cell(inputs, warning, load):
    (found,) = load(toml=EUROS, inputs=inputs).warnings
    assert re.search(warning, found)


@pytest.mark.parametrize(
    ("toml", "costs"),
    [
        (EUROS, ("€240", "€220")),
        ('currency = "CAD"', ("$240", "$220")),
        ('currency = "dinars"', ("$240", "$220")),
        ('decimal = "."', ("980", "1.020")),
        ("", ("2", "1.020")),
        ("", ("980.5", "1.020")),
    ],
)
def test_sound_costs_raise_no_doubt(toml, costs, load):
    assert not load(toml=toml, inputs="input,cost\nwet,{}\ndry,{}\n".format(*costs)).warnings


def test_two_tables_in_different_currencies(load):
    problem = load(lambda text: text.replace("3000", "€3000").replace("1400", "£1400"))
    assert "column 'cost': is in £, but other money is in €" in problem.warnings[0]


@pytest.mark.parametrize("text", ["rice,bran\n$5.50,3\n", "rice (EUR),bran\n5,3\n"])
def test_money_as_demand(text, load_history):
    (warning,) = load_history(text, EUROS + 'demand = "demand.csv"').warnings
    assert re.search("column 'rice.*: is money", warning)


def test_one_product_in_two_units(load_history):
    toml = """[demand]
    file = "demand.csv"
    columns = { label = "day", output = "item", quantity = "sold" }"""
    text = "day,item,sold,Unit\n1,rice,5,kg\n1,bran,2,bags\n2,rice,500,{}\n"
    assert not load_history(text.format("Kilos"), toml).warnings
    assert "row 4, column 'Unit': g differs" in load_history(text.format("g"), toml).warnings[0]


@pytest.mark.parametrize(("unit", "doubted"), [("kg/t", True), ("t/ha", False), ("t/t", False)])
def test_a_ratio_of_masses_in_a_yields_header(unit, doubted, frames):
    columns = {"scenario": "scenario", "input": "input", "rice": f"Rice {unit}", "bran": "bran"}
    frames["yields"] = {"file": frames["yields"].rename(columns=columns), "columns": columns}
    warnings = yv.from_tables(**frames).warnings
    assert ["'Rice kg/t': is in kg/t" in line for line in warnings] == [True] * doubted


def test_a_row_of_percent_signs_below_the_header_is_heeded(load):
    problem = load(yields="input,rice,bran\n,%,%\nwet,50,25\ndry,60,20\n")
    assert problem.scenarios.yields.ravel() == approx([0.5, 0.25, 0.6, 0.2])


def test_a_row_of_codes_below_the_header_is_named_as_the_cause(load):
    with pytest.raises(yv.InputError, match=r"row 2, column 'input'.*second header"):
        load(yields="input,rice,bran\n,4011,4012\nwet,0.5,0.25\ndry,0.6,0.2\n")
