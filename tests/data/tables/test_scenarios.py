"""The scenarios table."""

import pytest

import yieldvendor as yv


def test_blank_names(load):
    with pytest.raises(yv.InputError, match="no scenario has a name"):
        load(toml='scenarios = "s.csv"', s="scenario,probability\n,0.5\n,0.5\n")
