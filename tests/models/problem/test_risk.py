"""CVaR and exponential utility."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

import yieldvendor as yv
from yieldvendor.models.problem.risk import quantile

from problems import farmer, newsvendor, random_problem

METHODS = pytest.mark.parametrize("method", ["saa", "cuts"])
DEMANDS = np.array([10, 20, 30, 40])


def four_outcomes(cost, risk, **buying):
    demand = {"distribution": "discrete", "values": DEMANDS, "probabilities": [0.25] * 4}
    return newsvendor(cost, 1, 0, buying, {"risk": risk}, **demand)


@METHODS
def test_cvar_where_the_tail_splits_an_outcome(method):
    plan = yv.solve(four_outcomes(0, {"alpha": 0.6, "weight": 1}, min=40, max=40), method)
    assert (plan.objective, plan.expected_profit) == approx((13.75, 25))
    figures = plan.distribution()
    assert figures[["cvar", "sd", "chance_of_loss"]].tolist() == approx([13.75, DEMANDS.std(), 0])
    assert "enumerated" in figures.attrs["basis"] and plan.bound_scope == "exact"


@METHODS
def test_published_risk_averse_farmer(method):
    """mpi-sppy's CVaR tests give about 103,313."""
    plan = yv.solve(farmer(risk={"alpha": 0.8, "weight": 5 / 6}), method)
    assert plan.expected_profit == approx(103_313.33)


@METHODS
def test_weight_0_is_risk_neutral(mill, method):
    plan = yv.solve(mill.with_values({"risk.weight": 0, "risk.alpha": 0.9}), method)
    assert plan.expected_profit == approx(yv.solve(mill, "theorem2").expected_profit)


@METHODS
@pytest.mark.parametrize("tolerance", [0.5, 5, 1e4])
def test_exponential_utility_against_direct_optimisation(method, tolerance):
    def certainty_equivalent(x):
        profit = np.minimum(DEMANDS, x) - 0.3 * x
        return -tolerance * np.log(np.exp(-profit / tolerance).mean())

    best = minimize_scalar(
        lambda x: -certainty_equivalent(x), bounds=(0, 40), options={"xatol": 1e-9}
    )
    plan = yv.solve(
        four_outcomes(0.3, {"measure": "exponential", "risk_tolerance": tolerance}), method
    )
    assert (plan.status, plan.objective) == ("optimal", approx(-best.fun, rel=1e-6))
    assert plan.objective == approx(certainty_equivalent(plan.purchases["stock"]))


@pytest.mark.parametrize("seed", range(15))
def test_saa_agrees_with_cuts(seed):
    risk = [
        {"alpha": 0.8, "weight": 0.6},
        {"alpha": 0.7, "floor": -1000, "weight": 0.1},
        {"measure": "exponential", "risk_tolerance": 300},
    ][seed % 3] | {"samples": 64}
    problem = random_problem(seed, rules=seed % 2, risk=risk)
    lp, cuts = yv.solve(problem, "saa"), yv.solve(problem, "cuts")
    assert lp.status == cuts.status == "optimal"
    assert lp.objective == approx(cuts.objective, rel=2e-6, abs=1e-7)


@METHODS
def test_a_floor_binds_and_has_a_price(method):
    plan = yv.solve(four_outcomes(0.3, {"alpha": 0.75, "floor": 2.5}), method)
    # The worst profit is 10 − 0.3 x, so x ≤ 25, where a unit adds 0.5 − 0.3 to the mean.
    assert plan.purchases["stock"] == approx(25)
    assert plan.shadow_prices["risk.floor"] == approx(-0.2 / 0.3)


@METHODS
def test_an_unreachable_floor_gives_the_best_cvar(method):
    with pytest.raises(yv.InfeasibleError, match=r"can be had is 7\.000"):
        yv.solve(four_outcomes(0.3, {"alpha": 0.75, "floor": 8}), method)


def test_a_sampled_bound_is_labelled(mill):
    plan = yv.solve(mill.with_values({"risk.weight": 0.5}))
    assert plan.bound_scope == "sample" and "for the sample" in str(plan)
    assert plan.expected_profit == approx(yv.evaluate(mill, plan.purchases).expected_profit)


@pytest.mark.parametrize("level", [0.001, 0.05, 0.4, 0.99])
def test_a_quantile_counts_probability_and_not_outcomes(level):
    rng = np.random.default_rng(0)
    profit = rng.integers(1, 60, 300)
    for counts in (profit**2 // 50, 60 - profit):  # the low outcomes are rare, and then common
        expected = np.quantile(profit.repeat(counts), level, method="inverted_cdf")
        assert quantile(profit, counts / counts.sum(), level) == expected
