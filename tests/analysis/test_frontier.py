"""The frontier."""

from pytest import approx

import yieldvendor as yv


def test_the_frontier_is_monotone_between_its_two_extremes(mill):
    table = yv.frontier(mill)
    assert (
        table["expected_profit"].is_monotonic_decreasing and table["cvar"].is_monotonic_increasing
    )
    assert table["expected_profit"].iloc[0] == approx(125_329.956)
    assert table["cvar"].iloc[-1] == approx(
        yv.solve(mill.with_values({"risk.weight": 1})).objective
    )
