"""Users' own constraints."""

import pyomo.environ as pyo
import pytest
from pytest import approx

import yieldvendor as yv

METHODS = pytest.mark.parametrize("method", ["saa", "cuts", "nlp"])


@METHODS
def test_extend_with_a_variable_of_the_users_own(mill, method):
    def largest_share(m):
        m.largest = pyo.Var(bounds=(0, 100))
        m.below = pyo.Constraint(m.inputs, rule=lambda m, i: m.buy[i] <= m.largest)

    plan = yv.solve(mill, method, extend=largest_share)
    same = yv.solve(mill.with_values({f"inputs.{i}.max": 100 for i in mill.inputs}), "cuts")
    assert plan.expected_profit == approx(same.expected_profit, rel=1e-7)
    assert plan.variables["largest"] == approx(100)


@METHODS
def test_what_cannot_be_honoured_is_refused_by_name(mill, method):
    def curved(m):
        m.bend = pyo.Constraint(expr=m.buy["paddy1"] ** 2 <= 4)

    def aimed(m):
        m.goal = pyo.Objective(expr=m.buy["paddy1"])

    for extend, name in (
        (curved, "bend"),
        (aimed, "goal"),
        (lambda m: m.buy["paddy1"] <= 3, "add to"),
    ):
        with pytest.raises(yv.UnsupportedError, match=name):
            yv.solve(mill, method, extend=extend)
