"""The sparse method for quadratic programs, against HiGHS."""

import numpy as np
import pytest
from pytest import approx

from yieldvendor.common.sparse import Sparse
from yieldvendor.solvers.linear import quadratic
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.search.clock import Clock


@pytest.mark.parametrize("rows", [0, 3])
def test_the_interior_point_method_finds_the_optimum(monkeypatch, rows):
    rng, ones = np.random.default_rng(0), np.ones(40)
    hessian = -np.diag(rng.uniform(1, 2, 40))
    hessian[0, 1] = hessian[1, 0] = -0.5
    program = Program(
        lower=0 * ones,
        upper=ones,
        integer=ones < 0,
        size=ones,
        matrix=Sparse.of(rng.random((rows, 40))),
        row_lower=np.array([-np.inf, 8, -np.inf])[:rows],
        row_upper=np.array([8.0, 8, 30])[:rows],
        cost=rng.uniform(-0.5, 2.5, 40),
    )
    arguments = (
        program,
        Sparse.of(hessian),
        40,
        Clock(),
    )
    by_highs = quadratic.maximise(*arguments)
    monkeypatch.setattr(quadratic, "LARGE", 1)
    found = quadratic.maximise(*arguments)
    assert found.values == approx(by_highs.values, abs=1e-5)
    assert found.row_duals == approx(by_highs.row_duals, abs=1e-5)
