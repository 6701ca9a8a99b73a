"""The extensive form: the whole scenario model, as one Pyomo LP or MILP."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array, in_each, net
from yieldvendor.models.constraints import FillRate, InStock, Made
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.first_stage import Model, add_objective, dot, purchases
from yieldvendor.models.outcomes import Outcomes
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit import expected_sales, sunk


@dataclass(frozen=True, eq=False)
class Discretisation:
    """The finite data that stand for the problem's randomness in the LP.

    `demand` has each output's demand on points. Risk, and actions after demand, need `outcomes`.
    Exponential utility also needs `slopes[o, k]`, which are those of its tangents.
    """

    demand: tuple[Demand, ...]
    outcomes: Outcomes | None = None
    slopes: Array | None = None


def extensive_form(m: Model, problem: Newsvendor, points: Discretisation) -> Model:
    """Complete the first stage `m`, which has x_i, its limits and its purchasing rules."""
    add_output(m, problem)  # Y_sj = I_sj + Σ_i A_sij x_i
    add_recourse(m, problem, points)  # actions, if there are any
    add_sales(m, problem, points)  # E min(D, Y), linearised
    add_profit(m, problem, points)
    add_output_limits(m, problem)
    add_risk(m, problem, points)
    add_objective(m, problem)
    return m


def add_recourse(m: Model, problem: Newsvendor, points: Discretisation) -> None:
    if problem.actions and not problem.acts_after_demand:
        add_actions(m, problem, m.scenarios, np.arange(len(problem.scenarios)))


def add_sales(m: Model, problem: Newsvendor, points: Discretisation) -> None:
    if points.outcomes and problem.acts_after_demand:
        add_joint_outcomes(m, points.outcomes)
    else:
        on_points = replace(problem, demand=points.demand)
        add_segments(m, on_points, m.available if problem.actions else m.made)


def add_profit(m: Model, problem: Newsvendor, points: Discretisation) -> None:
    if points.outcomes and problem.acts_after_demand:
        add_mean_of_outcomes(m, points.outcomes)
    else:
        add_expected_profit(m, replace(problem, demand=points.demand))


def add_risk(m: Model, problem: Newsvendor, points: Discretisation) -> None:
    if points.outcomes is None or problem.risk.neutral:
        return
    if problem.risk.measure == "robust":
        add_scenario_profits(m, problem)
        add_robust_mean(m, points.outcomes)
        return
    if not problem.acts_after_demand:
        add_joint_outcomes(m, points.outcomes)
    if points.slopes is None:
        add_cvar(m, points.outcomes)
    else:
        add_certainty_equivalent(m, points.outcomes, points.slopes)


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


def add_segments(m: Model, problem: Newsvendor, available: Any) -> None:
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
    sold = {key: [m.sold[segment] for segment in segments] for key, segments in segments_of.items()}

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
            segments = segments_of[names[s], j]
            segment = (names[s], j, len(segments) + 1)
            segments.append(segment)
            width[segment] = length
            chance[segment] = sells
    return width, chance, segments_of


def add_actions(m: Model, problem: Newsvendor, cases: Any, scenario: Array) -> None:
    """A level z_ck for each of the `cases`, which are the scenarios or the joint outcomes.

    `scenario` has each case's place among the scenarios.
    """
    actions, count = problem.actions, len(problem.scenarios)
    assert actions is not None
    effects = in_each(actions.effects(problem.scenarios), count)
    most = in_each(actions.most, count).tolist()
    # As with purchases, what an action adds is counted as left over until it is sold.
    salvage = np.einsum("skj,sj->sk", effects, in_each(problem.salvage, count))
    gain = net(salvage, actions.cost)
    row = dict(zip(cases, scenario.tolist(), strict=True))
    names = list(m.scenarios)

    m.actions = pyo.Set(initialize=actions.names)
    m.level = pyo.Var(
        cases, m.actions, bounds=lambda m, c, k: (0, most[row[c]][m.actions.ord(k) - 1])
    )
    m.available = pyo.Var(cases, m.outputs, domain=pyo.NonNegativeReals)
    levels = {c: [m.level[c, k] for k in m.actions] for c in cases}

    @m.Constraint(cases, m.outputs)
    def count_what_is_available(m: Model, c: Any, j: str) -> Any:
        added = dot(effects[row[c], :, m.outputs.ord(j) - 1], levels[c])
        return m.available[c, j] == m.made[names[row[c]], j] + added

    @m.Expression(cases)
    def gain_from_actions(m: Model, c: Any) -> Any:
        return dot(gain[row[c]], levels[c])


def add_joint_outcomes(m: Model, outcomes: Outcomes) -> None:
    """The profit in each joint outcome of yield and demand, before other costs."""
    problem, count = outcomes.problem, len(outcomes.problem.scenarios)
    assert outcomes.demand is not None
    margin, penalty = in_each(problem.margin, count), in_each(problem.penalty, count)
    stock = in_each(problem.salvage * problem.stock, count).sum(axis=1)
    overage = _overage_by_scenario(problem)
    names, scenario = list(m.scenarios), outcomes.scenario.tolist()
    constant = (stock[scenario] - (penalty[scenario] * outcomes.demand.T).sum(axis=1)).tolist()
    demand = dict(zip(m.outputs, outcomes.demand.tolist(), strict=True))
    buy = purchases(m)

    m.outcomes = pyo.RangeSet(0, len(outcomes) - 1)
    m.delivered = pyo.Var(
        m.outcomes, m.outputs, bounds=lambda m, o, j: (min(demand[j][o], 0), demand[j][o])
    )
    m.profit = pyo.Var(m.outcomes)
    if problem.actions:
        add_actions(m, problem, m.outcomes, outcomes.scenario)

    @m.Constraint(m.outcomes, m.outputs)
    def deliver_no_more_than_is_made(m: Model, o: int, j: str) -> Any:
        available = m.available[o, j] if problem.actions else m.made[names[scenario[o]], j]
        return m.delivered[o, j] <= available

    @m.Constraint(m.outcomes)
    def count_the_profit(m: Model, o: int) -> Any:
        s = scenario[o]
        sales = dot(margin[s], [m.delivered[o, j] for j in m.outputs])
        acting = m.gain_from_actions[o] if problem.actions else 0
        return m.profit[o] == sales + acting + constant[o] - dot(overage[s], buy)


def add_mean_of_outcomes(m: Model, outcomes: Outcomes) -> None:
    """With actions after demand, the mean too is over the joint outcomes."""
    mean = dot(outcomes.probability, list(m.profit.values()))
    m.expected_profit = pyo.Expression(expr=mean - m.other_costs)


def add_scenario_profits(m: Model, problem: Newsvendor) -> None:
    """Each scenario as one outcome, with its expected profit before other costs."""
    overage, names, buy = _overage_by_scenario(problem), list(m.scenarios), purchases(m)
    m.outcomes = pyo.RangeSet(0, len(names) - 1)
    m.profit = pyo.Var(m.outcomes)

    @m.Constraint(m.outcomes)
    def count_the_profit(m: Model, s: int) -> Any:
        return m.profit[s] == m.earned[names[s]] - dot(overage[s], buy)


def _overage_by_scenario(problem: Newsvendor) -> Array:
    """c°[s, i]."""
    salvage = in_each(problem.salvage, len(problem.scenarios))
    return -net(np.einsum("sij,sj->si", problem.scenarios.yields, salvage), problem.cost)


def add_output_limits(m: Model, problem: Newsvendor) -> None:
    made = {limit.name: limit for limit in problem.output_limits if isinstance(limit, Made)}
    in_stock = {limit.name: limit for limit in problem.output_limits if isinstance(limit, InStock)}
    fill_rate = {
        limit.name: limit for limit in problem.output_limits if isinstance(limit, FillRate)
    }
    needed = {name: limit.needed(problem).tolist() for name, limit in in_stock.items()}
    probability = dict(zip(m.scenarios, problem.scenarios.probability.tolist(), strict=True))

    @m.Constraint(list(made), m.scenarios)
    def make_within(m: Model, name: str, s: Any) -> Any:
        limit = made[name]
        level = dot(limit.weights, [m.made[s, j] for j in m.outputs])
        if isinstance(level, int):  # every weight is 0
            return pyo.Constraint.Skip
        return limit.low, level, limit.high

    @m.Constraint(list(in_stock), m.scenarios)
    def stay_in_stock(m: Model, name: str, s: Any) -> Any:
        j = problem.outputs[in_stock[name].output]
        return m.made[s, j] >= needed[name][m.scenarios.ord(s) - 1]

    @m.Constraint(list(fill_rate))
    def reach_the_fill_rate(m: Model, name: str) -> Any:
        limit = fill_rate[name]
        j, demand = problem.outputs[limit.output], problem.mean(problem.mean_demand)[limit.output]
        sales = sum(probability[s] * m.expected_sales_of[s, j] for s in m.scenarios)
        return sales >= limit.low * float(demand)


def add_cvar(m: Model, outcomes: Outcomes) -> None:
    """CVaR = max_t { t − E (t − profit)⁺ / (1 − alpha) } (Rockafellar and Uryasev)."""
    _add_shortfalls(m)
    tail = dot(outcomes.probability / (1 - outcomes.problem.risk.alpha), list(m.shortfall.values()))
    m.risk_measure = pyo.Expression(expr=m.threshold - tail - m.other_costs)


def add_robust_mean(m: Model, outcomes: Outcomes) -> None:
    """With r the radius, ρ = r · min profit + max_t { (1 − r) t − E (t − profit)⁺ }."""
    radius = outcomes.problem.risk.radius
    _add_shortfalls(m)
    m.worst = pyo.Var()

    @m.Constraint(m.outcomes)
    def find_the_worst(m: Model, o: int) -> Any:
        return m.worst <= m.profit[o]

    rest = (1 - radius) * m.threshold - dot(outcomes.probability, list(m.shortfall.values()))
    m.risk_measure = pyo.Expression(expr=radius * m.worst + rest - m.other_costs)


def _add_shortfalls(m: Model) -> None:
    """(t − profit)⁺."""
    m.threshold = pyo.Var()
    m.shortfall = pyo.Var(m.outcomes, domain=pyo.NonNegativeReals)

    @m.Constraint(m.outcomes)
    def count_the_shortfall(m: Model, o: int) -> Any:
        return m.shortfall[o] >= m.threshold - m.profit[o]


def add_certainty_equivalent(m: Model, outcomes: Outcomes, slopes: Array) -> None:
    """CE = max_t { t + E u(profit − t) }, with u(z) = T (1 − exp(−z / T)).

    In outcome o, u gives way to its tangents of slope `slopes[o, k]`, which lie above it.
    """
    tolerance = outcomes.problem.risk.risk_tolerance
    log = np.log(np.where(slopes > 0, slopes, 1))
    slope, height = slopes.tolist(), (tolerance * (1 - slopes + slopes * log)).tolist()
    m.tangents = pyo.RangeSet(0, slopes.shape[1] - 1)
    m.threshold = pyo.Var()
    m.utility = pyo.Var(m.outcomes)

    @m.Constraint(m.outcomes, m.tangents)
    def stay_below_the_tangent(m: Model, o: int, k: int) -> Any:
        return m.utility[o] <= height[o][k] + slope[o][k] * (m.profit[o] - m.threshold)

    mean_utility = dot(outcomes.probability, list(m.utility.values()))
    m.risk_measure = pyo.Expression(expr=m.threshold + mean_utility - m.other_costs)
