"""Draws against SciPy's own quantiles, and samples that are very wide or very long."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import yieldvendor as yv
from yieldvendor.models.demand.families import Beta, Gamma, Poisson, Triangular
from yieldvendor.models.demand.from_scipy import from_scipy
from yieldvendor.models.demand.points import uniforms
from yieldvendor.models.problem.sampling import draw

from problems import newsvendor

U = np.append(uniforms(20_000, 1, "sobol", 0), [1e-12, 1 - 1e-12])
INPUTS = [{"input": "a", "cost": 1}]
OUTPUTS = [{"output": "o", "price": 3, "distribution": "fixed", "mean": 5}]


@pytest.mark.parametrize("u", [U, U[:-2]], ids=["with the far tails", "as sampled"])
@pytest.mark.parametrize(
    "source",
    [
        *(Beta(18, 2, 0, 1), Beta(0.5, 0.5, 0, 1), Beta(0.05, 0.05, 0, 1), Gamma(1, 2)),
        *(Gamma(1e6, 1e5), Triangular(0, 0.8, 1), Poisson(3)),
        from_scipy(stats.rv_histogram(([1, 0, 1], [0, 1, 2, 3]), density=False)),  # with a gap
    ],
)
def test_draws_are_the_quantiles(source, u):
    assert draw(source, u) == approx(source.quantile(u), rel=0, abs=1e-9)


def test_a_smooth_distribution_is_asked_for_few_quantiles():
    class Counting(Beta):
        def quantile(self, u):
            asked.append(len(u))
            return super().quantile(u)

    asked = []
    draw(Counting(18, 2, 0, 1), U[:-2])
    assert sum(asked) < len(U) / 5


def test_more_dimensions_than_sobol_has_are_still_stratified():
    u = uniforms(4, stats.qmc.Sobol.MAXDIM + 1, "sobol", 0)
    assert (np.arange(4) == np.sort(4 * u, axis=0).astype(int).T).all()


def test_an_absurd_sample_is_refused_before_it_is_drawn():
    with pytest.raises(yv.InputError, match="over the limit"):
        yv.from_tables(INPUTS, OUTPUTS, pytest.fail, random_yield={"samples": 10**12})
    with pytest.raises(yv.InputError, match="'samples': the limit"):
        newsvendor(tables={"risk": {"alpha": 0.9, "samples": 10**12}})
    outputs = [{"output": k, "price": 3, "distribution": "poisson", "mean": 5} for k in range(999)]
    risk = {"alpha": 0.9, "samples": 10**7}
    with pytest.raises(yv.InputError, match=r"10,000,000 samples.*over the limit"):
        yv.solve(yv.from_tables(INPUTS, outputs, np.ones((1, 999)), risk=risk))


def test_a_sampler_may_return_booleans():
    problem = yv.from_tables(INPUTS, OUTPUTS, lambda rng, count: rng.random((count, 1, 1)) < 0.9)
    assert np.unique(problem.scenarios.yields).tolist() == [0, 1]
    assert problem.scenarios.mean == approx(0.9, abs=0.02)
