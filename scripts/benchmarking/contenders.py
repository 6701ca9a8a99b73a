"""Other ways to solve the benchmark's problems. Each returns its optimum, or None if cut off."""

import itertools
import warnings
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse
from scipy.optimize import linprog, minimize
from scipy.special import ndtr, ndtri

from .shapes import BUILD_COST, RUN_COST, Case, lands_demands


def textbook_pyomo(case: Case) -> float:
    """A variable and a row for each scenario, output and point."""
    (scenarios, inputs, outputs), points = case.yields.shape, len(case.observed)
    yields, demand = case.yields.tolist(), case.observed.tolist()
    margin, overage = case.margin.tolist(), case.overage.tolist()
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


def normal_points(mean: np.ndarray, sd: np.ndarray, count: int) -> np.ndarray:
    """[k, j]: the means of equally likely bins of normal demand."""
    density = np.exp(-(ndtri(np.linspace(0, 1, count + 1)) ** 2) / 2) / np.sqrt(2 * np.pi)
    return mean + np.outer(-count * np.diff(density), sd)


def _sales(made: Any, points: np.ndarray, margin: np.ndarray, scenarios: int) -> tuple[Any, Any]:
    """Bounded segments between the sorted points: the margin on sales, and their limit."""
    import cvxpy as cp

    width = np.diff(np.sort(points, axis=0), axis=0, prepend=0).T
    worth = np.outer(margin, 1 - np.arange(len(points)) / len(points)) / scenarios
    top = np.tile(width, (scenarios, 1))
    sold = cp.Variable(top.shape, bounds=[np.zeros(top.shape), top])
    return np.tile(worth, (scenarios, 1)).ravel("F") @ cp.vec(sold, "F"), cp.sum(
        sold, axis=1
    ) <= made


def optimum_of(profit: Any, limits: list[Any], solver: str, **options: object) -> float | None:
    import cvxpy as cp

    problem = cp.Problem(cp.Maximize(profit), limits)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        problem.solve(solver=solver, **options)
    assert problem.status in ("optimal", "user_limit"), problem.status
    return problem.value if problem.status == "optimal" else None


def with_cvxpy(case: Case, points: np.ndarray, solver: str, **options: object) -> float | None:
    """The scenario LP with a row for each scenario and output; a MILP if there are fixed costs."""
    import cvxpy as cp

    scenarios, inputs, outputs = case.yields.shape
    x = cp.Variable(inputs, nonneg=True)
    made = sparse.csr_array(case.yields.transpose(0, 2, 1).reshape(scenarios * outputs, inputs)) @ x
    sales, supply = _sales(made, points, case.margin, scenarios)
    paid, limits = 0, [supply]
    if "fixed_cost" in case.rules:
        ordered = cp.Variable(inputs, boolean=True)
        paid = case.rules["fixed_cost"] @ ordered
        limits.append(x <= cp.multiply(case.budget / case.cost, ordered))
    limits.append(case.cost @ x + paid <= case.budget)
    return optimum_of(sales - case.overage @ x - paid, limits, solver, **options)


def actions_with_cvxpy(tables: dict[str, Any], count: int, **options: object) -> float | None:
    """The two-stage LP for `rice_mill_with_actions`, on this many points, by Clarabel."""
    import cvxpy as cp

    yields, outputs = tables["yields"], tables["outputs"].fillna(0)
    scenarios, inputs, _ = yields.shape
    price, salvage, penalty, mean, sd = (
        outputs[name].to_numpy(float) for name in ("price", "salvage", "penalty", "mean", "sd")
    )
    x = cp.Variable(inputs, nonneg=True)
    available = yields.transpose(0, 2, 1).reshape(-1, inputs) @ x
    spend = tables["inputs"]["cost"].to_numpy(float) @ x
    for action in tables["actions"]:
        level = cp.Variable(scenarios, bounds=[0, action.get("max", np.inf)])
        effect = np.tile([action.get(name, 0) for name in outputs["output"]], (scenarios, 1))
        if "input" in action:
            effect = yields[:, list(tables["inputs"]["input"]).index(action["input"])]
        available += sparse.block_diag(effect[:, :, None], "csr") @ level
        spend += action["cost"] * cp.sum(level) / scenarios
    sales, supply = _sales(
        available, normal_points(mean, sd, count), price - salvage + penalty, scenarios
    )
    profit = sales + np.tile(salvage, scenarios) @ available / scenarios - spend - penalty @ mean
    found = optimum_of(profit / 1000, [supply], "CLARABEL", **options)
    return found and 1000 * found


def lands_lp(values: int) -> float:
    """The full LP, straight to HiGHS. Its columns are the plants, then each outcome's flows."""
    demand = np.array(list(itertools.product(lands_demands(values), repeat=3)))
    each = sparse.eye(len(demand))
    rows = sparse.bmat([
        [-np.tile(np.eye(4), (len(demand), 1)), sparse.kron(each, np.kron(np.eye(4), np.ones(3)))],
        [None, -sparse.kron(each, np.kron(np.ones(4), np.eye(3)))],
        [np.array([-np.ones(4), BUILD_COST]), None],
    ])  # fmt: skip
    sides = np.concatenate([np.zeros(4 * len(demand)), -demand.ravel(), [-12, 120]])
    cost = np.append(BUILD_COST, np.tile(RUN_COST.ravel(), len(demand)) / len(demand))
    return -linprog(cost, rows, sides).fun


def slsqp(case: Case, accuracy: float) -> float:
    """The smooth problem, scaled to order 1, with its analytic gradient."""
    scenarios, inputs, outputs = case.yields.shape
    flat = case.yields.transpose(0, 2, 1).reshape(scenarios * outputs, inputs)
    margin, overage, unit = (
        case.margin / scenarios,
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


def cvar_lp(
    case: Case, demand: np.ndarray, alpha: float, weight: float, time_limit: float
) -> float | None:
    """The full LP over every joint outcome, straight to HiGHS. `demand` is [s, k, j].

    Its columns are purchases, output, sales, shortfalls below the threshold, and the threshold.
    """
    (scenarios, inputs, outputs), points = case.yields.shape, demand.shape[1]
    count, margin = scenarios * points, case.margin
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
    bounds[inputs + len(flat) : len(mean), 1] = demand.ravel()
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


def cautious_season(stated: dict[str, Any], draws: int = 128, **options: Any) -> float | None:
    """The extensive form of `season` under CVaR, with Sobol draws of demand for each scenario."""
    import cvxpy as cp
    from scipy.stats import qmc

    outputs, (spot,), (cash, silo) = stated["outputs"], stated["actions"], stated["constraints"]
    yields, price, salvage = stated["yields"], outputs["price"], outputs["salvage"]
    scenario = np.arange(len(yields)).repeat(draws)
    uniforms = qmc.Sobol(2, seed=0).random_base2(int(np.ceil(np.log2(len(scenario)))))
    demand = outputs["mean"] + outputs["sd"] * ndtri(uniforms[: len(scenario)])
    x, z = cp.Variable(3, nonneg=True), cp.Variable(len(yields), nonneg=True)
    spend = stated["inputs"]["cost"] @ x + spot["cost"] * z
    profit = -spend[scenario]
    for j, name in enumerate(outputs["output"]):
        available = (yields[..., j] @ x + spot[name] * z)[scenario]
        profit += (price[j] - salvage[j]) * cp.minimum(available, demand[:, j])
        profit += salvage[j] * available
    threshold, risk = cp.Variable(), stated["risk"]
    cvar = threshold - cp.mean(cp.pos(threshold - profit)) / (1 - risk["alpha"])
    goal = (1 - risk["weight"]) * cp.mean(profit) + risk["weight"] * cvar
    rows = [z <= spot["max"], spend <= cash["max"], cp.sum(x) + z <= silo["max"]]
    problem = cp.Problem(cp.Maximize(goal), rows)
    problem.solve("CLARABEL", **options)
    return problem.value if problem.status == "optimal" else None
