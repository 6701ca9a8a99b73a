"""The options of a solve."""

import pytest

import yieldvendor as yv


def test_an_unknown_keyword_names_the_nearest(mill):
    with pytest.raises(TypeError, match="did you mean 'time_limit'"):
        yv.solve(mill, timelimit=5)


def test_a_solver_is_only_for_saa(mill):
    with pytest.raises(yv.UnsupportedError, match="use saa"):
        yv.solve(mill, "cuts", solver="cbc")
