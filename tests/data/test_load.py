"""A fault's message names the file, row, column and cause."""

import re

import pytest

import yieldvendor as yv


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("salvage", "salvge", "outputs.csv, column 'salvge': unknown; did you mean 'salvage'"),
        ("salvage", "penality", "did you mean 'penalty'"),
        ("cost,max", "cost,min_ordr", "did you mean 'min_order'"),
        (
            "cost,max\nwet,1250.5,60",
            "cost,max\nwet,1,250,",
            "row 2: has more cells than the header",
        ),
        (
            "cost,max\nwet,1250.5,60\ndry,1400,",
            "cost,max,maximum\nwet,1,60,\ndry,2,,5 t",
            "mean 'max'",
        ),
        ("cost,max", "cost,#REF!", "row 1, column 'C': holds the spreadsheet error"),
        ("cost,max", "cost,cost", "inputs.csv, column 'cost': appears twice"),
        ("1250.5", "NaN", "inputs.csv, row 2 (wet), column 'cost': 'NaN' is not a number"),
        ("1400,", ",", "inputs.csv, row 3 (dry), column 'cost': a value is missing"),
        ("1250.5", "1,250.5", "inputs.csv, row 2, column 'D': has a value but no header"),
        ("1250.5,60\ndry,1400", "$1250.5,60\ndry,€1400", "mixes currencies"),
        ("dry,1400", "Wet,1400", "row 3 (Wet), column 'input': duplicate of inputs.csv, row 2"),
        ("0.55", "-0.55", "yields.csv, row 5 (poor, dry), column 'rice': must not be negative"),
        ("0.55", "inf", "row 5 (poor, dry), column 'rice': must be a finite number"),
        ("poor,dry", "poor,wet", "row 5 (poor, wet), column 'input': duplicate of row 4"),
        ("poor,dry,0.55,0.2\n", "", "the row for 'dry' in scenario 'poor' is missing"),
        ("poor,dry", "poor,dyr", "'dyr' is not in the inputs table; did you mean 'dry'"),
        ("poor,wet", '"poor,wet', "yields.csv, row 4: a cell spans several rows"),
        (
            "rice,bran\n",
            "rice,barn\n",
            "column 'bran': missing from the header; is 'barn' misspelt",
        ),
        ("500.25", "3500", "row 2 (rice), column 'salvage': price − salvage + penalty is -500"),
        ("normal,30,4", "normal,30,-4", "row 3 (bran), column 'sd': must not be negative"),
        ("normal,30,4", "nromal,30,4", "did you mean 'normal'"),
    ],
)
def test_faults_name_the_file_row_column_and_cause(old, new, message, load):
    with pytest.raises(yv.InputError, match=re.escape(message)):
        load(lambda text: text.replace(old, new))


def test_all_faults_come_at_once_up_to_a_limit(load):
    with pytest.raises(yv.InputError, match="3 faults") as caught:
        load(lambda text: text.replace("1400", "x").replace("0.55", "-1").replace("30,4", "30,"))
    assert all(name in str(caught.value) for name in ("inputs.csv", "outputs.csv", "yields.csv"))
    rows = "".join(f"s{s},{i},-1,0\n" for s in range(500) for i in ("wet", "dry"))
    with pytest.raises(yv.InputError, match=r"and 980 more$"):
        load(yields="scenario,input,rice,bran\n" + rows)
