"""Validation, against optima known by quadrature."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq, minimize_scalar
from scipy.stats import beta, norm

import yieldvendor as yv

from problems import newsvendor
from variations import (
    ROBUST,
    SPOT,
    pay_a_fee,
    press,
    second_order,
)


def beta_yield(seed):
    sampling = {"concentration": 5, "samples": 20, "seed": seed}
    return newsvendor(salvage=0, tables={"random_yield": sampling}).with_values(
        {"yields.stock.item": 0.6}
    )


def true_profit(x):
    share = beta.ppf((np.arange(4000) + 0.5) / 4000, 3, 2)
    z = (share * x - 50) / 8
    return np.mean(50 - 8 * (norm.pdf(z) - z * norm.sf(z))) - 0.3 * x


@pytest.mark.slow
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


def with_limit(**limit):
    return yv.from_tables(**beta_yield(0).to_tables() | {"constraints": [{"name": "own", **limit}]})


@pytest.mark.parametrize(
    ("limit", "truth"),
    [
        ({"made": "item", "max": 64}, lambda x: beta.sf(64 / x, 3, 2)),
        (
            {"made": "item", "min": 10, "max": 90},
            lambda x: 1 - np.ptp(beta.cdf([10 / x, 90 / x], 3, 2)),
        ),
        ({"in_stock": "item", "min": 0.1}, lambda x: beta.cdf(norm.ppf(0.1, 50, 8) / x, 3, 2)),
        ({"fill_rate": "item", "min": 0.95}, lambda x: (true_profit(x) + 0.3 * x) / 50),
    ],
)
def test_limits_on_fresh_yields_match_the_beta_distribution(limit, truth):
    found = yv.validate(with_limit(**limit), replications=8, samples=500, confidence=0.999)
    own = found.to_dict()["limits"]["own"]
    assert own["low"] <= truth(found.purchases["stock"]) <= own["high"] < own["low"] + 0.1
    assert found.replications["gap"].between(-1e-6, 5).all()
    assert "on fresh yields" in str(found)


def test_the_gap_covers_a_plan_that_overshoots_its_fill_rate():
    least = brentq(lambda x: true_profit(x) + 0.3 * x - 50 * 0.95, 50, 500)
    found = yv.validate(with_limit(fill_rate="item", min=0.95), {"stock": 150}, replications=8)
    gap = true_profit(least) - true_profit(150)
    assert gap <= found.table.high.gap < 1.2 * gap


def test_actions_on_sampled_outcomes_cover_the_closed_form():
    def truth(x):
        z = (x - 50) / 8
        short = 8 * (norm.pdf(z) - z * norm.sf(z))
        return 50 - 0.3 * x - 0.5 * short + 0.12 * (x - 50 + short)

    table = yv.validate(second_order(), {"stock": 44}, replications=8, confidence=0.99).table
    assert table.low.profit <= truth(44) <= table.high.profit
    gap = truth(50 + 8 * norm.ppf(0.2 / 0.38)) - truth(44)
    assert gap <= table.high.gap < 1.2 * gap


def test_actions_on_sampled_yields_cover_a_large_sample():
    def with_samples(count):
        return press(actions=SPOT, random_yield={"concentration": 20, "samples": count})

    found = yv.validate(with_samples(30), replications=6, samples=200, confidence=0.999)
    truth = yv.evaluate(with_samples(20_000), found.purchases).expected_profit
    assert found.table.low.profit <= truth <= found.table.high.profit


def test_a_fee_lowers_profit_and_risk_but_not_the_gap():
    problem = newsvendor(tables={"risk": {"weight": 0.5, "samples": 64}})
    plain, charged = (
        yv.validate(problem, {"stock": 50}, replications=3, samples=50, extend=own).table
        for own in (None, pay_a_fee)
    )
    assert (plain - charged)["estimate"].tolist() == approx([25, 25, 0], abs=1e-4)


@pytest.mark.parametrize("sampling", ["means", "random"])
def test_the_robust_gap_is_exact(sampling):
    problem = press(risk=ROBUST)
    table = yv.validate(problem, {"early": 100}, sampling=sampling, points=50).table
    worst = yv.evaluate(press(), {"early": 100}).by_scenario["profit"] @ [0.15, 0.5, 0.35]
    assert table.estimate.risk == approx(worst)
    assert table.high.gap == approx(yv.solve(problem).objective - worst, abs=1e-3)


def test_a_sampled_worst_scenario_is_refused():
    with pytest.raises(yv.UnsupportedError, match=r"robust measure.*with.*random_yield"):
        yv.validate(press(risk=ROBUST, random_yield={"concentration": 20, "samples": 9}))


def test_the_interval_for_cvar_owes_nothing_to_the_plans_own_sample():
    """Everything sells, so profit is 1,000 × share − 300, and the share is Beta(5, 5)."""
    problem = yv.from_tables(
        inputs=[{"input": "seed", "cost": 3, "max": 100}],
        outputs=[{"output": "oil", "price": 10, "distribution": "fixed", "mean": 100}],
        yields=[{"input": "seed", "oil": 0.5}],
        random_yield={"concentration": 10, "samples": 2},
        risk={"measure": "cvar", "alpha": 0.9},
    )
    cvar = 1000 * 0.5 * beta(6, 5).cdf(beta(5, 5).ppf(0.1)) / 0.1 - 300
    found = yv.validate(problem, {"seed": 100}, replications=8, samples=1000, confidence=0.99)
    low, high = found.table.loc["risk", ["low", "high"]]
    assert low < cvar < high < low + 30


def test_a_plan_that_breaks_a_limit_is_not_called_near_the_best(mill):
    found = yv.validate(mill.with_limits(budget=1e6), {"paddy10": 187})
    assert repr(found).splitlines()[0].endswith("but is not feasible.")
