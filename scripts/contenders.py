"""The benchmark's seeded problems, and the other ways to solve them. Each returns its optimum."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from scipy import sparse
from scipy.optimize import linprog, minimize
from scipy.special import ndtr

import yieldvendor as yv


@dataclass
class Case:
    """Invented data. Demand is normal, unless `observed[k, j]` lists it."""

    yields: np.ndarray
    cost: np.ndarray
    price: np.ndarray
    salvage: np.ndarray
    mean: np.ndarray
    sd: np.ndarray
    budget: float
    observed: np.ndarray | None

    @property
    def overage(self) -> np.ndarray:
        return self.cost - self.yields.mean(axis=0) @ self.salvage


def make_case(
    inputs: int, outputs: int, scenarios: int, observations: int = 0, seed: int = 0
) -> Case:
    """Unlike inputs at like margins, so the best plan is a blend. The budget binds."""
    rng = np.random.default_rng(seed)
    shares = rng.dirichlet(np.full(outputs, 2.0), inputs)
    price, mean = rng.uniform(20, 60, outputs), rng.uniform(50, 150, outputs)
    cost = shares @ price * rng.uniform(0.55, 0.7, inputs)
    yields = rng.uniform(0.7, 1.3, (scenarios, inputs, outputs))
    yields *= shares
    observed = rng.gamma(25, mean / 25, (observations, outputs)) if observations else None
    return Case(yields, cost, price, 0.2 * price, mean, mean / 5, 0.45 * price @ mean, observed)


def ours(case: Case, method: str, risk: dict[str, float] | None = None, **options) -> yv.Plan:
    """From tables to plan."""
    names = [f"out{j}" for j in range(len(case.price))]
    outputs = pd.DataFrame({"output": names, "price": case.price, "salvage": case.salvage})
    if case.observed is None:
        outputs = outputs.assign(distribution="normal", mean=case.mean, sd=case.sd)
    problem = yv.from_tables(
        pd.DataFrame({"input": [f"in{i}" for i in range(len(case.cost))], "cost": case.cost}),
        outputs,
        case.yields,
        demand=None if case.observed is None else pd.DataFrame(case.observed, columns=names),
        constraints=[{"name": "budget", "per_unit": "cost", "max": case.budget}],
        risk=risk,
    )
    return yv.solve(problem, method, **options)


def textbook_pyomo(case: Case) -> float:
    """A variable and a row for each scenario, output and point."""
    (scenarios, inputs, outputs), points = case.yields.shape, len(case.observed)
    yields, demand = case.yields.tolist(), case.observed.tolist()
    margin, overage = (case.price - case.salvage).tolist(), case.overage.tolist()
    m = pyo.ConcreteModel()
    m.I, m.J, m.S, m.K = (pyo.RangeSet(0, n - 1) for n in (inputs, outputs, scenarios, points))
    m.x = pyo.Var(m.I, domain=pyo.NonNegativeReals)
    m.sales = pyo.Var(m.S, m.J, m.K, bounds=lambda m, s, j, k: (None, demand[k][j]))
    m.made = pyo.Expression(
        m.S, m.J, rule=lambda m, s, j: sum(yields[s][i][j] * m.x[i] for i in m.I)
    )
    m.supply = pyo.Constraint(
        m.S, m.J, m.K, rule=lambda m, s, j, k: m.sales[s, j, k] <= m.made[s, j]
    )
    m.budget = pyo.Constraint(expr=sum(case.cost[i] * m.x[i] for i in m.I) <= case.budget)
    revenue = sum(margin[j] * m.sales[s, j, k] for s, j, k in m.sales) / (scenarios * points)
    m.profit = pyo.Objective(
        expr=revenue - sum(overage[i] * m.x[i] for i in m.I), sense=pyo.maximize
    )
    pyo.SolverFactory("highs").solve(m)
    return pyo.value(m.profit)


def with_cvxpy(case: Case, solver: str, **options: object) -> float:
    """Bounded segments between the sorted points: one row for each scenario and output."""
    import cvxpy as cp

    (scenarios, inputs, outputs), points = case.yields.shape, len(case.observed)
    width = np.diff(np.sort(case.observed, axis=0), axis=0, prepend=0).T
    worth = np.outer(case.price - case.salvage, 1 - np.arange(points) / points) / scenarios
    x = cp.Variable(inputs, nonneg=True)
    top = np.tile(width, (scenarios, 1))
    sold = cp.Variable(top.shape, bounds=[np.zeros(top.shape), top])
    made = case.yields.transpose(0, 2, 1).reshape(scenarios * outputs, inputs) @ x
    profit = np.tile(worth, (scenarios, 1)).ravel("F") @ cp.vec(sold, "F") - case.overage @ x
    limits = [cp.sum(sold, axis=1) <= made, case.cost @ x <= case.budget]
    return cp.Problem(cp.Maximize(profit), limits).solve(solver=solver, **options)


def slsqp(case: Case, accuracy: float) -> float:
    """The smooth problem, scaled to order 1, with its analytic gradient."""
    scenarios, inputs, outputs = case.yields.shape
    flat = case.yields.transpose(0, 2, 1).reshape(scenarios * outputs, inputs)
    margin, overage, unit = (
        (case.price - case.salvage) / scenarios,
        case.overage,
        case.budget / case.cost,
    )

    def loss(share: np.ndarray) -> tuple[float, np.ndarray]:
        x = share * unit
        made = (flat @ x).reshape(scenarios, outputs)
        z = (made - case.mean) / case.sd
        above = ndtr(-z)
        sales = case.mean - case.sd * (np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * above)
        profit = sales.sum(axis=0) @ margin - overage @ x
        gradient = (above * margin).ravel() @ flat - overage
        return -profit / case.budget, -gradient * unit / case.budget

    budget = {"type": "ineq", "fun": lambda s: 1 - s.sum(), "jac": lambda s: -np.ones(inputs)}
    found = minimize(
        loss,
        np.full(inputs, 1 / inputs),
        jac=True,
        method="SLSQP",
        bounds=[(0, None)] * inputs,
        constraints=[budget],
        options={"ftol": accuracy, "maxiter": 1000},
    )
    return -found.fun * case.budget


def cvar_lp(case: Case, alpha: float, weight: float, time_limit: float) -> float | None:
    """The full LP over every joint outcome, straight to HiGHS. None if time runs out.

    Its columns are purchases, output, sales, shortfalls below the threshold, and the threshold.
    """
    (scenarios, inputs, outputs), points = case.yields.shape, len(case.observed)
    count, margin = scenarios * points, case.price - case.salvage
    flat = case.yields.transpose(0, 2, 1).reshape(scenarios * outputs, inputs)
    spread = sparse.kron(
        sparse.kron(sparse.eye(scenarios), np.ones((points, 1))), sparse.eye(outputs)
    )
    overage = np.repeat(case.cost - case.yields @ case.salvage, points, axis=0)
    revenue = sparse.kron(sparse.eye(count), margin[None])
    rows = sparse.bmat([
        [-flat, sparse.eye(len(flat)), None, None, None],
        [None, -spread, sparse.eye(count * outputs), None, None],
        [overage, None, -revenue, -sparse.eye(count), np.ones((count, 1))],
        [case.cost[None], None, None, None, None],
    ])  # fmt: skip
    mean = np.concatenate([-case.overage, np.zeros(len(flat)), np.tile(margin, count) / count])
    tail = np.append(np.full(count, -1 / (count * (1 - alpha))), 1)
    bounds = np.tile([0, np.inf], (rows.shape[1], 1))
    bounds[inputs + len(flat) : len(mean), 1] = np.tile(case.observed.ravel(), scenarios)
    bounds[-1, 0] = -np.inf
    found = linprog(
        -np.append((1 - weight) * mean, weight * tail),
        rows,
        np.append(np.zeros(rows.shape[0] - 1), case.budget),
        bounds=bounds,
        options={"time_limit": time_limit},
    )
    assert found.status in (0, 1), found.message
    return -found.fun if found.status == 0 else None
