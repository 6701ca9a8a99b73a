"""Supply factors, batches, correlation and samplers, against their scenarios written out."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import yieldvendor as yv

INPUTS = [{"input": "near", "cost": 4.4}, {"input": "far", "cost": 3.7}]
OIL = {"output": "oil", "price": 10, "salvage": 1, "distribution": "normal", "mean": 100, "sd": 20}
CAKE = OIL | {"output": "cake", "price": 3, "mean": 30, "sd": 5}
BUDGET = [{"name": "budget", "per_unit": "cost", "max": 430}]


def written_out(outcomes, inputs=INPUTS, **tables):
    """From (probability, yields[i][j], costs[i]) for each scenario."""
    chances, yields, costs = zip(*outcomes, strict=True)
    rows = [
        {"input": row["input"], "scenario": str(s), "cost": cost}
        for s, by_input in enumerate(costs)
        for row, cost in zip(inputs, by_input, strict=True)
    ]
    scenarios = {"scenario": list(map(str, range(len(chances)))), "probability": list(chances)}
    return yv.from_tables(rows, [OIL, CAKE], np.array(yields), scenarios=scenarios, **tables)


def agree(problem, reference):
    plan, expected = yv.solve(problem, "cuts"), yv.solve(reference, "cuts")
    assert plan.bound_scope == "exact"
    assert plan.objective == approx(expected.objective, rel=1e-6)
    assert plan.shadow_prices.tolist() == approx(expected.shadow_prices.tolist(), rel=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_finite_supply_is_its_scenarios_written_out(seed):
    rng = np.random.default_rng(seed)
    yields, chances = rng.uniform(0.3, 1, (2, 2, 2)), rng.dirichlet([3, 3])
    values, odds = rng.uniform(0.4, 1.2, (2, 3)), rng.dirichlet([3, 3, 3], 2)
    supply = [
        {"input": name, "distribution": "discrete", "values": v, "probabilities": p, "pay": pay}
        for name, v, p, pay in zip(["near", "far"], values, odds, [None, "delivered"], strict=True)
    ]
    outcomes = [
        (
            chances[s] * odds[0, a] * odds[1, b],
            yields[s] * [[values[0, a]], [values[1, b]]],
            [4.4, 3.7 * values[1, b]],
        )
        for s, a, b in product(range(2), range(3), range(3))
    ]
    risk = {"measure": "robust", "radius": 0.1} if seed % 2 else None
    scenarios = {"scenario": ["wet", "dry"], "probability": chances}
    tables = {"constraints": BUDGET, "risk": risk}
    problem = yv.from_tables(
        INPUTS, [OIL, CAKE], yields, scenarios=scenarios, supply=supply, **tables
    )
    agree(problem, written_out(outcomes, **tables))


@pytest.mark.parametrize("seed", range(5))
def test_batches_are_their_combinations_written_out(seed):
    rng = np.random.default_rng(seed)
    near, far, poor = (rng.uniform(0.3, 1, (count, 2)) for count in (3, 2, 1))
    wide = pd.DataFrame(np.vstack([near, far, poor]), columns=["oil", "cake"]).assign(
        input=["near"] * 3 + ["far"] * 3, scenario=[None] * 5 + ["poor"], batch=list("abcabc")
    )
    long = wide.melt(["input", "scenario", "batch"], var_name="output", value_name="yield")
    outcomes = [(0.8 / 6, pair, [4.4, 3.7]) for pair in product(near, far)]
    outcomes += [(0.2 / 3, pair, [4.4, 3.7]) for pair in product(near, poor)]
    scenarios = {"scenario": ["usual", "poor"], "probability": [0.8, 0.2]}
    table = (long if seed % 2 else wide).sample(frac=1, random_state=seed)
    problem = yv.from_tables(INPUTS, [OIL, CAKE], batches=table, scenarios=scenarios)
    agree(problem, written_out(outcomes))
    assert "poor, near batch b, far batch c" in problem.scenarios.names


def growers(**tables):
    supply = [
        {"input": "near", "distribution": "normal", "mean": 0.9, "sd": 0.1},
        {"input": "far", "distribution": stats.norm(0.8, 0.2)},
    ]
    return yv.from_tables(INPUTS, [OIL], np.ones((2, 1)), **{"supply": supply} | tables)


@pytest.mark.parametrize("as_table", [False, True])
@pytest.mark.parametrize("rho", [-1, -0.4, 0.7])
def test_correlated_normal_supply_has_a_closed_form(rho, as_table):
    names = ["far", "near"]
    given = pd.DataFrame([[1, rho], [rho, 1]], names, names) if as_table else rho
    problem = growers(supply_correlation=given)
    mean = 0.9 * 60 + 0.8 * 70 - 100  # of output less demand
    sd = np.sqrt(20**2 + 6**2 + 14**2 + 2 * rho * 6 * 14)
    leftovers = sd * stats.norm.pdf(mean / sd) + mean * stats.norm.cdf(mean / sd)
    profit = 10 * 110 - 9 * leftovers - 4.4 * 60 - 3.7 * 70
    assert yv.evaluate(problem, {"near": 60, "far": 70}).expected_profit == approx(profit, rel=2e-4)
    assert yv.solve(problem).bound_scope == "sample"


def test_correlated_demand_moves_the_spread_and_not_the_mean():
    def spread(rho):
        problem = yv.from_tables(INPUTS, [OIL, CAKE], np.eye(2), demand_correlation=rho)
        assert "has no effect" in yv.solve(problem).notes[0]
        return yv.evaluate(problem, {"near": 1000, "far": 1000}).distribution()["sd"]

    for rho in (-0.8, 0.5):  # all demand is met, so profit is 9 D_oil + 2 D_cake and a constant
        assert spread(rho) == approx(np.sqrt(180**2 + 10**2 + 2 * rho * 180 * 10), rel=3e-3)


def test_supply_multiplies_dirichlet_draws_and_counts_a_negative_draw_as_zero():
    tables = {"random_yield": {"concentration": 20, "samples": 256}}
    alone = yv.from_tables(INPUTS, [OIL], np.full((2, 1), 0.6), **tables)
    supply = [{"input": "far", "distribution": "uniform", "low": -1, "high": 1}]
    both = yv.from_tables(INPUTS, [OIL], np.full((2, 1), 0.6), supply=supply, **tables)
    factor = (both.scenarios.yields / alone.scenarios.yields)[:, :, 0]
    assert (factor[:, 0] == 1).all() and factor[:, 1].mean() == approx(0.25, abs=1 / 256)
    assert "negative with probability 50.0%, and then counts as 0" in both.warnings[0]


def draw(rng, count):
    return rng.uniform(0.5, 1, (count, 2, 1))


def test_a_sampler_is_its_draws_and_validate_calls_it_afresh(tmp_path):
    problem = yv.from_tables(INPUTS, [OIL], draw, random_yield={"samples": 50, "seed": 3})
    as_array = yv.from_tables(INPUTS, [OIL], draw(np.random.default_rng(3), 50))
    plan = yv.solve(yv.from_tables(**problem.to_tables()))
    assert plan.expected_profit == approx(yv.solve(as_array).expected_profit)
    supply = [{"input": row["input"], "distribution": stats.uniform(0.5, 0.5)} for row in INPUTS]
    truth = yv.evaluate(growers(supply=supply), plan.purchases).expected_profit
    profit = yv.validate(problem, replications=8, samples=300).table.loc["profit"]
    assert profit["low"] < truth < profit["high"]
    exact = str(yv.validate(as_array))
    assert "yields=f" in exact and "interval" not in exact
    with pytest.raises(yv.UnsupportedError, match="cannot hold a function"):
        yv.save(problem, tmp_path / "problem.toml")


def test_too_many_combinations_are_sampled():
    inputs = [{"input": f"s{k}", "cost": 4} for k in range(18)]
    coin = {"distribution": "binomial", "n": 1, "p": 0.9}
    supply = [{"input": row["input"]} | coin for row in inputs]
    many = yv.from_tables(inputs, [OIL], np.ones((18, 1)), supply=supply)
    few = yv.from_tables(inputs, [OIL], np.ones((18, 1)), supply=supply[:10])
    assert many.random_yield and len(many.scenarios) == 10_000
    assert not few.random_yield and len(few.scenarios) == 1024


@pytest.mark.parametrize("name", ["problem.toml", "problem.xlsx", "folder"])
def test_every_part_is_saved_and_changed(name, tmp_path):
    problem = yv.from_tables(
        INPUTS,
        [OIL, CAKE],
        batches={
            "input": ["near", "near", "far"],
            "lot": [7, 8, 7],
            "oil": [0.7, 0.9, 1],
            "cake": 0.1,
        },
        supply=[{"input": "near", "distribution": "beta", "a": 9, "b": 1, "low": 0, "high": 1}],
        demand_correlation=0.4,
        random_yield={"samples": 64},
        risk={"weight": 0.5, "samples": 64},
    )
    far = {"distribution": "discrete", "values": "[0, 1]", "probabilities": [0.1, 0.9]}
    changes = {f"supply.far.{column}": cell for column, cell in far.items()}
    changes |= {"supply.far.pay": "delivered", "supply_correlation.far.near": 0.5}
    changed = problem.with_values(changes)
    yv.save(changed, tmp_path / name)
    again = yv.load(tmp_path / name)
    assert not again.warnings and again.demand_correlation == 0.4
    assert (again.scenarios.yields == changed.scenarios.yields).all()
    assert (again.cost == changed.cost).all() and set(again.cost[:, 1]) == {0, 3.7}


def square(names, *rows):
    return pd.DataFrame(rows, names, names)


THREE = {
    "inputs": [*INPUTS, {"input": "mid", "cost": 4}],
    "outputs": [OIL],
    "yields": np.ones((3, 1)),
    "supply": {"input": ["near", "far", "mid"], "distribution": "uniform", "low": 0, "high": 1},
}
NAMES = ["near", "far", "mid"]
BATCH = {"input": ["near", "far", "mid"], "oil": 1}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"supply_correlation": 1.2}, "between -1 and 1"),
        ({"supply_correlation": -0.6}, "the least is -0.5"),
        ({"supply_correlation": square(NAMES[:2], [1, 0.2], [0.3, 1])}, "row 2.*not symmetric"),
        ({"supply_correlation": square(NAMES[:2], [0.5, 0], [0, 1])}, "diagonal must be 1"),
        ({"supply_correlation": pd.DataFrame([[1, 0]], ["near"], NAMES[:2])}, "far is on one side"),
        (
            {"supply_correlation": square(NAMES, [1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1])},
            "not positive semidefinite",
        ),
        ({"supply_correlation": square(NAMES[:2], [1, 0], [0, 1]), "supply": None}, "supply table"),
        ({"supply": [{"input": "far", "distribution": "scarf", "mean": 1, "sd": 1}]}, "scarf"),
        ({"supply": [{"input": "fr", "distribution": "fixed", "mean": 1}]}, "no input.*far"),
        ({"supply": [{"input": "far", "distribution": "fixed", "mean": 1, "pay": "x"}]}, "'pay'"),
        (
            {"supply": [{"input": "far", "distribution": "fixed", "mean": 1, "scenario": "a"}]},
            "same",
        ),
        ({"yields": {"input": [*NAMES, "far"], "oil": 1}}, "call the table batches"),
        ({"batches": BATCH}, "either yields or batches"),
        (
            {"yields": None, "batches": BATCH | {"input": ["near", "far", "far"]}},
            "'mid' has no batch",
        ),
        ({"yields": None, "batches": BATCH, "random_yield": {"concentration": 9}}, "with batches"),
        ({"yields": draw}, r"shape .* \(10000, 3, 1\)"),
    ],
)
def test_bad_input_names_its_cause(tables, words):
    with pytest.raises(yv.InputError, match=words):
        yv.from_tables(**THREE | tables)


def test_a_workbook_with_its_own_notes_on_supply_still_opens(tmp_path):
    tables = yv.from_tables(INPUTS, [OIL], np.ones((2, 1))).to_tables()
    notes = pd.DataFrame({"input": ["near"], "phone": ["555 0100"]})
    with pd.ExcelWriter(tmp_path / "mill.xlsx") as book:
        for name in ("inputs", "outputs", "yields"):
            tables[name].to_excel(book, sheet_name=name, index=False)
        for name in ("Supply", "Suppliers", "Batches"):
            notes.to_excel(book, sheet_name=name, index=False)
    warnings = yv.load(tmp_path / "mill.xlsx").warnings
    assert [warning.endswith("and ignored") for warning in warnings] == [True] * 3
