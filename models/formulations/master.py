"""The master problem of `cuts`: the purchase model, with stand-ins for profit."""

import pyomo.environ as pyo

from yieldvendor.models.formulations.purchases import Model, dot
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.expected import ceilings


def add_estimates(m: Model, problem: Newsvendor) -> None:
    """Stand-ins for each output's term of π and for the risk measure, for cuts to hold down."""
    ceiling = dict(zip(problem.outputs, ceilings(problem).tolist(), strict=True))
    m.worth = pyo.Var(m.outputs, bounds=lambda m, j: (None, ceiling[j]))
    m.expected_profit = pyo.Expression(
        expr=sum(m.worth.values()) - dot(problem.overage, m.buy.values()) - m.fixed_costs_paid
    )
    if not problem.risk.neutral:
        m.worth_at_risk = pyo.Var()
        m.risk_measure = pyo.Expression(expr=m.worth_at_risk - m.fixed_costs_paid)
