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
        ({"measure": "robust"}, "radius"),
        ({"radius": 0.2}, "radius"),
        ({"measure": "robust", "radius": 1.1}, "between 0 and 1"),
        ({"wieght": 1}, "did you mean 'weight'"),
    ],
)
def test_settings_out_of_range(risk, key):
    with pytest.raises(yv.InputError, match=key):
        farmer(risk=risk)


def test_a_floor_alone_leaves_the_robust_measure_no_weight():
    robust = {"measure": "robust", "radius": "20%"}
    assert (farmer(risk=robust).risk.radius, farmer(risk=robust).risk.weight) == (0.2, 1)
    assert farmer(risk=robust | {"floor": 0}).risk.weight == 0
