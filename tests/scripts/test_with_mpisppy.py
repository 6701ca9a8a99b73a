"""mpi-sppy reaches our answer."""

import pytest
from pytest import approx

import yieldvendor as yv


@pytest.fixture(scope="module")
def ran(script):
    return script("with_mpisppy")


def test_the_rice_mill(ran):
    ours = ran.purchases["yieldvendor"].to_dict()
    assert ran.purchases["extensive form"].to_dict() == approx(ours, abs=1e-6)
    assert ran.purchases["progressive hedging"].to_dict() == approx(ours, abs=0.05)


@pytest.fixture
def press():
    """Costs, prices, demand and probabilities all differ by scenario."""
    return yv.from_tables(
        inputs=[
            {"input": "early", "cost": 700},
            {"input": "late", "cost": 640},
            {"input": "late", "scenario": "dry", "cost": 900},
        ],
        outputs=[
            {"output": "oil", "price": 5200, "salvage": 2500},
            {"output": "oil", "scenario": "dry", "price": 6100},
        ],
        yields=[
            {"scenario": "wet", "input": "early", "oil": 0.16},
            {"scenario": "wet", "input": "late", "oil": 0.19},
            {"scenario": "dry", "input": "early", "oil": 0.18},
            {"scenario": "dry", "input": "late", "oil": 0.15},
        ],
        scenarios=[
            {"scenario": "wet", "probability": 0.7},
            {"scenario": "dry", "probability": 0.3},
        ],
        demand=[
            {"scenario": "wet", "oil": 30, "probability": 0.2},
            {"scenario": "wet", "oil": 45, "probability": 0.5},
            {"scenario": "dry", "oil": 25, "probability": 0.1},
            {"scenario": "dry", "oil": 38, "probability": 0.2},
        ],
    )


def test_data_that_varies_by_scenario(ran, press):
    best = yv.solve(press).expected_profit
    for method, tolerance in ((ran.by_extensive_form, 1e-9), (ran.by_progressive_hedging, 1e-4)):
        assert yv.evaluate(press, method(press)).expected_profit == approx(best, rel=tolerance)


@pytest.mark.parametrize(
    ("change", "name"),
    [
        ({"budget": 1e5}, "costs by scenario"),
        ({"risk.measure": "cvar"}, "risk"),
        ({"inputs.late.fixed_cost": 50}, "fixed_cost"),
    ],
)
def test_what_joins_the_scenarios_is_refused(ran, press, change, name):
    with pytest.raises(yv.UnsupportedError, match=name):
        ran.by_extensive_form(press.with_values(change))


def test_scenarios_that_no_table_lists_are_refused(ran):
    with pytest.raises(yv.UnsupportedError, match="supply"):
        ran.by_extensive_form(yv.load("unreliable-suppliers"))


def test_a_service_level_is_refused_and_a_limit_in_one_scenario_is_kept(ran):
    def mill_with(**limit):
        tables = yv.load("rice-mill").to_tables()
        return yv.from_tables(**tables, constraints=[{"name": "rule", **limit}])

    with pytest.raises(yv.UnsupportedError, match="service_level"):
        ran.by_extensive_form(mill_with(service_level="head", min=0.9))
    limited = mill_with(made="bran", scenario="poor", max=15)
    ours = yv.solve(limited, "saa", points=ran.POINTS).purchases
    assert ran.by_extensive_form(limited).to_dict() == approx(ours.to_dict(), abs=1e-5)
