"""The extensive form: the whole scenario model, as one Pyomo LP or MILP.

    max  Σ_s w_s { Σ_j [ p min(D, Y) + h (Y − D)⁺ − g (D − Y)⁺ ] − Σ_i c_i x_i }      (equation 2)

`first_stage.py` has the purchases x, with their limits and rules. Here s is a scenario, i an input,
j an output, k an action and o a joint outcome of yield and demand. A case c is a scenario, or an
outcome if the actions follow demand. `d` holds every figure by name.
"""

from typing import Any

import pyomo.environ as pyo

from yieldvendor.models.first_stage import Model, add_objective
from yieldvendor.models.problem.constraints import (
    FillRate,
    InStock,
    LimitByScenario,
    Made,
    SecondStageLimit,
)
from yieldvendor.models.problem.risk import CVaR, Exponential, Robust
from yieldvendor.models.pyomo_parts.model_data import Cases, ModelData, Name


def extensive_form(m: Model, d: ModelData) -> None:
    """Complete the first stage `m`."""
    if m.component("made") is None:  # or else the first stage has it, to tie the actions together
        add_supply(m, d)
    sales = add_sales_by_outcome(m, d) if d.acts_after_demand else add_expected_sales(m, d)
    profit = add_profit(m, d, "profit_terms", d.cases, sales)
    mean = sum(w * profit[c] for c, w in d.cases.probability.items())
    m.expected_profit = pyo.Expression(expr=mean - m.other_costs, doc="π(x): the expected profit")
    add_fill_rates(m, d, sales)
    if d.risk.needs_joint_outcomes and not d.acts_after_demand:
        profit = add_profit(m, d, "outcome_terms", d.outcomes, add_sales_by_outcome(m, d))
    if d.has_outcomes:
        add_outcome_profit(m, list(profit.values()))
    if not d.risk.neutral:
        add_risk_measure(m, d)
    add_objective(m, d)


def add_supply(m: Model, d: ModelData) -> None:
    """What there is to sell in each case, and the limits on that."""
    add_output(m, d)
    if d.actions:
        add_actions(m, d)
    add_limits_by_scenario(m, d)


def add_output(m: Model, d: ModelData) -> None:
    m.scenarios = pyo.Set(initialize=list(d.scenarios), doc="s: the yield scenarios")
    if d.has_outcomes:
        m.outcomes = pyo.RangeSet(0, len(d.outcomes) - 1, doc="o: the outcomes of yield and demand")
    m.made = pyo.Var(m.scenarios, m.outputs, doc="Y_sj: the stock and the yield of an output")

    @m.Constraint(m.scenarios, m.outputs, doc="Y_sj = I_sj + Σ_i A_sij x_i")
    def count_what_is_made(m: Model, s: Name, j: str) -> Any:
        harvest = sum(d.yields(s, i, j) * m.buy[i] for i in d.makers[j])
        return m.made[s, j] == d.stock[s, j] + harvest


def add_levels(m: Model, d: ModelData) -> None:
    m.level = pyo.Var(
        list(d.cases),
        list(d.actions),
        bounds=lambda m, c, k: (0, d.action_most[d.cases.scenario[c], k]),
        doc="z_k: how much of an action is taken",
    )


def add_actions(m: Model, d: ModelData) -> None:
    cases, scenario = (m.outcomes if d.acts_after_demand else m.scenarios), d.cases.scenario
    m.actions = pyo.Set(initialize=list(d.actions), doc="k: the recourse actions")
    if m.component("level") is None:  # or else `extend` was shown it
        add_levels(m, d)
    m.available = pyo.Var(
        cases, m.outputs, domain=pyo.NonNegativeReals, doc="What meets demand, after the actions"
    )

    @m.Constraint(cases, m.outputs, doc="available = Y_sj + Σ_k B_skj z_k")
    def count_what_is_available(m: Model, c: Name, j: str) -> Any:
        s = scenario[c]
        added = sum(d.effect(s, k, j) * m.level[c, k] for k in m.actions)
        return m.available[c, j] == m.made[s, j] + added


def available(m: Model, d: ModelData) -> Any:
    """What meets demand, by case and output."""
    return m.available if d.actions else m.made


def add_limits_by_scenario(m: Model, d: ModelData) -> None:
    holds = d.table(LimitByScenario, lambda limit: limit.holds(d.problem), d.scenarios)
    weight = d.table(Made, lambda limit: limit.weights, d.outputs)
    quantile = d.table(InStock, lambda limit: limit.needed(d.problem), d.scenarios)

    @m.Constraint(list(d.limits(Made)), m.scenarios, doc="A limit on what is made")
    def make_within(m: Model, name: str, s: Name) -> Any:
        amount = sum(weight[name, j] * m.made[s, j] for j in m.outputs)
        return within(d, name, amount) if holds[name, s] else pyo.Constraint.Skip

    @m.Constraint(list(d.limits(InStock)), m.scenarios, doc="Output reaches a quantile of demand")
    def stay_in_stock(m: Model, name: str, s: Name) -> Any:
        enough = available(m, d)[s, d.output_of[name]] >= quantile[name, s]
        return enough if holds[name, s] else pyo.Constraint.Skip

    @m.Constraint(list(d.limits(SecondStageLimit)), list(d.cases), doc="A limit at stage 2")
    def use_within(m: Model, name: str, c: Name) -> Any:
        if name not in d.weights:  # it is on cost
            return within(d, name, spend(m, d, c) + m.fixed_costs_paid)
        of_input, of_action = d.weights[name]
        purchases = sum(of_input[i] * m.buy[i] for i in m.inputs)
        return within(d, name, purchases + sum(of_action[k] * m.level[c, k] for k in d.actions))


def within(d: ModelData, name: str, amount: Any) -> Any:
    low, high = d.limit.get((name, "min")), d.limit.get((name, "max"))
    return pyo.Constraint.Skip if low is None and high is None else (low, amount, high)


def add_expected_sales(m: Model, d: ModelData) -> Any:
    """Linearise E min(D_sj, Y_sj) for demand on points d_1 < d_2 < ...

    Segment k is the demand between d_k−1 and d_k. A unit in it sells with chance P(D ≥ d_k), so
    the LP fills the segments in order, and one row per scenario and output is enough.
    """
    width, chance, segments, sales_of_nothing = d.segments
    m.segments = pyo.Set(dimen=3, initialize=list(width), doc="(s, j, k): the segments of demand")
    m.sold = pyo.Var(
        m.segments,
        bounds=lambda m, s, j, k: (0, width[s, j, k]),
        doc="The output that is offered to one segment of demand",
    )

    @m.Constraint(m.scenarios, m.outputs, doc="The segments hold no more than there is to sell")
    def sell_no_more_than_is_made(m: Model, s: Name, j: str) -> Any:
        if not segments[s, j]:
            return pyo.Constraint.Skip
        return sum(m.sold[s, j, k] for k in segments[s, j]) <= available(m, d)[s, j]

    @m.Expression(m.scenarios, m.outputs, doc="E min(D_j, Y_sj), over the demand points")
    def expected_sales_of(m: Model, s: Name, j: str) -> Any:
        sales = sum(chance[s, j, k] * m.sold[s, j, k] for k in segments[s, j])
        return sales_of_nothing[s, j] + sales

    return m.expected_sales_of


def add_sales_by_outcome(m: Model, d: ModelData) -> Any:
    """Linearise min(D, Y) in each joint outcome: sales are at most D, and at most Y."""
    demand, case = d.outcomes.demand, d.outcomes.case
    m.delivered = pyo.Var(
        m.outcomes,
        m.outputs,
        bounds=lambda m, o, j: (min(demand[o, j], 0), demand[o, j]),
        doc="min(D_j, Y_j): the sales in an outcome, which are at most its demand",
    )

    @m.Constraint(m.outcomes, m.outputs, doc="Sales are no more than there is to sell")
    def deliver_no_more_than_is_made(m: Model, o: int, j: str) -> Any:
        return m.delivered[o, j] <= available(m, d)[case[o], j]

    return m.delivered


def add_profit(m: Model, d: ModelData, name: str, each: Cases, sales: Any) -> dict[Name, Any]:
    """Equation (2), in each scenario or in each outcome, before the costs that all of them pay."""
    scenario, case, demand = each.scenario, each.case, each.demand
    terms = pyo.Block(concrete=True, doc="The terms of the paper's equation (2)")
    m.add_block(name, terms)

    @terms.Expression(list(each), m.outputs, doc="p min(D, Y)")
    def revenue(_: Any, c: Name, j: str) -> Any:
        return d.price[scenario[c], j] * sales[c, j]

    @terms.Expression(list(each), m.outputs, doc="h (Y − D)⁺")
    def salvage(_: Any, c: Name, j: str) -> Any:
        return d.salvage[scenario[c], j] * (available(m, d)[case[c], j] - sales[c, j])

    @terms.Expression(list(each), m.outputs, doc="g (D − Y)⁺")
    def penalty(_: Any, c: Name, j: str) -> Any:
        return d.penalty[scenario[c], j] * (demand[c, j] - sales[c, j])

    @terms.Expression(list(each), doc="Σ_i c x, and the cost of any actions")
    def cost(_: Any, c: Name) -> Any:
        return spend(m, d, case[c])

    return {c: income(m, terms, c) - terms.cost[c] for c in each}


def income(m: Model, terms: Any, c: Name) -> Any:
    return sum(terms.revenue[c, j] + terms.salvage[c, j] - terms.penalty[c, j] for j in m.outputs)


def spend(m: Model, d: ModelData, c: Name) -> Any:
    s = d.cases.scenario[c]
    on_purchases = sum(d.cost[s, i] * m.buy[i] for i in m.inputs)
    return on_purchases + spend_on_actions(m, d, c)


def spend_on_actions(m: Model, d: ModelData, c: Name) -> Any:
    s = d.cases.scenario[c]
    return sum(d.action_cost[s, k] * m.level[c, k] for k in d.actions)


def add_fill_rates(m: Model, d: ModelData, sales: Any) -> None:
    @m.Constraint(list(d.limits(FillRate)), doc="Expected sales reach a share of expected demand")
    def reach_the_fill_rate(m: Model, name: str) -> Any:
        j, chances = d.output_of[name], d.cases.probability.items()
        mean_demand = sum(w * d.cases.demand[c, j] for c, w in chances)
        return sum(w * sales[c, j] for c, w in chances) >= d.limit[name, "min"] * mean_demand


def add_outcome_profit(m: Model, profit: list[Any]) -> None:
    """Under the robust measure, each scenario is one outcome."""
    m.profit = pyo.Var(m.outcomes, doc="The profit in an outcome, before other costs")

    @m.Constraint(m.outcomes, doc="profit = revenue + salvage − penalty − cost")
    def count_the_profit(m: Model, o: int) -> Any:
        return m.profit[o] == profit[o]


def add_risk_measure(m: Model, d: ModelData) -> None:
    m.threshold = pyo.Var(doc="t: the threshold of the risk measure, such as the value at risk")
    measures: dict[type, Any] = {CVaR: cvar, Robust: robust_mean, Exponential: certainty_equivalent}
    rho = measures[type(d.risk)](m, d, d.risk)
    m.risk_measure = pyo.Expression(expr=rho - m.other_costs, doc="ρ: the risk measure of profit")


def cvar(m: Model, d: ModelData, risk: CVaR) -> Any:
    """max_t { t − E (t − profit)⁺ / (1 − alpha) } (Rockafellar and Uryasev)."""
    return m.threshold - mean_shortfall(m, d) / (1 - risk.alpha)


def robust_mean(m: Model, d: ModelData, risk: Robust) -> Any:
    """r · min profit + max_t { (1 − r) t − E (t − profit)⁺ }, where r is the radius."""
    m.worst = pyo.Var(doc="The least profit of any scenario")

    @m.Constraint(m.outcomes, doc="worst ≤ profit")
    def find_the_worst(m: Model, o: int) -> Any:
        return m.worst <= m.profit[o]

    return risk.radius * m.worst + (1 - risk.radius) * m.threshold - mean_shortfall(m, d)


def mean_shortfall(m: Model, d: ModelData) -> Any:
    m.shortfall = pyo.Var(m.outcomes, domain=pyo.NonNegativeReals, doc="(t − profit)⁺")

    @m.Constraint(m.outcomes, doc="shortfall ≥ t − profit")
    def count_the_shortfall(m: Model, o: int) -> Any:
        return m.shortfall[o] >= m.threshold - m.profit[o]

    return sum(w * m.shortfall[o] for o, w in d.outcomes.probability.items())


def certainty_equivalent(m: Model, d: ModelData, risk: Exponential) -> Any:
    """max_t { t + E u(profit − t) }, where u gives way to tangents that lie above it."""
    height, slope = d.tangents_to(risk)
    m.tangents = pyo.RangeSet(0, len(slope[0]) - 1, doc="The tangents to the utility")
    m.utility = pyo.Var(m.outcomes, doc="u(profit − t)")

    @m.Constraint(m.outcomes, m.tangents, doc="The utility lies below each tangent")
    def stay_below_the_tangent(m: Model, o: int, k: int) -> Any:
        return m.utility[o] <= height[o][k] + slope[o][k] * (m.profit[o] - m.threshold)

    return m.threshold + sum(w * m.utility[o] for o, w in d.outcomes.probability.items())


def add_equation_3(m: Model, d: ModelData) -> None:
    """The paper's other way to collect the terms. It is there to be read, and nothing uses it."""

    @m.Expression(
        list(d.cases if d.actions else ()),
        doc="What the actions add in salvage value, less their cost",
    )
    def gain_from_actions(m: Model, c: Name) -> Any:
        s = d.cases.scenario[c]
        added = sum(d.salvage[s, j] * (m.available[c, j] - m.made[s, j]) for j in m.outputs)
        return added - spend_on_actions(m, d, c)

    @m.Expression(
        list(() if d.acts_after_demand else d.scenarios),
        doc="A scenario's profit, before the cost of the purchases net of their salvage value",
    )
    def earned(m: Model, s: Name) -> Any:
        as_bought = sum(d.salvage[s, j] * (m.made[s, j] - d.stock[s, j]) for j in m.outputs)
        return income(m, m.profit_terms, s) - as_bought - spend_on_actions(m, d, s)
