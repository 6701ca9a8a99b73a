"""Risk in the scenario LP: profit in each joint outcome, and a measure of it."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array
from yieldvendor.models.formulations.purchases import Model, dot
from yieldvendor.models.profit.outcomes import Outcomes


def add_outcomes(m: Model, outcomes: Outcomes) -> None:
    """The profit in each joint outcome of yield and demand, before fixed costs."""
    problem, count = outcomes.problem, len(outcomes.problem.scenarios)
    margin, salvage, penalty, cost = (
        np.broadcast_to(table, (count, table.shape[1]))
        for table in (problem.margin, problem.salvage, problem.penalty, problem.cost)
    )
    names, scenario = list(m.scenarios), outcomes.scenario.tolist()
    demand = dict(zip(m.outputs, outcomes.demand.tolist(), strict=True))
    buy = list(m.buy.values())
    m.outcomes = pyo.RangeSet(0, len(outcomes) - 1)
    m.delivered = pyo.Var(
        m.outcomes, m.outputs, bounds=lambda m, o, j: (min(demand[j][o], 0), demand[j][o])
    )
    m.profit = pyo.Var(m.outcomes)

    @m.Constraint(m.outcomes, m.outputs)
    def deliver_no_more_than_is_made(m: Model, o: int, j: str) -> Any:
        return m.delivered[o, j] <= m.made[names[scenario[o]], j]

    @m.Constraint(m.outcomes)
    def count_the_profit(m: Model, o: int) -> Any:
        s = scenario[o]
        overage = cost[s] - problem.scenarios.yields[s] @ salvage[s]
        sales = dot(margin[s], [m.delivered[o, j] for j in m.outputs])
        return m.profit[o] == sales - dot(overage, buy) - float(penalty[s] @ outcomes.demand[:, o])


def add_cvar(m: Model, outcomes: Outcomes) -> None:
    """CVaR = max_t { t − E (t − profit)⁺ / (1 − alpha) } (Rockafellar and Uryasev)."""
    m.threshold = pyo.Var()
    m.shortfall = pyo.Var(m.outcomes, domain=pyo.NonNegativeReals)

    @m.Constraint(m.outcomes)
    def count_the_shortfall(m: Model, o: int) -> Any:
        return m.shortfall[o] >= m.threshold - m.profit[o]

    tail = dot(outcomes.probability / (1 - outcomes.problem.risk.alpha), m.shortfall.values())
    m.risk_measure = pyo.Expression(expr=m.threshold - tail - m.fixed_costs_paid)


def add_certainty_equivalent(m: Model, outcomes: Outcomes, slopes: Array) -> None:
    """CE = max_t { t + E u(profit − t) }, with u(z) = T (1 − exp(−z / T)).

    In outcome o, u gives way to its tangents of slope `slopes[o, k]`, which lie above it.
    """
    tolerance = outcomes.problem.risk.risk_tolerance
    log = np.log(np.where(slopes > 0, slopes, 1))
    slope, height = slopes.tolist(), (tolerance * (1 - slopes + slopes * log)).tolist()
    m.tangents = pyo.RangeSet(0, slopes.shape[1] - 1)
    m.threshold = pyo.Var()
    m.utility = pyo.Var(m.outcomes)

    @m.Constraint(m.outcomes, m.tangents)
    def stay_below_the_tangent(m: Model, o: int, k: int) -> Any:
        return m.utility[o] <= height[o][k] + slope[o][k] * (m.profit[o] - m.threshold)

    mean_utility = dot(outcomes.probability, m.utility.values())
    m.risk_measure = pyo.Expression(expr=m.threshold + mean_utility - m.fixed_costs_paid)
