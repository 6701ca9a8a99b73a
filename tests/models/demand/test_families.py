"""Each distribution against quadrature or a sum."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import yieldvendor as yv
from yieldvendor.models.demand.base import Mixed
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.demand.families import Scarf

from problems import newsvendor

LAWS = {
    "normal": ({"mean": 10, "sd": 8}, stats.norm(10, 8)),
    "truncated_normal": ({"mean": 10, "sd": 8}, stats.truncnorm(-1.25, np.inf, 10, 8)),
    "lognormal": ({"mean": 50, "sd": 50}, stats.lognorm(np.log(2) ** 0.5, 0, 50 / 2**0.5)),
    "gamma": ({"mean": 50, "sd": 25}, stats.gamma(4, 0, 12.5)),
    "uniform": ({"low": 20, "high": 70}, stats.uniform(20, 50)),
    "triangular": ({"low": 20, "mode": 30, "high": 70}, stats.triang(0.2, 20, 50)),
    "beta": ({"a": 0.7, "b": 3, "low": 20, "high": 70}, stats.beta(0.7, 3, 20, 50)),
    "weibull": ({"shape": 0.8, "scale": 40}, stats.weibull_min(0.8, 0, 40)),
    "pareto": ({"shape": 1.5, "scale": 20}, stats.pareto(1.5, 0, 20)),
    "poisson": ({"mean": 7.5}, stats.poisson(7.5)),
    "binomial": ({"n": 20, "p": 0.3}, stats.binom(20, 0.3)),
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
    assert demand.spread == approx(law.std())
    assert demand.scaled(3).spread == approx(3 * law.std())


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


@pytest.mark.parametrize(("p", "sales"), [(0, [0, 0, 0, 0]), (1, [0, 0.5, 3, 3])])
def test_a_binomial_may_be_certain(p, sales):
    (demand,) = newsvendor(distribution="binomial", n=3, p=p).demand
    assert demand.sales(np.array([0, 0.5, 3, 7])) == approx(sales)
    assert demand.quantile(LEVELS) == approx(3 * p)


@pytest.mark.parametrize(
    ("demand", "cause"),
    [
        ({"distribution": "binomial", "n": 2.5, "p": 0.5}, "whole number"),
        ({"distribution": "binomial", "n": 5, "p": 30}, "from 0 to 1"),
        ({"distribution": "truncated_normal", "mean": 5, "sd": 0}, "above 0"),
        ({"distribution": "truncated_normal", "mean": -50, "sd": 1}, "almost none"),
        ({"distribution": "scarf", "mean": 0, "sd": 1}, "must be 0"),
        ({"distribution": "scarf", "mean": 5, "sd": -1}, "not be negative"),
    ],
)
def test_parameters_out_of_range_are_refused(demand, cause):
    with pytest.raises(yv.InputError, match=cause):
        newsvendor(**demand)


def test_each_scenario_has_its_own_spread_and_a_worst_case_is_not_lost():
    lists = Discrete(np.array([1.0, 3, 0, 10]), np.full(4, 0.5), np.array([0, 0, 1, 1]))
    mixed = Mixed([lists, Scarf(40, 7)], np.array([0, 1, 0]), np.array([1, 0, 0]))
    assert mixed.spread == approx([5, 7, 1])
    assert mixed.scaled(2).at(np.array([1])).worst_case
    assert not lists.worst_case


@pytest.mark.parametrize(("mean", "sd"), [(40, 6), (10, 25)])
def test_scarf_sales_are_the_least_over_two_point_demands(mean, sd):
    low = np.linspace(0, mean, 400_000, endpoint=False)
    high = mean + sd**2 / (mean - low)
    chance = (mean - low) / (high - low)
    y = mean * np.array([0, 0.2, 0.52, 0.9, 1, 1.3, 3, 5])
    least = [((1 - chance) * np.minimum(low, q) + chance * np.minimum(high, q)).min() for q in y]
    assert Scarf(mean, sd).sales(y) == approx(least, rel=1e-8)


@pytest.mark.parametrize("name", sorted(LAWS.keys() - {"normal", "pareto"}))
def test_scarf_sales_are_never_above_those_of_a_named_demand(name):
    (named,) = newsvendor(distribution=name, **LAWS[name][0]).demand
    y = np.linspace(0, 6 * named.expected, 500)
    assert (Scarf(named.expected, named.spread).sales(y) <= named.sales(y) + 1e-12).all()


def test_scarf_slope_density_and_quantile_belong_to_one_distribution():
    demand, step = Scarf(10, 8), 1e-4
    y = np.array([1, 8, 9, 10, 30, 200])  # sales are linear up to 8.2
    above = demand.split(y)[1]
    assert above == approx((demand.sales(y + step) - demand.sales(y - step)) / (2 * step))
    fall = demand.split(y - step)[1] - demand.split(y + step)[1]
    assert demand.density(y) == approx(fall / (2 * step))
    assert demand.quantile(1 - above[2:]) == approx(y[2:])
    assert demand.quantile(np.array([0, 0.39])) == approx(0)  # the atom is 64 / 164
    assert demand.sales(np.array([1e15])) == approx(10, rel=1e-13)


@pytest.mark.parametrize("method", ["saa", "cuts", "theorem2"])
@pytest.mark.parametrize("sd", [6, 30])
def test_scarfs_rule(sd, method):
    plan = yv.solve(newsvendor(distribution="scarf", mean=40, sd=sd), method)
    assert plan.status == "optimal"
    odds = np.sqrt(0.7 / 0.18)
    assert plan.purchases["stock"] == approx(40 + sd / 2 * (odds - 1 / odds), rel=2e-3)
    assert plan.expected_profit == approx(0.7 * 40 - sd * np.sqrt(0.7 * 0.18))


@pytest.mark.parametrize("method", ["saa", "cuts"])
@pytest.mark.parametrize(("mean", "sd", "order"), [(40, 90, 0), (40, 0, 40), (0, 0, 0)])
def test_scarf_orders_nothing_if_too_doubtful_and_the_mean_if_certain(mean, sd, order, method):
    problem = newsvendor(distribution="scarf", mean=mean, sd=sd)
    plan = yv.solve(problem, method)
    assert plan.status == "optimal"
    assert plan.purchases["stock"] == approx(order, abs=1e-6)
    assert problem.demand[0].worst_case == (sd > 0)
