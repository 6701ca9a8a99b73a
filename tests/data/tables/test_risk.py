"""The risk section."""

import pytest

import yieldvendor as yv

from problems import farmer


@pytest.mark.parametrize(
    ("risk", "key"),
    [
        ({"alpha": 1}, "alpha"),
        ({"weight": -0.1}, "weight"),
        ({"measure": "exponential"}, "risk_tolerance"),
        ({"measure": "variance"}, "measure"),
        ({"wieght": 1}, "did you mean 'weight'"),
    ],
)
def test_settings_out_of_range(risk, key):
    with pytest.raises(yv.InputError, match=key):
        farmer(risk=risk)
