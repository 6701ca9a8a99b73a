"""The paper's tables and theorems, and its errors."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import norm

import yieldvendor as yv
from yieldvendor.models.profit import expected_profit, hessian, profit_and_gradient

from problems import example_2, newsvendor, random_problem, two_products


@pytest.fixture(scope="module")
def paper(script):
    return script("paper_tables")


@pytest.mark.parametrize(
    ("table", "column", "within"),
    [
        (5, "overage", 1),
        (5, "underage", 1),
        (5, "critical_ratio", 0.0005),
        (5, "rank", 0),
        (6, "head sales", 0.005),
        (6, "revenue", 3),
        (6, "profit", 3),
        (7, "buy, head only", 0.5),
        (7, "buy", 0.5),
        (7, "profit", 0.5),
        (7, "loss %", 0.005),
    ],
)
def test_tables(paper, table, column, within):
    ours, printed = getattr(paper, f"table_{table}"), getattr(paper, f"TABLE_{table}")
    assert ours[column].tolist() == approx(printed[column], abs=within)


def test_sweeping_the_head_price_gives_table_7(paper):
    table = yv.sweep(example_2(), {"outputs.head.price": range(40_000, 70_001, 5000)})
    assert table["quantity"].round().tolist() == paper.TABLE_7["buy"]
    assert table["expected_profit"].round().tolist() == paper.TABLE_7["profit"]


@pytest.mark.parametrize("method", ["saa", "cuts", "nlp", "theorem2"])
def test_example_1(mill, method):
    plan = yv.solve(mill, method)
    assert plan.status == "optimal"
    assert plan.purchases[plan.purchases > 0].to_dict() == approx({"paddy10": 187.186}, abs=0.005)
    assert plan.expected_profit == approx(125_331, abs=3)


@pytest.mark.parametrize("method", ["saa", "cuts", "nlp", "theorem2"])
def test_one_input_and_output_reduce_to_equation_9(method):
    plan = yv.solve(newsvendor(cost=0.3, price=1, salvage=0.12), method)
    assert plan.purchases["stock"] == approx(norm.ppf(0.7 / 0.88, 50, 8), abs=0.002)


@pytest.mark.parametrize("seed", range(10))
def test_theorem_1_profit_is_concave(seed):
    problem = random_problem(seed)
    x, y = np.random.default_rng(seed).uniform(0, 100, (2, len(problem.inputs)))
    at_x, gradient = profit_and_gradient(problem, x)
    at_y = expected_profit(problem, y)
    assert expected_profit(problem, (x + y) / 2) >= (at_x + at_y) / 2 - 1e-9
    assert at_y <= at_x + gradient @ (y - x) + 1e-9
    assert np.linalg.eigvalsh(hessian(problem, x).dense()).max() <= 1e-12


def order(problem, values):
    return yv.solve(problem.with_values(values), "theorem2").purchases["paddy10"]


@pytest.mark.parametrize(
    "change",
    [
        {"outputs.head.price": 37_000},
        {"outputs.head.salvage": 30_000},
        {"outputs.head.penalty": 1500},
        {"outputs.head.mean": 96},
        {"inputs.paddy10.cost": 20_100},
    ],
)
def test_corrected_theorem_3_each_of_these_raises_the_order(mill, change):
    assert order(mill, change) > order(mill, {}) + 0.1


def test_theorem_3_has_salvage_the_wrong_way_round(mill):
    orders = [order(mill, {"outputs.head.salvage": h}) for h in (25_000, 31_000)]
    assert orders == approx([175.70, 191.42], abs=0.005)


def test_equation_14_must_divide_by_the_yield():
    worth = yv.value(example_2().with_values({"outputs.head.price": 65_000}), samples=2)
    share, ratio = 0.5, (0.5 * 65_000 - 21_600) / (0.5 * (65_000 - 29_872))
    assert worth["primary_only_buy.paddy9"] == approx(norm.ppf(ratio, 94, 14.1) / share, abs=0.01)


def test_table_5_fixes_the_missing_row_of_table_4(mill):
    def figures(head):
        row = {"yields.paddy1@good.head": head, "yields.paddy1@good.broken": 0.5976 - head}
        return (
            yv.ranking(mill.with_values(row))
            .loc["paddy1", ["overage", "underage"]]
            .round()
            .tolist()
        )

    assert [h for h in (0.4158, 0.4160, 0.4162) if figures(h) == [6269, 535]] == [0.4160]


def test_a_blend_beats_theorem_2_when_bran_is_dear(mill):
    found = yv.compare(mill.with_values({"outputs.bran.price": 15_000}))
    theorem = found.results["theorem2"]
    assert (theorem.status, theorem.bound) == ("feasible", None)
    assert theorem.purchases["paddy10"] == approx(208.66, abs=0.005)
    assert theorem.expected_profit == approx(359_188.6, abs=0.05)
    assert found.best.expected_profit == approx(359_809.6, abs=0.05)
    assert (found.theorem2.holds, found.theorem2.better_inputs) == (False, ("paddy8",))
    assert found.theorem2.loss == approx(621, abs=0.1)
    assert not found.contradictions


def test_another_single_input_can_beat_theorem_2(mill):
    problem = mill.with_values({"inputs.paddy10.cost": 20_280})
    theorem = yv.solve(problem, "theorem2")
    assert theorem.purchases.idxmax() == "paddy10"
    assert yv.evaluate(problem, {"paddy11": 203.7}).expected_profit > theorem.expected_profit + 600


def test_theorem_2_loses_44_percent_on_unrelated_products():
    found = yv.compare(two_products())
    assert found.best.purchases.tolist() == approx(norm.ppf([0.5, 0.4], 100, 10), abs=0.01)
    assert found.theorem2.loss_fraction == approx(0.44, abs=0.001)


@pytest.mark.parametrize("seed", range(40))
def test_the_multiplier_check_passes_exactly_when_the_plan_is_optimal(seed):
    problem = random_problem(seed, limits=False)
    theorem, best = yv.solve(problem, "theorem2"), yv.solve(problem, "cuts")
    tied = theorem.expected_profit == approx(best.expected_profit, rel=1e-8)
    assert (theorem.status == "optimal") == tied


def test_theorem_2_buys_nothing_if_nothing_pays():
    plan = yv.solve(newsvendor(cost=2), "theorem2")
    assert plan.status == "optimal"
    pd.testing.assert_series_equal(plan.purchases, 0 * plan.purchases)


def test_theorem_2_needs_its_plan_to_be_feasible(mill):
    assert yv.compare(mill.with_limits(budget=5e6)).theorem2.holds
    verdict = yv.compare(mill.with_limits(budget=3e6)).theorem2
    assert (verdict.holds, verdict.broken, verdict.loss) == (False, ("budget",), None)
