"""Truckloads, a minimum order, a fixed cost, and an integer variable of your own."""

import pyomo.environ as pyo

import yieldvendor as yv

# These rules are invented; the paper's mill has none.
mill = yv.load("rice-mill").with_values(
    {
        "inputs.paddy10.lot": 25,
        "inputs.paddy10.fixed_cost": 4000,
        "inputs.paddy11.min_order": 60,
        "inputs.paddy12.min_order": 60,
    }
)
plan = yv.solve(mill)
print(plan)


def whole_barges(m):
    """Everything arrives on full barges of 40 t."""
    m.barges = pyo.Var(domain=pyo.NonNegativeIntegers)
    m.fill_the_barges = pyo.Constraint(expr=sum(m.buy.values()) == 40 * m.barges)


by_barge = yv.solve(mill, extend=whole_barges)
print(f"\nOn {by_barge.variables['barges']:.0f} barges: {by_barge.expected_profit:,.2f} THB")
