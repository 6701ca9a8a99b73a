"""Given purchases against the user's own constraints and costs."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import yieldvendor as yv
from yieldvendor.analysis.feasibility import feasibility_of
from yieldvendor.solvers.second_stage.objective import Objective

from variations import press


def stand(x, extend, problem=None):
    return feasibility_of(Objective.of(problem or press(), 0), np.array(x, float), extend)


def hire_trucks(m):
    m.held_at_x = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(0, 4))
    m.capacity = pyo.Constraint(expr=sum(m.buy.values()) <= 30 * m.held_at_x)
    yv.add_cost(m, 7 * m.held_at_x)


@pytest.mark.parametrize(("late", "cost"), [(0, 14), (10, 14), (10.1, 21), (70.00001, 28)])
def test_the_least_cost_is_that_of_whole_trucks(late, cost):
    found = stand([50, late], hire_trucks)
    assert (found.broken, found.extra_cost) == ((), approx(cost))


def test_a_broken_constraint_is_named():
    found = stand([100, 21], hire_trucks)
    assert "capacity" in found.broken and "No added cost" in next(found.notes(""))


def test_a_broken_limit_hides_neither_the_cost_nor_a_constraint():
    problem = press().with_limits(silo=40)
    found = stand([50, 20], hire_trucks, problem)
    assert (found.broken, found.extra_cost) == (("silo",), approx(21))
    assert {"silo", "capacity"} <= set(stand([100, 21], hire_trucks, problem).broken)


@pytest.mark.parametrize("edit", ["fix", "setlb", "setub"])
def test_the_users_own_bounds_stay(edit):
    def extend(m):
        getattr(m.buy["late"], edit)(20)

    assert not stand([5, 20], extend).broken
    assert stand([5, 25 if edit == "setub" else 15], extend).broken == ("the bounds on buy[late]",)


def test_a_big_m_does_not_leak():
    def open_a_depot(m):
        m.open = pyo.Var(domain=pyo.Binary)
        m.only_if_open = pyo.Constraint(expr=m.buy["late"] <= 1e12 * m.open)
        yv.add_cost(m, 90 * m.open)

    assert [stand([5, late], open_a_depot).extra_cost for late in (0, 1)] == approx([0, 90])
