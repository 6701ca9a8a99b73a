"""Amounts in a sentence or a column."""

import pytest

from yieldvendor.common.phrases import amounts, shopping_list, swap


@pytest.mark.parametrize(
    ("values", "shown"),
    [
        ([1500, 75, 0, -0.5], "1,500.00 75.00 0.00 -0.50"),
        ([75, 0.25], "75.000 0.250"),
        ([745.1, 0.0374], "745.1000 0.0374"),
        ([150, 2.5e-7, float("inf"), float("nan")], "150.00 2.5e-07 - -"),
        ([-0.0, 3e-9, 1e-200], "0 3e-09 0"),
    ],
)
def test_amounts_share_their_decimals(values, shown):
    assert amounts(values) == shown.split()


def test_a_shopping_list_shares_its_decimals():
    purchases = {"early": 75, "late": 150, "green": 0}
    assert shopping_list(purchases, "t") == "150.00 t of late and 75.00 t of early"
    many = dict(zip("abcde", [500, 40, 3, 0.02, 0.01], strict=True))
    assert shopping_list(many, "") == "500.00 of a, 40.00 of b, 3.00 of c and 2 other inputs"


def test_a_swaps_quantities_share_their_decimals():
    assert swap({"late": 150, "early": -75, "same": 0}, "t") == (
        "buying 150.00 t of late in place of 75.00 t of early"
    )
