"""Sensitivity."""

from pytest import approx

import yieldvendor as yv

from problems import newsvendor
from variations import (
    FEW_VALUES,
    ROBUST,
    SPOT,
    press,
)


def test_sensitivity_matches_changing_the_tables(mill):
    mill = mill.with_limits(budget=3.7e6)
    table = yv.sensitivity(mill, [0.05])
    same = {
        "inputs.paddy10.cost": {"inputs.paddy10.cost": 1.05 * 20_201},
        "outputs.head.salvage": {"outputs.head.salvage": 1.05 * 29_872},
        "outputs.head.demand": {"outputs.head.mean": 1.05 * 94, "outputs.head.sd": 1.05 * 14.1},
    }
    for factor, values in same.items():
        plan = yv.solve(mill.with_values(values), "cuts")
        assert table.loc[(factor, 0.05), "expected_profit"] == approx(plan.expected_profit)
    assert table.index[0][0] == "outputs.head.price"


def test_sensitivity_scales_a_history_under_risk():
    demand = {"demand": {"item": [10, 20, 30, 40]}, "risk": {"alpha": 0.5, "weight": 0.5}}
    table = yv.sensitivity(newsvendor(tables=demand, penalty=0), [0.1])
    objective = table["objective"].unstack()
    assert objective.loc["outputs.item.demand", 0.1] == approx(1.1 * objective[0.0].iloc[0])


def test_stock_and_the_costs_of_actions_are_factors():
    problem = press(FEW_VALUES | {"stock": 10}, actions=SPOT)
    table = yv.sensitivity(problem, [-0.1])["expected_profit"]
    oil = problem.to_tables()["yields"].set_index(["input", "scenario"])["oil"]
    same = {
        "outputs.oil.stock": {"outputs.oil.stock": 9},
        "actions.spot.cost": {"actions.spot.cost": 5.4},
        "outputs.oil.yield": {f"yields.{i}@{s}.oil": 0.9 * own for (i, s), own in oil.items()},
    }
    for factor, values in same.items():
        assert table[factor, -0.1] == approx(yv.solve(problem.with_values(values)).expected_profit)
        assert table[factor, -0.1] != approx(table[factor, 0])


def test_under_risk_the_tornado_shows_what_is_maximised():
    table = yv.sensitivity(press(risk=ROBUST), [0.1])
    tornado = yv.plot(table).axes[0]
    assert tornado.get_xlabel() == "objective"
    assert tornado.patches[0].get_x() == approx(yv.solve(press(risk=ROBUST)).objective)
