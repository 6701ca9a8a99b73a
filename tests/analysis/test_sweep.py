"""Sweeps."""

import pytest
from pytest import approx

import yieldvendor as yv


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
