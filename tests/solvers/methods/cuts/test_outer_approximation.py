"""Integers by outer approximation."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy.stats import norm, poisson

import yieldvendor as yv

from problems import newsstand, wide_mill


def test_a_newsstand_in_packs_against_each_products_best_pack_count():
    problem, t = newsstand(30, lot=(5, 20))
    x = np.arange(60)[:, None] * t.lot
    z = (x - t.mean) / t.sd
    profit = t.price * (t.mean - t.sd * (norm.pdf(z) - z * norm.sf(z))) - t.cost * x
    plan = yv.solve(problem, "cuts")
    assert (plan.status, plan.expected_profit) == ("optimal", approx(profit.max(axis=0).sum()))


def market_split(m):
    """Equations in binaries that no MILP solver settles quickly (Cornuéjols and Dawande)."""
    weights = np.random.default_rng(0).integers(0, 100, (7, 60)).tolist()
    m.side = pyo.Var(range(60), domain=pyo.Binary)
    m.halves = pyo.ConstraintList()
    for row in weights:
        m.halves.add(sum(w * m.side[k] for k, w in enumerate(row)) == sum(row) // 2)


@pytest.mark.parametrize("method", ["saa", "cuts"])
@pytest.mark.parametrize("cause", ["time limit", "interrupted"])
def test_stopping_before_any_whole_plan_is_found(method, cause, ctrl_c):
    stop = {"time_limit": 0.01} if cause == "time limit" else {"progress": ctrl_c}
    with pytest.raises(yv.NoPlanError, match=cause):
        yv.solve(wide_mill(3, 2, 2), method, extend=market_split, **stop)


def best_by_dynamic_programming(profit, spend, budget):
    """One row of choices for each product, with whole sums of money."""
    best = np.zeros(budget + 1)
    for gains, costs in zip(profit, spend, strict=True):
        options = [
            np.append(np.full(cost, -np.inf), best[: budget + 1 - cost] + gain)
            for gain, cost in zip(gains, costs, strict=True)
            if cost <= budget
        ]
        best = np.max(options, axis=0)
    return best[-1]


@pytest.mark.parametrize("seed", range(6))
def test_whole_units_and_order_costs_under_a_budget_against_dynamic_programming(seed):
    rng, count = np.random.default_rng(seed), 40
    cost, mean = rng.integers(3, 12, count), rng.uniform(1, 15, count)
    price = cost * rng.uniform(1.3, 2.5, count)
    fixed = rng.integers(0, 25, count) * (seed % 3 > 0)
    least = rng.integers(0, 8, count) * (seed % 3 > 1)
    budget = int(0.6 * cost @ mean)
    problem = yv.from_tables(
        {"input": range(count), "cost": cost, "lot": 1, "fixed_cost": fixed, "min_order": least},
        {
            "output": [f"o{j}" for j in range(count)],
            "price": price,
            "distribution": "poisson",
            "mean": mean,
        },
        np.eye(count),
    ).with_limits(budget=budget)
    x = np.arange(40)
    sales = np.cumsum(poisson.sf(x - 1, mean[:, None]), axis=1) - 1
    spend = np.outer(cost, x) + np.outer(fixed, x > 0)
    profit = np.where((x > 0) & (x < least[:, None]), -np.inf, price[:, None] * sales - spend)
    best, plan = best_by_dynamic_programming(profit, spend, budget), yv.solve(problem)
    assert (plan.status, plan.expected_profit) == ("optimal", approx(best))
    assert plan.bound >= best - 1e-9


def test_order_costs_against_each_products_own_choice():
    problem, t = newsstand(40, fixed_cost=(500, 4000))
    x = norm.ppf(1 - t.cost / t.price, t.mean, t.sd)
    z = (x - t.mean) / t.sd
    profit = t.price * (t.mean - t.sd * (norm.pdf(z) - z * norm.sf(z))) - t.cost * x
    plan = yv.solve(problem)
    assert plan.expected_profit == approx(np.maximum(profit - t.fixed_cost, 0).sum())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("risk", [None, {"measure": "robust", "radius": 0.2, "weight": 0.5}])
def test_a_few_shared_outputs_against_the_scenario_milp(seed, risk):
    rng, count = np.random.default_rng(seed), 14
    yields = np.eye(count) * rng.uniform(0.7, 1, (2, count, 1))
    yields[:, [0, 1, 2], [3, 3, 5]] = 0.3
    rules = {"lot": 3, "fixed_cost": 40, "min_order": 12}
    columns = {
        name: top * rng.random(count) * (rng.random(count) < 0.6) for name, top in rules.items()
    }
    columns["lot"] = np.where(columns["lot"] > 0, columns["lot"] + 0.2, None)
    problem = yv.from_tables(
        {"input": range(count), "cost": rng.uniform(3, 6, count), **columns},
        {"output": [f"o{j}" for j in range(count)], "price": 10, "penalty": 1, "stock": 1}
        | {"distribution": "poisson", "mean": rng.uniform(5, 20, count)},
        yields,
        risk=risk,
    ).with_limits(budget=500)
    plan, milp = yv.solve(problem, "cuts"), yv.solve(problem, "saa")
    assert (plan.status, plan.objective) == ("optimal", approx(milp.objective))
