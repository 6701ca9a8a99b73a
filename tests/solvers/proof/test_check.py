"""The final check."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import yieldvendor as yv
from yieldvendor.solvers import solve
from yieldvendor.solvers.linear.highs import HighsSolver

from problems import newsvendor


def test_methods_that_contradict_each_other_give_status_3(cli, monkeypatch):
    honest = solve.SOLVERS["cuts"]

    def blinkered(first_stage, *rest):
        first_stage.program.upper[9] = 100
        return honest(first_stage, *rest)

    monkeypatch.setitem(solve.SOLVERS, "cuts", blinkered)
    run = cli("compare rice-mill")
    assert run.status == 3 and "above the bound of 119,011.69 THB from cuts" in run.out


def test_a_plan_that_breaks_a_limit_is_never_returned(cli, monkeypatch):
    def careless(*arguments):
        answer = solve.SOLVERS["saa"](*arguments)
        return replace(answer, best=replace(answer.best, values=1.01 * answer.best.values))

    monkeypatch.setitem(solve.SOLVERS, "cuts", careless)
    run = cli("solve rice-mill --method cuts --budget 3e6")
    assert run.status == 1 and "budget" in run.err


def filler(**limit):
    """A mill that must also take 30 of an input that yields nothing."""
    return yv.from_tables(
        [{"input": "cane", "cost": 16}, {"input": "chalk", "cost": 2, "min": 30}],
        [{"output": "sugar", "price": 90, "distribution": "fixed", "mean": 40}],
        np.array([[0.4], [0]]),
        constraints=[{"name": "loose", **limit}],
    )


@pytest.mark.parametrize("method", ["saa", "cuts"])
@pytest.mark.parametrize("per_unit", ["cost", 1])
@pytest.mark.parametrize("top", [1e6, 1e12, 1e18])
def test_a_huge_limit_loosens_no_other(method, per_unit, top):
    plan = yv.solve(filler(per_unit=per_unit, max=top), method)
    assert (plan.status, plan.purchases.tolist()) == ("optimal", approx([100, 30]))
    assert (plan.expected_profit, plan.bound) == approx((1940, 1940))
    assert plan.shadow_prices.to_dict() == approx({"loose": 0, "chalk.min": -2})


@pytest.mark.parametrize("method", ["saa", "cuts", "nlp"])
def test_a_huge_max_on_a_useless_input_does_not_inflate_the_gaps_denominator(method):
    problem = yv.from_tables(
        [{"input": "dud", "cost": 4, "max": 1e12}, {"input": "stock", "cost": 0.3}],
        [
            {
                "output": "x",
                "price": 1,
                "salvage": 0.12,
                "distribution": "normal",
                "mean": 50,
                "sd": 8,
            }
        ],
        np.array([[0.0], [1]]),
    )
    plan = yv.solve(problem, method)
    assert plan.status == "optimal"
    assert (plan.expected_profit, plan.bound) == approx((33.0023948, 33.0023948), rel=1e-6)


@pytest.mark.parametrize("method", ["saa", "cuts"])
def test_a_market_without_end_hides_no_small_product(method):
    problem = yv.from_tables(
        {"input": ["bulk", "niche"], "cost": [11, 5]},
        {"output": ["x", "y"], "price": 10, "distribution": "fixed", "mean": [1e13, 20]},
        np.eye(2),
    )
    plan = yv.solve(problem, method)
    assert (plan.status, plan.expected_profit) == ("optimal", approx(100))


def test_a_loose_bound_is_not_called_optimal(monkeypatch):
    def vague(*arguments):
        result = solve.SOLVERS["saa"](*arguments)
        return replace(result, bound=result.bound + 1)

    monkeypatch.setitem(solve.SOLVERS, "cuts", vague)
    plan = yv.solve(filler(per_unit=1, max=1e12), "cuts")
    assert (plan.status, plan.gap) == ("feasible", approx(1 / 1940))


def test_a_bound_below_its_own_plan_proves_nothing(monkeypatch):
    def boastful(*arguments):
        return replace(solve.SOLVERS["saa"](*arguments), bound=0.0)

    monkeypatch.setitem(solve.SOLVERS, "cuts", boastful)
    plan = yv.solve(filler(per_unit=1, max=1e12), "cuts")
    assert (plan.status, plan.bound) == ("feasible", None) and "nothing is proven" in plan.warnings[
        0
    ]


def test_a_failed_check_leads_to_a_second_solve(monkeypatch):
    honest, calls = solve.SOLVERS["cuts"], []

    def careless_at_first(*arguments):
        calls.append(result := honest(*arguments))
        slip = 0.9 if len(calls) == 1 else 1
        return replace(result, best=replace(result.best, values=slip * result.best.values))

    monkeypatch.setitem(solve.SOLVERS, "cuts", careless_at_first)
    plan = yv.solve(filler(per_unit=1, max=1e12), "cuts")
    assert (len(calls), plan.status, plan.purchases["chalk"]) == (2, "optimal", 30)


@pytest.mark.parametrize("method", ["saa", "cuts"])
def test_rounding_a_purchase_incurs_no_huge_penalty(method):
    breaking_even = yv.from_tables(
        [{"input": "cane", "cost": 3}],
        [{"output": "sugar", "price": 10, "penalty": 1e6, "distribution": "fixed", "mean": 40}],
        np.array([[0.3]]),
    )
    plan = yv.solve(breaking_even, method)
    assert (plan.status, plan.expected_profit) == ("optimal", approx(0, abs=1e-7))


def test_a_cut_as_steep_as_a_huge_penalty_is_still_enforced():
    """Demand for y must be met, by all that there is of a, b and d, and then 30 of c."""
    inputs = {"input": list("abcd"), "cost": [4, 8, 23, 20], "max": [70, 100, 160, 60]}
    outputs = [
        {"output": "x", "price": 45 * 2.0**-17, "distribution": "discrete"}
        | {"values": [30, 80], "probabilities": [0.5, 0.5]},
        {"output": "y", "price": 50, "salvage": -10, "penalty": 1e6}
        | {"distribution": "fixed", "mean": 80},
    ]
    yields = np.array([[0.2, 0.1], [0, 0.4], [0.3, 0.3], [0.3, 0.4]])
    plan = yv.solve(yv.from_tables(inputs, outputs, yields, risk={"alpha": 0.75}), "cuts")
    assert (plan.status, plan.objective) == ("optimal", approx(1030 + 30 * 45 * 2.0**-17))


@pytest.mark.parametrize("method", ["saa", "cuts"])
def test_a_free_input_with_a_huge_max_hides_no_conflict(method):
    inputs = [
        {"input": "a", "cost": 15, "max": 76, "moisture": 3.5},
        {"input": "b", "cost": 0, "min": 28, "max": 1e12, "moisture": 3.7},
    ]
    demand = {"distribution": "fixed", "mean": 90}
    outputs = [{"output": "x", "price": 60, "salvage": 12, **demand}]
    dry = {"name": "dry", "average": "moisture", "max": 3}
    problem = yv.from_tables(inputs, outputs, np.array([[0.2], [0.3]]), constraints=[dry])
    with pytest.raises(yv.InfeasibleError, match="dry"):
        yv.solve(problem, method)


def test_a_milp_that_misses_the_best_lot_count_is_not_called_optimal(monkeypatch):
    honest = HighsSolver.solve

    def blinkered(solver, program, clock, gap):
        upper = np.where(program.integer, 1, program.upper)
        return honest(solver, replace(program, upper=upper), clock, gap)

    monkeypatch.setattr(HighsSolver, "solve", blinkered)
    problem = newsvendor(buying={"lot": 20}, distribution="fixed", mean=60)
    assert yv.solve(problem, "saa").status == "feasible"
    plan = yv.solve(problem)
    assert (plan.status, plan.purchases["stock"]) == ("optimal", 60)
