"""The paper's model in plain Pyomo, as a starting point for a variant of your own.

    max  Σ_s q_s Σ_j (1/N) Σ_n [p_j z_sjn + h_j (Y_sj − z_sjn) − g_j (D_jn − z_sjn)] − Σ_i c_i x_i
    s.t. z_sjn ≤ D_jn,  z_sjn ≤ Y_sj = Σ_i A_sij x_i,  x ≥ 0,  and perhaps a budget and a silo

yieldvendor only loads the data, and checks the answer by the paper's Theorem 2. The LP's optimum is
exact for its N demand points, and approaches the true optimum as N grows.
"""

import numpy as np
import pyomo.environ as pyo
from scipy.stats import norm

import yieldvendor as yv

mill = yv.load("rice-mill")
tables = mill.to_tables()
inputs = tables["inputs"].set_index("input")
outputs = tables["outputs"].set_index("output")
yields = tables["yields"].set_index(["scenario", "input"])
scenarios = yields.index.unique("scenario")
probability = dict.fromkeys(scenarios, 1 / len(scenarios))  # the paper's are equally likely


def newsvendor(points=500, budget=None, silo=None):
    levels = (np.arange(points) + 0.5) / points  # an evenly spread sample of each normal demand
    demand = {j: norm.ppf(levels, row["mean"], row["sd"]) for j, row in outputs.iterrows()}

    m = pyo.ConcreteModel()
    m.I = pyo.Set(initialize=inputs.index)
    m.J = pyo.Set(initialize=outputs.index)
    m.S = pyo.Set(initialize=scenarios)
    m.N = pyo.RangeSet(0, points - 1)
    m.buy = pyo.Var(m.I, domain=pyo.NonNegativeReals)
    m.sales = pyo.Var(m.S, m.J, m.N, domain=pyo.NonNegativeReals)
    m.spend = pyo.Expression(expr=sum(inputs.cost[i] * m.buy[i] for i in m.I))

    @m.Expression(m.S, m.J)
    def output(m, s, j):
        return sum(yields.at[(s, i), j] * m.buy[i] for i in m.I)

    @m.Constraint(m.S, m.J, m.N)
    def within_demand(m, s, j, n):
        return m.sales[s, j, n] <= demand[j][n]

    @m.Constraint(m.S, m.J, m.N)
    def within_output(m, s, j, n):
        return m.sales[s, j, n] <= m.output[s, j]

    @m.Expression(m.S, m.J)
    def revenue(m, s, j):
        sales = sum(m.sales[s, j, n] for n in m.N) / points
        leftovers, shortages = m.output[s, j] - sales, demand[j].mean() - sales
        return (
            outputs.price[j] * sales
            + outputs.salvage[j] * leftovers
            - outputs.penalty[j] * shortages
        )

    expected = sum(probability[s] * m.revenue[s, j] for s in m.S for j in m.J)
    m.profit = pyo.Objective(expr=expected - m.spend, sense=pyo.maximize)
    if budget is not None:
        m.budget = pyo.Constraint(expr=m.spend <= budget)
    if silo is not None:
        m.silo = pyo.Constraint(expr=sum(inputs.silo_use[i] * m.buy[i] for i in m.I) <= silo)
    return m


def solved(m, title):
    pyo.assert_optimal_termination(pyo.SolverFactory("highs").solve(m))
    bought = ", ".join(f"{x.value:.2f} t of {i}" for i, x in m.buy.items() if x.value > 1e-6)
    print(f"{title}: buy {bought}, for {pyo.value(m.profit):,.0f} THB")
    return m


limited = solved(newsvendor(budget=3e6, silo=150), "With a budget and a silo")
free = solved(newsvendor(), "With no limits")
exact = yv.solve(mill, "theorem2")
print(f"Theorem 2: buy {exact.purchases.sum():.2f} t, for {exact.expected_profit:,.0f} THB")
