"""DataFrames, Series and lists of dicts."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import yieldvendor as yv

from problems import newsvendor


def test_frames_and_arrays_give_the_same_problem_as_files(load, profit):
    clean = load()
    inputs, outputs, yields = (
        pd.read_csv(f"{name}.csv") for name in ("inputs", "outputs", "yields")
    )
    array = yields[["rice", "bran"]].to_numpy().reshape(2, 2, 2).copy()
    for given in (yields, yields.to_dict("records"), array):
        assert profit(yv.from_tables(inputs.set_index("input"), outputs, given)) == approx(
            profit(clean)
        )
    array[1, 0, 1] = np.nan
    with pytest.raises(yv.InputError, match=r"scenario 1 \(wet\), column 'bran'"):
        yv.from_tables(inputs, outputs, array)


INDEXES = {
    "sorted": lambda frame: frame.iloc[::-1],
    "reset": lambda frame: frame.iloc[::-1].reset_index(),
    "named": lambda frame: frame.rename_axis("row number"),
    "dates": lambda frame: frame.set_axis(pd.date_range("2031", periods=len(frame))),
    "repeated": lambda frame: frame.set_axis([7] * len(frame)),
    "saved": lambda frame: frame.iloc[::-1].reset_index(names="Unnamed: 0"),
    "names": lambda frame: frame.set_index(frame.columns[0]).rename_axis(None),
    "records": lambda frame: frame.convert_dtypes().to_dict("records"),
    "records with NaN": lambda frame: frame.to_dict("records"),
}


@pytest.mark.parametrize("index", INDEXES)
def test_any_index(index, frames, load, profit):
    if index == "names":
        frames["yields"] = frames["yields"][["input", "scenario", "rice", "bran"]]
    problem = yv.from_tables(**{name: INDEXES[index](frame) for name, frame in frames.items()})
    assert profit(problem) == approx(profit(load())) and not problem.warnings


def test_an_unnamed_index_of_scenarios_and_inputs(frames, load, profit):
    frames["yields"] = frames["yields"].set_index(["scenario", "input"]).rename_axis([None, None])
    assert profit(yv.from_tables(**frames)) == approx(profit(load()))


def test_a_missing_yield_is_never_silently_0(frames):
    rows = frames.pop("yields").to_dict("records")
    rows[1]["rice"] = pd.NA
    assert "row 2 (good, dry), column 'rice'" in yv.from_tables(**frames, yields=rows).warnings[0]
    rows[1]["rice"] = np.nan
    for given in (rows, pd.DataFrame(rows)):
        with pytest.raises(yv.InputError, match=r"row 2 \(good, dry\), column 'rice'"):
            yv.from_tables(**frames, yields=given)


def test_a_named_series_is_a_history():
    sales = pd.Series([14, 17, 12], pd.date_range("2031", periods=3), name="item")
    problem = newsvendor(distribution=None, tables={"demand": sales})
    assert problem.history.values.ravel().tolist() == [14, 17, 12] and not problem.warnings
