"""The profit of the extensive form, in the paper's two ways of writing it.

Equation (2) is revenue, plus salvage, less penalty and cost. `build_model` gives that, in Params.
Equation (3) collects the same terms by variable. `solve` uses it, because it has a third as many
terms, and because an input that just breaks even then has a net cost of exactly 0.

Both give the profit in each of the `cases`, before the costs that are the same in all.
"""

import itertools
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array, in_each, net
from yieldvendor.models.first_stage import Model, dot, purchases
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.pyomo_parts.parameters import Block

EARNED = "A scenario's profit, before the cost of the purchases net of their salvage value"
GAIN = "What the actions add in salvage value, less their cost"


class Cases(NamedTuple):
    """What profit is counted in: the scenarios, with their mean demand, or the joint outcomes."""

    members: Any  # the Pyomo set
    scenario: Array  # each one's place among the scenarios
    demand: Array  # [case, j]
    sales: Any  # [case, output]


def itemised_profits(m: Model, problem: Newsvendor, cases: Cases, data: Block) -> list[Any]:
    """Σ_j [ p min(D, Y) + h (Y − D)⁺ − g (D − Y)⁺ ] − Σ_i c x, less the cost of any actions."""
    names, sales = problem.scenarios.names.tolist(), cases.sales
    s = {c: names[k] for c, k in zip(cases.members, cases.scenario.tolist(), strict=True)}
    demand = by_case_and_output(m, cases.members, cases.demand)
    action_cost = _action_costs(m, problem, cases)
    terms = pyo.Block(concrete=True, doc="The terms of the paper's equation (2)")

    @terms.Expression(cases.members, m.outputs, doc="p min(D, Y)")
    def revenue(_: Block, c: Any, j: str) -> Any:
        return data.price[s[c], j] * sales[c, j]

    @terms.Expression(cases.members, m.outputs, doc="h (Y − D)⁺")
    def salvage(_: Block, c: Any, j: str) -> Any:
        available = m.available[c, j] if problem.actions else m.made[s[c], j]
        return data.salvage[s[c], j] * (available - sales[c, j])

    @terms.Expression(cases.members, m.outputs, doc="g (D − Y)⁺")
    def penalty(_: Block, c: Any, j: str) -> Any:
        return data.penalty[s[c], j] * (demand[c, j] - sales[c, j])

    @terms.Expression(cases.members, doc="Σ_i c x, and the cost of any actions")
    def cost(_: Block, c: Any) -> Any:
        return sum(data.cost[s[c], i] * m.buy[i] for i in m.inputs) + action_cost[c]

    def income(c: Any) -> Any:
        return sum(
            terms.revenue[c, j] + terms.salvage[c, j] - terms.penalty[c, j] for j in m.outputs
        )

    # Risk counts profit a second time, in joint outcomes.
    first = m.component("expected_profit") is None
    m.add_block("profit_terms" if first else "outcome_terms", terms)

    # The parts of equation (3) are here only to be read.
    if problem.actions:

        @m.Expression(cases.members, doc=GAIN)
        def gain_from_actions(m: Model, c: Any) -> Any:
            added = {j: m.available[c, j] - m.made[s[c], j] for j in m.outputs}
            return sum(data.salvage[s[c], j] * added[j] for j in m.outputs) - action_cost[c]

    if cases.members is m.scenarios:
        stock = by_case_and_output(m, m.scenarios, problem.stock)

        @m.Expression(m.scenarios, doc=EARNED)
        def earned(m: Model, s: Any) -> Any:
            as_bought = sum(data.salvage[s, j] * (m.made[s, j] - stock[s, j]) for j in m.outputs)
            return income(s) - as_bought - action_cost[s]

    return [income(c) - terms.cost[c] for c in cases.members]


def _action_costs(m: Model, problem: Newsvendor, cases: Cases) -> dict[Any, Any]:
    if problem.actions is None:
        return dict.fromkeys(cases.members, 0)
    costs = in_each(problem.actions.cost, len(problem.scenarios))[cases.scenario]
    return {
        c: dot(cost, [m.level[c, k] for k in m.actions])
        for c, cost in zip(cases.members, costs, strict=True)
    }


def collected_profits(m: Model, problem: Newsvendor, cases: Cases) -> list[Any]:
    """Σ_j [ (p − h + g) min(D, Y) + h I − g D ] − Σ_i c°_i x_i, plus the gain from any actions."""
    count, s = len(problem.scenarios), cases.scenario
    margin, penalty = in_each(problem.margin, count)[s], in_each(problem.penalty, count)[s]
    stock = in_each(problem.salvage * problem.stock, count)[s]
    constant = (stock - penalty * cases.demand).sum(axis=1).tolist()
    outlays = [dot(overage, purchases(m)) for overage in _overage_by_scenario(problem)]
    gains = _gains_from_actions(m, problem, cases)
    profits = []
    for k, c in enumerate(cases.members):
        rates = zip(margin[k].tolist(), m.outputs, strict=True)
        sales = sum(rate * cases.sales[c, j] for rate, j in rates)
        profits.append(sales + gains[k] + constant[k] - outlays[s[k]])
    return profits


def collected_mean(m: Model, problem: Newsvendor, cases: Cases) -> Any:
    """The mean over the scenarios, with one term for each input however many they are."""
    weights = problem.scenarios.probability[:, None] * problem.margin
    rates = by_case_and_output(m, m.scenarios, weights)
    gains = zip(
        problem.scenarios.probability.tolist(), _gains_from_actions(m, problem, cases), strict=True
    )
    constant = problem.salvage * problem.stock - problem.penalty * cases.demand
    return (
        sum(rate * cases.sales[key] for key, rate in rates.items())
        + sum(chance * gain for chance, gain in gains)
        + float(problem.mean(constant).sum())
        - dot(problem.overage, purchases(m))
    )


def _gains_from_actions(m: Model, problem: Newsvendor, cases: Cases) -> list[Any]:
    """As with purchases, what an action adds is counted as left over until it is sold."""
    actions, count = problem.actions, len(problem.scenarios)
    if actions is None:
        return [0] * len(cases.scenario)
    effects = in_each(actions.effects(problem.scenarios), count)
    gain = net(np.einsum("skj,sj->sk", effects, in_each(problem.salvage, count)), actions.cost)
    return [
        dot(gain[s], [m.level[c, k] for k in m.actions])
        for c, s in zip(cases.members, cases.scenario.tolist(), strict=True)
    ]


def _overage_by_scenario(problem: Newsvendor) -> Array:
    """c°[s, i]."""
    scenarios = problem.scenarios
    salvage = np.zeros((len(problem.inputs), len(scenarios)))
    np.add.at(
        salvage, scenarios.pairs.column, scenarios.values * problem.salvage.T[scenarios.pairs.row]
    )
    return -net(salvage.T, problem.cost)


def by_case_and_output(m: Model, members: Any, table: Array) -> dict[tuple[Any, str], float]:
    """A table [case, j], which may have a single row for all, by their names."""
    values = in_each(table, len(members)).ravel().tolist()
    return dict(zip(itertools.product(members, m.outputs), values, strict=True))
