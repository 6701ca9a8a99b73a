"""Why a plan is optimal or is not: its margins, multipliers and output values."""

import pandas as pd

from yieldvendor.analysis.explain import Explanation
from yieldvendor.common.phrases import shopping_list
from yieldvendor.reports.blocks import Block, Section, units, upright
from yieldvendor.reports.views.plan import MOST_SCENARIOS, priced_limits, profit_phrase

ROUNDING = 1e-9  # a margin below this share of its terms is shown as 0
MOST_UNBOUGHT = 20


def explanation_view(found: Explanation) -> list[Block]:
    problem = found.problem
    return [
        f"{problem.name}: buying {shopping_list(found.purchases, problem.unit)} has "
        f"{profit_phrase(problem, found.expected_profit)}.",
        *reasons(found),
    ]


def reasons(found: Explanation) -> list[Block]:
    blocks: list[Block] = [found.message]
    if found.problem.random_yield:
        blocks.append(f"That holds for {len(found.problem.scenarios):,} sampled yield scenarios.")
    return [*blocks, _margins(found), _multipliers(found), _better(found), _output_values(found)]


def _margins(found: Explanation) -> Section:
    _, quantity, price = units(found.problem.currency, found.problem.unit)
    table = found.by_input.copy()
    terms = table[["marginal_revenue", "cost", "limit_charge"]].abs().sum(axis=1)
    table.loc[table["margin"].abs() <= ROUNDING * terms, "margin"] = 0
    table = table.sort_values(["buy", "margin"], ascending=False)
    most = int((table["buy"] > 0).sum()) + MOST_UNBOUGHT
    if found.limits.empty:
        table = table.drop(columns="limit_charge")
    heads = {name: name.replace("_", " ") for name in table} | {"buy": f"buy{quantity}"}
    title = f"Margins{price}: at an optimum none is above 0, and what is bought has 0"
    return Section(title, table.rename(columns=heads), most)


def _multipliers(found: Explanation) -> Section:
    return priced_limits(found.problem, found.limits, found.multipliers, "multiplier")


def _better(found: Explanation) -> Section:
    if found.better is None:
        return Section("", pd.DataFrame())
    quantity = units(found.problem.currency, found.problem.unit).quantity
    table = pd.DataFrame({"this plan": found.purchases, "better": found.better})
    return Section(f"A better plan{quantity}", table[table.any(axis=1)])


def _output_values(found: Explanation) -> Section:
    price = units(found.problem.currency, found.problem.unit).price
    title = f"What one more unit of each output fetches{price}"
    return Section(title, upright(found.output_values), MOST_SCENARIOS)
