"""The scenario LP converges on the analytic optimum as demand gets more points."""

import yieldvendor as yv

mill = yv.load("rice-mill")
exact = yv.solve(mill, "theorem2")
print(f"Equation (12): {exact.purchases.sum():.3f} t, for {exact.expected_profit:,.2f} THB\n")

print(f"{'points':>7} {'buy (t)':>9} {'exact profit':>13} {'LP objective':>13} {'proven gap':>11}")
plans = {points: yv.solve(mill, "saa", points=points) for points in (3, 10, 30, 100, 300, 1000)}
for points, plan in plans.items():
    profits = f"{plan.expected_profit:13,.2f} {plan.objective:13,.2f}"
    print(f"{points:7} {plan.purchases.sum():9.3f} {profits} {plan.gap:11.1e}")
