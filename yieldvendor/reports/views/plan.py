"""A plan: what it buys, how far it is proven, and what its limits are worth."""

import pandas as pd

from yieldvendor.analysis.evaluate import Evaluation
from yieldvendor.analysis.explain import Explanation
from yieldvendor.common.phrases import amount, amounts, shopping_list
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.reports.blocks import Block, Section, units, upright
from yieldvendor.solvers.plan import Plan
from yieldvendor.solvers.proof.check import Status
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_OUR_PLAN

MOST_SCENARIOS = 12  # rows of a table
STATUS_WORDS = {
    Status.OPTIMAL: "Optimal",
    Status.FEASIBLE: "Not proven optimal",
    Status.TIME_LIMIT: "Stopped at the time limit",
    Status.INTERRUPTED: "Interrupted",
}


def plan_view(plan: Plan) -> list[Block]:
    return [
        headline(plan),
        proof(plan),
        *plan.notes,
        bought_section(plan),
        *action_sections(plan),
        *probability_blocks(plan),
        limits_section(plan),
        not_bought_section(plan),
        variables_section(plan),
    ]


def plan_table(plan: Plan) -> pd.DataFrame:
    """As a plan file, which `evaluate` reads back."""
    return pd.DataFrame({"quantity": plan.purchases, "reduced_cost": plan.reduced_costs})


def decision(plan: Plan) -> str:
    return f"Buy {_purchase(plan)}."


def headline(plan: Plan) -> str:
    return f"{plan.problem.name}: buy {_purchase(plan)}."


def earnings(found: Evaluation | Explanation) -> str:
    problem = found.problem
    profit = _profit_phrase(problem, found.expected_profit)
    return f"{problem.name}: buying {shopping_list(found.purchases, problem.unit)} has {profit}."


def _purchase(plan: Plan) -> str:
    profit = _profit_phrase(plan.problem, plan.expected_profit)
    return f"{shopping_list(plan.purchases, plan.problem.unit)}, for {profit}"


def _profit_phrase(problem: Newsvendor, profit: float) -> str:
    kind = "a guaranteed expected profit" if problem.guaranteed_outputs else "an expected profit"
    return f"{kind} of {amount(profit, problem.currency)}"


def proof(plan: Plan) -> str:
    status = STATUS_WORDS[plan.status]
    if plan.status == Status.OPTIMAL and plan.bound_scope == "sample":
        status += " for the sample"
    result = "there is no bound"
    if plan.bound is not None:
        goal = "guarantees" if plan.problem.guaranteed_outputs else "earns"
        if not plan.problem.risk.neutral:
            goal = "scores"
        bound = amount(plan.bound, plan.problem.currency)
        result = f"no plan {goal} more than {bound} (gap {plan.gap:.2g})"
    method = f"{plan.method} on {plan.solver}" if plan.solver else plan.method
    return f"{status}: {result}. Method {method}, {plan.seconds:.2f} s."


def bought_section(plan: Plan) -> Section:
    problem = plan.problem
    money, quantity, price = units(problem.currency, problem.unit)
    buy = plan.purchases
    cost = problem.mean(problem.cost)
    spend = buy * cost + problem.fixed_cost * (buy > 0)
    table = pd.DataFrame({f"buy{quantity}": buy, f"cost{price}": cost, f"spend{money}": spend})
    largest_first = table[buy > 0].sort_values(f"buy{quantity}", ascending=False, kind="stable")
    return Section("Bought", largest_first, len(largest_first))


def action_sections(result: Plan | Evaluation) -> list[Section]:
    problem = result.problem
    if problem.actions is None:
        return []
    money = units(problem.currency, problem.unit).money
    heads = {"level": "expected level", "cost": f"expected cost{money}", "chance": "chance of use"}
    known = "demand is" if problem.acts_after_demand else "the yields are"
    sections = [Section(f"Actions, once {known} known", result.by_action.rename(columns=heads))]
    if len(problem.scenarios) > 1:
        levels = "Their mean levels" if problem.acts_after_demand else "Their levels"
        sections.append(Section(f"{levels}, by scenario", upright(result.actions), MOST_SCENARIOS))
    return sections


def probability_blocks(result: Plan | Evaluation) -> list[Block]:
    """Under the robust measure. Of many scenarios, those whose chance moves most are shown."""
    problem, table = result.problem, result.probabilities
    if table.empty:
        return []
    stated, worst = amounts(table["profit"] @ table[["stated", "worst"]], problem.currency)
    if len(table) > MOST_SCENARIOS:
        moved = (table["worst"] - table["stated"]).abs()
        table = table.loc[moved.sort_values(ascending=False, kind="stable").index]
    table = table.rename(columns={"profit": f"profit{units(problem.currency, problem.unit).money}"})
    return [
        Section("Probabilities", table, MOST_SCENARIOS),
        f"Expected profit is {stated} with the stated probabilities, and {worst} with the worst.",
    ]


def limits_section(plan: Plan) -> Section:
    return priced_limits(plan.problem, plan.limits, plan.shadow_prices, "shadow price")


def priced_limits(
    problem: Newsvendor, limits: pd.DataFrame, prices: pd.Series, label: str
) -> Section:
    """Those that bind come first. `label` is what the prices are called."""
    head = label + units(problem.currency, problem.unit).money
    table = limits.filter(["used", "min", "max", "slack", "scenario"])
    is_rounding = table["slack"].abs() <= ALLOWED_IN_OUR_PLAN * table["used"].abs()
    table = table.assign(slack=table["slack"].mask(is_rounding, 0.0))
    table.insert(0, head, prices)
    table = table.sort_values(head, key=lambda price: price == 0, kind="stable")
    return limit_rows("Limits, with the gain per unit added to each", table)


def limit_rows(title: str, table: pd.DataFrame) -> Section:
    """Beside a budget, a fill rate of 0.996 would otherwise be shown as 1.00."""
    has_a_share = table["used"].abs().between(0, 1, inclusive="neither").any()
    fine = ("used", "min", "max") if has_a_share else ()
    return Section(title, table.rename(columns={"scenario": "tightest in"}), len(table), fine)


def not_bought_section(plan: Plan) -> Section:
    problem = plan.problem
    price = units(problem.currency, problem.unit).price
    fall = f"must fall by{price}"
    table = pd.DataFrame({f"cost{price}": problem.mean(problem.cost), fall: plan.reduced_costs})
    nearest_first = table[plan.purchases == 0].sort_values(fall)
    return Section("Not bought, until its cost falls", nearest_first, 20)


def variables_section(plan: Plan) -> Section:
    return Section("Your variables", plan.variables.to_frame())
