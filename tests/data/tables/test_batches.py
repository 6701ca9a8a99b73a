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
