"""Rules that never reach the model are refused, and whatever is harmless is not."""

import logging
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pyomo.kernel as pmo
import pytest
from pytest import approx

import yieldvendor as yv


def cap(m):
    return m.buy["paddy10"] <= 50


LOST = {
    "comparison": cap,
    "equation": lambda m: m.buy["paddy10"] == 50,
    "range": lambda m: (0, m.buy["paddy10"], 50),
    "list": lambda m: [cap(m)],
    "tuple": lambda m: (cap(m), cap(m)),
    "nested": lambda m: {"caps": [SimpleNamespace(first=cap(m))]},
    "dict of constraints": lambda m: {"paddy10": pyo.Constraint(expr=cap(m))},
    "list of blocks": lambda m: [pyo.Block()],
    "array": lambda m: np.array([cap(m)], dtype=object),
    "series": lambda m: pd.Series({"paddy10": cap(m)}),
    "generator": lambda m: (m.buy[i].setub(50) for i in m.inputs),
    "map": lambda m: map(m.buy.setub, [50]),
    "zip": lambda m: zip(["paddy10"], [cap(m)], strict=True),
    "kernel": lambda m: pmo.constraint(cap(m)),
    "kernel list": lambda m: pmo.constraint_list([pmo.constraint(cap(m))]),
}


@pytest.mark.parametrize("make", LOST.values(), ids=LOST)
@pytest.mark.parametrize("place", ["returned", "m.kept", "m.shed.kept"])
def test_a_rule_beside_the_model_is_refused(mill, make, place):
    def extend(m):
        m.shed = pyo.Block()
        if place == "returned":
            return make(m)
        (m if place == "m.kept" else m.shed).kept = make(m)

    with pytest.raises(yv.UnsupportedError, match=rf"{place}.*m\.cap = pyo\.Constraint"):
        yv.solve(mill, extend=extend)


def test_an_extend_that_does_not_run_or_returns_its_work_is_refused(mill):
    def yielding(m):
        m.cap = pyo.Constraint(expr=cap(m))
        yield

    for extend in (yielding, lambda m: cap, lambda m: m.clone(), lambda m: 3 * m.buy["paddy1"]):
        with pytest.raises(yv.UnsupportedError, match="must add to the model"):
            yv.solve(mill, extend=extend)


def test_one_name_for_several_constraints_is_refused(mill):
    def looped(m):
        for i in m.inputs:
            m.cap = pyo.Constraint(expr=m.buy[i] <= 50)

    with pytest.raises(yv.UnsupportedError, match=r"'cap'.*ConstraintList"):
        yv.solve(mill, extend=looped)


def added(m, rule):
    m.caps.add(rule)
    return rule


HARMLESS = {
    "list of None": lambda m: [m.buy[i].setlb(0) for i in m.inputs],
    "plain expressions": lambda m: {i: 2 * m.buy[i] for i in m.inputs},
    "data": lambda m: [1, "text", True, np.ones(3), pd.DataFrame({"a": [1]}), range(10**12)],
    "components": lambda m: [m, m.buy, m.caps, m.caps.add(cap(m))],
    "rules that were added": lambda m: [added(m, cap(m)), added(m, (0, m.buy["paddy1"], 500))],
}


@pytest.mark.parametrize("make", HARMLESS.values(), ids=HARMLESS)
@pytest.mark.parametrize("method", ["saa", "cuts"])
def test_harmless_returns_and_attributes_work(mill, make, method):
    def extend(m):
        m.caps = pyo.ConstraintList()
        m.caps.add(cap(m))
        m.kept = make(m)
        return m.kept

    assert yv.solve(mill, method, extend=extend).purchases["paddy10"] == approx(50)


def same_name(m):
    for name in ("paddy10", "paddy11"):
        m.cap = pyo.Constraint(expr=m.buy[name] <= 50)


def same_block(m):
    for name in ("paddy10", "paddy11"):
        m.rule = pyo.Block()
        m.rule.cap = pyo.Constraint(expr=m.buy[name] <= 50)


def twice(block, m):
    for name in ("paddy10", "paddy11"):
        block.cap = pyo.Constraint(expr=m.buy[name] <= 50)
    return block


def in_a_nested_block(m):
    m.shed = pyo.Block()
    m.shed.bin = pyo.Block()
    twice(m.shed.bin, m)


def in_the_rule_of_an_indexed_block(m):
    m.sheds = pyo.Block([1, 2], rule=lambda block, _: twice(block, m))


def before_the_block_is_added(m):
    m.shed = twice(pyo.Block(concrete=True), m)


def in_a_block_that_a_rule_returns(m):
    m.sheds = pyo.Block([1], rule=lambda block, _: twice(pyo.Block(concrete=True), m))


def test_other_models_and_deliberate_deletions_are_left_alone(mill):
    def extend(m):
        twice(pyo.ConcreteModel(), m)
        m.shed = pyo.Block()
        m.shed.cap = pyo.Constraint(expr=m.buy["paddy10"] <= 1)
        m.shed.del_component("cap")
        m.shed.cap = pyo.Constraint(expr=cap(m))

    assert yv.solve(mill, extend=extend).purchases["paddy10"] == approx(50)


REUSED = [same_name, same_block, in_a_nested_block, in_the_rule_of_an_indexed_block]
REUSED += [before_the_block_is_added, in_a_block_that_a_rule_returns]


@pytest.mark.parametrize("extend", REUSED)
def test_a_reused_name_is_refused_however_quiet_the_logging(extend, caplog):
    caplog.set_level(logging.CRITICAL, "pyomo.core")
    with pytest.raises(yv.UnsupportedError, match="would be lost"):
        yv.solve(yv.load("rice-mill"), extend=extend)
    m = yv.build_model(yv.load("rice-mill"), points=2)
    same_name(m)  # outside extend, Pyomo is as it was
    assert str(m.cap.body) == "buy[paddy11]"
