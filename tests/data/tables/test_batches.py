"""Rows of a batches table that are no batches. The data is invented."""

import re
from pathlib import Path

import pytest
from pytest import approx

import yieldvendor as yv

WIDE = "input,batch,rice,bran\nwet,1,0.5,0.2\nwet,2,0.6,0.3\ndry,1,0.4,0.1\n"
LONG = "input,batch,output,yield\nwet,1,rice,0.5\nwet,1,bran,0.2\ndry,1,rice,0.4\n"


@pytest.fixture
def read(frames):
    def with_batches(text, **keys):
        Path("batches.csv").write_text(text)
        batches = {"file": "batches.csv", **keys}
        return yv.from_tables(frames["inputs"], frames["outputs"], batches=batches)

    return with_batches


@pytest.mark.parametrize("text", [WIDE + "wet,Total,1.1,0.5\n", LONG + "wet,Mean,rice,0.5\n"])
def test_a_summary_is_refused(text, read):
    with pytest.raises(yv.InputError, match=r"row 5.*'batch': a summary row is no batch"):
        read(text)


@pytest.mark.parametrize(
    ("row", "warning", "rice"),
    [
        ("wet,Average,0.55,0.25", "if it is a summary row", [0.5, 0.6, 0.55]),
        ("wet,2,0.6,0.3", "repeats an earlier row whole", [0.5, 0.6, 0.6]),
        ("wet,3,,", "has no figures, and is left out", [0.5, 0.6]),
    ],
)
def test_a_doubtful_row_is_named(row, warning, rice, read):
    problem = read(f"{WIDE}{row}\n")
    (found,) = problem.warnings
    assert re.search(f"row 5.*{warning}", found)
    assert problem.scenarios.yields[:, 0, 0] == approx(rice)


def test_rows_for_another_output_are_left_out_as_in_yields(read):
    problem = read(LONG + "wet,1,loss,0.3\n")
    assert "the rows for loss are left out" in problem.warnings[0]
    assert problem.scenarios.yields.ravel() == approx([0.5, 0.2, 0.4, 0])
    with pytest.raises(yv.InputError, match="did you mean 'bran'"):
        read(LONG.replace("bran", "barn"))


def test_columns_can_say_which_is_the_batch(read):
    columns = {"input": "input", "batch": "No.", "output": "output", "yield": "yield"}
    problem = read(LONG.replace("batch", "No."), columns=columns)
    assert problem.scenarios.yields.ravel() == approx([0.5, 0.2, 0.4, 0]) and not problem.warnings


GOODS_IN = "input,batch,Received,rice,bran\nwet,1,500,250,100\ndry,1,80,32,8\n"
GOODS_IN_LONG = (
    "input,batch,Received,output,yield\n"
    "wet,1,500,rice,250\nwet,1,500,bran,100\ndry,1,80,rice,32\ndry,1,80,bran,8\n"
)
PICKED = {name: name for name in ("input", "rice", "bran")}


@pytest.mark.parametrize("name", ["batches", "yields"])
@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (GOODS_IN, {"per": "received"}),
        (GOODS_IN, {"per": "Received", "columns": PICKED}),
        (GOODS_IN_LONG, {"per": "Received"}),
        ("input,rice,bran\nwet,50,20\ndry,40,10\n", {"per": 100}),
        ("input;t;rice;bran\nwet;1.000;500;200\ndry;2,5;1;0,25\n", {"per": "t", "columns": PICKED}),
    ],
)
def test_per_divides_the_amounts(text, keys, name, frames):
    if name == "yields":
        text = text.replace(",batch,", ",").replace(",1,", ",")
    Path("table.csv").write_text(text)
    table = {name: {"file": "table.csv", **keys}}
    problem = yv.from_tables(frames["inputs"], frames["outputs"], **table)
    yv.save(problem, "copy.xlsx")
    for found in (problem, yv.load("copy.xlsx")):
        assert found.scenarios.yields.ravel() == approx([0.5, 0.2, 0.4, 0.1]) and not found.warnings


@pytest.mark.parametrize(
    ("text", "per", "message"),
    [
        (GOODS_IN.replace("80", "0"), "Received", r"^[^\n]*row 3.*'Received': must be above 0"),
        (GOODS_IN.replace("80", ""), "Received", r"^[^\n]*row 3.*'Received': a value is missing"),
        (GOODS_IN, "Recieved", "key 'per'.*did you mean 'Received'"),
        *((WIDE, per, "key 'per': must be") for per in (0, -1, True, [1], float("nan"), "")),
        (WIDE.replace("rice", "rice (%)"), 100, "would divide again"),
        ("input,rice,bran\nwet,50%,20%\ndry,40%,10%\n", 100, "would divide again"),
    ],
)
def test_a_bad_divisor(text, per, message, read):
    with pytest.raises(yv.InputError, match=message):
        read(text, per=per)


def test_the_warning_on_large_yields_names_per(read):
    assert "per = 100" in read("input,rice,bran\nwet,50,20\ndry,40,10\n").warnings[0]


def test_only_yields_have_a_divisor(frames):
    with pytest.raises(yv.InputError, match="only the yields and batches"):
        yv.from_tables(**frames | {"inputs": {"file": "inputs.csv", "per": 100}})
