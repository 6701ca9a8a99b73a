"""The risk measures of the extensive form, each as linear constraints on `m.profit`."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array
from yieldvendor.models.first_stage import Model, dot
from yieldvendor.models.problem.outcomes import Outcomes

RISK = "ρ: the risk measure of profit"
THRESHOLD = "t: the threshold of the risk measure, such as the value at risk"


def add_cvar(m: Model, outcomes: Outcomes) -> None:
    """CVaR = max_t { t − E (t − profit)⁺ / (1 − alpha) } (Rockafellar and Uryasev)."""
    _add_shortfalls(m)
    tail = dot(outcomes.probability / (1 - outcomes.problem.risk.alpha), list(m.shortfall.values()))
    m.risk_measure = pyo.Expression(expr=m.threshold - tail - m.other_costs, doc=RISK)


def add_robust_mean(m: Model, outcomes: Outcomes) -> None:
    """With r the radius, ρ = r · min profit + max_t { (1 − r) t − E (t − profit)⁺ }."""
    radius = outcomes.problem.risk.radius
    _add_shortfalls(m)
    m.worst = pyo.Var(doc="The least profit of any scenario")

    @m.Constraint(m.outcomes, doc="worst ≤ profit")
    def find_the_worst(m: Model, o: int) -> Any:
        return m.worst <= m.profit[o]

    rest = (1 - radius) * m.threshold - dot(outcomes.probability, list(m.shortfall.values()))
    m.risk_measure = pyo.Expression(expr=radius * m.worst + rest - m.other_costs, doc=RISK)


def _add_shortfalls(m: Model) -> None:
    m.threshold = pyo.Var(doc=THRESHOLD)
    m.shortfall = pyo.Var(m.outcomes, domain=pyo.NonNegativeReals, doc="(t − profit)⁺")

    @m.Constraint(m.outcomes, doc="shortfall ≥ t − profit")
    def count_the_shortfall(m: Model, o: int) -> Any:
        return m.shortfall[o] >= m.threshold - m.profit[o]


def add_certainty_equivalent(m: Model, outcomes: Outcomes, slopes: Array) -> None:
    """CE = max_t { t + E u(profit − t) }, with u(z) = T (1 − exp(−z / T)).

    In outcome o, u gives way to its tangents of slope `slopes[o, k]`, which lie above it.
    """
    tolerance = outcomes.problem.risk.risk_tolerance
    log = np.log(np.where(slopes > 0, slopes, 1))
    slope, height = slopes.tolist(), (tolerance * (1 - slopes + slopes * log)).tolist()
    m.tangents = pyo.RangeSet(0, slopes.shape[1] - 1, doc="The tangents to the utility")
    m.threshold = pyo.Var(doc=THRESHOLD)
    m.utility = pyo.Var(m.outcomes, doc="u(profit − t)")

    @m.Constraint(m.outcomes, m.tangents, doc="The utility lies below each tangent")
    def stay_below_the_tangent(m: Model, o: int, k: int) -> Any:
        return m.utility[o] <= height[o][k] + slope[o][k] * (m.profit[o] - m.threshold)

    mean_utility = dot(outcomes.probability, list(m.utility.values()))
    m.risk_measure = pyo.Expression(expr=m.threshold + mean_utility - m.other_costs, doc=RISK)
