"""Drawn yields."""

import numpy as np
from pytest import approx

import yieldvendor as yv


def test_dirichlet_yields_keep_means_losses_and_zeros():
    def drawn(seed):
        return yv.from_tables(
            [{"input": "a", "cost": 1}],
            {"output": list("xyz"), "price": 3, "distribution": "fixed", "mean": 5},
            [{"input": "a", "x": 0.5, "y": 0.3}],
            random_yield={"concentration": 50, "samples": 20_000, "seed": seed},
        ).scenarios.yields[:, 0]

    shares = drawn(1)
    assert shares.mean(axis=0) == approx([0.5, 0.3, 0], abs=0.002)
    assert shares[:, 0].var() == approx(0.25 / 51, rel=0.05)
    assert not shares[:, 2].any() and shares.sum(axis=1).max() < 1
    assert np.array_equal(shares, drawn(1)) and not np.array_equal(shares, drawn(2))
