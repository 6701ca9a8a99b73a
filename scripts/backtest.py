"""A back-test: how would the plans have done in past seasons?

    python scripts/backtest.py [PLOT.png]

Each season is planned from the batches and the demand of earlier seasons only. The plan is then
scored on that season's own yields and demand, beside three others: what was really bought, the plan
for mean yield and mean demand, and the plan with perfect foresight, which none can beat.

All data here is invented. Your own records need a yield for every input in every season, even if
it comes from a trial batch. Add lost orders to the sales, or a season that sold out will understate
its demand.
"""

import sys

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import yieldvendor as yv

INPUTS = [{"input": "white", "cost": 20}, {"input": "red", "cost": 18.5}]
OUTPUTS = [
    {"output": "head", "price": 52, "salvage": 24, "penalty": 6},
    {"output": "bran", "price": 12, "salvage": 4, "penalty": 0},
]
FIRST_SEASONS = 8  # which serve only as history


def invented_records(count=24, seed=0):
    """The batches by season and input, and the demand and the purchases by season."""
    rng = np.random.default_rng(seed)
    seasons = pd.RangeIndex(1, count + 1, name="season")
    rows = pd.MultiIndex.from_product([seasons, ["white", "red"]], names=["season", "input"])
    yields = rng.normal([[0.52, 0.1], [0.47, 0.14]], [0.04, 0.01], (count, 2, 2))
    batches = pd.DataFrame(yields.reshape(-1, 2), rows, ["head", "bran"])
    demand = pd.DataFrame(rng.normal([100, 25], [20, 4], (count, 2)), seasons, ["head", "bran"])
    # The buyer ordered enough white for last season's demand.
    bought = pd.DataFrame({"white": demand["head"].shift(fill_value=100) / 0.52, "red": 0.0})
    return batches, demand, bought


def problem(batches, demand):
    """Each batch of an input is equally likely, and so is each row of demand."""
    return yv.from_tables(INPUTS, OUTPUTS, batches=batches.reset_index("input"), demand=demand)


def backtest(batches, demand, bought):
    """A row for each season and plan, with its purchases and the profit that it would have made."""
    rows = {}
    for season in demand.index[FIRST_SEASONS:]:
        past_batches = batches[batches.index.get_level_values("season") < season]
        past_demand = demand[demand.index < season]
        means = problem(past_batches.groupby("input").mean(), pd.DataFrame([past_demand.mean()]))
        real = problem(batches.loc[season], demand.loc[[season]])
        plans = {
            "really bought": bought.loc[season],
            "plan for the means": yv.solve(means).purchases,
            "stochastic plan": yv.solve(problem(past_batches, past_demand)).purchases,
            "perfect foresight": yv.solve(real).purchases,
        }
        for name, purchases in plans.items():
            profit = yv.evaluate(real, purchases).expected_profit
            rows[season, name] = {**purchases, "profit": profit}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["season", "plan"])


batches, demand, bought = invented_records()
results = backtest(batches, demand, bought)
profits = results["profit"].unstack("plan")[results.index.unique("plan")]
gains = profits.sub(profits["really bought"], axis="index")
summary = {"mean": profits.mean(), "mean gain": gains.mean(), "its standard error": gains.sem()}

print("Profit in each season (invented data)")
print(profits.to_string(float_format="{:,.0f}".format))
print("\nOver all those seasons, with the gain over what was really bought")
print(pd.DataFrame(summary).to_string(float_format="{:,.0f}".format))

if __name__ == "__main__" and sys.argv[1:]:
    figure = Figure(layout="constrained")
    labels = {"title": "Back-test (invented data)", "ylabel": "gain so far over what was bought"}
    gains.cumsum().plot(ax=figure.subplots(), marker=".", **labels)
    figure.savefig(sys.argv[1])
