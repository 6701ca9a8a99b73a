"""The frontier."""

from pytest import approx

import yieldvendor as yv
from yieldvendor.reports.views import render

from variations import (
    FEW_VALUES,
    SPOT,
    pay_a_fee,
    press,
)


def test_the_frontier_is_monotone_between_its_two_extremes(mill):
    table = yv.frontier(mill)
    assert (
        table["expected_profit"].is_monotonic_decreasing and table["cvar"].is_monotonic_increasing
    )
    assert table["expected_profit"].iloc[0] == approx(125_329.956)
    assert table["cvar"].iloc[-1] == approx(
        yv.solve(mill.with_values({"risk.weight": 1})).objective
    )


def test_the_robust_frontier_runs_from_the_mean_to_the_best_worst_scenario():
    problem = press(risk={"measure": "robust", "radius": 1})
    table = yv.frontier(problem, [0, 0.5, 1])
    assert "cvar" not in table and table["risk"].is_monotonic_increasing
    assert table["expected_profit"][0] == approx(yv.solve(press()).expected_profit)
    poor = {f"scenarios.{s}.probability": float(s == "poor") for s in ("good", "fair", "poor")}
    assert table["risk"][1] == approx(yv.solve(press().with_values(poor)).expected_profit, rel=1e-5)
    assert "worst mean" in render(table, "text")
    assert yv.plot(table).axes[1].get_xlabel() == "weight on worst mean"


def test_at_radius_0_the_frontier_is_one_point():
    table = yv.frontier(press(risk={"measure": "robust", "radius": 0}), [0, 1])
    assert table["risk"].tolist() == approx([yv.solve(press()).expected_profit] * 2)


def test_a_fee_moves_the_whole_frontier():
    problem = press(FEW_VALUES, actions=SPOT, actions_after="demand")
    columns = ["expected_profit", "cvar", "objective"]
    plain, charged = (yv.frontier(problem, [0, 1], extend=own) for own in (None, pay_a_fee))
    assert (plain[columns] - charged[columns]).to_numpy() == approx(25, abs=1e-3)
