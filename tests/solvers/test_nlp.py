"""Ipopt."""

import sys

import pyomo.environ as pyo
from pytest import approx
from scipy.optimize import minimize_scalar

import yieldvendor as yv

from problems import newsvendor


def test_without_cyipopt_compare_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "cyipopt", None)
    found = yv.compare(newsvendor())
    assert list(found.results) == ["saa", "cuts", "theorem2"]
    assert "[ipopt]" in found.skipped["nlp"]


def test_ipopt_prints_nothing(mill, capfd):
    assert yv.solve(mill, "nlp").status == "optimal"
    assert capfd.readouterr() == ("", "")


def test_a_fixed_recipe(mill):
    share = dict.fromkeys(mill.inputs, 0) | {"paddy9": 0.2, "paddy10": 0.5, "paddy11": 0.3}

    def recipe(m):
        total = sum(m.buy.values())
        m.recipe = pyo.Constraint(m.inputs, rule=lambda m, i: m.buy[i] == share[i] * total)

    def loss(total):
        return -yv.evaluate(mill, {i: part * total for i, part in share.items()}).expected_profit

    plan = yv.solve(mill, "nlp", extend=recipe)
    assert (plan.status, plan.warnings) == ("optimal", ())
    assert plan.expected_profit == approx(-minimize_scalar(loss, bounds=(100, 300)).fun)


def test_a_limit_whose_min_is_its_max(mill):
    blend = {"name": "wet", "average": "moisture", "min": 22, "max": 22}
    problem = yv.from_tables(**mill.to_tables() | {"constraints": [blend]})
    plan = yv.solve(problem, "nlp")
    assert (plan.status, plan.warnings) == ("optimal", ())
    assert plan.expected_profit == approx(yv.solve(problem, "saa").expected_profit)
