"""Demand that depends on price: the price is set before the season, or after the harvest.

    python scripts/pricing.py [PLOT.png]

Before the season, demand D(p) falls with the price p, and the seller solves

    max_p max_x π(x; p, D(p)).

Each inner solve is proven optimal. The search over p is not a proof: the outer function need not be
concave, and the grid could miss a narrow peak.

After the harvest, the seller sees the output Y_s, and sells z_s at the price a − b·z_s:

    max Σ_s w_s [(a − b·z_s) z_s + h (Y_s − z_s)] + the other outputs' revenue − c·x,  z_s ≤ Y_s.

That is a concave quadratic program, so HiGHS's optimum is global. Any other output's demand is on
points, as in `build_model`. All data here is invented, except the paper's rice mill.
"""

import sys

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from matplotlib.figure import Figure
from scipy.optimize import minimize_scalar

import yieldvendor as yv

ELASTICITY = 4  # of the demand for head rice; invented
A, B, COST = 10, 0.05, 4  # the crop sells at A − B · sales, and a unit of its input costs COST


def price_before(problem_at, low, high):
    """The best price that a grid and then Brent's method find, and the plan at that price."""

    def plan_at(price):
        plan = yv.solve(problem_at(price), "cuts", tolerance=1e-9)
        assert plan.status == "optimal"
        return plan

    def loss(price):
        return -plan_at(price).expected_profit

    grid, step = np.linspace(low, high, 11, retstep=True)
    best = min(grid, key=loss)
    price = minimize_scalar(loss, bounds=(max(best - step, low), min(best + step, high))).x
    return price, plan_at(price)


def price_after(problem, output, a, b):
    """The solved model, for a risk-neutral problem without actions."""
    m = yv.build_model(problem, points=50)
    scenarios = yv.scenarios_of(m)
    for s in scenarios.names:  # the built model now counts only this output's salvage value
        m.data.price[s, output] = pyo.value(m.data.salvage[s, output])
        m.data.penalty[s, output] = 0
    m.sales = pyo.Var(scenarios.names, domain=pyo.NonNegativeReals)
    m.within_harvest = pyo.Constraint(
        scenarios.names, rule=lambda m, s: m.sales[s] <= m.made[s, output]
    )
    m.objective.expr += sum(
        scenarios.probability[s] * (a - b * z - m.data.salvage[s, output]) * z
        for s, z in m.sales.items()
    )
    exact = {"qp_regularization_value": 0}  # by default, HiGHS adds a little to the Hessian
    pyo.assert_optimal_termination(pyo.SolverFactory("highs").solve(m, options=exact))
    return m


def shop_at(price):
    demand = {"distribution": "normal", "mean": 200 - 35 * price, "sd": 20}
    item = {"output": "item", "price": price, "salvage": 0.5, "penalty": 1, **demand}
    return yv.from_tables([{"input": "order", "cost": 1}], [item], np.ones((1, 1)))


def mill_at(price):
    mean = 94 * (price / 36_800) ** -ELASTICITY  # the paper's demand at the paper's price
    head = {"price": price, "mean": mean, "sd": 0.15 * mean}
    return mill.with_values({f"outputs.head.{key}": value for key, value in head.items()})


def farm_at(price, yields):
    crop = {"output": "crop", "price": price, "distribution": "fixed", "mean": (A - price) / B}
    return yv.from_tables([{"input": "seed", "cost": COST}], [crop], yields.reshape(-1, 1, 1))


def worth_of_waiting(spread):
    """The yield U is spread evenly around 1. The formula holds while the whole harvest is sold."""
    yields = 1 + spread * np.linspace(-1, 1, 41)
    _, before = price_before(lambda price: farm_at(price, yields), 5, 9.5)
    after = price_after(farm_at(A / 2, yields), "crop", A, B)
    return {
        "sd of yield": yields.std(),
        "order": after.buy["seed"].value,
        "by formula": (A * yields.mean() - COST) / (2 * B * np.mean(yields**2)),
        "profit, price after": pyo.value(after.objective),
        "profit, price before": before.expected_profit,
        "worth of waiting": max(pyo.value(after.objective) - before.expected_profit, 0),
    }


shop_price, shop_plan = price_before(shop_at, 1.5, 4.3)
print("The price is set before the season. Each solve is proven; the search over prices is not.")
print(
    f"  Demand 200 − 35 p: price {shop_price:.4f}, order {shop_plan.purchases['order']:.2f}, "
    f"profit {shop_plan.expected_profit:.2f}"
)
mill = yv.load("rice-mill").with_limits(budget=1.2e6)
head_price, mill_plan = price_before(mill_at, 35_000, 65_000)
print(f"  The mill, with a budget of 1,200,000 THB and an invented elasticity of {ELASTICITY}:")
print(
    f"  head rice at {head_price:,.0f} THB/t, {mill_plan.purchases.sum():.2f} t of paddy, "
    f"profit {mill_plan.expected_profit:,.0f} THB"
)

waiting = pd.DataFrame(map(worth_of_waiting, (0, 0.2, 0.4, 0.6, 0.8))).set_index("sd of yield")
print("\nThe price is set after the harvest. That optimum is proven; the price before is searched.")
print(waiting.reset_index().to_string(index=False, float_format="{:.2f}".format))

if __name__ == "__main__" and sys.argv[1:]:
    figure = Figure(layout="constrained")
    profits = waiting[["profit, price after", "profit, price before"]]
    profits.plot(ax=figure.subplots(), marker="o", ylabel="expected profit", title="Invented data")
    figure.savefig(sys.argv[1])
