"""Integers by outer approximation."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy.stats import norm

import yieldvendor as yv

from problems import newsstand, wide_mill


def test_a_newsstand_in_packs_against_each_products_best_pack_count():
    problem, t = newsstand(30, lot=(5, 20))
    x = np.arange(60)[:, None] * t.lot
    z = (x - t.mean) / t.sd
    profit = t.price * (t.mean - t.sd * (norm.pdf(z) - z * norm.sf(z))) - t.cost * x
    plan = yv.solve(problem, "cuts")
    assert (plan.status, plan.expected_profit) == ("optimal", approx(profit.max(axis=0).sum()))


def market_split(m):
    """Equations in binaries that no MILP solver settles quickly (Cornuéjols and Dawande)."""
    weights = np.random.default_rng(0).integers(0, 100, (7, 60)).tolist()
    m.side = pyo.Var(range(60), domain=pyo.Binary)
    m.halves = pyo.ConstraintList()
    for row in weights:
        m.halves.add(sum(w * m.side[k] for k, w in enumerate(row)) == sum(row) // 2)


@pytest.mark.parametrize("method", ["saa", "cuts"])
@pytest.mark.parametrize("cause", ["time limit", "interrupted"])
def test_stopping_before_any_whole_plan_is_found(method, cause, ctrl_c):
    stop = {"time_limit": 0.01} if cause == "time limit" else {"progress": ctrl_c}
    with pytest.raises(yv.NoPlanError, match=cause):
        yv.solve(wide_mill(3, 2, 2), method, extend=market_split, **stop)
