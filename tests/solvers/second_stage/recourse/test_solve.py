"""The best actions against an independent linear program, and against closed forms."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from yieldvendor.solvers.second_stage.recourse import solve as recourse
from yieldvendor.solvers.second_stage.recourse.solve import best_actions, money_cycle

from problems import newsvendor, two_products
from second_stages import (
    check,
    earned,
    in_other_units,
    optimum,
    random_outcomes,
    random_output,
    random_stage,
    with_actions,
)

ALL = np.arange(3)
ONE = np.array([0])


@pytest.fixture(params=["simplex", "highs"])
def engine(request, monkeypatch):
    if request.param == "highs":
        monkeypatch.setattr(recourse, "LARGE", 0)
        monkeypatch.setattr(recourse, "LARGE_WITH_KNOWN_DEMAND", 0)
    else:
        monkeypatch.delattr(
            recourse, "solve_in_turn"
        )  # or it would hide the simplex method's faults


def bound(found, made):
    return found.intercept + (found.values * made).sum(axis=0)


@pytest.mark.parametrize("seed", range(12))
def test_after_yield_with_discrete_demand(seed, engine):
    problem, made = random_stage(seed)
    check(problem, made, ALL, None, best_actions(problem, made, ALL, None))


@pytest.mark.parametrize("seed", range(12))
def test_after_demand(seed, engine):
    problem, made = random_stage(seed)
    scenario, demand = random_outcomes(np.random.default_rng(seed), problem, 4)
    check(problem, made, scenario, demand, best_actions(problem, made, scenario, demand))


@pytest.mark.parametrize("seed", range(8))
def test_after_yield_with_smooth_demand(seed, engine):
    problem, made = random_stage(seed, smooth=True)
    found = best_actions(problem, made, ALL, None)
    assert bound(found, made) == approx(found.revenue, abs=1e-6)
    for s in ALL:
        assert earned(problem, made[:, s], s, found.levels[:, s]) == approx(found.revenue[s])
        assert -1e-6 < optimum(problem, made[:, s], s) - found.revenue[s] < 0.5  # it bins demand
    other = random_output(np.random.default_rng(seed), problem)
    assert (best_actions(problem, other, ALL, None).revenue <= bound(found, other) + 1e-8).all()


@pytest.mark.parametrize(
    ("demand", "law"),
    [
        ({"distribution": "normal", "mean": 50, "sd": 8}, stats.norm(50, 8)),
        ({"distribution": "poisson", "mean": 50}, stats.poisson(50)),
    ],
)
def test_a_spot_purchase_tops_up_to_the_critical_quantile(demand, law, engine):
    problem = with_actions(newsvendor(**demand), [0.5], [np.inf], [1])
    found = best_actions(problem, np.array([[20.0]]), ONE, None, accuracy=1e-13)
    assert 20 + found.levels[0, 0] == approx(law.ppf(0.5 / 0.88), rel=1e-5)
    assert found.values[0, 0] == approx(0.5, rel=1e-12)


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_units_do_not_matter(seed, smooth, engine):
    problem, made = random_stage(seed, smooth)
    rng = np.random.default_rng(seed)
    money = 10 ** rng.uniform(-6, 6)
    unit = 10 ** rng.uniform(-6, 6, len(made))
    other = in_other_units(problem, money, unit, 10 ** rng.uniform(-6, 6, len(problem.actions)))
    assert money_cycle(other) == ()
    found = best_actions(other, made * unit[:, None], ALL, None)
    expected = approx(best_actions(problem, made, ALL, None).revenue, abs=1e-6)
    assert found.revenue / money == expected
    assert bound(found, made * unit[:, None]) / money == expected


@pytest.mark.parametrize("seed", range(6))
def test_extremes(seed, engine):
    problem, made = random_stage(seed)
    for extreme in (0 * made, 1e6 * made):
        check(problem, extreme, ALL, None, best_actions(problem, extreme, ALL, None))
    most = np.minimum(problem.actions.most, 1e12)
    capped = replace(problem, actions=replace(problem.actions, most=most))
    check(problem, made, ALL, None, best_actions(capped, made, ALL, None))


@pytest.mark.parametrize("seed", range(1, 40, 2))
def test_no_level_can_be_lowered_without_loss(seed, engine):
    problem, made = random_stage(seed)
    scenario, demand = random_outcomes(np.random.default_rng(seed), problem, 1)
    found = best_actions(problem, made, scenario, demand)
    for k in np.flatnonzero(found.levels > 1e-6):
        most = found.levels.T + 1e-9
        most[0, k] *= 0.99
        lowered = replace(problem, actions=replace(problem.actions, most=most))
        revenue = optimum(lowered, made[:, scenario[0]], scenario[0], demand[:, 0])
        assert revenue < found.revenue[0] - 1e-6


@pytest.mark.parametrize("most", [1e12, np.inf])
def test_a_free_cycle_is_not_run_round(most, engine):
    problem = with_actions(two_products(), [0, 0], [most, most], [[-1, 1], [1, -1]])
    found = best_actions(problem, np.array([[150.0], [40.0]]), ONE, None, accuracy=1e-13)
    assert found.levels[:, 0] == approx([55, 0], abs=1e-3)


@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_unlinked_parts_are_solved_apart(seed, known, monkeypatch):
    monkeypatch.setattr(recourse, "WORTH_PARTING", 0)
    problem, made = random_stage(seed, outputs=9, actions=4)
    scenario, demand = random_outcomes(np.random.default_rng(seed), problem, 3)
    demand = demand if known else None
    check(problem, made, scenario, demand, best_actions(problem, made, scenario, demand))


def test_processes_give_the_same_digits(monkeypatch):
    monkeypatch.setattr(recourse, "CHUNK", 500)
    problem, made = random_stage(4)
    scenario, demand = random_outcomes(np.random.default_rng(0), problem, 300)
    alone = best_actions(problem, made, scenario, demand)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        spread = best_actions(problem, made, scenario, demand, executor=pool)
        assert multiprocessing.active_children()
    for name in ("revenue", "intercept", "values", "levels"):
        assert np.array_equal(getattr(alone, name), getattr(spread, name))


@pytest.mark.parametrize(
    ("cost", "most", "amounts", "cycle"),
    [
        ([5, -6], [np.inf, np.inf], [1, -1], ("a0", "a1")),
        ([5, -6], [np.inf, 1e12], [1, -1], ()),
        ([0.3, -0.9], [np.inf, np.inf], [1, -3], ()),  # it breaks even
        ([0.1], [np.inf], [1], ("a0",)),  # the salvage value is 0.12
        ([0.12], [np.inf], [1], ()),
        ([-1], [np.inf], [0], ("a0",)),
        ([5, -6, -7, 9], [np.inf] * 4, [1, -1, -1, 1], ("a0", "a1")),  # one of two
    ],
)
def test_money_cycles(cost, most, amounts, cycle):
    assert money_cycle(with_actions(newsvendor(), cost, most, amounts)) == cycle


def test_a_money_cycle_in_one_scenario_is_found():
    problem, _ = random_stage(0, outputs=1)
    assert money_cycle(with_actions(problem, [[5, -4]] * 3, [np.inf] * 2, [1, -1])) == ()
    cost = [[5, -4], [5, -4], [5, -5.000001]]
    assert money_cycle(with_actions(problem, cost, [np.inf] * 2, [1, -1])) == ("a0", "a1")


def test_a_spot_purchase_follows_scarfs_rule(engine):
    problem = with_actions(newsvendor(distribution="scarf", mean=40, sd=6), [0.3], [np.inf], [1])
    found = best_actions(problem, np.zeros((1, 1)), ONE, None)
    assert found.revenue[0] == approx(0.7 * 40 - 6 * np.sqrt(0.7 * 0.18), rel=1e-9)
