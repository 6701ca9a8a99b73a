"""Files that earlier releases wrote still open, and give the figures that those releases gave.

Each folder in `released/` is named after a release's commit. Its files came from that release's
`init` and `solve --output`, and must never be rewritten. Their data is invented.
"""

from pathlib import Path

import pytest
from pytest import approx

import yieldvendor as yv

FIRST = Path(__file__).with_name("released") / "a8e9243"
SECOND = FIRST.with_name("d5f92fb")

# The best objective, and the expected profit from buying 100 of each input.
FIGURES = {
    "dairy": (70_868.216014, 53_780.885),  # rules, limits, overrides, a history and CVaR
    "sawmill": (12_135.045369, 10_616.009788),  # every named distribution but `discrete`
    "quarry": (5_132.184176, 1_310.678083),  # random yield and exponential utility
    "sugarcane": (112_193.574670, -12_980.583333),  # a folder of CSV files
    "preserves": (149.9536, 17.5),  # a till export, stock, and every limit on outputs
    "tannery": (2_010.757380, 1_292.470079),  # actions, scarf demand and the robust measure
}
FILES = sorted(path for path in FIRST.parent.glob("*/*") if path.stem in FIGURES)


@pytest.mark.parametrize("file", FILES, ids=lambda path: path.name)
def test_problem_files(file):
    best, at_100_each = FIGURES[file.stem]
    problem = yv.load(file)
    assert not problem.warnings
    plan = yv.solve(problem)
    assert (plan.status, plan.objective) == ("optimal", approx(best, rel=2e-6))
    found = yv.evaluate(problem, dict.fromkeys(problem.inputs, 100))
    assert found.expected_profit == approx(at_100_each, rel=1e-9)


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
def test_plan_files(cli, kind):
    run = cli("evaluate --json", FIRST / "dairy.toml", "--plan", FIRST / f"plan.{kind}")
    assert run.json["purchases"] == approx({"farm": 249.275362, "co-op": 80, "นม 007": 125.797101})
    assert run.json["expected_profit"] == approx(78_130.179449, rel=1e-9)
    assert (run.json["broken"], run.err) == ([], "")
    used = {"budget": 184_737.68, "silo": 480, "richness": 3.9, "tankers": 409.28, "intake": 455.07}
    assert {name: run.json["limits"][name]["used"] for name in used} == approx(used, abs=0.005)


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
def test_plan_files_with_actions(cli, kind):
    run = cli("evaluate --json", SECOND / "tannery.toml", "--plan", SECOND / f"plan.{kind}")
    assert run.json["purchases"] == {"hides": 0, "skins": 160}
    assert run.json["expected_profit"] == approx(2_045.931299, rel=1e-9)
