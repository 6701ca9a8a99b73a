"""The scenario LP: the purchase model, plus sales in every scenario, plus risk."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.formulations.purchases import Model, dot
from yieldvendor.models.problem import Newsvendor


def add_output(m: Model, problem: Newsvendor) -> None:
    """Y_sj = Σ_i A_sij x_i."""
    m.scenarios = pyo.Set(initialize=problem.scenarios.names.tolist())
    yields = {
        (s, j): problem.scenarios.by_output[column, :, row]
        for row, s in enumerate(m.scenarios)
        for column, j in enumerate(m.outputs)
    }
    buy = list(m.buy.values())

    m.made = pyo.Var(m.scenarios, m.outputs)

    @m.Constraint(m.scenarios, m.outputs)
    def count_what_is_made(m: Model, s: Any, j: str) -> Any:
        return m.made[s, j] == dot(yields[s, j], buy)


def add_sales(m: Model, problem: Newsvendor) -> None:
    """Linearise E min(D_j, Y_sj) for demand on points d_1 < d_2 < ...

    Segment k is the demand between d_k−1 and d_k. A unit in it sells with chance P(D ≥ d_k), so
    the LP fills the segments in order, and one row per scenario and output is enough.
    """
    width, worth, segments_of, constant = _segments(problem)
    m.segments = pyo.Set(dimen=3, initialize=list(width))
    m.sold = pyo.Var(m.segments, bounds=lambda m, s, j, k: (0, width[s, j, k]))

    @m.Constraint(m.scenarios, m.outputs)
    def sell_no_more_than_is_made(m: Model, s: Any, j: str) -> Any:
        if (s, j) not in segments_of:
            return pyo.Constraint.Skip
        return sum(m.sold[segment] for segment in segments_of[s, j]) <= m.made[s, j]

    m.expected_profit = pyo.Expression(
        expr=sum(worth[segment] * m.sold[segment] for segment in m.segments)
        + constant
        - dot(problem.overage, m.buy.values())
        - m.fixed_costs_paid
    )


def _segments(
    problem: Newsvendor,
) -> tuple[dict[Any, float], dict[Any, float], dict[Any, Any], float]:
    """Each segment's width and w_s (p − h + g) P(D ≥ d_k), and π(0).

    Segments start at 0. Negative points sell the same whatever is made, so they are in π(0).
    """
    names, count = problem.scenarios.names.tolist(), len(problem.scenarios)
    width, worth = {}, {}
    segments_of: dict[Any, list[Any]] = {}
    constant = -problem.mean(problem.penalty * problem.mean_demand).sum()
    for j, demand, margin in zip(problem.outputs, problem.demand, problem.margin.T, strict=True):
        assert isinstance(demand, Discrete)
        weight = problem.scenarios.probability * margin
        constant += weight @ demand.sales(np.zeros(count))
        s, end, _ = demand.atoms(count)
        useful = (end > 0) & (weight[s] > 0)
        s, end = s[useful], end[useful]
        start = np.where(s == np.append(-1, s[:-1]), np.append(0, end[:-1]), 0)
        gain = weight[s] * demand.at(s).split(start)[1]
        for row, length, value in zip(
            s.tolist(), (end - start).tolist(), gain.tolist(), strict=True
        ):
            own = segments_of.setdefault((names[row], j), [])
            own.append(segment := (names[row], j, len(own) + 1))
            width[segment], worth[segment] = length, value
    return width, worth, segments_of, float(constant)
