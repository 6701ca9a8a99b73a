"""The value of information and of by-products."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy.stats import norm

import yieldvendor as yv
from yieldvendor.reports.frames import as_json
from yieldvendor.reports.views import render

from problems import farmer, newsvendor, pop_up_shop
from variations import (
    FEW_VALUES,
    ROBUST,
    press,
    second_order,
    trading_farmer,
)


def test_published_vss_and_evpi():
    assert yv.value(farmer())[["vss", "evpi"]].tolist() == approx([1150, 7015.56], abs=0.005)
    shop = yv.value(pop_up_shop())
    assert shop[["vss", "evpi", "evpi_standard_error"]].tolist() == approx([581, 1300, 0])
    assert shop["yield_information"] == 0
    assert yv.value(farmer())["yield_information"] == approx(7015.56, abs=0.005)


def test_sampled_evpi_is_within_its_standard_error_of_the_closed_form():
    worth = yv.value(newsvendor(), samples=150)
    exact = 0.88 * 8 * norm.pdf(norm.ppf(0.7 / 0.88))
    assert 0 < worth["evpi_standard_error"] < 0.1 * exact
    assert abs(worth["evpi"] - exact) < 3 * worth["evpi_standard_error"]


def test_value_respects_risk():
    worth = yv.value(farmer(risk={"alpha": 0.8, "weight": 1}))
    # Only the worst harvest counts, so foresight adds nothing to planning for it.
    worst = farmer().with_values({f"scenarios.{s}.probability": float(s == 2) for s in range(3)})
    assert worth["objective"] == approx(yv.solve(worst).expected_profit)
    assert worth["evpi"] == approx(0, abs=1e-4)


def test_outputs_are_ranked_by_revenue_and_any_can_be_primary(mill):
    worth = yv.value(mill, primary="Bran", samples=2)
    shares = worth.filter(like="revenue_share")
    assert [name.split(".")[1] for name in shares.index] == ["head", "broken", "bran", "husk"]
    assert shares.sum() == approx(1)
    assert worth["byproducts_loss"] == approx(125_329.956 + 94 * 1000)  # it buys nothing


FIGURES = ["vss", "evpi", "yield_information"]


def alone(problem, scenario):
    names = ("good", "fair", "poor")
    return problem.with_values({f"scenarios.{s}.probability": float(s == scenario) for s in names})


def test_the_published_figures_come_out_of_actions_too():
    worth = yv.value(trading_farmer())
    assert worth[FIGURES].tolist() == approx([1150, 7015.56, 7015.56], abs=0.005)
    # Without trade the farmer grows feed for the worst year, and no more.
    assert worth["actions"] == approx(108_390 + 100 * 150 + 100 * 230)
    assert as_json(worth)["actions"] == worth["actions"]
    assert "take the actions" in render(worth, "text")


def test_with_a_second_order_foresight_saves_only_its_premium():
    worth = yv.value(second_order(), samples=60)
    exact = 0.38 * 8 * norm.pdf(norm.ppf(0.2 / 0.38))
    assert abs(worth["evpi"] - exact) < 3 * worth["evpi_standard_error"]
    assert worth["actions"] == approx(0.88 * 8 * norm.pdf(norm.ppf(0.7 / 0.88)) - exact, rel=1e-2)


def test_stock_is_worth_what_it_saves_and_changes_no_other_figure():
    shop = pop_up_shop()
    gain = yv.value(shop.with_values({"outputs.item.stock": 100})) - yv.value(shop)
    assert gain[["objective", *FIGURES]].tolist() == approx([1200, 0, 0, 0], abs=1e-6)


@pytest.mark.parametrize("risk", [None, {"alpha": 0.7, "weight": 0.5}, ROBUST])
def test_an_added_cost_per_unit_is_a_dearer_input(risk):
    problem = press(FEW_VALUES, risk=risk)
    added = yv.value(problem, extend=lambda m: yv.add_cost(m, 0.3 * m.buy["early"] + 25))
    dearer = yv.value(problem.with_values({"inputs.early.cost": 4.3}))
    figures = [*FIGURES, "byproducts_loss"]
    assert added[figures].tolist() == approx(dearer[figures].tolist(), abs=1e-3)


def test_a_promise_keeps_its_meaning():
    # Meeting demand 70% of the time takes 400, which is more than it pays to buy.
    promise = [{"name": "promise", "in_stock": "item", "min": 0.7}]
    demand = {"values": [650, 400, 200], "probabilities": [0.1, 0.6, 0.3]}
    shop = newsvendor(35, 40, 2, tables={"constraints": promise}, distribution="discrete", **demand)
    worth = yv.value(shop)
    assert worth[["vss", "evpi"]].tolist() == approx([0, 0.1 * 250 * 5], abs=1e-6)
    assert any("lower bound" in note for note in worth.attrs["notes"])


def test_a_tank_binds_the_plan_on_averages_in_every_scenario():
    worth = yv.value(press(FEW_VALUES, constraints=[{"name": "tank", "made": "oil", "max": 50}]))
    assert (worth[FIGURES] >= 0).all() and worth["evpi"] >= worth["yield_information"] > 0


def test_foresight_is_left_out_where_a_constraint_spans_the_scenarios():
    def make_enough(m):
        m.enough = pyo.Constraint(expr=m.expected_output["oil"] >= 75)
        m.buy.setub(75)

    service = [{"name": "service", "fill_rate": "oil", "min": 0.99}]
    for worth, reason in (
        (yv.value(press(FEW_VALUES, constraints=service)), "fill_rate (service)"),
        (yv.value(press(FEW_VALUES), extend=make_enough), "expected output"),
    ):
        assert worth[FIGURES].isna().tolist() == [False, True, True]
        assert reason in worth.attrs["notes"][-1]


def test_robust_at_radius_0_is_risk_neutral():
    worth = yv.value(press(FEW_VALUES, risk=ROBUST | {"radius": 0}))
    assert worth[FIGURES].tolist() == approx(
        yv.value(press(FEW_VALUES))[FIGURES].tolist(), abs=1e-3
    )


def test_robust_at_radius_1_values_foresight_in_the_worst_scenario():
    worth = yv.value(press(FEW_VALUES, risk=ROBUST | {"radius": 1}))
    poor = yv.value(alone(press(FEW_VALUES), "poor"))
    assert worth["objective"] + worth["yield_information"] == approx(poor["objective"])
    assert worth["objective"] + worth["evpi"] == approx(poor["objective"] + poor["evpi"])


def test_scarf_demand_has_no_evpi():
    problem = press({"distribution": "scarf", "mean": 55, "sd": 9})
    worth = yv.value(problem)
    informed = [yv.solve(alone(problem, s)).expected_profit for s in ("good", "fair", "poor")]
    assert worth["objective"] + worth["yield_information"] == approx(
        np.dot([0.3, 0.5, 0.2], informed)
    )
    assert as_json(worth)["evpi"] is None
    assert any("no EVPI: scarf" in note for note in worth.attrs["notes"])


def test_with_foresight_a_budget_counts_mean_costs():
    problem = press(FEW_VALUES).with_values({"inputs.early@good.cost": 3, "budget": 100})
    # The budget buys 100 / 3.7 of the early seed, or 100 / 4.6 of the late, and all of it sells.
    early = 100 / 3.7 * (17 * np.array([0.62, 0.56, 0.3]) + 0.9 - [3, 4, 4])
    late = 100 / 4.6 * (17 * np.array([0.5, 0.5, 0.46]) + 1.2 - 4.6)
    gain = (np.maximum(early, late) - early) @ [0.3, 0.5, 0.2]
    assert yv.value(problem)["yield_information"] == approx(gain)


def test_a_worth_that_is_only_rounding_is_shown_as_nothing(mill):
    worth = yv.value(mill, samples=2)
    worth["vss"] = 6e-8
    assert "e-08" not in render(worth, "text")
