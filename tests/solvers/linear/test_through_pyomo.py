"""Pyomo's solvers, against closed forms, enumeration and HiGHS called directly."""

import io
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.common import Executable
from pytest import approx

import yieldvendor as yv
from yieldvendor.common.sparse import Sparse
from yieldvendor.solvers.linear import dialects
from yieldvendor.solvers.linear.program import Program, proven_bound
from yieldvendor.solvers.linear.through_pyomo import PyomoSolver
from yieldvendor.solvers.search.clock import Clock

from problems import farmer, newsvendor, random_problem

PROGRAMS = {"glpk": "glpsol", "cbc": "cbc"}
INF = np.inf
LOOSE = {
    "glpk": [{"mipgap": 0.5}, {"nomip": True}, {"max": True}, {"tmlim": 0}, {"presol": True}],
    "cbc": [
        {"ratio": 0.5},
        {"allowableGap": 50},
        {"increment": 30},
        {"maxNodes": 0},
        {"maxSolutions": 1},
        {"maxIterations": 2},
        {"cutoff": -1e6},
        {"dualTolerance": 0.5},
        {"primalTolerance": 0.5},
        {"integerTolerance": 0.45},
    ],
    "highs": [
        {"mip_rel_gap": 0.5},
        {"mip_abs_gap": 50.0},
        {"mip_max_nodes": 0},
        {"simplex_iteration_limit": 2},
        {"solve_relaxation": True},
        {"objective_bound": -1e6},
        {"dual_feasibility_tolerance": 0.5},
        {"mip_feasibility_tolerance": 0.45},
    ],
}


@pytest.fixture(params=["glpk", "cbc", "highs", "appsi_highs"])
def solver(request, program):
    if request.param in PROGRAMS:
        program(PROGRAMS[request.param])
    return request.param


def linear(cost, rows, row_lower, row_upper, upper=INF, integer=False, offset=0.0):
    width = len(cost)
    return Program(
        lower=np.zeros(width),
        upper=np.full(width, upper, dtype=float),
        integer=np.full(width, integer),
        size=np.ones(width),
        matrix=Sparse.of(np.array(rows, dtype=float)),
        row_lower=np.array(row_lower, dtype=float),
        row_upper=np.array(row_upper, dtype=float),
        cost=np.array(cost, dtype=float),
        offset=offset,
    )


def knapsack(items, rows, offset):
    rng = np.random.default_rng(items)
    weights = rng.uniform(1, 10, (rows, items))
    worth = weights.mean(axis=0) + rng.uniform(0, 1, items)
    return linear(worth, weights, [-INF] * rows, weights.sum(axis=1) / 2, 1, True, offset)


def run(solver, model, gap=1e-7, seconds=None, **options):
    return PyomoSolver(solver, options).solve(model, Clock(seconds), gap)


def test_duals_are_gains_to_full_precision(solver):
    """An upper limit, a range at its lower end, an equation, an empty row and a free one."""
    rows = [[3, 0, 0, 0], [0, 7, 0, 0], [0, 0, 9, 0], [0, 0, 0, 0], [1, 1, 0, 0]]
    model = linear([1, -1, -1, 0], rows, [-INF, 1, 1, -1, -INF], [1, 5, 1, 1, INF], offset=4.0)
    found = run(solver, model)
    assert found.values == approx([1 / 3, 1 / 7, 1 / 9, 0], abs=1e-13)
    assert found.row_duals == approx([1 / 3, -1 / 7, -1 / 9, 0, 0], abs=1e-13)
    assert proven_bound(model, found) == approx(4 + 1 / 3 - 1 / 7 - 1 / 9, abs=1e-12)


@pytest.mark.parametrize("integer", [False, True])
def test_no_point_and_no_bound_where_there_is_no_optimum(solver, integer):
    def outcome(*parts, **more):
        found = run(solver, linear(*parts, integer=integer, **more))
        assert found.values is None and found.bound == INF
        return found.status

    assert outcome([1, 1], [[1, 1], [1, 2]], [5, -INF], [INF, 3]) == "infeasible"
    assert outcome([1], [[0]], [1], [2]) == "infeasible"
    assert outcome([1, 1], [[1, -1]], [-INF], [1]) == "unbounded"
    if integer:
        assert outcome([1, 1], [[2, 2]], [3], [3], upper=4.5) == "infeasible"


@pytest.mark.parametrize("offset", [0.0, 500.0, -30.0])
@pytest.mark.parametrize("gap", [1e-7, 0.02, 0.3])
def test_a_milps_bound_is_true_and_within_the_gap(solver, gap, offset):
    model = knapsack(14, 3, offset)
    choices = np.array(list(product([0, 1], repeat=14)))
    fit = (choices @ model.matrix.dense().T <= model.row_upper).all(axis=1)
    best = (choices[fit] @ model.cost).max() + offset
    found = run(solver, model, gap)
    assert found.objective - 1e-9 <= best <= found.bound + 1e-9
    assert found.bound - found.objective <= 1.01 * gap * found.bound


def test_a_search_that_is_cut_short_keeps_its_point_and_a_true_bound(solver):
    model = knapsack(250, 30, 100.0)
    found = run(solver, model, seconds=1)
    relaxed = run(solver, model.relaxed()).objective
    assert found.status == "stopped"
    if found.values is not None:  # a busy machine may find none
        assert found.objective + 1e-3 < found.bound <= relaxed + 1e-3


@pytest.mark.parametrize("seed", range(4))
def test_the_plan_is_that_of_highs(solver, seed):
    risk = {"measure": "cvar", "alpha": 0.8, "weight": 0.5} if seed == 2 else None
    problem = random_problem(seed, rules=seed % 2, risk=risk, smooth=False if risk else None)
    plan, direct = yv.solve(problem, solver=solver), yv.solve(problem, "cuts")
    assert (plan.status, plan.method, plan.solver) == ("optimal", "saa", solver)
    assert plan.objective == approx(direct.objective, rel=2e-6)


def test_the_farmer_earns_the_published_profit(solver):
    plan = yv.solve(farmer(), solver=solver)
    assert plan.expected_profit == approx(108_390) and plan.shadow_prices["land"] == approx(275)


@pytest.mark.parametrize("rules", [False, True])
@pytest.mark.parametrize("name", [*LOOSE, None])
def test_no_option_buys_a_false_optimal(program, name, rules):
    if name in PROGRAMS:
        program(PROGRAMS[name])
    problem = random_problem(5, rules=rules, smooth=False)
    best = yv.solve(problem).expected_profit
    for options in LOOSE[name or "highs"]:
        try:
            plan = yv.solve(problem, "saa", solver=name, solver_options=options)
        except yv.NoPlanError as error:
            assert error.status == "failed", options
            continue
        assert plan.bound is None or plan.bound >= best * (1 - 1e-6), options
        assert plan.status != "optimal" or plan.expected_profit == approx(best, rel=2e-6), options


@pytest.mark.parametrize("crossover", ["on", "off"])
def test_cuts_has_prices_after_an_interior_point_solve(crossover):
    mill = yv.load("rice-mill").with_limits(silo=150)
    plan = yv.solve(mill, "cuts", solver_options={"solver": "ipm", "run_crossover": crossover})
    assert plan.shadow_prices["silo"] == approx(yv.solve(mill, "nlp").shadow_prices["silo"], 1e-4)


def test_a_solver_with_no_duals_gives_no_bound_and_no_prices(monkeypatch):
    monkeypatch.setitem(dialects.DIALECTS, "highs", replace(dialects.UNKNOWN, has_duals=False))
    plan = yv.solve(farmer(), solver="highs")
    assert (plan.status, plan.bound) == ("feasible", None) and plan.shadow_prices.isna().all()
    assert plan.expected_profit == approx(108_390) and "gave no duals" in plan.warnings[0]


def test_a_refused_option_is_an_error(solver):
    wrong_value = {"glpk": "mipgap", "cbc": "presolve"}.get(solver, "presolve")
    for options in ({"colour": 3}, {wrong_value: "perhaps"}):
        with pytest.raises(yv.InputError, match=f"{solver} refuses"):
            yv.solve(farmer(), solver=solver, solver_options=options)


@pytest.mark.parametrize("name", ["cplx", "_mock_cbc", sys.executable])
def test_a_missing_solver_lists_those_found_and_nothing_else_is_said(name, capfd):
    with pytest.raises(yv.InputError, match=r"those found are .*highs"):
        yv.solve(farmer(), solver=name)
    assert capfd.readouterr() == ("", "")


@pytest.mark.skipif(os.name == "nt", reason="the stand-in is a shell script")
@pytest.mark.parametrize(
    ("last_words", "advice"), [("Oh no", "log"), ("Model too large", "too large for its licence")]
)
def test_a_crash_is_a_clear_error(last_words, advice, capfd):
    fake = Path("crashing").absolute()
    fake.write_text(f'#!/bin/sh\necho "GLPK 5.0 {last_words}"\n[ "$1" = --version ]\n')
    fake.chmod(0o755)
    Executable("glpsol").set_path(str(fake))
    try:
        with pytest.raises(yv.NoPlanError, match=f"glpk failed.*{advice}"):
            yv.solve(farmer(), solver="glpk")
    finally:
        Executable("glpsol").set_path(None)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_closed_stream_does_not_hide_the_solver(monkeypatch, stream):
    monkeypatch.setattr(sys, stream, None)
    assert yv.solve(farmer(), solver="highs", log=True).expected_profit == approx(108_390)


def test_threads_do_not_share_scratch_files(solver):
    with ThreadPoolExecutor(3) as pool:
        plans = list(pool.map(lambda _: yv.solve(farmer(), solver=solver), range(3)))
    assert [plan.expected_profit for plan in plans] == approx([108_390] * 3)


def test_the_log_reaches_a_notebook_whose_stream_names_another_descriptor(monkeypatch):
    with open("terminal", "w") as terminal:
        cell = type("Cell", (io.StringIO,), {"fileno": lambda _: terminal.fileno()})()
        monkeypatch.setattr(sys, "stderr", cell)
        yv.solve(farmer(), solver="highs", log=True)
    assert "Optimal" in cell.getvalue() and not Path("terminal").read_text()


def test_a_milp_that_cbcs_preprocessing_calls_infeasible_is_solved(program):
    program("cbc")
    own = [(2.1, [50, 60], 1 / 3), (2.31, [70, 100], 4 / 7), (1.68, [20, 60], 0.75)]
    problem = yv.from_tables(
        [{"input": "dear", "cost": 6.5, "min_order": 40}, {"input": "cheap", "cost": 3.2}],
        [{"output": "o", "price": 12, "distribution": "fixed", "mean": 1}]
        + [
            {"output": "o", "scenario": s, "salvage": salvage, "distribution": "discrete"}
            | {"values": values, "probabilities": [low, 1 - low]}
            for s, (salvage, values, low) in zip("abc", own, strict=True)
        ],
        {"scenario": list("aabbcc"), "input": ["dear", "cheap"] * 3}
        | {"o": [0.1, 0.4, 0.2, 0.5, 0.2, 0.7]},
        scenarios={"scenario": list("abc"), "probability": [2 / 3, 0, 1 / 3]},
        constraints=[
            {"name": "stock", "in_stock": "o", "min": 0.5},
            {"name": "fill", "fill_rate": "o", "min": 0.9},
        ],
    )
    plan = yv.solve(problem, solver="cbc")
    assert (plan.status, plan.expected_profit) == ("optimal", approx(620 - 3.2 * 150))


def test_a_solver_that_cuts_off_the_optimum_is_not_believed(monkeypatch):
    honest = PyomoSolver.solve

    def too_few_lots(self, program, clock, gap):
        upper = np.where(program.integer, np.minimum(program.upper, 2), program.upper)
        return honest(self, replace(program, upper=upper), clock, gap)

    monkeypatch.setattr(PyomoSolver, "solve", too_few_lots)
    problem = newsvendor(buying={"lot": 1}, distribution="fixed", mean=6)
    plan = yv.solve(problem, solver="highs")
    assert (plan.status, plan.purchases.sum()) == ("feasible", 2)
    assert plan.bound >= yv.solve(problem).expected_profit > plan.expected_profit


def test_the_bound_of_the_scip_program_is_read_from_its_log():
    log = "Primal Bound       : -1.5e+00 (6 solutions)\nDual Bound         : -1.625e+00\n"
    assert dialects.dialect_of("scip").bound(dialects.Run(-1.5, -INF, log)) == -1.625


def test_ipopt_as_a_solver_names_the_integers_or_points_to_nlp(monkeypatch):
    problem, ipopt = random_problem(1, rules=True), type(pyo.SolverFactory("ipopt"))
    monkeypatch.setattr(ipopt, "available", lambda self, exception_flag: True)
    with pytest.raises(yv.UnsupportedError, match=r"ipopt cannot take integer variables \(\w+\["):
        yv.solve(problem, solver="ipopt")
    monkeypatch.setattr(ipopt, "available", lambda self, exception_flag: False)
    with pytest.raises(yv.UnsupportedError, match="--method nlp"):
        yv.solve(farmer(), solver="ipopt")
