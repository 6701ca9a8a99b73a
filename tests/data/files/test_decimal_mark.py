"""The decimal mark."""

import pytest

import yieldvendor as yv


def test_a_number_that_could_be_read_two_ways_needs_the_decimal_mark(load, clean_files):
    inputs = "input;cost\nwet;1.250\ndry;1.400\n"
    with pytest.raises(yv.InputError, match=r"'1.250' could be 1.25 or 1250.*decimal"):
        load(inputs=inputs)
    others = {
        name: clean_files[f"{name}.csv"].replace(",", ";").replace(".", ",")
        for name in ("outputs", "yields")
    }
    assert load(inputs=inputs, toml='decimal = ","', **others).cost.tolist() == [[1250, 1400]]
