"""HiGHS's scheduler outlives none of our runs."""

import multiprocessing

import highspy
import pytest

import yieldvendor as yv

from problems import farmer, random_problem


def own_run(threads):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    highs.maximize(highs.addVariable(0, 1))
    return highs.getModelStatus().name


@pytest.mark.parametrize("solver", [None, "highs"])
def test_any_number_of_threads_can_follow_any_other(solver):
    for threads in (2, 3):
        plan = yv.solve(farmer(), solver=solver, solver_options={"threads": threads})
        assert (plan.status, own_run(threads + 2)) == ("optimal", "kOptimal")


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_can_solve_a_milp():
    problem = random_problem(1, rules=True, smooth=False)
    profit = yv.solve(problem, "saa").expected_profit
    own_run(3)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(yv.solve, (problem, "saa")).get(60).expected_profit == profit
