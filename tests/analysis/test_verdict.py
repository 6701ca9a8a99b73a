"""The verdict on Theorem 2."""

import yieldvendor as yv


def test_theorem_2_does_not_hold_against_a_fixed_variable(mill):
    assert not yv.compare(mill, extend=lambda m: m.buy["paddy1"].fix(30)).theorem2.holds
