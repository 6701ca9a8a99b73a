"""Reduced-cost fixing, against the whole MILP."""

import numpy as np
import pytest
from pytest import approx

from yieldvendor.common.sparse import Sparse
from yieldvendor.solvers.linear import core
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.search.clock import Clock


@pytest.mark.parametrize("seed", range(5))
def test_a_small_core_gives_a_true_bound_and_its_solution_leads_to_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(core, "FIRST_CORE", 2)
    rng = np.random.default_rng(seed)
    weights, ones = rng.uniform(1, 10, (2, 30)), np.ones(30)
    knapsack = Program(
        lower=0 * ones,
        upper=2 * ones,
        integer=ones > 0,
        size=ones,
        matrix=Sparse.of(weights),
        row_lower=np.full(2, -np.inf),
        row_upper=weights.sum(axis=1),
        cost=rng.uniform(1, 10, 30),
    )

    def solve(program):
        return Highs(program, 100).solve(Clock())

    best, relaxed = solve(knapsack).objective, solve(knapsack.relaxed())
    first = core.solve_core(solve, knapsack, relaxed, None)
    assert first.objective - 1e-9 <= best <= first.bound + 1e-9
    second = core.solve_core(solve, knapsack, relaxed, first.objective)
    assert (second.objective, second.bound) == approx((best, best))
