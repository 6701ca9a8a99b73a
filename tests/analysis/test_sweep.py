"""Sweeps."""

import itertools
import json
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from pytest import approx

import yieldvendor as yv
from yieldvendor.reports.blocks import as_text
from yieldvendor.reports.frames import as_json
from yieldvendor.reports.views import view
from yieldvendor.solvers.solve import solve_for

from problems import pop_up_shop
from variations import (
    SPOT,
    press,
)


def test_sweeping_the_bran_price_finds_the_blend(mill):
    table = yv.sweep(mill, {"outputs.bran.price": [13_000, 14_000, 15_000, 16_000]})
    assert table["bought"].tolist() == ["paddy10"] * 2 + ["paddy8 + paddy10"] * 2
    assert table["switch"].tolist() == [False, False, True, False]
    assert table["theorem2_holds"].tolist() == [True, True, False, False]
    assert table.loc[15_000, "expected_profit"] == approx(359_809.6, abs=0.05)


def test_a_point_with_no_plan_is_a_row(mill):
    vary = {"outputs.head.salvage": [29_872, 99_999], "budget": [1e6, 3e6]}
    table = yv.sweep(mill.with_values({"inputs.paddy10.min": 100}), vary)
    assert table["status"].tolist() == ["infeasible", "optimal", "invalid", "invalid"]
    assert table["shadow_price.budget"].iloc[1] == approx(0.0563, rel=1e-3)


def test_an_unknown_parameter_ends_a_sweep(mill):
    with pytest.raises(yv.InputError, match="did you mean 'bran'"):
        yv.sweep(mill, {"outputs.barn.price": [1, 2]})


def test_a_sweep_shows_the_actions():
    table = yv.sweep(press(actions=SPOT), {"actions.spot.cost": [1, 99]})
    assert table["action.spot"].tolist() == approx([30, 0])
    assert table["expected_profit"][99] == approx(yv.solve(press()).expected_profit)
    assert as_json(table)["rows"][0]["actions"] == {"spot": approx(30)}


@pytest.mark.parametrize("analysis", [yv.sensitivity, yv.frontier, yv.value, yv.validate])
def test_an_unknown_keyword_names_the_nearest(analysis, mill):
    with pytest.raises(yv.InputError, match="did you mean 'executor'"):
        analysis(mill, executer=None)


def test_each_row_of_a_study_is_that_solve(mill):
    table = yv.sweep(mill, {"sampling": ["means", "lhs"], "points": [5, 20], "seed": [1, 2]})
    for (sampling, points, seed), row in table.iterrows():
        plan = yv.solve(mill, "saa", sampling=sampling, points=points, seed=seed)
        assert row["objective"] == approx(plan.objective) and row["seconds"] > 0
        assert pd.isna(row["bound"]) if plan.bound is None else row["bound"] >= 125_329.96
    assert table["objective"].nunique() == 6  # conditional means need no seed


def test_a_method_that_refuses_is_a_row(cli):
    line = "sweep rice-mill --budget 3e6 --vary method=auto,cuts,theorem2"
    rows = cli(f"{line} --json").json["rows"]
    assert [row["status"] for row in rows] == ["optimal", "optimal", "invalid"]
    assert rows[0]["bound"] == approx(rows[1]["bound"])
    assert "theorem2 cannot take constraints" in cli(line).out


def test_solvers_are_compared_on_one_model(mill):
    table = yv.sweep(mill, {"solver": [None, "highs"]}, points=20)
    assert list(table.index) == ["default", "highs"]
    assert table["objective"].tolist() == approx([yv.solve(mill, points=20).objective] * 2)


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        ({"method": ["saa", "cut"]}, "did you mean 'cuts'"),
        ({"solver": ["highs", "nope"]}, "no solver 'nope'"),
        ({"points": [10, 2.5]}, "points must be a whole number"),
        ({"points": ["many"]}, "points must be a whole number"),
        ({"budget": [None]}, "list of numbers, words or lists for budget"),
        ({"sampling": ["lhs"]}, "both given and varied"),
        ({"tolerance": [0.1, 2]}, "tolerance must lie between 0 and 1"),
        ({"time_limit": [1, 0]}, "time limit must be above 0"),
        ({"time_limit": ["soon"]}, "time limit must be a number"),
        ({"extend.cap": [1]}, "cannot vary extend.cap without a function"),
        ({"extend.cap": [np.zeros(2)]}, "numbers, words or lists for extend.cap"),
        ({"budget": np.array(5)}, "values of budget must be a list"),
        ({"budget": []}, "this grid has 0"),
        ({}, "a list of values for each parameter"),
        ({"budget": range(10**12)}, "at most 1,000,000 .* 1,000,000,000,000"),
        ({"budget": range(10**30)}, "at most 1,000,000 values of budget"),
        ({"budget": itertools.count()}, "at most 1,000,000 values of budget"),
        (dict.fromkeys(["budget", "silo", "seed"], range(1000)), "this grid has 1,000,000,000"),
    ],
)
def test_a_slip_in_a_study_is_refused(mill, vary, cause):
    with pytest.raises(yv.InputError, match=cause):
        yv.sweep(mill, vary, sampling="means")


@pytest.mark.parametrize("analysis", [yv.frontier, yv.sensitivity])
@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (range(10**12), "at most 5,000 .* 1,000,000,000,000"),
        (itertools.repeat(0.5), "at most 5,000"),
        (["half"], "must be numbers"),
        (0.5, "must be a list"),
    ],
)
def test_absurd_weights_or_changes_are_refused(mill, analysis, values, cause):
    with pytest.raises(yv.InputError, match=cause):
        analysis(mill, values)


@pytest.mark.parametrize(
    "line",
    [
        "sweep rice-mill --vary budget=1:2:1e12",
        "sweep rice-mill --vary budget=1:2:1000 --vary silo=1:2:1000 --vary seed=1:1000:1000",
        "frontier rice-mill --weights 0:1:1e12",
        "frontier rice-mill --weights 0:1:50000",
    ],
)
def test_the_command_refuses_an_absurd_count(cli, line):
    run = cli(line)
    assert run.status == 2 and ",000" in run.err


def test_any_number_of_parameters_in_every_format(cli, mill):
    axes = {"budget": "2e6,4e6", "silo": "120,300", "method": "saa,cuts", "time-limit": "600,inf"}
    flags = [f"--vary {name}={values}" for name, values in axes.items()]
    flags += [f"-o t.{suffix}" for suffix in ("csv", "json", "xlsx", "tex", "svg")]
    found = cli(f"sweep rice-mill --json {' '.join(flags)}").json
    assert found["index"] == ["budget", "silo", "method", "time_limit"]
    limited = [mill.with_limits(budget=b, silo=s) for b in (2e6, 4e6) for s in (120, 300)]
    profits = np.repeat([yv.solve(problem).expected_profit for problem in limited], 4)
    for table in (pd.DataFrame(found["rows"]), pd.read_csv("t.csv"), pd.read_excel("t.xlsx")):
        assert table["expected_profit"].tolist() == approx(profits, rel=1e-6)
    assert json.loads(Path("t.json").read_text()) == found
    assert Path("t.tex").read_text().count("optimal") == 16
    assert "method = cuts" in Path("t.svg").read_text(encoding="utf-8")


def test_a_plot_that_would_not_fit_is_refused_before_solving(cli):
    flags = " ".join(f"--vary {name}=1:7:7" for name in ("budget", "silo", "points"))
    with patch.object(yv, "sweep") as sweep:
        run = cli(f"sweep rice-mill {flags} -o p.png")
    assert run.status == 2 and "points need 7" in run.err and not sweep.called


def test_each_row_has_its_own_tolerance_and_time_limit(mill):
    table = yv.sweep(mill, {"tolerance": [0.1, 1e-8]}, method="saa")
    assert table["gap"][1e-8] <= 1e-8 < table["gap"][0.1] <= 0.1
    table = yv.sweep(mill, {"time_limit": [1e-12, None]})
    assert table["status"].to_dict() == {1e-12: "time_limit", np.inf: "optimal"}


def test_the_users_function_gets_each_value_on_any_executor():
    """`add_cost` is itself a function of the model and a keyword, which a worker can import."""
    vary = {"silo": [100, 900], "extend.expression": [0, 25]}
    free = [yv.solve(pop_up_shop().with_limits(silo=silo)).expected_profit for silo in vary["silo"]]
    charged = [profit - fee for profit in free for fee in vary["extend.expression"]]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for executor in (None, pool):
            table = yv.sweep(pop_up_shop(), vary, extend=yv.add_cost, executor=executor)
            assert table["expected_profit"].tolist() == approx(charged)


def test_the_users_function_gets_each_value_unchanged():
    values, seen = [3, True, "10", ["a", "b"], {"a": 1}, None], []
    table = yv.sweep(pop_up_shop(), {"extend.v": values}, extend=lambda m, v: seen.append(v))
    assert all(any(got is given for got in seen) for given in values)
    labels = [row["extend.v"] for row in as_json(table)["rows"]]
    assert labels == [3, True, "10", "['a', 'b']", "{'a': 1}", "None"]


def test_a_keyword_that_the_function_lacks_is_refused(mill):
    with pytest.raises(yv.InputError, match=r"cannot vary extend\.limit.*'limit'"):
        yv.sweep(mill, {"extend.limit": [1]}, extend=lambda m, cap=1: None)


@pytest.mark.parametrize(
    ("vary", "options", "noted", "warned"),
    [
        ({"seed": [0, 1]}, {}, True, True),
        ({"silo": [900]}, {"seed": 1}, True, True),
        ({"seed": [0, 1]}, {"sampling": "random", "points": 5}, True, False),
        ({"seed": [0, 1], "risk.weight": [0.5], "risk.samples": [64]}, {}, True, False),
        ({"random_yield.seed": [0, 1]}, {}, False, False),
    ],
)
def test_a_seed_that_changes_nothing_gets_a_warning(mill, recwarn, vary, options, noted, warned):
    sampled = mill.with_values({"random_yield.concentration": 200, "random_yield.samples": 20})
    table = yv.sweep(sampled, vary, **options)
    assert (table["objective"].nunique() == 1) == warned
    assert ["random_yield.seed" in note for note in as_json(table)["notes"]] == [True] * noted
    raised = [str(caught.message) for caught in recwarn if caught.category is yv.DataWarning]
    assert raised == table.attrs["warnings"] == table.attrs["notes"] * warned


def test_a_sweep_gives_only_the_warnings_that_it_brings_and_each_once(mill, cli):
    with pytest.warns(yv.DataWarning):
        doubtful = mill.with_values({"outputs.bran.sd": 40})
    with pytest.warns(yv.DataWarning) as caught:
        yv.sweep(doubtful, {"outputs.husk.sd": [3, 20, 21, 22]})
    (warning,) = caught
    assert str(warning.message).startswith("at outputs.husk.sd=20") and warning.filename == __file__
    run = cli("sweep rice-mill --set outputs.bran.sd=40 --vary outputs.husk.sd=20,21 --json")
    assert run.err.splitlines() == [f"warning: {line}" for line in run.json["warnings"]]
    assert len(run.json["warnings"]) == 2


def test_a_sweep_over_words(mill, cli):
    line = "sweep rice-mill --vary outputs.head.distribution=normal,gamma --vary silo=100,300"
    rows = cli(f"{line} --json -o p.png").json["rows"]
    gamma = mill.with_values({"outputs.head.distribution": "gamma"})
    assert rows[-1]["outputs.head.distribution"] == "gamma"
    assert rows[-1]["expected_profit"] == approx(yv.solve(gamma).expected_profit)


@pytest.mark.parametrize("more", [{}, {"silo": [900]}])
def test_a_sweep_over_lists(more):
    lists = [[0, 0, 1], np.array([1, 0, 0])]
    table = yv.sweep(pop_up_shop(), {"outputs.item.probabilities": lists, **more})
    assert table["quantity"].tolist() == approx([200, 650])
    assert as_json(table)["rows"][0]["outputs.item.probabilities"] == [0, 0, 1]
    assert "1, 0, 0" in [text.get_text() for text in yv.plot(table).findobj(Text)]
    assert "(1.0, 0.0, 0.0)" in as_text(view(table))


def test_the_statistics_are_columns_even_where_there_is_no_plan(mill):
    def counting(objective, settings):
        statistics = {"iterations": 7, "rows": 5, "columns": 6}
        return replace(solve_for(objective, settings), statistics=statistics)

    with patch("yieldvendor.analysis.sweep.solve_for", counting):
        table = yv.sweep(mill, {"inputs.paddy1.cost": [100, 20_000]})
    unbounded, solved = table[["iterations", "rows", "columns", "cuts", "nodes"]].to_numpy()
    assert np.isnan(unbounded).all() and solved == approx([7, 5, 6, np.nan, np.nan], nan_ok=True)
    assert [row["iterations"] for row in as_json(table)["rows"]] == [None, 7]
