import subprocess
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import yieldvendor as yv
from yieldvendor.analysis import compare as module
from yieldvendor.reports.latex import as_latex

from problems import farmer, newsvendor


@pytest.fixture
def both(program):
    program("glpsol")
    program("cbc")
    return ["glpk", "cbc"]


@pytest.fixture
def runs(monkeypatch):
    """The settings of each solve that compare makes."""
    seen, solve_for = [], module.solve_for
    monkeypatch.setattr(module, "solve_for", lambda o, s: seen.append(s) or solve_for(o, s))
    return seen


def test_each_solver_adds_a_result_with_its_version(both):
    found = yv.compare(farmer(), solvers=[*both, "cbc"])
    assert list(found.results)[:4] == ["saa", "saa:glpk", "saa:cbc", "cuts"]
    for name in both:
        row = found.table.loc[f"saa:{name}"]
        assert row["expected_profit"] == approx(108_390) and row["seconds"] > 0
        assert row["solver"].split()[0] == name and row["solver"].split()[1][0].isdigit()
        assert row["solver"] == found.to_dict()["solvers"][f"saa:{name}"]
        assert row["solver"] in str(found)
    assert not found.contradictions


def test_solver_takes_the_place_of_highs_in_saa():
    found = yv.compare(farmer(), solver="appsi_highs")
    assert "saa" not in found.results and found.best.solver == "appsi_highs"


def test_an_option_goes_to_the_solvers_that_take_it(both, runs, capfd):
    options = {"threads": 1, "maxNodes": 500, "max_iter": 400}
    asked = subprocess.run(["cbc", "-threads", "1", "-quit"], capture_output=True, text=True)
    threads = {} if "No match" in asked.stdout else {"threads": 1}  # some builds have none
    found = yv.compare(newsvendor(), solvers=both, solver_options=options)
    assert {run.solver or run.method: run.solver_options for run in runs} == {
        "saa": {"threads": 1},
        "glpk": None,
        "cbc": {**threads, "maxNodes": 500},
        "cuts": {"threads": 1},
        "nlp": {"max_iter": 400},
        "theorem2": None,
    }
    assert "max_iter=400 is for Ipopt; HiGHS, glpk and cbc cannot" in str(found)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"solver_options": {"colour": 1}}, "no solver here takes the option colour=1"),
        ({"solvers": ["glkp"]}, "no solver 'glkp'"),
        ({"solvers": [3]}, "must be a name"),
        ({"solverz": ["cbc"]}, "no keyword 'solverz'; did you mean 'solver"),
    ],
)
def test_slips_are_refused_before_any_work(options, cause, runs):
    with pytest.raises(yv.InputError, match=cause):
        yv.compare(newsvendor(), **options)
    assert not runs


def test_a_slow_nlp_is_skipped(monkeypatch, mill):
    monkeypatch.setattr(module, "SLOW_HESSIAN", 100)
    assert "would be slow" in yv.compare(mill).skipped["nlp"]


def test_a_plan_above_anothers_bound_is_a_contradiction(monkeypatch):
    solve_for = module.solve_for

    def with_a_low_bound(objective, run):
        plan = solve_for(objective, run)
        return replace(plan, bound=100_000.0) if run.solver else plan

    monkeypatch.setattr(module, "solve_for", with_a_low_bound)
    found = yv.compare(farmer(), solvers=["highs"])
    assert found.contradictions[0].endswith("above the bound of 100,000.00 from saa:highs")


def test_explain_gives_the_verdict_where_theorem_2_cannot(mill):
    assert yv.compare(mill).to_dict()["explanation"] is None
    found = yv.compare(farmer())
    assert found.to_dict()["explanation"]["multipliers"] == approx({"land": 275})
    assert found.explanation.optimal and found.explanation.message in str(found)


def test_the_reason_is_shown_where_explain_cannot_either(mill):
    extended = yv.compare(mill, extend=lambda m: m.buy["paddy1"].fix(30))
    in_lots = yv.compare(newsvendor(buying={"lot": 12}))
    assert extended.explanation is None and "explain cannot see what extend" in str(extended)
    assert in_lots.explanation is None and "explain cannot take purchasing rules" in str(in_lots)


def test_explain_contradicts_a_false_proof_but_not_a_loose_one(monkeypatch, mill):
    limited = mill.with_limits(budget=3e6)
    poorer = replace(yv.solve(mill.with_limits(budget=2.9e6)), problem=limited)

    def contradictions(plan):
        solve_for = module.solve_for
        with monkeypatch.context() as patch:
            patch.setattr(module, "solve_for", lambda o, run: solve_for(o, run) and plan)
            return yv.compare(limited).contradictions

    assert "but explain finds one that earns" in contradictions(poorer)[0]
    assert not contradictions(replace(poorer, bound=yv.solve(limited).bound))


def test_the_statistics_are_columns_and_the_iterations_are_printed(mill, monkeypatch):
    solve_for = module.solve_for

    def counting(objective, settings):
        cuts = {"cuts": 31} if settings.method == "cuts" else {}
        statistics = {"iterations": 1234, "rows": 5, "columns": 6} | cuts
        return replace(solve_for(objective, settings), statistics=statistics)

    monkeypatch.setattr(module, "solve_for", counting)
    found = yv.compare(mill)
    table = found.table
    assert table.loc["cuts", ["iterations", "rows", "columns", "cuts"]].tolist() == [1234, 5, 6, 31]
    assert np.isnan(table.loc["saa", "cuts"]) and table["nodes"].isna().all()
    assert "iterations" in str(found) and " 1234\n" in str(found)
    latex = as_latex(table)
    assert "& 1234 & 5 & 6 & 31 &" in latex and "& 6 & -- &" in latex and "nodes" not in latex
