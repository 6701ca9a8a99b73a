"""The docs' examples and the scripts run, and print what they are said to."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import yieldvendor as yv

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def steady(text):
    """Without times, gaps and iterations, which vary by machine."""
    text = re.sub(r"\(gap .*|(?<=\d) +(\S+e-\d+|0|-) +\d\.\d+( +\d+)?$", "", text, flags=re.M)
    return [" ".join(line.split()) for line in text.splitlines()]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, cli):
    """A text block shows lines of the output before it. A TOML block may name its file."""
    names, output = {}, ""
    for language, code in blocks(page):
        if language == "python":
            exec(code, names)
        elif language == "toml" and (file := re.match(r"# (\S+\.toml)\n", code)):
            Path(file[1]).write_text(code, encoding="utf-8")
            assert yv.solve(yv.load(file[1])).status == "optimal"
        elif language == "text":
            assert set(steady(code)) <= {"...", *steady(output)}
        for command in re.findall(r"(?:^|/bin/)yieldvendor (.*)", code, re.M) * (language == "sh"):
            run = cli("", *shlex.split(command))
            assert run.status == 0, run.err
            output = run.out
    for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / link).exists(), link


def test_the_reference_lists_every_public_name():
    reference = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert [
        name for name in yv.__all__ if f"`{name}" not in reference or not getattr(yv, name)
    ] == []


def test_add_constraints(script):
    ran = script("add_constraints")
    assert ran.plan.purchases["paddy10"] == approx(0.6 * ran.plan.purchases.sum())
    assert ran.plan.expected_profit == approx(ran.check.expected_profit)


def test_convergence(script):
    ran = script("convergence")
    best, means = ran.exact.expected_profit, ran.means
    assert (means["bound"] >= best).all() and (means["expected_profit"] <= best).all()
    assert means["gap"][300] < 1e-4 < means["gap"][10]
    assert ran.spread["objective", "std"][300] < ran.spread["objective", "std"][3] / 3


def test_plain_pyomo(script, mill):
    ran = script("plain_pyomo")
    assert ran.free.profit() == approx(125_329.96, rel=5e-4)
    assert ran.free.buy["paddy10"].value == approx(187.19, rel=1e-3)
    assert ran.limited.buy["paddy10"].value == approx(3e6 / 20_201)
    in_a_silo = ran.solved(ran.newsvendor(silo=150), "")
    assert in_a_silo.profit() == approx(yv.solve(mill.with_limits(silo=150)).objective, rel=5e-4)


def test_theorem2_fails(script):
    assert [c.theorem2.holds for c in script("theorem2_fails").comparisons.values()] == [False] * 3


def test_purchasing_rules(script):
    ran = script("purchasing_rules")
    assert ran.plan.purchases["paddy10"] % 25 == 0
    assert ran.by_barge.purchases.sum() == approx(40 * ran.by_barge.variables["barges"])


def test_risk_aversion(script):
    spread = script("risk_aversion").spread
    assert spread.loc["mean"].idxmax() == spread.loc["cvar"].idxmin() == "risk neutral"


@pytest.mark.slow
def test_mill_season(script):
    ran = script("mill_season")
    plan, changes = ran.plan, ran.changes
    assert {other.status for other in (plan, *ran.without.values())} == {"optimal"}
    spend = plan.purchases @ [200, 168, 165] + 225 * plan.actions["spot"]
    assert spend.max() == approx(40_900)
    assert plan.purchases.sum() + plan.actions["spot"].max() == approx(215)
    assert (changes["objective"].drop("caution") > 0).all()
    assert changes.loc["caution", "mean"] > 0 > changes.loc["caution", "CVaR"]


@pytest.mark.slow
def test_the_benchmarks_contenders_agree():
    cases = ["smooth", "million", "lp", "cvar", "wide_cvar", "made", "lands", "reading"]
    cases += ["assortment", "spare_parts", "order_costs", "spot_markets"]
    command = [sys.executable, ROOT / "scripts" / "benchmark.py", "--small", *cases]
    assert subprocess.run(command, capture_output=True).returncode == 0


@pytest.mark.slow
def test_the_notebook_runs_and_prints_what_it_shows():
    import nbclient
    import nbformat

    def outputs(notebook):
        return [output for cell in notebook.cells for output in cell.get("outputs", ())]

    def printed(notebook):
        return "".join(part.text for part in outputs(notebook) if part.get("name") == "stdout")

    saved, fresh = (nbformat.read(ROOT / "docs" / "rice-mill.ipynb", 4) for _ in range(2))
    nbclient.execute(fresh)
    assert printed(fresh) == printed(saved) and "Theorem 2 fails" in printed(saved)
    assert "image/png" in outputs(fresh)[-1].data and "image/png" in outputs(saved)[-1].data


@pytest.mark.slow
def test_a_notebook_shows_the_progress_of_a_long_analysis():
    import nbclient
    from nbformat.v4 import new_code_cell, new_notebook

    code = (
        "import time, yieldvendor as yv\n"
        "yv.sweep(yv.load('rice-mill'), {'silo': [1, 2, 3]}, extend=lambda m: time.sleep(0.3));"
    )
    (cell,) = nbclient.execute(new_notebook(cells=[new_code_cell(code)])).cells
    assert re.search(r"2 of 3, 00:\d\d left", "".join(part.text for part in cell.outputs))


def test_every_script_is_listed():
    listed = (ROOT / "scripts" / "README.md").read_text(encoding="utf-8")
    assert [path.name for path in ROOT.glob("scripts/*.py") if path.name not in listed] == []
