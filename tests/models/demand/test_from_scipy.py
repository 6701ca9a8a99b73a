"""SciPy's distributions against closed forms."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from copy import copy

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import yieldvendor as yv
from yieldvendor.models.demand.families import (
    Binomial,
    Gamma,
    Normal,
    Triangular,
    TruncatedNormal,
    Uniform,
)
from yieldvendor.models.demand.from_scipy import from_scipy

from problems import newsvendor

newer = pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy 1.16")
Y = np.linspace(0, 130, 1301)


def histogram_sales(counts, edges):
    bins = zip(counts / counts.sum(), edges, edges[1:], strict=False)
    return sum(chance * Uniform(low, high).sales(Y) for chance, low, high in bins)


@pytest.mark.parametrize("seed", range(6))
def test_a_histogram_with_empty_and_narrow_bins(seed):
    rng = np.random.default_rng(seed)
    edges = np.cumsum(10 ** rng.uniform(-4, 1, 61)) - 10 * (seed % 2)
    counts = rng.choice([0, 0, 1, 7, 5000], 60)
    law = stats.rv_histogram((counts, edges), density=False)
    assert from_scipy(law).sales(Y) == approx(histogram_sales(counts, edges), abs=1e-10)
    moved = from_scipy(law(loc=3, scale=1.5))
    assert moved.sales(Y) == approx(histogram_sales(counts, 3 + 1.5 * edges), abs=1e-10)


def test_a_gap_in_the_very_middle_of_a_piece():
    counts, edges = np.array([1001, 0, 999]), np.array([0, 50.05, 50.051, 100.001])
    law = stats.rv_histogram((counts, edges), density=False)
    demand, y = from_scipy(law), np.array([50.06])
    exact = 0.5005 * 25.025 + 0.4995 * Uniform(50.051, 100.001).sales(y)
    assert demand.sales(y) == approx(exact, abs=1e-11)


@pytest.mark.parametrize("method", ["saa", "cuts"])
def test_the_bound_holds_across_a_gap(method):
    counts, edges = np.array([3, 0, 4]), np.array([10, 20, 100, 110])
    law = stats.rv_histogram((counts, edges), density=False)
    plan = yv.solve(newsvendor(distribution=law), method)
    order = law.ppf(0.7 / 0.88)
    best = 0.88 * (3 * 15 + 4 * Uniform(100, 110).sales(order)) / 7 - 0.18 * order
    assert plan.expected_profit == approx(best, rel=1e-6)
    assert plan.expected_profit <= best + 1e-10


@newer
@pytest.mark.parametrize(
    ("variable", "same"),
    [
        (lambda: stats.Normal(mu=10, sigma=8), Normal(10, 8)),
        (lambda: 8 * stats.Normal() + 50, Normal(50, 8)),
        (lambda: -2 * stats.Uniform(a=-35, b=-10), Uniform(20, 70)),
        (lambda: stats.Binomial(n=200, p=0.3), Binomial(200, 0.3)),
        (lambda: stats.truncate(stats.Normal(mu=10, sigma=8), lb=0), TruncatedNormal(10, 8)),
        (lambda: 12.5 * stats.make_distribution(stats.gamma)(a=4), Gamma(50, 25)),
        (lambda: 20 + 50 * stats.make_distribution(stats.triang)(c=0.2), Triangular(20, 30, 70)),
    ],
)
def test_random_variables(variable, same):
    (demand,) = newsvendor(distribution=variable()).demand
    u = np.array([0.01, 0.4, 0.99])
    assert demand.continuous == same.continuous
    assert demand.sales(Y) == approx(same.sales(Y), abs=1e-10)
    assert demand.density(Y + 0.01) == approx(same.density(Y + 0.01))
    assert demand.quantile(u) == approx(same.quantile(u))
    assert demand.expected == approx(same.expected, rel=1e-12)
    assert demand.spread == approx(same.spread)


@newer
def test_a_mixture_with_a_gap_can_go_to_another_process():
    parts = [stats.Uniform(a=-3, b=4), stats.Normal(mu=90, sigma=2)]
    demand = pickle.loads(pickle.dumps(from_scipy(stats.Mixture(parts, weights=[1 / 3, 2 / 3]))))
    exact = (Uniform(-3, 4).sales(Y) + 2 * Normal(90, 2).sales(Y)) / 3
    assert demand.sales(Y) == approx(exact, abs=1e-10)


@newer
def test_a_class_or_an_array_of_variables_is_refused():
    for given in (stats.Normal, stats.Normal(mu=[1, 2], sigma=1)):
        with pytest.raises(yv.InputError, match="one frozen"):
            newsvendor(distribution=given)


@newer
def test_a_normal_variable_in_the_tables_survives_pickling():
    problem = pickle.loads(pickle.dumps(newsvendor(distribution=stats.Normal(mu=50, sigma=8))))
    (demand,) = problem.with_values({"outputs.item.price": 2}).demand
    assert demand.sales(Y) == approx(Normal(50, 8).sales(Y))


@newer
def test_variables_that_hold_lambdas_or_local_classes_go_to_a_process_and_back():
    normal = stats.Normal(mu=3, sigma=0.4)
    variables = [normal, stats.exp(normal), 2 * stats.make_distribution(stats.gamma)(a=9)]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        for variable in variables:
            problem = newsvendor(distribution=variable)
            back = pool.submit(copy, problem).result().with_values({"outputs.item.price": 2})
            assert back.demand[0].sales(Y) == approx(problem.demand[0].sales(Y))
