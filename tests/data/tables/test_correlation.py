"""A matrix of correlations as people print it, and the supply table that it refers to."""

import pytest

import yieldvendor as yv


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("rice,1,\nbran,0.5,1", 0.5),
        ("rice,1,-\nbran,0.5,1", 0.5),
        ("rice,-,0.5\nbran,,-", 0.5),
        ("rice,1,-\nbran,-,1", None),
    ],
)
def test_one_triangle_is_enough(rows, expected, load):
    matrix = load(toml='demand_correlation = "r.csv"', r=f",rice,bran\n{rows}").demand_correlation
    assert (None if matrix is None else matrix[0, 1]) == expected


def test_a_fault_in_supply_is_not_blamed_on_random_yield(load):
    with pytest.raises(yv.InputError) as raised:
        load(toml='supply = "s.csv"\nrandom_yield.samples = 8', s="distribution,mean\nfixed,1\n")
    assert "'input'" in str(raised.value) and "concentration" not in str(raised.value)
