"""Rows for one scenario."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import yieldvendor as yv


def test_an_override_inherits_what_it_leaves_blank(load):
    outputs = (
        "output,scenario,price,stock,distribution,mean,sd\n"
        "rice,poor,3500,2,poisson,,\nrice,,3000,7,normal,50,8\nbran,,900,,fixed,30,\n"
    )
    problem = load(outputs=outputs)
    assert problem.price.tolist() == [[3000, 900], [3500, 900]]
    assert problem.stock.tolist() == [[7, 0], [2, 0]]
    assert problem.demand[0].split(np.array([50.0, 50.0]))[1] == approx(
        [0.5, stats.poisson(50).sf(50)]
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("wet,good,1,", "no row covers scenario poor"),
        ("wet,,1,\nwet,fair,2,", "'fair' is unknown"),
        ("wet,,1,\nwet,poor,2,\nwet,Poor,3,", "row 5 .*duplicate of inputs.csv, row 4"),
        ("wet,,1,5\nwet,poor,2,6", "an input's max cannot change by scenario"),
    ],
)
def test_faults(rows, message, load):
    with pytest.raises(yv.InputError, match=message):
        load(inputs=f"input,scenario,cost,max\ndry,,1,\n{rows}\n")
