"""The bound that an LP's duals prove."""

import numpy as np
from pytest import approx

from yieldvendor.common.sparse import Sparse
from yieldvendor.solvers.linear.program import Program, Solution, proven_bound

# Maximise 3 a + 2 b with a + b ≤ 4 and a ≤ 3: the optimum is 11, at duals of 2 and 1.
PROGRAM = Program(
    lower=np.zeros(2),
    upper=np.full(2, 10.0),
    integer=np.zeros(2, dtype=bool),
    size=np.ones(2),
    matrix=Sparse.of(np.array([[1.0, 1], [1, 0]])),
    row_lower=np.full(2, -np.inf),
    row_upper=np.array([4.0, 3]),
    cost=np.array([3.0, 2]),
)


def bound(duals):
    return proven_bound(PROGRAM, Solution("optimal", np.zeros(2), row_duals=np.array(duals)))


def test_the_right_duals_prove_the_optimum():
    assert bound([2.0, 1]) == approx(11)


def test_wrong_duals_never_prove_less():
    assert min(map(bound, np.random.default_rng(0).normal(1, 2, (200, 2)))) >= 11
