"""Small invented problems with stock, limits on outputs, actions, added costs and doubtful data."""

import numpy as np
import pyomo.environ as pyo

import yieldvendor as yv

from problems import newsvendor

HARVESTS = {"scenario": ["good", "fair", "poor"], "probability": [0.3, 0.5, 0.2]}
SPOT = [{"action": "spot", "input": "late", "cost": 6, "max": 30}]
ROBUST = {"measure": "robust", "radius": 0.15}
FEW_VALUES = {"distribution": "discrete", "values": [40, 55, 70], "probabilities": [0.3, 0.4, 0.3]}


def press(oil=None, **tables):
    """An oil press. The early seed yields more on average, and the late one more steadily."""
    oil = {"distribution": "normal", "mean": 55, "sd": 9} if oil is None else oil
    outputs = [
        {"output": "oil", "price": 16, "salvage": 2, "penalty": 1, **oil},
        {"output": "cake", "price": 3, "salvage": 0.5, "distribution": "fixed", "mean": 50},
    ]
    yields = [[[0.62, 0.3], [0.5, 0.4]], [[0.56, 0.3], [0.5, 0.4]], [[0.3, 0.3], [0.46, 0.4]]]
    inputs = {"input": ["early", "late"], "cost": [4, 4.6]}
    return yv.from_tables(inputs, outputs, np.array(yields), scenarios=HARVESTS, **tables)


def rent_space(m):
    """Room for 60 is free, and more costs 0.8 a unit."""
    m.rented = pyo.Var(domain=pyo.NonNegativeReals)
    m.room = pyo.Constraint(expr=sum(m.buy.values()) <= 60 + m.rented)
    yv.add_cost(m, 0.8 * m.rented)


def pay_a_fee(m):
    yv.add_cost(m, 25)


def second_order(**tables):
    """Any shortage is made up at 0.5, so this is a newsvendor whose price is 0.5."""
    actions = [{"action": "reorder", "input": "stock", "cost": 0.5}]
    return newsvendor(tables={"actions": actions, "actions_after": "demand", **tables})


def trading_farmer():
    """Birge and Louveaux's farmer, who buys and sells by actions."""
    crops = ["wheat", "corn", "beets"]
    feed = {"price": 0, "penalty": 1000, "distribution": "fixed"}
    outputs = [{"output": "wheat", "mean": 200, **feed}, {"output": "corn", "mean": 240, **feed}]
    return yv.from_tables(
        {"input": crops, "cost": [150, 230, 260]},
        [*outputs, {"output": "beets"}],
        np.multiply.outer([1.2, 1, 0.8], np.diag([2.5, 3, 20])),
        constraints=[{"name": "land", "per_unit": 1, "max": 500}],
        actions=[
            {"action": "wheat in", "cost": 238, "wheat": 1},
            {"action": "wheat out", "cost": -170, "wheat": -1},
            {"action": "corn in", "cost": 210, "corn": 1},
            {"action": "corn out", "cost": -150, "corn": -1},
            {"action": "beets in quota", "cost": -36, "beets": -1, "max": 6000},
            {"action": "beets over quota", "cost": -10, "beets": -1},
        ],
    )
