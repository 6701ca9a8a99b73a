"""The built model's Params and names, and the scenarios that extend can see."""

import io
import pickle
import re
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import yieldvendor as yv

SPOT = [{"action": "spot", "cost": 13, "max": 8, "oil": 1}]
LIMITS = [
    {"name": "budget", "per_unit": "cost", "max": 400},
    {"name": "blend", "average": "cost", "min": 4.1},
    {"name": "tank", "made": "cake", "max": 30},
]
KINDS = {
    "plain": {},
    "service": {
        "constraints": [
            *LIMITS,
            {"name": "fill", "fill_rate": "oil", "min": 0.7},
            {"name": "promise", "in_stock": "oil", "min": 0.1},
        ]
    },
    "cvar": {"risk": {"alpha": 0.7, "weight": 0.5, "floor": -300}},
    "utility": {"risk": {"measure": "exponential", "risk_tolerance": 1e4}},
    "robust": {"risk": {"measure": "robust", "radius": 0.2}, "actions": SPOT},
    "after demand": {"actions": SPOT, "actions_after": "demand", "risk": {"weight": 0.3}},
    "rules": {
        "inputs": [
            {"input": "early", "cost": 4, "lot": 7, "max": 90},
            {"input": "late", "cost": 4.6, "min_order": 10, "fixed_cost": 3},
        ]
    },
}
CHANGES = {
    ("cost", "poor", "early"): ("inputs.early@poor.cost", 4.4),
    ("price", "good", "oil"): ("outputs.oil@good.price", 19),
    ("salvage", "poor", "cake"): ("outputs.cake@poor.salvage", 0.9),
    ("penalty", "good", "oil"): ("outputs.oil@good.penalty", 4),
    ("yields", "poor", "late", "oil"): ("yields.late@poor.oil", 0.61),
    ("stock", "good", "oil"): ("outputs.oil@good.stock", 11),
    ("limit", "budget", "max"): ("constraints.budget.max", 370),
    ("limit", "blend", "min"): ("constraints.blend.min", 4.3),
    ("limit", "tank", "max"): ("constraints.tank.max", 24),
}


def press(**tables):
    """Invented, with few values of demand, so that the built model is exact."""
    demand = {"distribution": "discrete", "probabilities": [0.25, 0.5, 0.25]}
    usual = {
        "inputs": [{"input": "early", "cost": 4}, {"input": "late", "cost": 4.6}],
        "outputs": [
            {"output": "oil", "price": 16, "salvage": 2, "penalty": 1, "stock": 3}
            | demand
            | {"values": [30, 50, 70]},
            {"output": "cake", "price": 2, "salvage": 0.5, "values": [10, 20, 40]} | demand,
        ],
        "yields": np.array([[[0.62, 0.3], [0.5, 0.1]], [[0.42, 0.4], [0.48, 0.2]]]),
        "scenarios": {"scenario": ["good", "poor"], "probability": [0.7, 0.3]},
        "constraints": LIMITS,
    }
    return yv.from_tables(**usual | tables)


def solved(m):
    pyo.SolverFactory("highs").solve(m)
    return m


@pytest.mark.parametrize("kind", KINDS)
def test_changing_the_params_gives_the_changed_problem(kind):
    problem = press(**KINDS[kind])
    m, solver = yv.build_model(problem), pyo.SolverFactory("highs")
    solver.solve(m)
    before = pyo.value(m.objective)
    assert before == approx(yv.solve(problem, "cuts").objective, rel=1e-5)
    for (name, *index), (_, value) in CHANGES.items():
        m.data.component(name)[tuple(index)] = value
    solver.solve(m)
    changed = yv.solve(problem.with_values(dict(CHANGES.values())), "cuts")
    assert pyo.value(m.objective) == approx(
        changed.objective, rel=1e-3 if kind == "utility" else 1e-6
    )
    assert changed.objective != approx(before, rel=0.01)


@pytest.mark.parametrize("kind", KINDS)
def test_every_component_is_documented_and_none_is_empty(kind):
    m = yv.build_model(press(**KINDS[kind]), extend=lambda m: None)
    page = (Path(__file__).parents[2] / "docs" / "pyomo-model.md").read_text(encoding="utf-8")
    for component in m.component_objects():
        assert component.doc and len(component), component.name
        name = component.name.replace("outcome_terms.", "profit_terms.")
        assert re.search(rf"`{name}\b", page), name
    m.pprint(ostream=io.StringIO())


def test_the_terms_are_those_of_an_exact_evaluation():
    problem = press(actions=SPOT)
    m = solved(yv.build_model(problem))
    exact, terms = yv.evaluate(problem, m), m.profit_terms
    assert exact.expected_profit == approx(pyo.value(m.objective))
    for (s, j), row in exact.by_scenario_and_output.iterrows():
        assert pyo.value(terms.revenue[s, j]) == approx(row["revenue"])
        assert pyo.value(terms.salvage[s, j] / m.data.salvage[s, j]) == approx(row["leftovers"])
    earned = 0.7 * m.earned["good"] + 0.3 * m.earned["poor"]
    outlay = problem.overage @ exact.purchases
    assert pyo.value(earned) - outlay == approx(exact.expected_profit)


def test_a_solved_model_is_a_plan():
    m = yv.build_model(press())
    with pytest.raises(yv.InputError, match="solve it first"):
        yv.evaluate(press(), m)
    assert yv.explain(press(), solved(m)).optimal
    m.less = pyo.Constraint(expr=m.buy["early"] <= 10)
    assert not yv.explain(press(), solved(m)).optimal


def test_a_users_own_names_come_before_our_blocks():
    def extend(m):
        m.data = {"cap": 20}
        m.profit_terms = pyo.Constraint(expr=m.buy["early"] <= m.data["cap"])

    m = solved(yv.build_model(press(), extend=extend))
    assert m.data == {"cap": 20} and pyo.value(m.profit_terms.body) == approx(20)

    m = yv.build_model(press()).clone()
    m.data = pyo.Param(initialize=20)
    m.cap = pyo.Constraint(expr=m.buy["early"] + sum(m.lots_of[i] for i in m.in_lots) <= m.data)
    assert solved(m).buy["early"].value == approx(20) and len(m.data_.cost) == 4


def test_a_yield_reaches_the_actions_that_follow_its_input_and_the_users_own_rows():
    def extend(m):
        m.mean = pyo.Constraint(expr=m.expected_output["oil"] <= 44)
        poor_tank(m)

    problem = press(actions=[{"action": "more", "input": "late", "cost": 5, "max": 9}])
    m = yv.build_model(problem, extend=extend).clone()
    m.data.yields["poor", "late", "oil"] = 0.7
    again = yv.build_model(problem.with_values({"yields.late@poor.oil": 0.7}), extend=extend)
    assert pyo.value(solved(m).objective) == approx(pyo.value(solved(again).objective))


@pytest.mark.parametrize("kind", KINDS)
def test_the_model_pickles(kind):
    m = yv.build_model(press(**KINDS[kind]), extend=poor_tank)
    twin = pickle.loads(pickle.dumps(m))
    assert pyo.value(solved(twin).objective) == approx(pyo.value(solved(m).objective))


@pytest.mark.parametrize("solver", ["highs", "appsi_highs", "glpk"])
def test_an_edit_that_misses_the_risk_measure_warns_and_names_the_way_that_works(solver, program):
    program("glpsol")
    problem = press(risk={"alpha": 0.7, "weight": 0.5})
    m = yv.build_model(problem)
    for s in m.scenarios:
        with pytest.warns(UserWarning, match=r"m\.data.*outcome_terms"):
            m.profit_terms.penalty[s, "oil"] = 0
    for o in m.outcomes:
        m.outcome_terms.penalty[o, "oil"] = 0
    pyo.SolverFactory(solver).solve(m)
    without = yv.solve(problem.with_values({"outputs.oil.penalty": 0}))
    assert pyo.value(m.objective) == approx(without.objective)


EDITS = {
    "price": lambda m: m.data.price.store_values(3),
    "term": lambda m: m.profit_terms.penalty["poor", "oil"].set_value(0),
    "row": lambda m: m.add_component("cap", pyo.Constraint(expr=m.buy["late"] <= 1)),
    "curve": lambda m: m.add_component("cap", pyo.Constraint(expr=m.buy["late"] ** 2 <= 1)),
    "bound": lambda m: m.buy["late"].fix(0),
}


@pytest.mark.parametrize("analyse", [yv.evaluate, yv.explain])
@pytest.mark.parametrize("edit", EDITS.values(), ids=EDITS)
def test_a_model_that_is_no_longer_the_problems_gives_only_its_purchases(analyse, edit):
    m = solved(yv.build_model(press()))
    assert analyse(press(), m).notes == analyse(press(), m).warnings == ()
    edit(m)
    assert "only its purchases" in analyse(press(), m).notes[0]


def poor_tank(m):
    m.tank = pyo.Constraint(expr=yv.scenarios_of(m).made["poor", "oil"] <= 30)


@pytest.mark.parametrize("method", ["saa", "cuts", "nlp"])
def test_a_limit_for_one_scenario_is_the_same_in_the_table_and_in_extend(method):
    if method == "nlp":
        pytest.importorskip("cyipopt")
    smooth = [
        {"output": name, "price": price, "distribution": "normal", "mean": 50, "sd": 9, "stock": 3}
        for name, price in (("oil", 16), ("cake", 2))
    ]
    row = {"name": "tank", "made": "oil", "max": 30, "scenario": "poor"}
    stated = yv.solve(press(outputs=smooth, constraints=[row]), method)
    written = yv.solve(press(outputs=smooth, constraints=[]), method, extend=poor_tank)
    assert stated.status == written.status == "optimal"
    for plan in (stated, written):
        assert plan.purchases.tolist() == approx([27 / 0.42, 0], abs=1e-4)
    assert stated.limits.loc["tank", "scenario"] == "poor"
    assert stated.shadow_prices["tank"] == approx(written.shadow_prices["tank"], rel=1e-4)


def test_a_named_scenario_covers_the_draws_around_it_and_a_slip_warns():
    row = {"name": "promise", "in_stock": "oil", "min": 0.9, "scenario": "good"}
    problem = press(constraints=[row], random_yield={"concentration": 400, "samples": 50})
    made = yv.evaluate(problem, yv.solve(problem).purchases).by_scenario_and_output["made"]
    oil = made.xs("oil", level="output")
    assert oil[problem.parent == 0].min() == approx(70) and oil.min() < 65
    slip = problem.with_values({"constraints.promise.scenario": "god"})
    assert "'god' is unknown, so the limit holds in all" in slip.warnings[0]


def test_value_shows_extend_the_true_scenarios_or_says_why_not():
    row = {"name": "tank", "made": "oil", "max": 30, "scenario": "poor"}
    stated = yv.value(press(constraints=[row]))
    written = yv.value(press(constraints=[]), extend=poor_tank)
    figures = ["objective", "vss", "byproducts_loss"]
    assert written[figures].tolist() == approx(stated[figures].tolist(), abs=1e-3)
    assert np.isnan(written["evpi"]) and "scenarios_of" in written.attrs["notes"][0]
    assert stated["evpi"] > 0


def test_validate_calls_extend_on_each_fresh_sample():
    sizes = set()

    def every_tank(m):
        scenarios = yv.scenarios_of(m)
        sizes.add(len(scenarios.names))
        m.tank = pyo.Constraint(scenarios.names, rule=lambda m, s: scenarios.made[s, "oil"] <= 40)

    problem = press(constraints=[], random_yield={"concentration": 30, "samples": 5})
    found = yv.validate(problem, replications=2, samples=60, extend=every_tank)
    assert sizes == {5, 60} and found.to_dict()["gap"]["high"] is None
    assert "no estimate of its gap" in str(found) and "rule the plan out" in str(found)
