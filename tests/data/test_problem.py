"""The public problem."""

import numpy as np
import pytest

import yieldvendor as yv

from problems import newsvendor


def test_problems_are_immutable(mill):
    yields = np.ones((1, 1, 1))
    tables = (
        {"input": ["a"], "cost": 1},
        {"output": ["x"], "price": 2, "distribution": "fixed", "mean": 3},
    )
    problem = yv.from_tables(*tables, yields)
    yields[:] = 9
    assert problem.scenarios.yields.item() == 1
    with pytest.raises(AttributeError):
        mill.name = "other"
    with pytest.raises(ValueError, match="read-only"):
        mill.cost[0, 0] = 1
    assert mill.with_limits(budget=1).limits and not mill.limits


SCARF = {"distribution": "scarf", "mean": 40, "sd": 6}
REORDER = [{"action": "reorder", "input": "stock", "cost": 0.5}]


@pytest.mark.parametrize("kind", ["service_level", "in_stock"])
def test_chances_are_refused_with_actions_after_demand(kind):
    tables = {"constraints": [{"name": "c", kind: "item", "min": 0.9}], "actions": REORDER}
    with pytest.raises(yv.UnsupportedError, match=rf"{kind} .* cannot be combined with actions"):
        newsvendor(tables=tables | {"actions_after": "demand"})


@pytest.mark.parametrize(
    ("tables", "feature"),
    [
        ({"constraints": [{"name": "c", "in_stock": "item", "min": 0.9}]}, "in_stock"),
        ({"actions": REORDER, "actions_after": "demand"}, "actions after demand"),
        ({"risk": {"floor": 0}}, "cvar"),
        ({"risk": {"measure": "exponential", "risk_tolerance": 9}}, "exponential"),
    ],
)
def test_a_worst_case_has_no_tail(tables, feature):
    with pytest.raises(yv.UnsupportedError, match=f"scarf.*{feature}.*not the worst for the tail"):
        newsvendor(tables=tables, **SCARF)


def test_a_worst_case_goes_with_whatever_needs_only_mean_sales():
    assert newsvendor(tables={"actions": REORDER}, **SCARF).actions
    assert newsvendor(tables={"risk": {"measure": "robust", "radius": 0.1}}, **SCARF).risk.weight


def in_percent():
    return yv.from_tables(
        [{"input": "olives", "cost": 1}],
        [{"output": "oil", "price": 6, "distribution": "normal", "mean": 50, "sd": 5}],
        [{"input": "olives", "oil": 22}],
    )


def test_a_data_warning_is_raised_once_at_the_callers_line():
    with pytest.warns(yv.DataWarning) as caught:
        problem = in_percent()
        problem.with_limits(budget=90).with_values({"outputs.oil.sd": 50})
    assert [warning.filename for warning in caught] == [__file__] * 2
    assert "percentages" in str(caught[0].message) and "negative" in str(caught[1].message)
    assert "Warning: yields" in repr(yv.solve(problem))
