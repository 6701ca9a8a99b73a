"""The joint chance constraint, against its closed form for normal demand, and by enumeration."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize
from scipy.stats import norm

pytestmark = pytest.mark.slow
CHANCES = np.array([0.6, 0.4])
YIELDS = np.array([[[0.5, 0.45], [0.15, 0.75]], [[0.46, 0.42], [0.14, 0.7]]])
COST, PRICE, SALVAGE, MEAN, SD = np.array([[5, 4.2], [8, 7], [5, 1], [100, 200], [12, 45]])


@pytest.fixture(scope="module")
def ran(script):
    return script("joint_service")


def both_in_stock(x):
    return CHANCES @ norm.cdf(x @ YIELDS, MEAN, SD).prod(axis=1)


def profit(x):
    made = x @ YIELDS
    z = (made - MEAN) / SD
    sold = MEAN - SD * (norm.pdf(z) - z * norm.sf(z))
    return CHANCES @ (sold @ PRICE + (made - sold) @ SALVAGE) - COST @ x


def best_profit(slack):
    rule = {"type": "ineq", "fun": slack}
    found = minimize(lambda x: -profit(x), [200, 300], bounds=[(0, None)] * 2, constraints=rule)
    assert found.success
    return -found.fun


def test_the_checks_on_fresh_demand_match_the_closed_form(ran):
    for _, row in ran.table.iterrows():
        x = row[["jersey", "friesian"]].to_numpy()
        assert row["both in stock"] == approx(both_in_stock(x), abs=4 * row["standard error"])
        assert row["expected profit"] == approx(profit(x))


def test_the_joint_plan_keeps_the_promise_at_nearly_the_least_cost(ran):
    _, separate, split, joint = ran.table[["jersey", "friesian"]].to_numpy()
    assert both_in_stock(separate) < 0.91 and both_in_stock(split) >= 0.95
    assert both_in_stock(joint) >= 0.95 and profit(joint) > profit(split)
    assert profit(joint) == approx(best_profit(lambda x: 100 * both_in_stock(x) - 95), rel=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_the_milp_gives_up_the_right_outcomes(ran, seed):
    sample = ran.draw(8, seed)
    yields, demand = YIELDS[(sample.index == "dry").astype(int)], sample.to_numpy()
    best = max(
        best_profit(lambda x, kept=kept: (x @ yields - demand)[list(kept)].ravel())
        for kept in itertools.combinations(range(8), 6)
    )
    x = ran.with_a_joint_constraint(sample, 0.25).to_numpy()
    assert (x @ yields >= demand - 1e-6).all(axis=1).sum() >= 6
    assert profit(x) == approx(best, rel=1e-3)
