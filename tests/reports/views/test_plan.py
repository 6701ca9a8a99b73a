"""What a printed plan says of each feature."""

from dataclasses import replace

import pyomo.environ as pyo

import yieldvendor as yv

from problems import newsvendor, pop_up_shop


def rows(result):
    return [line.split() for line in repr(result).splitlines()]


def test_the_scenario_that_binds_is_named(mill):
    silo = [{"name": "bran_silo", "made": "bran", "max": 25}]
    plan = yv.solve(yv.from_tables(**mill.to_tables() | {"constraints": silo}))
    fullest = mill.scenarios.names[mill.scenarios.yields[:, 9, 2].argmax()]  # bran from paddy10
    assert ["bran_silo", "6,502.07", "25.000", "-", "25.000", "0", fullest] in rows(plan)


def test_actions_show_their_level_cost_and_chance():
    """It buys 400, and tops up by 250 at 30 each on the one day in ten that demand is 650."""
    actions = {
        "actions": [{"action": "top_up", "cost": 30, "max": 300, "item": 1}],
        "actions_after": "demand",
    }
    plan = yv.solve(yv.from_tables(**pop_up_shop().to_tables() | actions))
    assert ["top_up", "25.000", "750.00", "0.1000"] in rows(plan)


def test_the_robust_measure_shows_profit_under_both_sets(mill):
    plan = yv.solve(mill.with_values({"risk.measure": "robust", "risk.radius": 0.2}))
    assert ["poor", "0.3333", "0.5333"] in [row[:3] for row in rows(plan)]
    both = (
        f"{plan.expected_profit:,.2f} THB with the stated probabilities, and {plan.objective:,.2f}"
    )
    assert both in repr(plan)


def test_a_guarantee_is_in_the_headline():
    plan = yv.solve(newsvendor(distribution="scarf", mean=50, sd=8))
    assert "a guaranteed expected profit" in repr(plan).splitlines()[0]


def test_an_added_cost_and_another_solver_are_named():
    def rent(m):
        m.rented = pyo.Var(bounds=(2, None))
        yv.add_cost(m, 3 * m.rented)

    plan = yv.solve(newsvendor(), "saa", extend=rent)
    assert "net of 6.000 in added costs" in repr(plan)
    assert "Method saa on cbc," in repr(replace(plan, solver="cbc"))


def test_a_fill_rate_keeps_its_digits_beside_a_budget(mill):
    service = [{"name": "service", "fill_rate": "head", "min": 0.996}]
    problem = yv.from_tables(**mill.to_tables(), constraints=service).with_limits(budget=9e6)
    plan = yv.solve(problem)
    for result in (plan, yv.evaluate(problem, plan.purchases)):
        [row] = [row for row in rows(result) if row[:1] == ["service"]]
        assert row.count("0.9960") == 2
