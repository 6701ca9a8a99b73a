"""Each distribution against quadrature or a sum."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import yieldvendor as yv

from problems import newsvendor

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
