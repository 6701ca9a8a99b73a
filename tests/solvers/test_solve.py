"""The methods against published answers and against each other."""

import weakref

import numpy as np
import pytest
from pytest import approx

import yieldvendor as yv
from yieldvendor.solvers.first_stage.model import collector_paused
from yieldvendor.solvers.methods.cuts.method import MANY_SCENARIOS

from problems import farmer, newsvendor, pop_up_shop, random_problem


@pytest.mark.parametrize("method", ["saa", "cuts"])
def test_published_answers(method):
    plan = yv.solve(farmer(), method)
    assert [plan.expected_profit, *plan.purchases] == approx([108_390, 170, 80, 250])
    plan = yv.solve(pop_up_shop(), method)
    assert [plan.expected_profit, *plan.purchases] == approx([8920, 400])


@pytest.mark.parametrize("seed", range(20))
def test_the_lp_brackets_the_exact_optimum(seed):
    problem = random_problem(seed, smooth=True)
    lp, exact = yv.solve(problem, "saa", points=20), yv.solve(problem, "nlp")
    slack = 1e-7 * (1 + abs(exact.expected_profit))
    assert exact.status == "optimal"
    assert lp.bound + slack >= exact.expected_profit >= lp.expected_profit - slack
    assert lp.expected_profit == approx(yv.evaluate(problem, lp.purchases).expected_profit)


@pytest.mark.parametrize("seed", range(24))
def test_cuts_agrees_with_saa_in_all_units(seed):
    money, volume = 10.0 ** np.array([[-6, -6], [-6, 6], [6, -6], [6, 6], [3, 0], [0, 3]][seed % 6])
    reference = yv.solve(random_problem(seed), "saa")
    problem = random_problem(seed, money=money, volume=volume)
    smooth = all(demand.continuous for demand in problem.demand)
    for method in ["saa", "cuts"] + ["nlp"] * smooth:
        plan = yv.solve(problem, method)
        assert plan.status == "optimal"
        assert plan.expected_profit / money == approx(reference.expected_profit, rel=2e-6, abs=1e-7)
        assert plan.purchases.to_numpy() / volume == approx(reference.purchases.to_numpy(), abs=0.1)


@pytest.mark.parametrize("sampling", ["means", "random", "lhs", "sobol"])
def test_cuts_and_saa_share_their_points(mill, sampling):
    lp, cuts = (yv.solve(mill, m, points=64, sampling=sampling, seed=3) for m in ("saa", "cuts"))
    assert cuts.objective == approx(lp.objective, rel=1e-6)
    assert (lp.bound is None) == (lp.gap is None) == (sampling != "means")
    assert lp.status == "feasible"
    other = yv.solve(mill, "saa", points=64, sampling=sampling, seed=4)
    assert (other.objective == lp.objective) == (sampling == "means")


def many_scenarios(inputs=50, scenarios=MANY_SCENARIOS):
    rng = np.random.default_rng(0)
    shares = rng.dirichlet([2] * 3, inputs)
    return yv.from_tables(
        {"input": range(inputs), "cost": shares @ [30, 20, 10] * rng.uniform(0.6, 0.7, inputs)},
        {
            "output": list("xyz"),
            "price": [30, 20, 10],
            "distribution": "normal",
            "mean": 90,
            "sd": 20,
        },
        shares * rng.uniform(0.7, 1.3, (scenarios, inputs, 3)),
    ).with_limits(budget=2500)


def test_auto_turns_to_cuts_and_a_sampled_start_changes_nothing(mill):
    plan, exact = yv.solve(many_scenarios()), yv.solve(many_scenarios(), "nlp")
    assert (yv.solve(mill).method, plan.method, plan.status) == ("saa", "cuts", "optimal")
    assert plan.expected_profit == approx(exact.expected_profit, rel=1e-6)
    assert plan.shadow_prices["budget"] == approx(exact.shadow_prices["budget"], rel=1e-3)


def test_a_huge_lp_is_refused_at_once():
    with pytest.raises(yv.UnsupportedError, match="use the cuts method"):
        yv.solve(many_scenarios(), "saa", points=1000)


@pytest.mark.parametrize("status", ["time_limit", "interrupted"])
def test_stopping_early_gives_the_best_plan_so_far_and_its_true_gap(status, ctrl_c):
    problem = many_scenarios(scenarios=50)
    stop = {"time_limit": 1e-9} if status == "time_limit" else {"progress": ctrl_c}
    plan = yv.solve(problem, "cuts", **stop)
    assert plan.status == status
    assert plan.bound >= yv.solve(problem, "nlp").expected_profit > plan.expected_profit
    assert plan.gap >= 1 - plan.expected_profit / plan.bound > 1e-6


@pytest.mark.parametrize("method", ["saa", "cuts", "nlp"])
def test_flat_and_degenerate_problems(method):
    twins = yv.from_tables(
        {"input": ["a", "b", "free and useless"], "cost": [0.3, 0.3, 0]},
        [
            {
                "output": "x",
                "price": 1,
                "salvage": 0.3,
                "distribution": "uniform",
                "low": 10,
                "high": 30,
            }
        ],
        np.array([[1.0], [1], [0]]),
    )
    plan = yv.solve(twins, method)
    assert (plan.status, plan.expected_profit) == ("optimal", approx(0.7 * 20, rel=1e-6))


@pytest.mark.parametrize("method", ["saa", "cuts"])
def test_an_optimum_that_is_never_reached_is_not_claimed(method):
    problem = newsvendor(1, 3, 1, distribution="pareto", shape=1.1, scale=90)
    plan = yv.solve(problem, method)  # profit creeps up to 2 E D = 1,980
    assert plan.status == "feasible" and (plan.bound is None or plan.bound >= 1979.99)


def test_refusals_name_the_cause_and_another_method(mill):
    refused = [
        (mill.with_limits(budget=3e6), "theorem2", "budget"),
        (pop_up_shop(), "nlp", "discrete demand"),
        *((mill.with_values({"inputs.paddy1.lot": 5}), m, "lot") for m in ("nlp", "theorem2")),
        *((farmer(risk={"weight": 0.5}), m, "risk aversion") for m in ("nlp", "theorem2")),
    ]
    for problem, method, cause in refused:
        with pytest.raises(yv.UnsupportedError, match=f"{cause}.*use saa or cuts"):
            yv.solve(problem, method)
        assert cause in yv.compare(problem).skipped[method]


def test_a_solved_problem_is_freed_without_the_garbage_collector():
    with collector_paused():
        problem = yv.load("rice-mill")
        yv.solve(problem, "cuts")
        held = weakref.ref(problem)
        del problem
        assert held() is None


@pytest.mark.parametrize("method", ["saa", "cuts", "nlp", "theorem2"])
def test_the_statistics_count_what_the_progress_lines_and_the_model_show(mill, method):
    lines = []
    plan = yv.solve(mill, method, points=5 if method == "saa" else None, progress=lines.append)
    found = plan.to_dict()["statistics"]
    assert ("cuts" in found) == (method == "cuts") and "nodes" not in found
    if method == "theorem2":
        assert found["iterations"] > 0 and found["rows"] == found["columns"] == 1
    else:
        assert found["iterations"] == len(lines) - (method == "nlp")  # Ipopt counts from 0
    if method == "saa":
        m = yv.build_model(mill, points=5)
        assert (found["rows"], found["columns"]) == (m.nconstraints(), m.nvariables())
    if method in ("saa", "cuts"):
        assert "nodes" in yv.solve(mill.with_values({"inputs.paddy10.lot": 7}), method).statistics
