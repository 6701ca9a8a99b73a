"""A convergence study: the sample average approximation closes in on the exact optimum.

    python scripts/convergence.py [PLOT.png]

Conditional means, the default, give a proven bound. A random sample proves none, and its plan
varies with the seed.
"""

import sys

import yieldvendor as yv

mill = yv.load("rice-mill")
exact = yv.solve(mill, "theorem2")
print(f"Equation (12): {exact.purchases.sum():.3f} t, for {exact.expected_profit:,.2f} THB")

grid = {"sampling": ["means", "random"], "points": [3, 10, 30, 100, 300], "seed": range(5)}
study = yv.sweep(mill, grid)

print("\nOn conditional means, which do not depend on the seed:")
means = study.loc["means"].xs(0, level="seed")
print(means[["quantity", "expected_profit", "bound", "gap"]].to_string())

print("\nOn random samples, over the seeds:")
spread = (
    study.loc["random"].groupby("points")[["objective", "expected_profit"]].agg(["mean", "std"])
)
print(spread.round().to_string())

if __name__ == "__main__" and sys.argv[1:]:
    yv.plot(study).savefig(sys.argv[1])
