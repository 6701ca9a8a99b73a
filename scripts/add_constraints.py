"""Add a budget, a silo and a Pyomo constraint of your own, and see what each costs."""

import pyomo.environ as pyo

import yieldvendor as yv


def two_suppliers(m):
    """No more than 60% of the paddy may be of type 10."""
    m.spread = pyo.Constraint(expr=m.buy["paddy10"] <= 0.6 * sum(m.buy.values()))


mill = yv.load("rice-mill").with_limits(budget=3e6, silo=150)
plan = yv.solve(mill, extend=two_suppliers)
print(plan)

check = yv.solve(mill, "nlp", extend=two_suppliers)
print(f"\nIpopt, on the exact model with the same constraints: {check.expected_profit:,.2f} THB")
