"""Actions under second-stage limits, service targets and risk, against a MILP written apart."""

import itertools
import pickle

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy import stats

import yieldvendor as yv

YIELDS = {"poor": [0.35, 0.5], "fair": [0.6, 0.55], "good": [0.75, 0.6]}  # of flour, by grain
BRAN = 0.2
COSTS = {"poor": [5.5, 5.2], "fair": [4.2, 5.2], "good": [4.2, 5.2]}
DEMAND = {"flour": [50, 80, 110], "bran": [10, 40]}
CHANCES = {"flour": [0.25, 0.5, 0.25], "bran": [0.5, 0.5]}
PRICES = {"flour": (14, 2), "bran": (4, 0.5)}  # and salvage values
LIMITS = {
    "cash": {"per_unit": "cost", "max": 830, "stage": 2},
    "silo": {"per_unit": "bulk", "max": 172, "stage": 2},
    "dock": {"per_unit": {"spot": 1, "regrind": 2}, "max": 30, "stage": 2},
    "contract": {"per_unit": {"spot": 1}, "min": 9, "stage": 2},
    "fill": {"fill_rate": "flour", "min": 0.95},
    "shelf": {"in_stock": "flour", "min": 0.7},
    "promise": {"service_level": "flour", "min": 0.8},
}
CVAR = {"alpha": 0.8, "weight": 0.6}
ROBUST = {"measure": "robust", "radius": 0.2, "weight": 0.7}


def mill(*limits, after="yield", fixed_cost=0, smooth=False, **tables):
    """Invented."""
    demand = {
        j: {"distribution": "normal", "mean": np.mean(DEMAND[j]), "sd": np.mean(DEMAND[j]) / 6}
        if smooth
        else {"distribution": "discrete", "values": DEMAND[j], "probabilities": CHANCES[j]}
        for j in DEMAND
    }
    usual = {
        "inputs": [
            {"input": "local", "cost": 4.2, "bulk": 1, "fixed_cost": fixed_cost},
            {"input": "far", "cost": 5.2, "bulk": 1.2},
            {"input": "local", "scenario": "poor", "cost": 5.5},
        ],
        "outputs": [
            {"output": j, "price": p, "salvage": h} | demand[j] for j, (p, h) in PRICES.items()
        ],
        "yields": [
            {"scenario": s, "input": i, "flour": flour, "bran": BRAN}
            for s, row in YIELDS.items()
            for i, flour in zip(["local", "far"], row, strict=True)
        ],
        "actions": [
            {"action": "spot", "input": "far", "cost": 6, "max": 70},
            {"action": "regrind", "cost": 1, "bran": -1, "flour": 0.4},
        ],
        "actions_after": after,
        "constraints": [{"name": name} | LIMITS[name] for name in limits],
    }
    return yv.from_tables(**usual | tables)


def optimum(*limits, after="yield", fixed_cost=0, risk=None, purchases=None):
    m = pyo.ConcreteModel()
    draws = list(itertools.product(range(3), range(2)))
    outcomes = [(s, *draw) for s in YIELDS for draw in draws]
    chance = {o: CHANCES["flour"][o[1]] * CHANCES["bran"][o[2]] / 3 for o in outcomes}
    m.x = pyo.Var(range(2), bounds=(0, 1000))
    m.ordered = pyo.Var(domain=pyo.Binary)
    m.z = pyo.Var(
        outcomes, ["spot", "regrind"], bounds=lambda m, *k: (0, 70 if "spot" in k else None)
    )
    m.sold, m.met = pyo.Var(outcomes, list(DEMAND)), pyo.Var(outcomes, domain=pyo.Binary)
    m.t, m.worst, m.below = pyo.Var(), pyo.Var(), pyo.Var(outcomes, bounds=(0, None))
    m.rows = pyo.ConstraintList()
    m.rows.add(m.x[0] <= 1000 * m.ordered)
    for i, quantity in enumerate(purchases or ()):
        m.x[i].fix(quantity)
    profit = {}
    for o in outcomes:
        s, seen = o[0], o if after == "demand" else (o[0], 0, 0)
        spot, regrind = m.z[*seen, "spot"], m.z[*seen, "regrind"]
        flour = YIELDS[s][0] * m.x[0] + YIELDS[s][1] * (m.x[1] + spot) + 0.4 * regrind
        stock = {"flour": flour, "bran": BRAN * (m.x[0] + m.x[1] + spot) - regrind}
        spend = COSTS[s][0] * m.x[0] + COSTS[s][1] * m.x[1] + 6 * spot + regrind
        spend += fixed_cost * m.ordered
        profit[o] = -spend
        for (j, (price, salvage)), k in zip(PRICES.items(), o[1:], strict=True):
            for row in (stock[j] >= 0, m.sold[*o, j] <= stock[j], m.sold[*o, j] <= DEMAND[j][k]):
                m.rows.add(row)
            profit[o] += (price - salvage) * m.sold[*o, j] + salvage * stock[j]
        rows = {
            "cash": spend <= 830,
            "silo": m.x[0] + 1.2 * (m.x[1] + spot) <= 172,
            "dock": spot + 2 * regrind <= 30,
            "contract": spot >= 9,
            "shelf": flour >= 80,
            "promise": flour >= DEMAND["flour"][o[1]] * m.met[o],
        }
        for name in set(rows) & set(limits):
            m.rows.add(rows[name])

    def mean(figure):
        return sum(chance[o] * figure(o) for o in outcomes)

    if "fill" in limits:
        m.rows.add(mean(lambda o: m.sold[*o, "flour"]) >= 0.95 * 80)
    if "promise" in limits:
        m.rows.add(mean(m.met.__getitem__) >= 0.8)
    rho = 0
    for o in outcomes if risk else ():
        if risk is ROBUST:
            of_scenario = 3 * mean(lambda other, s=o[0]: profit[other] * int(other[0] == s))
            m.rows.add(m.worst <= of_scenario)
            m.rows.add(m.below[o] >= m.t - of_scenario)
            rho = 0.2 * m.worst + 0.8 * m.t - mean(m.below.__getitem__)
        else:
            m.rows.add(m.below[o] >= m.t - profit[o])
            rho = m.t - mean(m.below.__getitem__) / (1 - risk["alpha"])
    weight = risk["weight"] if risk else 0
    m.goal = pyo.Objective(expr=(1 - weight) * mean(profit.get) + weight * rho, sense=pyo.maximize)
    pyo.SolverFactory("highs").solve(m, options={"mip_rel_gap": 1e-9})
    return pyo.value(m.goal)


CASES = {
    "resources": (("cash", "silo", "dock"), {}),
    "resources after demand": (("cash", "dock"), {"after": "demand"}),
    "cash with a fixed cost": (("cash",), {"fixed_cost": 25}),
    "a min": (("contract", "cash"), {"fixed_cost": 25}),
    "cvar": (("cash",), {"risk": CVAR}),
    "cvar alone": ((), {"risk": CVAR | {"weight": 1}}),
    "fill rate": (("fill", "silo"), {"risk": CVAR}),
    "fill rate after demand": (("fill", "dock"), {"after": "demand", "risk": CVAR}),
    "in stock": (("shelf", "dock"), {"risk": ROBUST}),
    "service level": (("promise",), {"risk": CVAR}),
}


@pytest.mark.parametrize("method", ["saa", "cuts", "build_model", "evaluate"])
@pytest.mark.parametrize(("limits", "options"), CASES.values(), ids=CASES)
def test_against_the_milp(limits, options, method):
    problem, best = mill(*limits, **options), optimum(*limits, **options)
    if method == "build_model":
        m = pickle.loads(pickle.dumps(yv.build_model(problem)))
        pyo.SolverFactory("highs").solve(m, options={"mip_rel_gap": 1e-9})
        assert pyo.value(m.objective) == approx(best, rel=2e-6)
        return
    plan = yv.solve(problem, "cuts" if method == "evaluate" else method)
    assert plan.status == "optimal" and plan.objective == approx(best, rel=2e-6)
    if method == "evaluate":
        found = yv.evaluate(problem, plan.purchases.round(6))
        assert not found.broken and found.expected_profit == approx(plan.expected_profit, rel=1e-4)
        assert found.distribution()["cvar"] == approx(plan.distribution()["cvar"], rel=1e-3)


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize(
    ("limits", "options"),
    [
        (("cash", "dock"), {}),
        (("silo",), {"after": "demand"}),
        (("cash",), {"fixed_cost": 25}),
        (("cash",), {"actions": None}),
        (("contract", "fill"), {}),
        (("shelf", "dock"), {"risk": CVAR}),
    ],
)
def test_a_shadow_price_is_the_gain_from_raising_the_limit_in_every_scenario(
    limits, options, smooth
):
    problem = mill(*limits, smooth=smooth, **options)
    plan = yv.solve(problem, "cuts", tolerance=1e-9)
    for name in limits:
        side = "max" if "max" in LIMITS[name] else "min"
        step = 1e-4 * LIMITS[name][side]
        raised = problem.with_values({f"constraints.{name}.{side}": LIMITS[name][side] + step})
        slope = (yv.solve(raised, "cuts", tolerance=1e-9).objective - plan.objective) / step
        assert plan.shadow_prices[name] == approx(slope, rel=0.03, abs=2e-3)


def test_the_use_of_a_limit_is_that_of_the_scenario_nearest_to_binding():
    plan = yv.solve(mill("cash", fixed_cost=25))
    spend = {s: COSTS[s] @ plan.purchases + 25 + plan.actions.loc[s] @ [6, 1] for s in COSTS}
    assert plan.limits.loc["cash", "used"] == approx(max(spend.values())) == approx(830)
    assert spend[plan.limits.loc["cash", "scenario"]] == approx(830)


@pytest.mark.parametrize("method", ["saa", "cuts"])
@pytest.mark.parametrize("risk", [None, CVAR])
@pytest.mark.parametrize("most", [1e15, np.inf])
def test_a_limit_far_out_changes_nothing(most, risk, method):
    plan = yv.solve(mill("cash", risk=risk).with_values({"constraints.cash.max": most}), method)
    assert plan.status == "optimal" and plan.objective == approx(optimum(risk=risk), rel=2e-6)
    assert plan.shadow_prices["cash"] == 0


@pytest.mark.parametrize("name", ["cash", "silo"])
def test_a_limit_of_zero_allows_nothing(name):
    plan = yv.solve(mill(name).with_values({f"constraints.{name}.max": 0}))
    assert plan.status == "optimal" and plan.expected_profit == approx(0)


def test_a_first_stage_limit_says_which_actions_it_leaves_out():
    problem = mill().with_limits(budget=700, silo=150)
    for notes in (yv.solve(problem).notes, yv.evaluate(problem, {"far": 9}).notes):
        budget, silo = (note for note in notes if "stage = 2" in note)
        assert "spot and regrind" in budget and "out spot;" in silo
    both = problem.with_values({"constraints.budget.stage": 2, "constraints.silo.stage": 2})
    assert not any("stage = 2" in note for note in yv.solve(both).notes)


def test_evaluate_takes_the_best_actions_and_names_a_limit_that_none_can_meet():
    found = yv.evaluate(mill("fill", "cash", risk=CVAR), {"local": 20, "far": 100})
    value = 0.4 * found.expected_profit + 0.6 * found.distribution()["cvar"]
    assert value == approx(optimum("fill", "cash", risk=CVAR, purchases=[20, 100]), rel=2e-6)

    short = yv.evaluate(mill("dock", "fill"), {"far": 60})
    most = np.array([0.5, 0.55, 0.6]) * 90  # all of the dock goes to the spot market
    rate = np.minimum.outer(most, DEMAND["flour"]).mean(axis=0) @ CHANCES["flour"] / 80
    assert short.broken == ("fill",) and "no actions can meet fill" in short.notes[0]
    assert short.limits.loc["fill", "used"] == approx(rate, abs=2e-5)
    assert yv.evaluate(mill("cash", risk=CVAR), {"far": 200}).broken == ("cash",)


def test_with_all_the_weight_on_risk_the_good_years_still_take_sensible_actions():
    plan = yv.solve(mill("contract", smooth=True, risk=ROBUST | {"radius": 1, "weight": 1}))
    neutral = yv.evaluate(mill("contract", smooth=True), plan.purchases).actions
    assert plan.actions.loc["good"].tolist() == approx(neutral.loc["good"].tolist(), abs=0.5)


@pytest.mark.parametrize("risk", [CVAR, {"measure": "exponential", "risk_tolerance": 60}])
def test_the_plans_own_actions_earn_its_objective_on_fresh_demand(risk):
    rng = np.random.default_rng(0)
    yields = np.stack([rng.uniform(0.4, 0.7, (40, 2)), np.full((40, 2), BRAN)], axis=2)
    inputs = [{"input": "local", "cost": 4.2}, {"input": "far", "cost": 5.2}]
    plan = yv.solve(mill(smooth=True, inputs=inputs, yields=yields, risk=risk | {"samples": 40}))
    spot, regrind = plan.actions.to_numpy().T[..., None]
    stock = plan.purchases.to_numpy() @ yields + spot * yields[:, 1] + regrind * [0.4, -1]
    demand = stats.norm([80, 25], [80 / 6, 25 / 6]).rvs((20_000, 40, 2), random_state=1)
    profit = np.minimum(stock, demand) @ [12, 3.5] + stock @ [2, 0.5]
    profit = np.sort(profit - plan.purchases @ [4.2, 5.2] - (6 * spot + regrind).T, axis=None)
    earned = -60 * np.log(np.exp(-profit / 60).mean())
    if risk is CVAR:
        earned = 0.4 * profit.mean() + 0.6 * profit[: len(profit) // 5].mean()
    assert plan.status == "optimal" and plan.objective == approx(earned, rel=0.01)


@pytest.mark.parametrize("method", ["saa", "cuts"])
def test_extend_sees_the_levels(method):
    def dock(m):
        level = yv.scenarios_of(m).level
        m.made = pyo.Constraint(
            YIELDS, rule=lambda m, s: level[s, "spot"] + 2 * level[s, "regrind"] <= 30
        )

    plan = yv.solve(mill(), method, extend=dock)
    assert plan.status == "optimal" and plan.objective == approx(optimum("dock"), rel=2e-6)
    assert yv.evaluate(mill(), plan.purchases, extend=dock).expected_profit == approx(
        plan.objective
    )
    assert np.isnan(yv.value(mill(), extend=dock)["vss"])
    with pytest.raises(yv.UnsupportedError, match="after yield"):
        yv.solve(mill(after="demand"), extend=dock)


def test_a_limit_that_bounds_a_cycle_keeps_it_from_making_money_without_end():
    resale = [{"action": "resale", "cost": 1, "flour": 1}]  # which is below its salvage value
    for limit in ({"max": 50}, {"min": 1, "max": 50}):
        row = {"name": "cap", "per_unit": {"resale": 1}, "stage": 2} | limit
        assert yv.solve(mill(actions=resale, constraints=[row])).actions["resale"].min() == approx(
            50
        )
    with pytest.raises(yv.UnboundedError, match="resale makes money from nothing"):
        yv.solve(mill(actions=resale, risk=CVAR))


def test_too_many_scenarios_are_refused_with_the_setting_to_lower():
    sampled = {"random_yield": {"concentration": 50}, "risk": CVAR}
    with pytest.raises(
        yv.UnsupportedError, match=r"10,000 scenarios .* lower random_yield.samples"
    ):
        yv.solve(mill(**sampled))
    assert "Risk is left out" in yv.evaluate(mill(**sampled), {"far": 100}).notes[-1]


def test_a_service_level_over_many_scenarios_is_met_and_bounded():
    problem = mill("promise", smooth=True, random_yield={"concentration": 50, "samples": 40})
    plan = yv.solve(problem)
    flour = yv.evaluate(problem, plan.purchases).by_scenario_and_output.xs("flour", level=1)
    chance = stats.norm(80, 80 / 6).cdf(flour["available"]) @ problem.scenarios.probability
    assert chance == approx(0.8, abs=1e-4) and 0 <= plan.gap < 0.1


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"per_unit": 1, "stage": 3}, "stage.*must be 1 or 2"),
        ({"average": "cost", "stage": 2}, "only per_unit can be at stage 2"),
        ({"per_unit": {"spot": 1}}, "'spot' is an action"),
        ({"per_unit": {"spott": 1}, "stage": 2}, "no input or action.*spot"),
    ],
)
def test_a_wrong_row_is_named(row, words):
    with pytest.raises(yv.InputError, match=words):
        mill(constraints=[{"name": "limit", "max": 9} | row])


@pytest.mark.parametrize("name", ["saved.toml", "saved.xlsx", "saved"])
def test_a_saved_problem_keeps_its_stages(name):
    yv.save(mill("cash", "dock"), name)
    assert yv.solve(yv.load(name)).objective == approx(optimum("cash", "dock"), rel=2e-6)
