"""Sweeps."""

import pytest
from pytest import approx

import yieldvendor as yv
from yieldvendor.reports.frames import as_json

from variations import (
    SPOT,
    press,
)


def test_sweeping_the_bran_price_finds_the_blend(mill):
    table = yv.sweep(mill, {"outputs.bran.price": [13_000, 14_000, 15_000, 16_000]})
    assert table["bought"].tolist() == ["paddy10"] * 2 + ["paddy8 + paddy10"] * 2
    assert table["switch"].tolist() == [False, False, True, False]
    assert table["theorem2_holds"].tolist() == [True, True, False, False]
    assert table.loc[15_000, "expected_profit"] == approx(359_809.6, abs=0.05)


def test_a_point_with_no_plan_is_a_row(mill):
    vary = {"outputs.head.salvage": [29_872, 99_999], "budget": [1e6, 3e6]}
    table = yv.sweep(mill.with_values({"inputs.paddy10.min": 100}), vary)
    assert table["status"].tolist() == ["infeasible", "optimal", "invalid", "invalid"]
    assert table["shadow_price.budget"].iloc[1] == approx(0.0563, rel=1e-3)


def test_an_unknown_parameter_ends_a_sweep(mill):
    with pytest.raises(yv.InputError, match="did you mean 'bran'"):
        yv.sweep(mill, {"outputs.barn.price": [1, 2]})


def test_a_sweep_shows_the_actions():
    table = yv.sweep(press(actions=SPOT), {"actions.spot.cost": [1, 99]})
    assert table["action.spot"].tolist() == approx([30, 0])
    assert table["expected_profit"][99] == approx(yv.solve(press()).expected_profit)
    assert as_json(table)["rows"][0]["actions"] == {"spot": approx(30)}


@pytest.mark.parametrize("analysis", [yv.sensitivity, yv.frontier, yv.value, yv.validate])
def test_an_unknown_keyword_names_the_nearest(analysis, mill):
    with pytest.raises(yv.InputError, match="did you mean 'executor'"):
        analysis(mill, executer=None)
