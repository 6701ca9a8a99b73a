"""Files that release a8e9243 wrote still open, and give the figures that it gave.

The files in `released/` came from its `init` and `solve --output`, and must never be rewritten.
Their data is invented. Between them they use every feature of format 1.
"""

from pathlib import Path

import pytest
from pytest import approx

import yieldvendor as yv

RELEASED = Path(__file__).with_name("released")

# The best objective, and the expected profit from buying 100 of each input.
FIGURES = {
    "dairy": (70_868.216014, 53_780.885),  # rules, limits, overrides, a history and CVaR
    "sawmill": (12_135.045369, 10_616.009788),  # every named distribution but `discrete`
    "quarry": (5_132.184176, 1_310.678083),  # random yield and exponential utility
    "sugarcane": (112_193.574670, -12_980.583333),  # a folder of CSV files
}
FILES = [f"{name}.{kind}" for name in ("dairy", "sawmill", "quarry") for kind in ("toml", "xlsx")]


@pytest.mark.parametrize("file", [*FILES, "sugarcane"])
def test_problem_files(file):
    best, at_100_each = FIGURES[Path(file).stem]
    problem = yv.load(RELEASED / file)
    assert not problem.warnings
    plan = yv.solve(problem)
    assert (plan.status, plan.objective) == ("optimal", approx(best, rel=2e-6))
    found = yv.evaluate(problem, dict.fromkeys(problem.inputs, 100))
    assert found.expected_profit == approx(at_100_each, rel=1e-9)


@pytest.mark.parametrize("kind", ["json", "csv", "xlsx"])
def test_plan_files(cli, kind):
    run = cli("evaluate --json", RELEASED / "dairy.toml", "--plan", RELEASED / f"plan.{kind}")
    assert run.json["purchases"] == approx({"farm": 249.275362, "co-op": 80, "นม 007": 125.797101})
    assert run.json["expected_profit"] == approx(78_130.179449, rel=1e-9)
    assert (run.json["broken"], run.err) == ([], "")
    used = {"budget": 184_737.68, "silo": 480, "richness": 3.9, "tankers": 409.28, "intake": 455.07}
    assert {name: run.json["limits"][name]["used"] for name in used} == approx(used, abs=0.005)
