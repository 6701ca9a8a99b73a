"""Evaluating a plan of one's own."""

import pytest
from pytest import approx
from scipy.stats import norm

import yieldvendor as yv

from problems import farmer
from variations import (
    FEW_VALUES,
    ROBUST,
    SPOT,
    press,
    rent_space,
    second_order,
    trading_farmer,
)


def test_evaluate_reports_what_a_plan_breaks():
    problem = farmer().with_values({"inputs.corn.lot": 30, "inputs.beets.min_order": 300})
    found = yv.evaluate(problem, {"wheat": 200, "corn": 80, "beets": 250})
    assert found.broken == ("land", "corn.lot", "beets.min_order")
    assert found.by_output.loc["corn", "made":"fill_rate"].tolist() == approx(
        [240, 240, 224, 16, 16, 224 / 240]
    )


def test_the_best_actions_are_the_published_trades():
    found = yv.evaluate(trading_farmer(), {"wheat": 170, "corn": 80, "beets": 250})
    assert found.by_scenario["profit"].tolist() == approx([167_000, 109_350, 48_820])
    assert found.actions["wheat out"].tolist() == approx([310, 225, 140])
    assert found.by_action.loc["corn in"].tolist() == approx([16, 16 * 210, 1 / 3])
    assert found.by_output.loc["corn", ["made", "available", "shortages"]].tolist() == approx(
        [240, 240, 0]
    )
    assert "wheat out" in str(found) and found.to_dict()["by_action"]["corn in"]["level"] > 0


def test_actions_after_demand_meet_every_shortage():
    found = yv.evaluate(second_order(), {"stock": 50})
    short = 8 * norm.pdf(0)
    assert found.by_action.loc["reorder", "level"] == approx(short, rel=1e-3)
    assert found.by_output.loc["item", "fill_rate"] == approx(1)
    assert found.expected_profit == approx(50 - 15 + (0.12 - 0.5) * short, rel=1e-4)
    assert found.by_scenario["profit"].tolist() == approx([found.expected_profit])
    assert any("for that sample" in note for note in found.notes)


def test_stock_counts_in_made_and_a_limit_names_its_scenario():
    tank = [{"name": "tank", "made": "oil", "max": 70}]
    found = yv.evaluate(press(FEW_VALUES | {"stock": 10}, constraints=tank), {"early": 100})
    assert found.by_scenario_and_output["made"].unstack()["oil"]["poor"] == approx(40)
    assert found.limits.loc["tank", ["used", "scenario"]].tolist() == [approx(72), "good"]
    assert found.broken == ("tank",)
    scenarios = found.by_scenario
    assert scenarios["probability"] @ scenarios["profit"] == approx(found.expected_profit)


def test_the_worst_probabilities_move_from_the_best_scenario_to_the_worst():
    found = yv.evaluate(press(risk=ROBUST), {"early": 100})
    assert found.probabilities["worst"].tolist() == approx([0.15, 0.5, 0.35])
    assert found.probabilities["profit"].tolist() == approx(found.by_scenario["profit"].tolist())


def test_a_risk_section_that_no_method_takes_does_not_stop_it():
    late = {"actions": SPOT, "actions_after": "demand"}
    found = yv.evaluate(press(**late, risk=ROBUST), {"early": 100})
    assert found.expected_profit == yv.evaluate(press(**late), {"early": 100}).expected_profit
    assert any("floor is not tested" in note for note in found.notes)


def test_added_costs_are_in_every_figure():
    plain = yv.evaluate(press(), {"early": 100})
    found = yv.evaluate(press(), {"early": 100}, extend=rent_space)
    assert found.extra_cost == approx(32)
    assert (plain.by_scenario - found.by_scenario)["profit"].tolist() == approx([32] * 3)
    assert found.distribution()["cvar"] == approx(plain.distribution()["cvar"] - 32)


@pytest.mark.parametrize("quantity", [20, 100, 300])
def test_the_scarf_guarantee_is_below_each_distribution_with_its_moments(quantity):
    moments, reach = {"mean": 55, "sd": 20}, 20 * 3**0.5
    rivals = [
        {"distribution": "gamma", **moments},
        {"distribution": "lognormal", **moments},
        {"distribution": "uniform", "low": 55 - reach, "high": 55 + reach},
        {"distribution": "discrete", "values": [35, 75], "probabilities": [0.5, 0.5]},
    ]
    found = yv.evaluate(press({"distribution": "scarf", **moments}), {"late": quantity})
    assert "guarantee" in found.notes[0]
    for demand in rivals:
        assert (
            found.expected_profit <= yv.evaluate(press(demand), {"late": quantity}).expected_profit
        )


def test_an_unknown_keyword_names_the_nearest():
    with pytest.raises(TypeError, match="did you mean 'seed'"):
        yv.evaluate(press(), {}, sead=1)


def test_the_bundled_cannery_uses_its_contract_its_option_and_the_spot_market():
    cannery = yv.load("contract-farming")
    plan = yv.solve(cannery)
    assert plan.status == "optimal" and not plan.warnings
    assert (plan.purchases > 1).all()
    assert (yv.evaluate(cannery, plan.purchases).by_action["level"] > 1).all()


def test_the_plot_of_a_plans_profit_is_net_of_added_costs():
    plan = yv.solve(press(), extend=rent_space)
    mean, cvar = (line.get_xdata()[0] for line in yv.plot(plan).axes[0].lines)
    assert [mean, cvar] == approx(plan.distribution()[["mean", "cvar"]].tolist())
