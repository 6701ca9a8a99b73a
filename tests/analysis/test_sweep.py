"""Sweeps."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from pytest import approx

import yieldvendor as yv
from yieldvendor.reports.blocks import as_text
from yieldvendor.reports.frames import as_json
from yieldvendor.reports.views import view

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
        ({"budget": [1], "silo": [1], "points": [1]}, "one or two parameters"),
    ],
)
def test_a_slip_in_a_study_is_refused(mill, vary, cause):
    with pytest.raises(yv.InputError, match=cause):
        yv.sweep(mill, vary, sampling="means")


def test_a_seed_that_misses_the_yields_gets_a_note(mill):
    sampled = mill.with_values({"random_yield.concentration": 200, "random_yield.samples": 20})
    missed, reached = (yv.sweep(sampled, {name: [0, 1]}) for name in ("seed", "random_yield.seed"))
    assert missed["objective"].nunique() == 1 and "random_yield.seed" in as_json(missed)["notes"][0]
    assert reached["objective"].nunique() == 2 and not reached.attrs["notes"]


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
