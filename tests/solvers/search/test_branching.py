"""Rows with a big M, and orders that nothing caps."""

import pyomo.environ as pyo
import pytest
from pytest import approx

import yieldvendor as yv

from problems import newsvendor

METHODS = pytest.mark.parametrize("method", ["saa", "cuts"])


def outside_the_gap(big):
    def extend(m):
        m.large = pyo.Var(domain=pyo.Binary)
        m.below = pyo.Constraint(expr=m.buy["hillside"] <= 100 + big * m.large)
        m.above = pyo.Constraint(expr=m.buy["hillside"] >= 150.3 - big * (1 - m.large))

    return extend


@METHODS
@pytest.mark.parametrize("big", [1e3, 1e7, 1e11, 1e20])
@pytest.mark.parametrize("cost", [760, 560])
def test_either_or_holds_for_any_m(method, big, cost):
    packer = yv.load("fruit-packer").with_values({"inputs.hillside.cost": cost})
    sides = {"inputs.hillside.max": 100}, {"inputs.hillside.min": 150.3}
    best = max(yv.solve(packer.with_values(side), "nlp").expected_profit for side in sides)
    plan = yv.solve(packer, method, extend=outside_the_gap(big))
    assert (plan.status, plan.expected_profit) == ("optimal", approx(best, rel=1e-6))
    assert not 100.00001 < plan.purchases["hillside"] < 150.29999


@METHODS
def test_a_conflict_behind_a_big_m_is_named(method):
    packer = yv.load("fruit-packer").with_values(
        {"inputs.hillside.min": 110, "inputs.hillside.max": 140}
    )
    with pytest.raises(yv.InfeasibleError) as caught:
        yv.solve(packer, method, extend=outside_the_gap(1e11))
    assert set(caught.value.names) == {"below", "above", "hillside.min", "hillside.max"}


@METHODS
def test_at_most_one_supplier(mill, method):
    def one_supplier(m):
        m.used = pyo.Var(m.inputs, domain=pyo.Binary)
        m.link = pyo.Constraint(m.inputs, rule=lambda m, i: m.buy[i] <= 1e12 * m.used[i])
        m.one = pyo.Constraint(expr=sum(m.used.values()) <= 1)

    dear_bran = mill.with_values({"outputs.bran.price": 15_000})
    plan = yv.solve(dear_bran, method, extend=one_supplier)
    assert (plan.status, (plan.purchases > 0).sum()) == ("optimal", 1)
    assert 359_188.5 <= plan.expected_profit < 359_809


@METHODS
@pytest.mark.parametrize(("budget", "bounded"), [(40, True), (60, False)])
def test_an_input_that_pays_for_itself_is_unbounded_only_if_it_can_be_ordered(
    method, budget, bounded
):
    problem = newsvendor(0, buying={"fixed_cost": 50}).with_limits(budget=budget)
    if bounded:
        assert yv.solve(problem, method).purchases["stock"] == 0
    else:
        with pytest.raises(yv.UnboundedError):
            yv.solve(problem, method)
