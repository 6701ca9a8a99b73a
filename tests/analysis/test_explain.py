"""The optimality condition, against closed forms, finite differences and the methods' bounds."""

import json

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

import yieldvendor as yv

from problems import farmer, newsvendor, pop_up_shop, random_problem, two_products


def profit(problem, purchases):
    return yv.evaluate(problem, purchases).expected_profit


def changed(problem, **tables):
    return yv.from_tables(**problem.to_tables() | tables)


def assert_truly_better(problem, found):
    better = yv.evaluate(problem, found.better)
    assert better.broken == ()
    assert found.gain > 0
    assert better.expected_profit - found.expected_profit == approx(found.gain, rel=1e-6)


def with_output_limit(seed):
    """A random problem with stock, and one limit on outputs that its best plan would break."""
    problem = random_problem(seed, limits=False).with_values({"outputs.o0.stock": 5})
    free = yv.evaluate(problem, yv.solve(problem).purchases)
    made = free.by_scenario_and_output["made"].xs("o0", level="output").max()
    limit = [
        {"made": "o0", "max": 2 + 0.6 * made},
        {"fill_rate": "o0", "min": 0.97},
        {"in_stock": "o0", "min": 0.85},
    ][seed % 3]
    return changed(problem, constraints=[{"name": "limit", **limit}])


def test_a_budgets_multiplier_has_a_closed_form():
    found = yv.explain(newsvendor().with_limits(budget=12))  # 40 units at 0.3
    revenue = 0.12 + 0.88 * norm.sf(40, 50, 8)
    assert found.optimal and found.better is None
    assert found.multipliers["budget"] == approx((revenue - 0.3) / 0.3)
    assert found.by_input.loc["stock"].tolist() == approx([40, revenue, 0.3, revenue - 0.3, 0])
    assert found.output_values["item"].tolist() == approx([revenue])


def test_marginal_revenue_is_the_slope_of_profit():
    for seed in range(5):
        problem = random_problem(seed, smooth=True, limits=False)
        plan = dict.fromkeys(problem.inputs, 20.0)
        margins = yv.explain(problem, plan).by_input["margin"]
        for name in problem.inputs:
            up, down = (profit(problem, plan | {name: 20 + h}) for h in (1e-4, -1e-4))
            assert margins[name] == approx((up - down) / 2e-4, abs=1e-5)


def test_a_kink_takes_the_slope_between_its_sides():
    found = yv.explain(pop_up_shop(), {"stock": 400})
    assert found.optimal
    assert found.by_input.loc["stock", "marginal_revenue"] == approx(12)  # between 5.8 and 28.6
    for quantity in (200, 399.9, 400.1, 650):
        found = yv.explain(pop_up_shop(), {"stock": quantity})
        assert not found.optimal
        assert found.better["stock"] == approx(400, abs=0.01)


def test_the_farmers_land_is_worth_the_textbooks_275():
    found = yv.explain(farmer(), {"wheat": 170, "corn": 80, "beets": 250})
    assert found.optimal
    assert found.multipliers["land"] == approx(275)
    assert found.by_input["margin"].tolist() == approx([0, 0, 0], abs=1e-9)


def test_of_many_multipliers_the_gain_from_adding_is_given():
    """At 400, a unit less would lose 16.6, but a unit more gains nothing."""
    assert yv.explain(pop_up_shop().with_limits(silo=400)).multipliers["silo"] == 0
    assert yv.explain(pop_up_shop().with_limits(silo=200)).multipliers["silo"] == approx(16.6)


@pytest.mark.parametrize("sides", [{"min": 60}, {"min": 60, "max": 60}])
def test_a_limit_that_forces_purchases_has_a_negative_multiplier(sides):
    problem = newsvendor(tables={"constraints": [{"name": "deal", "per_unit": 1, **sides}]})
    found = yv.explain(problem, {"stock": 60})
    assert found.optimal
    assert found.multipliers["deal"] == approx(0.12 + 0.88 * norm.sf(60, 50, 8) - 0.3)


def test_scarfs_rule_is_optimal():
    problem = newsvendor(distribution="scarf", mean=50, sd=8)
    odds = np.sqrt(0.7 / 0.18)
    rule = 50 + 4 * (odds - 1 / odds)
    assert yv.explain(problem, {"stock": rule}).optimal
    assert not yv.explain(problem, {"stock": rule + 0.5}).optimal


@pytest.mark.parametrize("seed", range(24))
def test_optimal_plans_pass_and_others_fail_in_any_units(seed):
    problem = random_problem(seed, money=10.0 ** (seed % 5 * 3 - 6), volume=1e4 ** (seed % 3 - 1))
    plan = yv.solve(problem, ("saa", "cuts")[seed % 2])
    found = yv.explain(problem, plan.purchases)
    assert found.optimal
    assert found.multipliers.to_dict() == approx(plan.shadow_prices.to_dict(), rel=0.01)
    share = found.by_input["margin"] / found.by_input["cost"]
    assert share.max() < 2e-3 and (share[plan.purchases > 0] > -2e-3).all()
    for factor in (0, 0.9, 0.9999):
        found = yv.explain(problem, factor * plan.purchases)
        loss = (plan.expected_profit - found.expected_profit) / abs(plan.expected_profit or 1)
        assert found.optimal if loss < 1e-6 else not found.optimal or loss < 5e-6
        if not found.optimal:
            assert_truly_better(problem, found)


@pytest.mark.parametrize("seed", range(18))
def test_limits_on_outputs(seed):
    problem = with_output_limit(seed)
    try:
        plan = yv.solve(problem)
    except yv.InfeasibleError:  # no input makes that output
        assert yv.explain(problem, {}).broken == ("limit",)
        return
    found = yv.explain(problem, plan.purchases)
    assert found.optimal
    assert found.multipliers["limit"] == approx(plan.shadow_prices["limit"], rel=0.02, abs=1e-6)
    inside = yv.explain(problem, plan.purchases * (1.05 if seed % 3 else 0.95))
    if inside.expected_profit < plan.expected_profit - 1e-4 * abs(plan.expected_profit):
        assert_truly_better(problem, inside)


def test_the_optimum_passes_as_it_is_printed(mill):
    assert yv.explain(mill, yv.solve(mill).purchases.round(2)).optimal


def test_a_small_margin_on_a_large_swap_is_found():
    """No step in one input gains anything to speak of, but swapping them all gains 0.01%."""
    problem = yv.from_tables(
        {"input": ["dear", "cheap"], "cost": [5.0005, 5]},
        [{"output": "item", "price": 10, "distribution": "normal", "mean": 100, "sd": 1}],
        np.ones((2, 1)),
    )
    found = yv.explain(problem, {"dear": 100})
    assert found.gain == approx(0.05, rel=0.02)
    assert "of cheap in place of 100.0" in found.message


def test_a_plan_that_breaks_a_limit_says_which(mill):
    found = yv.explain(mill.with_limits(budget=1e6, silo=500), {"paddy10": 187})
    assert (found.optimal, found.broken, found.better) == (False, ("budget",), None)
    assert found.message == "The plan is not optimal: it breaks budget."


@pytest.mark.parametrize("quantity", [1e-30, 1e15])
def test_a_plan_far_out_of_scale(quantity):
    assert_truly_better(newsvendor(), yv.explain(newsvendor(), {"stock": quantity}))
    problem = newsvendor(buying={"min": 1e-4})
    found = yv.explain(problem, {"stock": quantity})
    assert found.broken or yv.evaluate(problem, found.better).broken == ()


def test_an_endless_profit_is_never_optimal():
    problem = newsvendor(cost=0.1)  # below its salvage value
    assert_truly_better(problem, yv.explain(problem, {"stock": 1000}))


def test_the_result_is_strict_json(mill):
    found = yv.explain(mill.with_limits(silo=150), {"paddy8": 100})
    data = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    assert data["optimal"] is False
    assert data["better"]["paddy10"] == found.better["paddy10"]
    assert list(data["output_values"]["poor"]) == list(mill.outputs)


@pytest.mark.parametrize(
    ("problem", "name"),
    [
        (newsvendor(buying={"lot": 5}), "purchasing rules"),
        (two_products(risk={"weight": 0.5}), "risk aversion"),
        (two_products(actions=[{"action": "swap", "x": -1, "y": 1}]), "actions"),
    ],
)
def test_what_it_cannot_take_is_refused_by_name(problem, name):
    with pytest.raises(yv.UnsupportedError, match=f"explain cannot take {name}"):
        yv.explain(problem)


@pytest.mark.parametrize("seed", range(12))
def test_without_limits_it_agrees_with_the_check_on_theorem_2(seed):
    problem = random_problem(seed, limits=False).with_values({"outputs.o0.stock": 20 * (seed % 2)})
    plan = yv.solve(problem, "theorem2")
    assert yv.explain(problem, plan.purchases).optimal == (plan.status == "optimal")


def test_stock_can_make_the_first_ranked_input_useless():
    problem = two_products().with_values({"outputs.x.stock": 200})
    assert yv.ranking(problem)["rank"].idxmin() == "a"
    found = yv.explain(problem, yv.solve(problem, "theorem2").purchases)
    assert found.better.to_dict() == approx({"a": 0, "b": norm.ppf(0.4, 100, 10)}, rel=0.02)


@pytest.mark.parametrize("seed", range(12))
def test_some_optimal_plan_buys_no_more_inputs_than_the_rank(seed):
    """Every blend of a few inputs is on offer too, so many optimal plans buy many inputs."""
    from scipy.optimize import linprog

    rng = np.random.default_rng(seed)
    outputs, scenarios, count = 2, 1 + seed % 2, 30
    blends = rng.dirichlet(np.full(5, 0.5), count)
    yields = blends @ rng.uniform(0, 1, (scenarios, 5, outputs))
    price, room = rng.uniform(10, 20, outputs), blends @ rng.uniform(0.5, 2, 5)
    cost = 0.6 * yields.mean(axis=0) @ price
    problem = yv.from_tables(
        {"input": [f"i{i}" for i in range(count)], "cost": cost, "room": room},
        {"output": ["x", "y"], "price": price, "distribution": "normal", "mean": 50, "sd": 10},
        yields,
        constraints=[{"name": "silo", "per_unit": "room", "max": 70}],
    )
    plan = yv.solve(problem, "nlp")  # an interior point, which spreads over every tie
    rows = np.hstack(list(yields)).T
    vertex = linprog(cost, [room], [70], rows, rows @ plan.purchases, method="highs-ds").x
    binding = [room] if room @ vertex > 70 - 1e-6 else []
    assert (vertex > 1e-9).sum() <= np.linalg.matrix_rank(np.vstack([rows, *binding]))
    found = yv.explain(problem, dict(zip(problem.inputs, vertex.clip(0), strict=True)))
    assert found.optimal
    assert found.expected_profit == approx(plan.expected_profit, rel=1e-6)


def test_a_rounded_plan_that_barely_breaks_a_limit_keeps_its_multipliers(mill):
    """The floor on paddy1 is rounded clear of, and the budget past."""
    problem = mill.with_values({"inputs.paddy1.min": 19.996, "budget": 3e6})
    plan = yv.solve(problem)
    found = yv.explain(problem, np.ceil(plan.purchases * 100) / 100)
    assert (found.optimal, found.broken) == (False, ("budget",))
    assert "rounding may be the cause" in found.message
    assert found.multipliers.to_dict() == approx(plan.shadow_prices.to_dict(), rel=1e-2)
