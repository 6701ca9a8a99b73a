"""The scenario LP: the purchase model, plus sales in every scenario, plus risk."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array
from yieldvendor.models.demand.base import Discrete
from yieldvendor.models.formulations.purchases import Model, dot
from yieldvendor.models.problem import Problem
from yieldvendor.models.profit.outcomes import Outcomes


def add_output(m: Model, problem: Problem) -> None:
    """Y_sj = Σ_i A_sij x_i."""
    m.scenarios = pyo.Set(initialize=problem.scenarios.names.tolist())
    yields = {
        (s, j): problem.scenarios.by_output[column, :, row]
        for row, s in enumerate(m.scenarios)
        for column, j in enumerate(m.outputs)
    }
    buy = list(m.buy.values())

    m.made = pyo.Var(m.scenarios, m.outputs)

    @m.Constraint(m.scenarios, m.outputs)
    def count_what_is_made(m: Model, s: Any, j: str) -> Any:
        return m.made[s, j] == dot(yields[s, j], buy)


def add_sales(m: Model, problem: Problem) -> None:
    """Linearise E min(D_j, Y_sj) for demand on points d_1 < d_2 < ...

    Segment k is the demand between d_k−1 and d_k. A unit in it sells with chance P(D ≥ d_k), so
    the LP fills the segments in order, and one row per scenario and output is enough.
    """
    width, worth, segments_of, constant = _segments(problem)
    m.segments = pyo.Set(dimen=3, initialize=list(width))
    m.sold = pyo.Var(m.segments, bounds=lambda m, s, j, k: (0, width[s, j, k]))

    @m.Constraint(m.scenarios, m.outputs)
    def sell_no_more_than_is_made(m: Model, s: Any, j: str) -> Any:
        if (s, j) not in segments_of:
            return pyo.Constraint.Skip
        return sum(m.sold[segment] for segment in segments_of[s, j]) <= m.made[s, j]

    m.expected_profit = pyo.Expression(
        expr=sum(worth[segment] * m.sold[segment] for segment in m.segments)
        + constant
        - dot(problem.overage, m.buy.values())
        - m.fixed_costs_paid
    )


def _segments(problem: Problem) -> tuple[dict[Any, float], dict[Any, float], dict[Any, Any], float]:
    """Each segment's width and w_s (p − h + g) P(D ≥ d_k), and π(0).

    Segments start at 0. Negative points sell the same whatever is made, so they are in π(0).
    """
    names, count = problem.scenarios.names.tolist(), len(problem.scenarios)
    width, worth = {}, {}
    segments_of: dict[Any, list[Any]] = {}
    constant = -problem.mean(problem.penalty * problem.mean_demand).sum()
    for j, demand, margin in zip(problem.outputs, problem.demand, problem.margin.T, strict=True):
        assert isinstance(demand, Discrete)
        weight = problem.scenarios.probability * margin
        constant += weight @ demand.sales(np.zeros(count))
        s, end, _ = demand.atoms(count)
        useful = (end > 0) & (weight[s] > 0)
        s, end = s[useful], end[useful]
        start = np.where(s == np.append(-1, s[:-1]), np.append(0, end[:-1]), 0)
        gain = weight[s] * demand.at(s).split(start)[1]
        for row, length, value in zip(
            s.tolist(), (end - start).tolist(), gain.tolist(), strict=True
        ):
            own = segments_of.setdefault((names[row], j), [])
            own.append(segment := (names[row], j, len(own) + 1))
            width[segment], worth[segment] = length, value
    return width, worth, segments_of, float(constant)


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
