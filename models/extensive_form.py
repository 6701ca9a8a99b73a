"""The extensive form: the whole scenario model, as one Pyomo LP or MILP."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array, in_each
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.first_stage import Model, add_objective, dot, purchases
from yieldvendor.models.problem.constraints import FillRate, InStock, Made
from yieldvendor.models.problem.outcomes import Outcomes
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.profit import expected_sales
from yieldvendor.models.profit_terms import (
    Cases,
    by_case_and_output,
    collected_mean,
    collected_profits,
    itemised_profits,
)
from yieldvendor.models.pyomo_parts.parameters import Block, limit_levels
from yieldvendor.models.risk_terms import add_certainty_equivalent, add_cvar, add_robust_mean


@dataclass(frozen=True, eq=False)
class Discretisation:
    """The finite data that stand for the problem's randomness in the LP.

    `demand` has each output's demand on points. Risk, and actions after demand, need `outcomes`.
    Exponential utility also needs `slopes[o, k]`, which are those of its tangents.
    """

    demand: tuple[Demand, ...]
    outcomes: Outcomes | None = None
    slopes: Array | None = None


def extensive_form(
    m: Model, problem: Newsvendor, points: Discretisation, data: Block | None = None
) -> Model:
    """Complete the first stage `m`, which has x_i, its limits and its purchasing rules.

    With `data`, the prices and the limits are its Params. Without, they are plain numbers.
    """
    add_output(m, problem)  # Y_sj = I_sj + Σ_i A_sij x_i
    add_recourse(m, problem, points)  # actions, if there are any
    cases = add_sales(m, problem, points)  # min(D, Y), linearised
    profits = add_profit(m, problem, cases, points, data)  # revenue + salvage − penalty − cost
    add_output_limits(m, problem, limit_levels(problem, data))
    add_risk(m, problem, profits, points, data)
    add_objective(m, problem, data)
    return m


def add_output(m: Model, problem: Newsvendor) -> None:
    scenarios, buy = problem.scenarios, purchases(m)
    m.scenarios = pyo.Set(initialize=scenarios.names.tolist(), doc="s: the yield scenarios")
    m.made = pyo.Var(m.scenarios, m.outputs, doc="Y_sj: the stock and the yield of an output")
    stock = by_case_and_output(m, m.scenarios, problem.stock)
    yields = {}
    for j, (makers, pairs) in zip(m.outputs, scenarios.pairs.entries_by_row(), strict=True):
        bought = [buy[i] for i in makers]
        for s, amounts in zip(m.scenarios, scenarios.values[pairs].T, strict=True):
            yields[s, j] = dot(amounts, bought)

    @m.Constraint(m.scenarios, m.outputs, doc="Y_sj = I_sj + Σ_i A_sij x_i")
    def count_what_is_made(m: Model, s: Any, j: str) -> Any:
        return m.made[s, j] == stock[s, j] + yields[s, j]


def add_recourse(m: Model, problem: Newsvendor, points: Discretisation) -> None:
    """A level z_ck for each scenario, or for each joint outcome if actions follow demand."""
    actions, count = problem.actions, len(problem.scenarios)
    if actions is None:
        return
    cases, scenario = m.scenarios, np.arange(count)
    if points.outcomes and problem.acts_after_demand:
        cases, scenario = add_outcomes(m, len(points.outcomes)), points.outcomes.scenario
    effects = in_each(actions.effects(problem.scenarios), count)
    most = in_each(actions.most, count).tolist()
    row = dict(zip(cases, scenario.tolist(), strict=True))
    names = list(m.scenarios)

    m.actions = pyo.Set(initialize=actions.names, doc="k: the recourse actions")
    m.level = pyo.Var(
        cases,
        m.actions,
        bounds=lambda m, c, k: (0, most[row[c]][m.actions.ord(k) - 1]),
        doc="z_k: how much of an action is taken",
    )
    m.available = pyo.Var(
        cases, m.outputs, domain=pyo.NonNegativeReals, doc="What meets demand, after the actions"
    )
    levels = {c: [m.level[c, k] for k in m.actions] for c in cases}

    @m.Constraint(cases, m.outputs, doc="available = Y_sj + Σ_k B_skj z_k")
    def count_what_is_available(m: Model, c: Any, j: str) -> Any:
        added = dot(effects[row[c], :, m.outputs.ord(j) - 1], levels[c])
        return m.available[c, j] == m.made[names[row[c]], j] + added


def add_outcomes(m: Model, count: int) -> Any:
    if m.component("outcomes") is None:
        m.outcomes = pyo.RangeSet(0, count - 1, doc="o: the outcomes of yield and demand")
    return m.outcomes


def add_sales(m: Model, problem: Newsvendor, points: Discretisation) -> Cases:
    if points.outcomes and problem.acts_after_demand:
        return add_sales_by_outcome(m, points.outcomes)
    return add_sales_by_scenario(m, replace(problem, demand=points.demand))


def add_sales_by_scenario(m: Model, problem: Newsvendor) -> Cases:
    """Linearise E min(D_sj, Y_sj) for demand on points d_1 < d_2 < ...

    Segment k is the demand between d_k−1 and d_k. A unit in it sells with chance P(D ≥ d_k), so
    the LP fills the segments in order, and one row per scenario and output is enough.
    """
    count, available = len(problem.scenarios), m.available if problem.actions else m.made
    width, chance, segments_of = _segments(m, problem)
    # Segments start at 0. Points below it, as of normal demand, sell the same whatever is made.
    nothing = np.zeros((len(problem.outputs), count))
    at_zero = by_case_and_output(m, m.scenarios, expected_sales(problem, nothing).T)

    m.segments = pyo.Set(dimen=3, initialize=list(width), doc="(s, j, k): the segments of demand")
    m.sold = pyo.Var(
        m.segments,
        bounds=lambda m, s, j, k: (0, width[s, j, k]),
        doc="The output that is offered to one segment of demand",
    )
    sold = {key: [m.sold[segment] for segment in segments] for key, segments in segments_of.items()}

    @m.Constraint(m.scenarios, m.outputs, doc="The segments hold no more than there is to sell")
    def sell_no_more_than_is_made(m: Model, s: Any, j: str) -> Any:
        if not sold[s, j]:
            return pyo.Constraint.Skip
        return sum(sold[s, j]) <= available[s, j]

    @m.Expression(m.scenarios, m.outputs, doc="E min(D_j, Y_sj), over the demand points")
    def expected_sales_of(m: Model, s: Any, j: str) -> Any:
        return at_zero[s, j] + dot(np.array([chance[k] for k in segments_of[s, j]]), sold[s, j])

    demand = in_each(problem.mean_demand, count)
    return Cases(m.scenarios, np.arange(count), demand, m.expected_sales_of)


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
            segments = segments_of[names[s], j]
            segment = (names[s], j, len(segments) + 1)
            segments.append(segment)
            width[segment] = length
            chance[segment] = sells
    return width, chance, segments_of


def add_sales_by_outcome(m: Model, outcomes: Outcomes) -> Cases:
    """Linearise min(D, Y) in each joint outcome: sales are at most D, and at most Y."""
    assert outcomes.demand is not None
    add_outcomes(m, len(outcomes))
    names, scenario = list(m.scenarios), outcomes.scenario.tolist()
    demand = dict(zip(m.outputs, outcomes.demand.tolist(), strict=True))
    m.delivered = pyo.Var(
        m.outcomes,
        m.outputs,
        bounds=lambda m, o, j: (min(demand[j][o], 0), demand[j][o]),
        doc="min(D_j, Y_j): the sales in an outcome, which are at most its demand",
    )

    @m.Constraint(m.outcomes, m.outputs, doc="Sales are no more than there is to sell")
    def deliver_no_more_than_is_made(m: Model, o: int, j: str) -> Any:
        acts = outcomes.problem.actions
        return m.delivered[o, j] <= (m.available[o, j] if acts else m.made[names[scenario[o]], j])

    return Cases(m.outcomes, outcomes.scenario, outcomes.demand.T, m.delivered)


def add_profit(
    m: Model, problem: Newsvendor, cases: Cases, points: Discretisation, data: Block | None
) -> list[Any]:
    """Return each case's profit before other costs, unless nothing needs it."""
    profits: list[Any] = []
    robust = problem.risk.measure == "robust" and not problem.risk.neutral
    if data is not None or robust or problem.acts_after_demand:
        profits = _profits(m, problem, cases, data)
    if points.outcomes and problem.acts_after_demand:
        add_outcome_profits(m, profits)
        mean = dot(points.outcomes.probability, list(m.profit.values()))
    elif data is None:
        mean = collected_mean(m, problem, cases)
    else:
        chances = problem.scenarios.probability.tolist()
        mean = sum(w * profit for w, profit in zip(chances, profits, strict=True))
    m.expected_profit = pyo.Expression(expr=mean - m.other_costs, doc="π(x): the expected profit")
    return profits


def _profits(m: Model, problem: Newsvendor, cases: Cases, data: Block | None) -> list[Any]:
    if data is None:
        return collected_profits(m, problem, cases)
    return itemised_profits(m, problem, cases, data)


def add_outcome_profits(m: Model, profits: list[Any]) -> None:
    add_outcomes(m, len(profits))
    m.profit = pyo.Var(m.outcomes, doc="The profit in an outcome, before other costs")

    @m.Constraint(m.outcomes, doc="profit = revenue + salvage − penalty − cost")
    def count_the_profit(m: Model, o: int) -> Any:
        return m.profit[o] == profits[o]


def add_output_limits(m: Model, problem: Newsvendor, level: Mapping[tuple[str, str], Any]) -> None:
    limits = problem.output_limits
    made = {limit.name: limit for limit in limits if isinstance(limit, Made)}
    in_stock = {limit.name: limit for limit in limits if isinstance(limit, InStock)}
    fill_rate = {limit.name: limit for limit in limits if isinstance(limit, FillRate)}
    needed = {name: limit.needed(problem).tolist() for name, limit in in_stock.items()}
    holds = {limit.name: limit.holds(problem) for limit in (*made.values(), *in_stock.values())}
    probability = dict(zip(m.scenarios, problem.scenarios.probability.tolist(), strict=True))

    @m.Constraint(list(made), m.scenarios, doc="A limit on what is made")
    def make_within(m: Model, name: str, s: Any) -> Any:
        amount = dot(made[name].weights, [m.made[s, j] for j in m.outputs])
        if isinstance(amount, int) or not holds[name][m.scenarios.ord(s) - 1]:
            return pyo.Constraint.Skip
        return level.get((name, "min")), amount, level.get((name, "max"))

    @m.Constraint(list(in_stock), m.scenarios, doc="Output reaches a quantile of demand")
    def stay_in_stock(m: Model, name: str, s: Any) -> Any:
        j, k = problem.outputs[in_stock[name].output], m.scenarios.ord(s) - 1
        return m.made[s, j] >= needed[name][k] if holds[name][k] else pyo.Constraint.Skip

    @m.Constraint(list(fill_rate), doc="Expected sales reach a share of expected demand")
    def reach_the_fill_rate(m: Model, name: str) -> Any:
        output = fill_rate[name].output
        j, demand = problem.outputs[output], problem.mean(problem.mean_demand)[output]
        sales = sum(probability[s] * m.expected_sales_of[s, j] for s in m.scenarios)
        return sales >= level[name, "min"] * float(demand)


def add_risk(
    m: Model, problem: Newsvendor, profits: list[Any], points: Discretisation, data: Block | None
) -> None:
    """The robust measure is over the scenarios' `profits`, and the others over joint outcomes."""
    outcomes = points.outcomes
    if outcomes is None or problem.risk.neutral:
        return
    if problem.risk.measure == "robust":
        add_outcome_profits(m, profits)
        add_robust_mean(m, outcomes)
        return
    if not problem.acts_after_demand:
        add_outcome_profits(m, _profits(m, problem, add_sales_by_outcome(m, outcomes), data))
    if points.slopes is None:
        add_cvar(m, outcomes)
    else:
        add_certainty_equivalent(m, outcomes, points.slopes)
