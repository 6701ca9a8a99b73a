"""A joint chance constraint: two products must both be in stock 95% of the time.

    python scripts/joint_service.py

A `service_level` row concerns one output, so two rows of 95% promise only 90% together. Splitting
the allowed risk between the rows, at 97.5% each, keeps the promise, but need not be the cheapest
way. This script adds the joint constraint to the built model, on a sample of N outcomes o:

    made[s_o, j] ≥ d_oj − M_oj · misses[o]  for each output j,    Σ_o misses[o] ≤ risk · N.

A plan fits its own sample too well, so it is checked on fresh demand, and the sample's risk is
lowered until the promise holds. The optimum is proven only for the sample. All data is invented.
"""

import numpy as np
import pandas as pd
import pyomo.environ as pyo

import yieldvendor as yv

TARGET = 0.95
INPUTS = {"input": ["jersey", "friesian"], "cost": [5.0, 4.2]}
OUTPUTS = pd.DataFrame(
    {"output": ["butter", "cheese"], "price": [8, 7], "mean": [100, 200], "sd": [12, 45]}
).assign(distribution="normal", salvage=[5, 1])
CHANCES = {"lush": 0.6, "dry": 0.4}
YIELDS = [
    {"scenario": "lush", "input": "jersey", "butter": 0.5, "cheese": 0.45},
    {"scenario": "lush", "input": "friesian", "butter": 0.15, "cheese": 0.75},
    {"scenario": "dry", "input": "jersey", "butter": 0.46, "cheese": 0.42},
    {"scenario": "dry", "input": "friesian", "butter": 0.14, "cheese": 0.7},
]


def dairy(constraints=None):
    scenarios = {"scenario": list(CHANCES), "probability": list(CHANCES.values())}
    return yv.from_tables(INPUTS, OUTPUTS, YIELDS, scenarios=scenarios, constraints=constraints)


def with_separate_rows(level):
    rows = [{"name": f"serve_{j}", "service_level": j, "min": level} for j in OUTPUTS["output"]]
    return yv.solve(dairy(rows)).purchases


def draw(count, seed):
    """A row for each outcome: its scenario is the label, and its demands are the columns."""
    rng = np.random.default_rng(seed)
    scenarios = rng.choice(list(CHANCES), count, p=list(CHANCES.values()))
    demand = rng.normal(OUTPUTS["mean"], OUTPUTS["sd"], (count, len(OUTPUTS)))
    return pd.DataFrame(demand, scenarios, OUTPUTS["output"])


def with_a_joint_constraint(sample, risk):
    m = yv.build_model(dairy(), points=100)
    allowed = int(risk * len(sample))
    m.misses = pyo.Var(range(len(sample)), domain=pyo.Binary)
    m.rarely = pyo.Constraint(expr=sum(m.misses.values()) <= allowed)
    m.in_stock = pyo.ConstraintList()
    for s in m.scenarios:
        for j in m.outputs:
            demand = sample[j].reset_index(drop=True)[sample.index == s]
            # Of the highest demands, at least one is met. That gives few rows, and small big Ms.
            highest = demand.nlargest(allowed + 1)
            least = highest.min() if len(highest) > allowed else 0
            for o, d in highest.items():
                m.in_stock.add(m.made[s, j] >= d - (d - least) * m.misses[o])
    pyo.assert_optimal_termination(pyo.SolverFactory("highs").solve(m))
    return yv.evaluate(dairy(), m).purchases


def score(purchases, fresh):
    """The plan's exact expected profit, and how often it meets all of the fresh demand."""
    found = yv.evaluate(dairy(), purchases)
    made = found.by_scenario_and_output["made"].unstack("output")
    is_met = (made.loc[fresh.index, fresh.columns] >= fresh).all(axis="columns")
    chance = {"both in stock": is_met.mean(), "standard error": is_met.sem()}
    return {**found.purchases, "expected profit": found.expected_profit, **chance}


sample, fresh = draw(1000, seed=0), draw(200_000, seed=1)
for risk in np.linspace(1 - TARGET, 0, 21):
    joint = score(with_a_joint_constraint(sample, risk), fresh)
    if joint["both in stock"] - 2 * joint["standard error"] >= TARGET:
        break
else:
    raise SystemExit("Even a plan that meets the whole sample falls short; draw a larger sample.")

split = 1 - (1 - TARGET) / len(OUTPUTS)
plans = {
    "no promise": score(yv.solve(dairy()).purchases, fresh),
    f"separate rows of {TARGET:.1%}": score(with_separate_rows(TARGET), fresh),
    f"separate rows of {split:.1%}": score(with_separate_rows(split), fresh),
    f"joint, at a risk of {risk:.2%} in the sample": joint,
}
table = pd.DataFrame.from_dict(plans, orient="index")
print(f"Plans for a dairy (invented data), checked on {len(fresh):,} fresh outcomes")
print(table.round(4).to_string())
