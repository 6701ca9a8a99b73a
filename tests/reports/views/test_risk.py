"""Under risk, what is printed keeps the objective apart from expected profit."""

import pytest

import yieldvendor as yv
from yieldvendor.reports.views import render


@pytest.fixture
def robust(mill):
    return mill.with_values({"risk.measure": "robust", "risk.radius": 0.2})


def test_theorem_2_scores_less_though_it_earns_more(robust):
    assert "scores 17,550.43 THB (17%) less than" in yv.compare(robust).theorem2.message


def test_the_gap_is_in_the_score(robust):
    assert "and scores within" in repr(yv.validate(robust, {"paddy10": 187}))


def test_sensitivity_shows_the_objective(robust):
    text = render(yv.sensitivity(robust, [0.1]), "text")
    assert "103,219.20" in text.partition("Objective (THB)")[2]
