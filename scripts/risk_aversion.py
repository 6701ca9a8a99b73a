"""What caution costs: CVaR as a weight or floor, exponential utility, the frontier."""

import pandas as pd

import yieldvendor as yv

mill = yv.load("rice-mill")
attitudes = {
    "risk neutral": {},
    "half on CVaR": {"risk.alpha": 0.95, "risk.weight": 0.5},
    "CVaR at least 0": {"risk.alpha": 0.95, "risk.floor": 0},
    "exponential": {"risk.measure": "exponential", "risk.risk_tolerance": 100_000},
}
plans = {name: yv.solve(mill.with_values(values)) for name, values in attitudes.items()}
bought = pd.DataFrame({name: plan.purchases for name, plan in plans.items()})
spread = pd.DataFrame({name: plan.distribution() for name, plan in plans.items()})
print(pd.concat([bought[bought.any(axis=1)], spread]).round(2).to_string(), end="\n\n")

frontier = yv.frontier(mill)
print(frontier[["expected_profit", "cvar", "bought"]].round())
