"""Evaluating a plan of one's own."""

from pytest import approx

import yieldvendor as yv

from problems import farmer


def test_evaluate_reports_what_a_plan_breaks():
    problem = farmer().with_values({"inputs.corn.lot": 30, "inputs.beets.min_order": 300})
    found = yv.evaluate(problem, {"wheat": 200, "corn": 80, "beets": 250})
    assert found.broken == ("land", "corn.lot", "beets.min_order")
    assert found.by_output.loc["corn", "made":"fill_rate"].tolist() == approx(
        [240, 240, 224, 16, 16, 224 / 240]
    )
