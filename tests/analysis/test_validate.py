"""Validation, against optima known by quadrature."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar
from scipy.stats import beta, norm

import yieldvendor as yv

from problems import newsvendor


def beta_yield(seed):
    sampling = {"concentration": 5, "samples": 20, "seed": seed}
    return newsvendor(salvage=0, tables={"random_yield": sampling}).with_values(
        {"yields.stock.item": 0.6}
    )


def true_profit(x):
    share = beta.ppf((np.arange(4000) + 0.5) / 4000, 3, 2)
    z = (share * x - 50) / 8
    return np.mean(50 - 8 * (norm.pdf(z) - z * norm.sf(z))) - 0.3 * x


def test_validate_covers_a_known_optimum():
    best, hits = -minimize_scalar(lambda x: -true_profit(x), bounds=(1, 200)).fun, []
    for seed in range(30):
        found = yv.validate(beta_yield(seed), replications=8, samples=100, seed=seed)
        truth, table = true_profit(found.purchases["stock"]), found.table
        hits.append(
            [table.low.profit <= truth <= table.high.profit, best - truth <= table.high.gap]
        )
        assert table.high.profit - table.low.profit < 0.2 * best
    assert np.mean(hits, axis=0).min() >= 0.85


def test_validate_measures_a_poor_plan():
    best = yv.solve(newsvendor()).expected_profit
    gap = best - yv.evaluate(newsvendor(), {"stock": 45}).expected_profit
    assert yv.validate(newsvendor(), {"stock": 45}).table.high.gap == approx(gap, abs=1e-6 * best)
    sampled = yv.validate(newsvendor(), {"stock": 45}, sampling="random").table
    assert gap <= sampled.high.gap < 1.05 * gap


@pytest.mark.parametrize("risk", [{"alpha": 0.9, "weight": 0.5}, {"alpha": 0.9, "floor": 22.5}])
def test_validate_covers_plans_under_risk(risk):
    found = yv.validate(newsvendor(tables={"risk": risk}), replications=10, confidence=0.99)
    x, worst = found.purchases["stock"], 50 - 8 * norm.pdf(norm.ppf(0.1)) / 0.1
    assert found.table.low.risk <= 0.88 * worst - 0.18 * x <= found.table.high.risk
    assert 0 <= found.table.high.gap < 0.3
