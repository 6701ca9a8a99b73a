"""The master problem of `cuts`: the purchase model, with stand-ins for profit."""

import pyomo.environ as pyo

from yieldvendor.models.formulations.purchases import Model, dot, purchases
from yieldvendor.solvers.objective import Objective


def add_estimates(m: Model, objective: Objective) -> None:
    """A stand-in for each term of the mean and for the risk measure, for cuts to hold down."""
    problem, ceiling = objective.problem, objective.ceilings.tolist()
    m.worth = pyo.Var(range(len(ceiling)), bounds=lambda m, term: (None, ceiling[term]))
    m.expected_profit = pyo.Expression(
        expr=sum(m.worth.values()) - dot(problem.overage, purchases(m)) - m.other_costs
    )
    if not problem.risk.neutral:
        m.worth_at_risk = pyo.Var()
        m.risk_measure = pyo.Expression(expr=m.worth_at_risk - m.other_costs)
