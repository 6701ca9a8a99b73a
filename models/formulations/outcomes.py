"""Profit in each outcome, for risk and for actions after demand."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array, in_each, net
from yieldvendor.models.formulations.actions import add_actions
from yieldvendor.models.formulations.purchases import Model, dot, purchases
from yieldvendor.models.outcomes import Outcomes
from yieldvendor.models.problem import Newsvendor


def add_joint_outcomes(m: Model, outcomes: Outcomes) -> None:
    """The profit in each joint outcome of yield and demand, before other costs."""
    problem, count = outcomes.problem, len(outcomes.problem.scenarios)
    assert outcomes.demand is not None
    margin, penalty = in_each(problem.margin, count), in_each(problem.penalty, count)
    stock = in_each(problem.salvage * problem.stock, count).sum(axis=1)
    overage = _overage_by_scenario(problem)
    names, scenario = list(m.scenarios), outcomes.scenario.tolist()
    constant = (stock[scenario] - (penalty[scenario] * outcomes.demand.T).sum(axis=1)).tolist()
    demand = dict(zip(m.outputs, outcomes.demand.tolist(), strict=True))
    buy = purchases(m)

    m.outcomes = pyo.RangeSet(0, len(outcomes) - 1)
    m.delivered = pyo.Var(
        m.outcomes, m.outputs, bounds=lambda m, o, j: (min(demand[j][o], 0), demand[j][o])
    )
    m.profit = pyo.Var(m.outcomes)
    if problem.actions:
        add_actions(m, problem, m.outcomes, outcomes.scenario)

    @m.Constraint(m.outcomes, m.outputs)
    def deliver_no_more_than_is_made(m: Model, o: int, j: str) -> Any:
        available = m.available[o, j] if problem.actions else m.made[names[scenario[o]], j]
        return m.delivered[o, j] <= available

    @m.Constraint(m.outcomes)
    def count_the_profit(m: Model, o: int) -> Any:
        s = scenario[o]
        sales = dot(margin[s], [m.delivered[o, j] for j in m.outputs])
        acting = m.gain_from_actions[o] if problem.actions else 0
        return m.profit[o] == sales + acting + constant[o] - dot(overage[s], buy)


def add_mean_of_outcomes(m: Model, outcomes: Outcomes) -> None:
    """With actions after demand, the mean too is over the joint outcomes."""
    mean = dot(outcomes.probability, list(m.profit.values()))
    m.expected_profit = pyo.Expression(expr=mean - m.other_costs)


def add_scenario_profits(m: Model, problem: Newsvendor) -> None:
    """Each scenario as one outcome, with its expected profit before other costs."""
    overage, names, buy = _overage_by_scenario(problem), list(m.scenarios), purchases(m)
    m.outcomes = pyo.RangeSet(0, len(names) - 1)
    m.profit = pyo.Var(m.outcomes)

    @m.Constraint(m.outcomes)
    def count_the_profit(m: Model, s: int) -> Any:
        return m.profit[s] == m.earned[names[s]] - dot(overage[s], buy)


def _overage_by_scenario(problem: Newsvendor) -> Array:
    """c°[s, i]."""
    salvage = in_each(problem.salvage, len(problem.scenarios))
    return -net(np.einsum("sij,sj->si", problem.scenarios.yields, salvage), problem.cost)
