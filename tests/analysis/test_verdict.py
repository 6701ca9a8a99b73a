"""The verdict on Theorem 2."""

import pytest
from pytest import approx
from scipy.stats import norm

import yieldvendor as yv

from problems import newsvendor
from variations import (
    pay_a_fee,
    second_order,
)


def test_theorem_2_does_not_hold_against_a_fixed_variable(mill):
    assert not yv.compare(mill, extend=lambda m: m.buy["paddy1"].fix(30)).theorem2.holds


def verdict(problem, **options):
    return yv.compare(problem, **options).theorem2


def test_a_fee_changes_nothing_and_a_rent_does():
    assert verdict(newsvendor(), extend=pay_a_fee).holds
    found = verdict(newsvendor(), extend=lambda m: yv.add_cost(m, 0.2 * m.buy["stock"]))
    dearer = newsvendor(cost=0.5)
    loss = yv.solve(dearer).expected_profit - yv.evaluate(dearer, found.purchases).expected_profit
    assert not found.holds and "added costs" in found.message
    assert found.loss == approx(loss, abs=1e-4)


def test_only_actions_that_matter_break_the_theorem():
    assert "It ignores actions" in verdict(second_order(risk={"samples": 64, "weight": 0})).message
    idle = [{"action": "spot", "input": "stock", "cost": 9}]
    found = verdict(newsvendor(tables={"actions": idle}))
    assert found.holds and not found.applies


def test_the_theorems_plan_counts_stock_and_meets_limits_on_outputs():
    found = verdict(newsvendor().with_values({"outputs.item.stock": 20}))
    assert found.holds and found.purchases["stock"] == approx(30 + 8 * norm.ppf(0.7 / 0.88))
    shelf = [{"name": "shelf", "made": "item", "max": 50}]
    assert verdict(newsvendor(tables={"constraints": shelf})).broken == ("shelf",)


@pytest.mark.parametrize(
    ("values", "holds", "applies"),
    [
        ({"budget": 9e6}, True, True),
        ({"budget": 9e6, "outputs.bran.price": 15_000}, False, True),
        ({"budget": 3e6}, False, False),
        ({"outputs.bran.price": 15_000, "inputs.paddy8.max": 5}, False, False),
        ({"risk.weight": 0.5, "risk.samples": 200}, False, False),
    ],
)
def test_the_theorem_makes_no_claim_where_a_limit_binds_or_under_risk(mill, values, holds, applies):
    found = verdict(mill.with_values(values))
    assert (found.holds, found.applies) == (holds, applies)
    assert found.message.startswith("Theorem 2 does not apply") != applies
