"""The problem file's keys, and saying where a table lies."""

import re
from pathlib import Path

import pandas as pd
import pytest

import yieldvendor as yv


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("curency = 'THB'", "did you mean 'currency'"),
        (
            "[[scenarios]]\nscenario='good'\n[[scenarios]]\nscenario='poor'\ndemand='d.csv'",
            "move it",
        ),
        ("format = 2", "reads format 1"),
        ("name = ", "not valid TOML"),
        ("demand = 'absent.csv'", "absent.csv: there is no such file"),
        (
            "scenarios = [{scenario='good', probability=0.5}, {scenario='poor', probability=0.6}]",
            "sums to 1.1",
        ),
        ("constraints = [{name='c', per_unit={damp=1}, max=5}]", "'damp' is no input"),
        ("constraints = [{name='c', per_unit=1, max=nan}]", "column 'max'"),
        ("[random_yield]\nconcentration = 9\nsamples = 1e12", "over the limit"),
    ],
)
def test_faults_in_the_toml_file(toml, message, load):
    with pytest.raises(yv.InputError, match=re.escape(message)):
        load(toml=toml)


def test_only_the_named_columns_are_read(load):
    inputs = "cost,max\nSupplier,Price,max,x,x\nwet,5,junk,1,2\ndry,6,,#REF!,\n"
    pointer = {
        "file": "inputs.csv",
        "header_row": 2,
        "columns": {"input": "supplier", "cost": "Price"},
    }
    load()
    Path("inputs.csv").write_text(inputs)
    problem = yv.from_tables(pointer, "outputs.csv", "yields.csv")
    assert problem.cost.tolist() == [[5, 6]] and not problem.limits and not problem.warnings
    Path("inputs.csv").write_text(inputs.replace("6", "six"))
    with pytest.raises(yv.InputError, match=r"row 4 \(dry\), column 'Price': 'six'"):
        yv.from_tables(pointer, "outputs.csv", "yields.csv")


def test_a_sheet_by_its_name(load_history):
    with pd.ExcelWriter("sales.xlsx") as book:
        pd.DataFrame({"rice": [1], "bran": [2]}).to_excel(book, sheet_name="2030", index=False)
        pd.DataFrame({"rice": [3], "bran": [4]}).to_excel(book, sheet_name="2031", index=False)
    problem = load_history("", 'demand = { file = "sales.xlsx", sheet = 2031 }')
    assert problem.history.values.tolist() == [[3, 4]]
    with pytest.raises(yv.InputError, match="2030 and 2031"):
        load_history("", 'demand = "sales.xlsx"')


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("columns = { rcie = 'a' }", "did you mean 'rice'"),
        ("columns = { rice = 'c' }", "column 'c': missing from the header"),
        ("columns = ['a']", "must give a header for each column"),
        ("header_row = 0", "must be a row's number"),
        ("header_row = 9", "past the last row"),
        ("sheet = 'x'", "only an .xlsx workbook has sheets"),
        ("colums = {}", "did you mean 'columns'"),
    ],
)
def test_faults_in_saying_where_a_table_lies(keys, message, load_history):
    with pytest.raises(yv.InputError, match=re.escape(message)):
        load_history("a,b\n1,2\n", f"demand = {{ file = 'demand.csv', {keys} }}")
