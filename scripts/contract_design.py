"""A menu of contracts for a grower whose cost the mill does not know (adverse selection).

    python scripts/contract_design.py [PLOT.png]

The grower of paddy10 has the cost θ_t with probability f_t. The mill offers a quantity q_t and a
payment T_t for each type t, and buys the other grades at their usual prices. With π_t the mill's
expected profit before it pays the grower, it solves

    max  Σ_t f_t (π_t − T_t)
    s.t. T_t − θ_t q_t ≥ 0                  (participation)
         T_t − θ_t q_t ≥ T_u − θ_t q_u      (incentive: type t does not prefer the offer for u)

This is one LP, with a copy of the scenario model for each type. Its optimum is proven for the
demand points, and its menu is then scored on the exact demand. The virtual-cost formula checks it
with one proven solve for each type. The grower's costs are invented.
"""

import sys

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from matplotlib.figure import Figure

import yieldvendor as yv

GRADE = "paddy10"
TYPES = {19_900: 0.3, 20_100: 0.7}  # any number of costs in THB/t, each with its probability
mill = yv.load("rice-mill")


def solve_menu(types, points=1000):
    m = pyo.ConcreteModel()
    m.types = pyo.Set(initialize=sorted(types))
    m.payment = pyo.Var(m.types)
    m.case = pyo.Block(m.types)
    for t in m.types:
        m.case[t].mill = copy = yv.build_model(mill, points=points)
        copy.objective.deactivate()
        for s in copy.scenarios:
            copy.data.cost[s, GRADE] = 0  # the payment takes its place

    def rent(t, u):
        """What a grower of cost t gains by taking the offer that is meant for u."""
        return m.payment[u] - t * m.case[u].mill.buy[GRADE]

    m.participation = pyo.Constraint(m.types, rule=lambda m, t: rent(t, t) >= 0)
    pairs = [(t, u) for t in m.types for u in m.types if t != u]
    m.incentive = pyo.Constraint(pairs, rule=lambda m, t, u: rent(t, t) >= rent(t, u))
    m.profit = pyo.Objective(
        expr=sum(types[t] * (m.case[t].mill.expected_profit - m.payment[t]) for t in m.types),
        sense=pyo.maximize,
    )
    pyo.assert_optimal_termination(pyo.SolverFactory("highs").solve(m))

    menu = pd.DataFrame(index=pd.Index(m.types, name="cost"))
    for t in m.types:
        exact = yv.evaluate(at_cost(t), m.case[t].mill)
        menu.loc[t, "quantity"] = exact.purchases[GRADE]
        menu.loc[t, "payment"] = m.payment[t].value
        menu.loc[t, "grower's rent"] = pyo.value(rent(t, t))
        menu.loc[t, "mill's profit"] = exact.expected_profit - pyo.value(rent(t, t))
    return menu


def at_cost(cost):
    return mill.with_values({f"inputs.{GRADE}.cost": cost})


def best_plans(costs):
    """The mill's quantity and profit if it could buy the grade at each of these costs."""
    plans = [yv.solve(at_cost(cost), "cuts", tolerance=1e-10) for cost in costs]
    rows = [(plan.purchases[GRADE], plan.expected_profit) for plan in plans]
    return pd.DataFrame(rows, costs.index, ["quantity", "profit"])


def virtual_costs(chance):
    """θ_t + (θ_t − θ_t−1) F_t−1 / f_t, with neighbours pooled where that would fall (ironing)."""
    cost = chance.index.to_series()
    raw = (cost + cost.diff().fillna(0) * (chance.cumsum() - chance) / chance).to_numpy()
    n, weights = len(raw), chance.to_numpy()

    def pooled(first, last):
        return np.average(raw[first : last + 1], weights=weights[first : last + 1])

    ironed = [max(min(pooled(i, j) for j in range(t, n)) for i in range(t + 1)) for t in range(n)]
    return pd.Series(ironed, chance.index)


def compare_contracts(types):
    """A table by type, and the mill's expected profit under each kind of contract."""
    chance = pd.Series(types).sort_index()
    menu = solve_menu(types)
    formula, informed = best_plans(virtual_costs(chance)), best_plans(chance.index.to_series())
    menu["quantity by formula"], menu["quantity if known"] = formula.quantity, informed.quantity
    # At a posted price, only a grower whose cost is no higher sells.
    without = yv.solve(mill.with_values({f"inputs.{GRADE}.max": 0})).expected_profit
    posted = chance.cumsum() * informed.profit + (1 - chance.cumsum()) * without
    profits = {
        "full information": chance @ informed.profit,
        "the menu, by the LP": chance @ menu["mill's profit"],
        "the menu, by virtual costs": chance @ formula.profit,
        f"the best posted price, {posted.idxmax():,} THB": posted.max(),
    }
    return menu, pd.Series(profits)


menu, profits = compare_contracts(TYPES)
print(f"The menu for {GRADE}, in t and THB. The LP has demand on points; the formula is exact.")
print(menu.reset_index().to_string(index=False, float_format="{:,.2f}".format))
print("\nThe mill's expected profit (THB)")
print(profits.to_string(float_format="{:,.0f}".format))

if __name__ == "__main__" and sys.argv[1:]:
    figure = Figure(layout="constrained")
    quantities = menu[["quantity if known", "quantity"]].rename(columns={"quantity": "the menu"})
    labels = {"xlabel": "the grower's cost (THB/t, invented)", "ylabel": f"{GRADE} (t)"}
    quantities.plot(ax=figure.subplots(), style="o:", **labels)
    figure.savefig(sys.argv[1])
