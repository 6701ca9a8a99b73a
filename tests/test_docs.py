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
    """Without times and gaps, which vary by machine."""
    text = re.sub(r"\(gap .*|(?<=\d) +(\S+e-\d+|0|-) +\d\.\d+$", "", text, flags=re.M)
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
    assert all(
        p.bound >= ran.exact.expected_profit >= p.expected_profit for p in ran.plans.values()
    )
    assert ran.plans[1000].gap < 3e-5 < ran.plans[10].gap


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
def test_the_benchmarks_contenders_agree():
    cases = ["smooth", "million", "lp", "cvar", "wide_cvar", "made", "lands", "reading"]
    command = [sys.executable, ROOT / "scripts" / "benchmark.py", "--small", *cases]
    assert subprocess.run(command, capture_output=True).returncode == 0
