"""The actions table."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import yieldvendor as yv

from problems import two_products


def test_overrides_and_an_input_with_amounts(load):
    text = (
        "action,scenario,input,cost,max,rice,bran\nspot,,dry,1500,40,,-0.1\n"
        "spot,poor,,1900,inf,,-0.2\ngrind,,,,,-1,1\n"
    )
    problem = load(toml='actions = "later.csv"\nactions_after = "Demand"', later=text)
    actions = problem.actions
    assert (actions.names, actions.after) == (("spot", "grind"), "demand")
    assert actions.cost.tolist() == [[1500, 0], [1900, 0]]
    assert actions.most.tolist() == [[40, np.inf], [np.inf, np.inf]]
    effects = [[[0.6, 0.1], [-1, 1]], [[0.55, 0], [-1, 1]]]
    assert actions.effects(problem.scenarios) == approx(np.array(effects))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"actions": [{"action": "k", "input": "c"}]}, "'c' is no input"),
        ({"actions": [{"action": "k", "cost": 1}]}, "does nothing"),
        ({"actions": [{"action": "k", "x": 1, "z": 1}]}, "column 'z': unknown"),
        ({"actions": [{"action": "k", "x": 1, "max": -1}]}, "must not be negative"),
        ({"actions_after": "harvest"}, "key 'actions_after': 'harvest' is unknown"),
    ],
)
def test_faults(tables, message):
    with pytest.raises(yv.InputError, match=message):
        two_products(**tables)


@pytest.mark.parametrize("name", ["cost", "Max", "action"])
def test_an_output_named_like_a_column_is_never_misread(name):
    outputs = {"output": ["x", name], "price": 2, "distribution": "fixed", "mean": 1}
    actions = [{"action": "k", "x": 1, "cost": 2, "max": 3}]
    with pytest.raises(yv.InputError, match="give that output another name"):
        yv.from_tables({"input": ["a"], "cost": 1}, outputs, np.ones((1, 2)), actions=actions)


def test_a_blank_cost_among_priced_actions_gets_a_warning_unless_it_is_inline():
    rows = [{"action": "buy", "x": 1, "cost": 12}, {"action": "swap", "x": 1, "y": -1}]
    (warning,) = two_products(actions=pd.DataFrame(rows)).warnings
    assert "row 2 (swap), column 'cost': blank" in warning
    inline = two_products(actions=rows)
    assert not inline.warnings and not yv.from_tables(**inline.to_tables()).warnings
