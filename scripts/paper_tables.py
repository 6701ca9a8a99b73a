"""Recompute Tables 5, 6 and 7 of Amaruchkul (2019), beside the figures that it prints."""

import pandas as pd

import yieldvendor as yv

TABLE_5 = {
    "overage": [6269, 5739, 5315, 5093, 6100, 5802, 5123, 4509, 5816, 5197, 4860, 4478],
    "underage": [535, 600, 513, 219, 793, 616, 782, 883, 1169, 1313, 1124, 981],
    "critical_ratio": [0.079, 0.095, 0.088, 0.041, 0.115, 0.096,
                       0.132, 0.164, 0.167, 0.202, 0.188, 0.18],
    "rank": [11, 9, 10, 12, 7, 8, 6, 5, 4, 1, 2, 3],
}  # fmt: skip
TABLE_6 = {
    "head sales": [84.29, 87.52, 81.75],
    "revenue": [3819035, 3873344, 3768627],
    "profit": [113336, 230482, 32176],
}
TABLE_7 = {
    "buy, head only": [0, 155, 176, 186, 192, 197, 200],
    "buy": [186, 198, 205, 209, 213, 215, 218],
    "profit": [415232, 862410, 1317887, 1777279, 2238948, 2702104, 3166306],
    "loss %": [100, 11.35, 4.32, 2.52, 1.71, 1.27, 0.99],
}


def show(title, ours, printed):
    both = pd.concat({"ours": ours, "paper": pd.DataFrame(printed, ours.index)}, axis=1)
    print(f"\n{title}\n{both.swaplevel(axis=1)[list(printed)].round(3).to_string()}")


mill = yv.load("rice-mill")
table_5 = yv.ranking(mill)
show("Table 5: the inputs, ranked by critical ratio", table_5, TABLE_5)

results = yv.evaluate(mill, yv.solve(mill, "theorem2").purchases)
head = results.by_scenario_and_output.xs("head", level="output")
table_6 = results.by_scenario.assign(**{"head sales": head["sales"]})
show("Table 6: the best plan in each scenario", table_6, TABLE_6)

# Example 2 keeps the first scenario alone, and has no penalty.
chances = {"base": 1, "good": 0, "poor": 0}
changes = {f"scenarios.{name}.probability": chance for name, chance in chances.items()}
example = mill.with_values(changes | {"outputs.head.penalty": 0})
rows = {}
for price in range(40_000, 70_001, 5000):
    problem = example.with_values({"outputs.head.price": price})
    plan, worth = yv.solve(problem, "cuts"), yv.value(problem, primary="head", samples=2)
    blind = worth.filter(like="primary_only_buy").sum()
    rows[price] = (
        blind,
        plan.purchases.sum(),
        plan.expected_profit,
        100 * worth.byproducts_loss_fraction,
    )
table_7 = pd.DataFrame.from_dict(rows, orient="index", columns=list(TABLE_7))
show("Table 7: the loss from ignoring by-products, by the price of head rice", table_7, TABLE_7)
