"""What `extend` may and may not do to the model's own parts."""

import re

import pyomo.environ as pyo
import pytest
from pytest import approx

import yieldvendor as yv


@pytest.fixture
def solve_with(mill):
    problem = mill.with_values({"budget": 9e6, "inputs.paddy2.lot": 5})
    return lambda code: yv.solve(problem, extend=lambda m: exec(code, {"m": m, "pyo": pyo}))


@pytest.mark.parametrize(
    ("code", "advice"),
    [
        ("m.buy['paddy10'] = 50", "m.buy['paddy10'].fix(50)"),
        ("m.lots_of['paddy2'].value = 0", "m.lots_of['paddy2'].fix(0)"),
        ("m.buy.ub = 50", "m.buy.setub("),
        ("m.z = pyo.Var([1, 2]); m.z.bounds = (0, 1)", "m.z.setub("),
        ("m.total_spend += 300", "yv.add_cost"),
        ("m.total_spend.expr += m.buy['paddy1']", "yv.add_cost"),
        ("m.fixed_costs_paid = 300", "yv.add_cost"),
        ("m.expected_output['head'] = 5", "name of your own"),
        ("m.keep_within['budget', 'max'] = m.total_spend <= 5", "with_values"),
        ("m.keep_within.deactivate()", "change the problem"),
        ("del m.keep_within['budget', 'max']", "change the problem"),
        ("m.inputs.remove('paddy10')", "fix(0)"),
        ("m.deactivate()", "leave it active"),
        ("m.lots_of['paddy2'].domain = pyo.NonNegativeReals", "fraction"),
        ("m.buy['paddy1'].domain = pyo.Reals", "negative"),
        ("del m.total_spend", "the model needs"),
    ],
)
def test_an_edit_that_would_be_ignored_is_refused(solve_with, code, advice):
    with pytest.raises(yv.UnsupportedError, match=re.escape(advice)):
        solve_with(code)


@pytest.mark.parametrize(
    "code",
    [
        "m.buy['paddy10'].fix(50)",
        "m.buy['paddy10'] = 50; m.buy['paddy10'].fix()",
        "m.buy['paddy10'].ub = 50",
        "m.buy.setub(50)",
        "m.buy['paddy10'].domain = pyo.NonNegativeIntegers; m.buy['paddy10'].setub(50.5)",
        "m.b = pyo.Block(); m.b.z = pyo.Var(bounds=(0, 50), initialize=7);"
        "m.b.cap = pyo.Constraint(expr=m.buy['paddy10'] <= m.b.z)",
    ],
)
def test_bounding_and_fixing_are_honoured(solve_with, code):
    assert solve_with(code).purchases["paddy10"] == approx(50)
