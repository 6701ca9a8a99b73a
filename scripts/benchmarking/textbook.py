"""What a researcher would write by hand for the classic newsstands. Each returns its optimum."""

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, brentq, milp
from scipy.special import ndtr, ndtri, pdtrc

from .contenders import normal_points, optimum_of
from .shapes import Case
from .timing import GAP


def _maximise(gains: np.ndarray, rows: list[LinearConstraint], whole: np.ndarray) -> float:
    options = {"mip_rel_gap": GAP}
    return -milp(
        -gains, constraints=rows, integrality=whole, bounds=Bounds(0, 1), options=options
    ).fun


def knapsack(case: Case) -> float:
    """For Poisson demand: a binary for each unit whose expected sale pays for it."""
    chance_of_sale = pdtrc(np.arange(40)[:, None], case.mean)
    gains = (chance_of_sale * case.margin - case.overage).T
    product, _ = np.nonzero(gains > 0)
    budget = LinearConstraint(case.cost[product], ub=case.budget)
    return _maximise(gains[gains > 0], [budget], np.ones(len(product)))


def segments_tied_to_orders(case: Case, points: int) -> float:
    """For fixed costs: the share bought of each demand segment is at most its order's binary."""
    count, fixed = len(case.cost), case.rules["fixed_cost"]
    width = np.diff(normal_points(case.mean, case.sd, points), axis=0, prepend=0)
    chance_of_sale = 1 - np.arange(points)[:, None] / points
    gains = width * (chance_of_sale * case.margin - case.overage)
    orders = sparse.vstack([sparse.eye(count)] * points)
    tied = LinearConstraint(sparse.hstack([sparse.eye(width.size), -orders]), ub=0)
    budget = LinearConstraint(np.append(width * case.cost, fixed), ub=case.budget)
    is_order = np.arange(width.size + count) >= width.size
    return _maximise(np.append(gains, -fixed), [tied, budget], is_order)


def cvar_with_cvxpy(case: Case, alpha: float, weight: float, **options: object) -> float | None:
    """For a history of sales: the LP of Rockafellar and Uryasev, by Clarabel."""
    import cvxpy as cp

    days, products = case.observed.shape
    x, sales = cp.Variable((1, products), nonneg=True), cp.Variable((days, products))
    profit = sales @ case.margin - x[0] @ case.overage
    threshold = cp.Variable()
    cvar = threshold - cp.mean(cp.pos(threshold - profit)) / (1 - alpha)
    limits = [
        sales <= case.observed,
        sales <= np.ones((days, 1)) @ x,
        x[0] @ case.cost <= case.budget,
    ]
    return optimum_of((1 - weight) * cp.mean(profit) + weight * cvar, limits, "CLARABEL", **options)


def multiplier_search(case: Case) -> float:
    """For normal demand and one budget: each product's critical fractile, at the budget's price."""

    def orders(price: float) -> np.ndarray:
        fractile = np.maximum(1 - (case.overage + price * case.cost) / case.margin, 0)
        return np.maximum(case.mean + case.sd * ndtri(fractile), 0)

    def unspent(price: float) -> float:
        return case.budget - case.cost @ orders(price)

    price = brentq(unspent, 0, (case.price / case.cost).max(), xtol=1e-15)
    z = (orders(price) - case.mean) / case.sd
    shortage = case.sd * (np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * ndtr(-z))
    # The marginal product's order jumps at this price, and what is left of the budget goes to it.
    return (
        case.margin @ (case.mean - shortage) - case.overage @ orders(price) + price * unspent(price)
    )
