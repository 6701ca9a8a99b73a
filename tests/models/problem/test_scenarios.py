"""Drawn yields."""

import numpy as np
import pandas as pd
import pytest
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


def test_many_products_are_held_and_written_as_their_yields_alone(tmp_path):
    names = [f"p{k}" for k in range(1200)]
    problem = yv.from_tables(
        pd.DataFrame({"input": [*names, "idle"], "cost": 1.0}),
        pd.DataFrame({"output": names, "price": 2.0, "distribution": "fixed", "mean": 10.0}),
        pd.DataFrame({"input": [*names, "idle"], "output": [*names, "p0"], "yield": 0.8}),
    ).with_values({"yields.p1.p2": 0.5, "yields.p3.p3": 1, "yields.idle.p0": 0})
    yv.save(problem, tmp_path / "shop")
    again = yv.load(tmp_path / "shop")
    assert again.scenarios.values.size == len(problem.to_tables()["yields"]) == 1202
    plan = {"p1": 10, "p3": 4, "idle": 1}
    assert yv.evaluate(again, plan).expected_profit == pytest.approx(2 * (8 + 5 + 4) - 15)
