"""The outputs table."""

import pytest

import yieldvendor as yv

from problems import newsvendor


def test_stock_is_not_negative():
    with pytest.raises(yv.InputError, match="column 'stock': must not be negative"):
        newsvendor(distribution="fixed", mean=1, stock=-1)


@pytest.mark.parametrize("header", ["stock", "stocks", "n", "no"])
def test_words_under_a_header_like_ours_are_remarks(header):
    problem = newsvendor(distribution="fixed", mean=1, **{header: "ask the office"})
    assert not problem.stock.any() and "ignored" in problem.warnings[0]


def test_only_an_output_that_is_used_up_needs_no_price_or_demand():
    tables = newsvendor().to_tables()
    tables["outputs"] = [*tables["outputs"].to_dict("records"), {"output": "hours", "salvage": 2}]
    problem = yv.from_tables(**tables, actions=[{"action": "rush", "hours": -1, "item": 3}])
    assert problem.price[0, 1] == 2 and problem.mean_demand[0, 1] == 0
    with pytest.raises(yv.InputError, match=r"(?s)'price': a value is missing.*'distribution'"):
        yv.from_tables(**tables, actions=[{"action": "hire", "hours": 1}])
