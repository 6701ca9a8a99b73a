"""Each distribution against quadrature or a sum, and uncertainty that is tied to scenarios."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from problems import newsvendor, random_problem
from pytest import approx
from scipy import integrate, stats

import yieldvendor as yv
from yieldvendor.models.profit.expected import expected_profit, hessian, profit_and_gradient

LAWS = {
    "normal": ({"mean": 10, "sd": 8}, stats.norm(10, 8)),
    "lognormal": ({"mean": 50, "sd": 50}, stats.lognorm(np.log(2) ** 0.5, 0, 50 / 2**0.5)),
    "gamma": ({"mean": 50, "sd": 25}, stats.gamma(4, 0, 12.5)),
    "uniform": ({"low": 20, "high": 70}, stats.uniform(20, 50)),
    "triangular": ({"low": 20, "mode": 30, "high": 70}, stats.triang(0.2, 20, 50)),
    "beta": ({"a": 0.7, "b": 3, "low": 20, "high": 70}, stats.beta(0.7, 3, 20, 50)),
    "weibull": ({"shape": 0.8, "scale": 40}, stats.weibull_min(0.8, 0, 40)),
    "pareto": ({"shape": 1.5, "scale": 20}, stats.pareto(1.5, 0, 20)),
    "poisson": ({"mean": 7.5}, stats.poisson(7.5)),
    "negative_binomial": ({"mean": 12, "sd": 6}, stats.nbinom(6, 1 / 3)),
    "fixed": ({"mean": 9}, stats.rv_discrete(values=([9], [1]))()),
    "discrete": ({"values": [2, 0, 1], "probabilities": [0.25, 0.25, 0.5]}, stats.binom(2, 0.5)),
}
LEVELS = np.array([1e-9, 1e-4, 0.1, 0.5, 0.9, 1 - 1e-4, 1 - 1e-9])


def limited_mean(law, y):
    if hasattr(law, "pmf"):
        values = np.arange(2000)
        return np.minimum(values, y) @ law.pmf(values)
    knots = np.append(np.geomspace(1e-3, 1e9, 40), law.ppf([0, 0.2, 1]))
    knots = np.unique(np.clip(np.append(knots, 0), 0, y))
    area = sum(integrate.quad(law.sf, *ends)[0] for ends in pairwise(knots))
    return area - (integrate.quad(law.cdf, -np.inf, 0)[0] if law.cdf(0) else 0)


@pytest.mark.parametrize("frozen", [False, True])
@pytest.mark.parametrize("name", LAWS)
def test_limited_expected_values_far_tails_included(name, frozen):
    parameters, law = LAWS[name]
    given = {"distribution": law} if frozen else {"distribution": name, **parameters}
    (demand,) = newsvendor(**given).demand
    y = np.maximum([0, *law.ppf(LEVELS), 0.5 + law.median(), 100 * law.ppf(0.99)], 0)
    assert demand.sales(y) == approx([limited_mean(law, own) for own in y], rel=1e-7, abs=1e-9)
    assert demand.split(y)[1] == approx(law.sf(y), rel=1e-6, abs=1e-13)
    assert demand.quantile(LEVELS) == approx(law.ppf(LEVELS))
    assert demand.expected == approx(law.mean())


@pytest.mark.parametrize("method", ["saa", "cuts", "theorem2"])
@pytest.mark.parametrize("name", LAWS)
def test_the_order_is_the_critical_quantile(name, method):
    parameters, law = LAWS[name]
    plan = yv.solve(newsvendor(distribution=name, **parameters), method)
    assert plan.status == "optimal"
    assert plan.purchases["stock"] == approx(law.ppf(0.7 / 0.88), rel=1e-3)


@pytest.mark.parametrize(
    "demand",
    [{"distribution": stats.cauchy(50)}, {"distribution": "pareto", "shape": 1, "scale": 5}],
)
def test_no_finite_mean_is_refused(demand):
    with pytest.raises(yv.InputError, match="no finite mean"):
        newsvendor(**demand)


def test_likely_negative_demand_gets_a_warning():
    assert "negative" in newsvendor(distribution="normal", mean=10, sd=5).warnings[0]
    assert not newsvendor(distribution="normal", mean=10, sd=4).warnings


@pytest.mark.parametrize("seed", range(8))
def test_gradient_and_hessian_against_finite_differences(seed):
    problem = random_problem(seed, smooth=True)
    x = np.random.default_rng(seed).uniform(10, 60, len(problem.inputs))
    steps = 1e-4 * np.eye(len(x))
    ahead, behind = ([profit_and_gradient(problem, x + s * d) for d in steps] for s in (1, -1))
    slopes = [[(a[k] - b[k]) / 2e-4 for a, b in zip(ahead, behind, strict=True)] for k in (0, 1)]
    assert profit_and_gradient(problem, x)[1] == approx(np.array(slopes[0]), abs=1e-6)
    assert hessian(problem, x) == approx(np.array(slopes[1]), abs=1e-6)


def test_scenario_rows_against_a_sum_by_hand():
    problem = yv.from_tables(
        [{"input": "a", "cost": 2}, {"input": "a", "scenario": "dry", "cost": 3}],
        [
            {"output": "x", "price": 10, "distribution": "uniform", "low": 0, "high": 20},
            {"output": "x", "scenario": "dry", "price": 16, "distribution": "fixed", "mean": 4},
        ],
        [{"scenario": "wet", "input": "a", "x": 1}, {"scenario": "dry", "input": "a", "x": 0.5}],
        scenarios={"scenario": ["dry", "wet"], "probability": [0.25, 0.75]},
    )
    wet, dry = 10 * (10 - 10**2 / 40) - 2 * 10, 16 * 4 - 3 * 10
    found = yv.evaluate(problem, {"a": 10})
    assert found.by_scenario["profit"].to_dict() == approx({"wet": wet, "dry": dry})
    assert found.expected_profit == approx(0.75 * wet + 0.25 * dry)
    grid = max(expected_profit(problem, np.array([x])) for x in np.arange(0, 20, 0.02))
    for plan in yv.compare(problem).results.values():
        assert plan.expected_profit == approx(grid, rel=1e-6)


def with_history(demand, **more):
    return yv.from_tables(
        [{"input": "a", "cost": 1}],
        {"output": ["x", "y"], "price": [3, 3]},
        [{"scenario": s, "input": "a", "x": 1, "y": 1} for s in ("low", "high")],
        demand=pd.DataFrame(demand),
        **more,
    )


def test_a_history_keeps_its_rows_together():
    opposed, alike = (with_history({"x": [0, 10], "y": y}) for y in ([10, 0], [0, 10]))
    spreads = [yv.evaluate(p, {"a": 10}).distribution() for p in (opposed, alike)]
    assert [s["mean"] for s in spreads] == approx([20, 20])
    assert [s["sd"] for s in spreads] == approx([0, 30])


@pytest.mark.parametrize("chances", [[1, 0.25, 0.75], [0.5, 0.125, 0.375]])
def test_a_history_can_be_weighted_and_tied_to_scenarios(chances):
    rows = {"scenario": ["low", "high", "high"], "probability": chances, "x": [2, 4, 8], "y": 0}
    sales = yv.evaluate(with_history(rows), {"a": 6}).by_scenario_and_output["sales"]
    assert sales.xs("x", level="output").tolist() == approx([2, 0.25 * 4 + 0.75 * 6])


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
