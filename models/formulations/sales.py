"""The scenario LP: the purchase model, plus what is made and sold in every scenario."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.formulations.purchases import Model, dot, purchases
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit import expected_sales, sunk


def add_output(m: Model, problem: Newsvendor) -> None:
    """Y_sj = I_sj + Σ_i A_sij x_i."""
    m.scenarios = pyo.Set(initialize=problem.scenarios.names.tolist())
    yields = by_scenario_and_output(m, problem.scenarios.by_output.transpose(2, 0, 1))
    stock = by_scenario_and_output(m, problem.stock)
    buy = purchases(m)

    m.made = pyo.Var(m.scenarios, m.outputs)

    @m.Constraint(m.scenarios, m.outputs)
    def count_what_is_made(m: Model, s: Any, j: str) -> Any:
        return m.made[s, j] == stock[s, j] + dot(yields[s, j], buy)


def add_sales(m: Model, problem: Newsvendor, available: Any) -> None:
    """Linearise E min(D_sj, Y_sj) for demand on points d_1 < d_2 < ...

    Segment k is the demand between d_k−1 and d_k. A unit in it sells with chance P(D ≥ d_k), so
    the LP fills the segments in order, and one row per scenario and output is enough.
    """
    width, chance, segments_of = _segments(m, problem)
    # Segments start at 0. Points below it, as of normal demand, sell the same whatever is made.
    nothing = np.zeros((len(problem.outputs), len(problem.scenarios)))
    at_zero = by_scenario_and_output(m, expected_sales(problem, nothing).T)

    m.segments = pyo.Set(dimen=3, initialize=list(width))
    m.sold = pyo.Var(m.segments, bounds=lambda m, s, j, k: (0, width[s, j, k]))
    sold = {key: [m.sold[segment] for segment in own] for key, own in segments_of.items()}

    @m.Constraint(m.scenarios, m.outputs)
    def sell_no_more_than_is_made(m: Model, s: Any, j: str) -> Any:
        if not sold[s, j]:
            return pyo.Constraint.Skip
        return sum(sold[s, j]) <= available[s, j]

    @m.Expression(m.scenarios, m.outputs)
    def expected_sales_of(m: Model, s: Any, j: str) -> Any:
        return at_zero[s, j] + dot(np.array([chance[k] for k in segments_of[s, j]]), sold[s, j])


def add_expected_profit(m: Model, problem: Newsvendor) -> None:
    """π = Σ_s w_s Σ_j [ (p − h + g) E min(D, Y) + h I − g E D ] − Σ_i c°_i x_i."""
    margin = by_scenario_and_output(m, problem.margin)
    constant = by_scenario_and_output(m, sunk(problem))
    probability = dict(zip(m.scenarios, problem.scenarios.probability.tolist(), strict=True))

    @m.Expression(m.scenarios)
    def earned(m: Model, s: Any) -> Any:
        sales = sum(margin[s, j] * m.expected_sales_of[s, j] + constant[s, j] for j in m.outputs)
        return sales + m.gain_from_actions[s] if problem.actions else sales

    m.expected_profit = pyo.Expression(
        expr=sum(probability[s] * m.earned[s] for s in m.scenarios)
        - dot(problem.overage, purchases(m))
        - m.other_costs
    )


def by_scenario_and_output(m: Model, table: Array) -> dict[tuple[Any, str], Any]:
    """A table [s, j], which may have a single row for all scenarios, by their names."""
    table = np.broadcast_to(table, (len(m.scenarios), *table.shape[1:]))
    rows = table.tolist() if table.ndim == 2 else table
    return {
        (s, j): cell
        for s, row in zip(m.scenarios, rows, strict=True)
        for j, cell in zip(m.outputs, row, strict=True)
    }


def _segments(m: Model, problem: Newsvendor) -> tuple[dict[Any, Any], ...]:
    """Each segment's width and P(D ≥ d_k), and the segments of each scenario and output."""
    names = list(m.scenarios)
    width, chance = {}, {}
    segments_of: dict[Any, list[Any]] = {(s, j): [] for s in names for j in m.outputs}
    for j, demand in zip(m.outputs, problem.demand, strict=True):
        assert isinstance(demand, Discrete)
        row, end, _ = demand.atoms(len(names))
        row, end = row[end > 0], end[end > 0]
        is_first = np.diff(row, prepend=-1) > 0
        start = np.where(is_first, 0, np.roll(end, 1))
        _, above = demand.at(row).split(start)
        for s, length, sells in zip(
            row.tolist(), (end - start).tolist(), above.tolist(), strict=True
        ):
            own = segments_of[names[s], j]
            segment = (names[s], j, len(own) + 1)
            own.append(segment)
            width[segment] = length
            chance[segment] = sells
    return width, chance, segments_of
