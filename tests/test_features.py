"""The table in docs/features.md: each pair works and agrees with the others, or is refused."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import yieldvendor as yv
from yieldvendor.models import features

from variations import FEW_VALUES, ROBUST, SPOT, rent_space

PAGE = Path(__file__).parents[1] / "docs" / "features.md"
SCARF = {"distribution": "scarf"}
AFTER_DEMAND = {"actions": SPOT, "actions_after": "demand"}
CVAR = {"alpha": 0.7, "weight": 0.5, "samples": 16}
UTILITY = {"measure": "exponential", "risk_tolerance": 200, "samples": 16}
FILL_RATE = [{"name": "service", "fill_rate": "oil", "min": 0.98}]
IN_STOCK = [{"name": "promise", "in_stock": "oil", "min": 0.8}]
CASH = [{"name": "cash", "per_unit": "cost", "max": 390, "stage": 2}]
SUPPLY = [
    {"input": "early", "distribution": "uniform", "low": 0.7, "high": 1, "pay": "delivered"},
    {"input": "late", "distribution": "uniform", "low": 0.9, "high": 1},
]
BATCHES = {"input": ["early", "early", "late"], "oil": [0.5, 0.6, 0.5]}


def sampler(rng, count):
    return rng.uniform(0.55, 0.6, (count, 2, 1))


def tiny(oil=(), early=(), **tables):
    demand = {} if "values" in oil else {"distribution": "normal", "mean": 55, "sd": 9}
    yields = np.array([[[0.62], [0.5]], [[0.42], [0.44]]])
    return yv.from_tables(
        [{"input": "early", "cost": 4, **dict(early)}, {"input": "late", "cost": 4.6}],
        [{"output": "oil", "price": 16, **demand, **dict(oil)}],
        **{"yields": yields} | tables,
    )


@dataclass
class Feature:
    """A problem with the feature, and the word that a refusal must have."""

    word: str
    tables: dict = field(default_factory=dict)
    options: dict = field(default_factory=dict)

    @cached_property
    def problem(self):
        return tiny(**self.tables)

    def solve(self, values=()):
        """The reference: by cuts, which every feature of a problem works with."""
        problem = self.problem.with_values(dict(values))
        return yv.solve(problem, "cuts", extend=self.options.get("extend"))

    @cached_property
    def plan(self):
        return self.solve()


FEATURES = {
    "Limits on purchases": Feature(
        "silo", {"constraints": [{"name": "silo", "per_unit": 1, "max": 80}]}
    ),
    "stage 2": Feature("cash", {"constraints": CASH}),
    "Purchasing rules": Feature("lot", {"early": {"lot": 30, "fixed_cost": 5}}),
    "Discrete demand": Feature("oil", {"oil": FEW_VALUES}),
    "scarf demand": Feature("scarf", {"oil": SCARF}),
    "Sampled yields": Feature(
        "random_yield", {"random_yield": {"concentration": 30, "samples": 4}}
    ),
    "supply, correlation": Feature(
        "supply",
        {"supply": SUPPLY, "supply_correlation": 0.5, "random_yield": {"samples": 8}},
    ),
    "batches": Feature("batches", {"yields": None, "batches": BATCHES}),
    "A sampler": Feature("sampler", {"yields": sampler, "random_yield": {"samples": 8}}),
    "stock": Feature("stock", {"oil": {"stock": 12}}),
    "made": Feature("tank", {"constraints": [{"name": "tank", "made": "oil", "max": 50}]}),
    "fill_rate": Feature("service", {"constraints": FILL_RATE}),
    "in_stock": Feature("promise", {"constraints": IN_STOCK}),
    "service_level": Feature(
        "overall", {"constraints": [{"name": "overall", "service_level": "oil", "min": 0.8}]}
    ),
    "Actions after yield": Feature("actions", {"actions": SPOT}),
    "Actions after demand": Feature("actions", {"oil": FEW_VALUES, **AFTER_DEMAND}),
    "CVaR": Feature("risk", {"risk": CVAR}),
    "Exponential utility": Feature("risk", {"risk": UTILITY}),
    "The robust measure": Feature("risk", {"risk": ROBUST}),
    "extend, add_cost": Feature("extend", options={"extend": rent_space}),
    "Another solver": Feature("solver", options={"solver": "glpk"}),
}


def close(value):
    return approx(value, rel=2e-5)


def by_method(method):
    def check(own):
        plan = yv.solve(own.problem, method, **own.options)
        if plan.status == "optimal":
            assert plan.objective == close(own.plan.objective)
        else:
            assert method == "theorem2" and plan.objective < own.plan.objective

    return check


def evaluate(own):
    found = yv.evaluate(own.problem, own.plan.purchases, **own.options)
    scenarios = found.by_scenario
    assert scenarios["probability"] @ scenarios["profit"] == close(own.plan.expected_profit)
    assert found.expected_profit == close(own.plan.expected_profit)
    assert not found.broken and str(found)


def validate(own):
    found = yv.validate(own.problem, replications=2, samples=200, **own.options)
    exact = own.plan.bound_scope == "exact"
    profit, gap = found.table["estimate"][["profit", "gap"]]
    assert profit == approx(own.plan.expected_profit, rel=1e-3 if exact else 0.1)
    assert gap <= (2e-5 if exact else 0.1) * profit and str(found)


def sweep(own):
    table = yv.sweep(own.problem, {"inputs.early.cost": [4]}, **own.options)
    assert table["objective"].tolist() == close([own.plan.objective])


def sensitivity(own):
    table = yv.sensitivity(own.problem, [0.25], **own.options)
    dearer = own.solve({"outputs.oil.price": 20})
    assert table.loc[("outputs.oil.price", 0.25), "objective"] == close(dearer.objective)


def frontier(own):
    few = own.problem.with_values({"risk.samples": 16})
    table = yv.frontier(few, [0, 1], **own.options)
    assert table.loc[0, "expected_profit"] == close(own.solve({"risk.weight": 0}).expected_profit)
    assert table.loc[1, "objective"] <= table.loc[0, "objective"]


def value(own):
    worth = yv.value(own.problem, samples=4, **own.options)
    assert worth["objective"] == close(own.plan.objective)
    assert worth["byproducts_loss"] == approx(0, abs=0.01)  # there is only one output
    assert worth["vss"] >= 0
    missing = worth[["evpi", "yield_information"]].isna().sum()
    assert missing == sum(note.startswith("There is no") for note in worth.attrs["notes"])


def explain(own):
    assert yv.explain(own.problem, own.plan.purchases, **own.options).optimal
    assert not yv.explain(own.problem, 0.8 * own.plan.purchases, **own.options).optimal


def distribution(own):
    figures = own.plan.distribution()
    assert figures["mean"] == close(own.plan.expected_profit)
    assert figures["cvar"] < figures["mean"] < figures["quantile_0.99"]


def export(own):
    model = yv.build_model(own.problem, **own.options)
    pyo.SolverFactory("appsi_highs").solve(model)
    assert pyo.value(model.objective) == approx(own.plan.objective, rel=1e-3)


def report(own):
    found = yv.report(own.problem, "report.html", **own.options)
    assert found.best.objective == close(own.plan.objective) and not found.contradictions
    assert f"{found.best.expected_profit:,.2f}" in Path("report.html").read_text(encoding="utf-8")


ANALYSES = (
    evaluate,
    validate,
    sweep,
    sensitivity,
    frontier,
    value,
    explain,
    distribution,
    export,
    report,
)
CHECKS = {method: by_method(method) for method in ("saa", "cuts", "nlp", "theorem2")}
CHECKS |= {check.__name__: check for check in ANALYSES}


def documented():
    """The cells of the page's first table, by feature and column."""
    table = re.search(r"(^\|.*\n)+", PAGE.read_text(encoding="utf-8"), re.M)[0]
    header, _, *rows = (re.findall(r"\| (.*?) (?=\|)", line) for line in table.splitlines())
    return {
        (row[0].replace("`", ""), column): cell
        for row in rows
        for column, cell in zip(header[1:], row[1:], strict=True)
    }


CELLS = documented()
# frontier adds CVaR to the problem, so it refuses what does not combine with that.
STEPS = {column: column for column in CHECKS if column != "frontier"}
STEPS["distribution"] = "joint outcomes"


def test_the_table_is_whole():
    assert set(CELLS) == {(feature, column) for feature in FEATURES for column in CHECKS}
    assert set(CELLS.values()) == {"yes", "no", "-"}


def test_the_table_is_the_one_that_the_code_follows():
    for feature, (column, step) in product(features.Feature, STEPS.items()):
        refused = feature in features.REFUSED.get(step, [()])[0]
        assert (CELLS[feature, column] == "no") == refused, (feature, column)
    for name in features.Feature:
        example = FEATURES[name]
        assert name in features.features_of(example.problem, example.options.get("extend"))


def test_each_feature_changes_the_answer():
    """Otherwise the agreement below would not show that it was heeded."""
    plain = yv.solve(tiny()).objective
    same = [name for name, own in FEATURES.items() if own.plan.objective == approx(plain, rel=2e-3)]
    assert same == ["Another solver"]


@pytest.mark.parametrize(("feature", "column"), CELLS)
def test_each_pair_works_or_is_refused_by_name(feature, column, program):
    own, cell = FEATURES[feature], CELLS[feature, column]
    if "solver" in own.options:
        program("glpsol")
    if cell == "yes":
        if column == "nlp":
            pytest.importorskip("cyipopt")
        CHECKS[column](own)
    else:
        with pytest.raises(yv.UnsupportedError if cell == "no" else TypeError, match=own.word):
            CHECKS[column](own)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"oil": SCARF, "risk": CVAR}, "scarf.*cvar"),
        ({"oil": SCARF, "risk": UTILITY}, "scarf.*exponential"),
        ({"oil": SCARF, "constraints": IN_STOCK}, "scarf.*in_stock"),
        ({"oil": SCARF, **AFTER_DEMAND}, "scarf.*actions after demand"),
        ({"constraints": IN_STOCK, **AFTER_DEMAND}, "in_stock.*actions after demand"),
        ({"risk": ROBUST, **AFTER_DEMAND}, "robust.*actions after demand"),
    ],
)
def test_features_that_do_not_combine_are_refused_by_name(tables, words):
    with pytest.raises(yv.UnsupportedError, match=words):
        yv.solve(tiny(**tables))


@pytest.mark.parametrize("check", [evaluate, validate, sweep, sensitivity, frontier, value])
def test_many_features_at_once(check):
    tank = [{"name": "tank", "made": "oil", "max": 50}]
    tables = {"oil": SCARF | {"stock": 5}, "constraints": tank, "actions": SPOT, "risk": ROBUST}
    check(Feature("", tables, {"extend": rent_space}))


WITH_ACTIONS = {
    "cash": {"constraints": CASH},
    "cash after demand": {"constraints": CASH, "oil": FEW_VALUES, **AFTER_DEMAND},
    "a season": {"constraints": [*CASH, {**FILL_RATE[0], "min": 0.84}], "risk": CVAR},
    "fill rate after demand": {"constraints": FILL_RATE, "oil": FEW_VALUES, **AFTER_DEMAND},
    "utility": {"constraints": IN_STOCK, "risk": UTILITY},
    "sampled": {"constraints": FILL_RATE, "supply": SUPPLY, "random_yield": {"samples": 16}},
}


@pytest.mark.parametrize("column", ["saa", "evaluate", "validate", "sweep", "frontier", "report"])
@pytest.mark.parametrize("tables", WITH_ACTIONS.values(), ids=WITH_ACTIONS)
def test_actions_together_with_limits_service_and_risk(tables, column):
    CHECKS[column](Feature("", {"actions": SPOT} | tables))


@pytest.mark.parametrize("tables", WITH_ACTIONS.values(), ids=WITH_ACTIONS)
def test_value_gives_each_figure_with_actions_or_says_why_not(tables):
    problem = tiny(**{"actions": SPOT} | tables)
    worth = yv.value(problem, samples=10)
    figures = worth[["vss", "evpi", "yield_information", "actions"]]
    assert worth["objective"] == close(yv.solve(problem).objective) and not (figures < 0).any()
    assert figures.isna().sum() <= sum(" no " in note for note in worth.attrs["notes"])
