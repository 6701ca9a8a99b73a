"""A whole season at a mill, and what each limit, the promise and the caution cost.

Three suppliers deliver a random share of their orders. After the harvest, the mill may buy more on
a spot market. Its cash and its silo count that too. It promises customers a fill rate, and weighs
the worst 5% of outcomes. All the data is invented.
"""

import pandas as pd

import yieldvendor as yv

SHARE = {"distribution": "beta", "low": 0, "high": 1}
ALL_OR_NOTHING = {"distribution": "discrete", "values": [0, 1], "probabilities": [0.15, 0.85]}
SEASON = {
    "name": "A mill's season (invented data)",
    "inputs": {"input": ["near", "river", "import"], "cost": [200, 168, 165]},
    "outputs": {
        "output": ["head", "broken"],
        "price": [520, 220],
        "salvage": [150, 60],
        "distribution": "normal",
        "mean": [100, 35],
        "sd": [15, 6],
    },
    "yields": {
        "input": ["near", "river", "import"],
        "head": [0.55, 0.55, 0.52],
        "broken": [0.18, 0.22, 0.2],
    },
    "supply": [
        {"input": "near", "a": 18, "b": 2, **SHARE},
        {"input": "river", "a": 6, "b": 2, **SHARE},
        {"input": "import", **ALL_OR_NOTHING},
    ],
    "random_yield": {"samples": 128},
    "actions": [{"action": "spot", "cost": 225, "max": 80, "head": 0.5, "broken": 0.2}],
}
BULK = {"near": 1, "river": 1, "import": 1, "spot": 1}
LIMITS = [
    {"name": "cash", "per_unit": "cost", "max": 40_900, "stage": 2},
    {"name": "silo", "per_unit": BULK, "max": 215, "stage": 2},
    {"name": "promise", "fill_rate": "head", "min": 0.94},
]
CAUTION = {"alpha": 0.95, "weight": 0.5}


def solve(limits, risk):
    return yv.solve(yv.from_tables(**SEASON, constraints=limits, risk=risk))


plan = solve(LIMITS, CAUTION)
print(plan)

# Solving again without each one shows its whole cost. A shadow price is the cost of its last unit.
without = {
    limit["name"]: solve([other for other in LIMITS if other is not limit], CAUTION)
    for limit in LIMITS
}
without["caution"] = solve(LIMITS, None)


def figures(plan):
    return pd.Series({"mean": plan.expected_profit, "CVaR": plan.distribution()["cvar"]})


changes = pd.DataFrame({name: figures(other) - figures(plan) for name, other in without.items()}).T
changes["objective"] = changes @ [1 - CAUTION["weight"], CAUTION["weight"]]
changes["shadow price"] = plan.shadow_prices
print("\nThe change from doing without each one")
print(changes.round(2).to_string(na_rep="-"))
