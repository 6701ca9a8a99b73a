"""Ipopt."""

import os
import sys

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar

import yieldvendor as yv
from yieldvendor.common.streams import chatter_to_standard_error
from yieldvendor.solvers.methods import nlp

from problems import newsvendor


@pytest.mark.parametrize("has_wheels", [True, False])
def test_without_cyipopt_compare_says_how_to_get_it(monkeypatch, has_wheels):
    monkeypatch.setattr(nlp, "NO_WHEELS_FROM", (4,) if has_wheels else (3,))
    monkeypatch.setitem(sys.modules, "cyipopt", None)
    found = yv.compare(newsvendor())
    assert list(found.results) == ["saa", "cuts", "theorem2"]
    assert ("[ipopt]" in found.skipped["nlp"]) == has_wheels and "conda" in found.skipped["nlp"]


@pytest.mark.parametrize(
    "options",
    [{"tol": np.float64(1e-9)}, {"max_iter": np.int64(50)}, {"max_iter": 1e3}, {"tol": 1}],
)
def test_an_option_may_be_any_kind_of_number(mill, options):
    assert yv.solve(mill, "nlp", solver_options=options).status == "optimal"


def test_standard_output_is_restored_in_whatever_order_threads_leave(capfd):
    first, second = chatter_to_standard_error(), chatter_to_standard_error()
    first.__enter__(), second.__enter__()
    first.__exit__(None, None, None)
    os.write(1, b"chatter")
    second.__exit__(None, None, None)
    os.write(1, b"answer")
    assert capfd.readouterr() == ("answer", "chatter")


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
