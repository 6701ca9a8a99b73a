"""Why a plan is optimal or is not: the methods side by side, and the plan's margins."""

import pandas as pd

from yieldvendor.analysis.compare import Comparison
from yieldvendor.analysis.explain import Explanation
from yieldvendor.reports.blocks import Block, Section, units, upright
from yieldvendor.reports.views.plan import MOST_SCENARIOS, earnings, headline, priced_limits

ZERO_MARGIN = 1e-9  # a margin below this share of its terms is shown as 0
MOST_UNBOUGHT = 20


def comparison_view(found: Comparison) -> list[Block]:
    return [
        headline(found.best),
        *([] if found.explanation is None else [found.explanation.message]),
        found.theorem2.message,
        *(f"Contradiction: {line}." for line in found.contradictions),
        methods_section(found),
        purchases_section(found),
        *(f"Left out: {reason}." for reason in found.skipped.values()),
        *found.notes,
    ]


def methods_section(found: Comparison) -> Section:
    problem = found.best.problem
    money = units(problem.currency, problem.unit).money
    heads = {"status": "status", "expected_profit": f"exact profit{money}"}
    if not problem.risk.neutral:
        heads["objective"] = f"objective{money}"
    heads |= {"bound": f"bound{money}", "gap": "gap", "seconds": "seconds"}
    heads["iterations"] = "iterations"
    table = found.table.astype({"iterations": "Int64"})
    if "solver" in table:
        heads["solver"] = "solver"
        table = table.fillna({"solver": "-"})
    return Section("Methods", table[list(heads)].rename(columns=heads))


def purchases_section(found: Comparison) -> Section:
    problem = found.best.problem
    quantity = units(problem.currency, problem.unit).quantity
    table = pd.DataFrame({method: plan.purchases for method, plan in found.results.items()})
    return Section(f"Purchases{quantity}", table[table.any(axis=1)], len(table))


def explanation_view(found: Explanation) -> list[Block]:
    return [earnings(found), *found.notes, *reasons(found)]


def reasons(found: Explanation) -> list[Block]:
    blocks: list[Block] = [found.message]
    if found.problem.random_yield:
        blocks.append(f"That holds for {len(found.problem.scenarios):,} sampled yield scenarios.")
    multipliers = priced_limits(found.problem, found.limits, found.multipliers, "multiplier")
    return [*blocks, _margins(found), multipliers, _better(found), _output_values(found)]


def _margins(found: Explanation) -> Section:
    _, quantity, price = units(found.problem.currency, found.problem.unit)
    table = found.by_input.copy()
    terms = table[["marginal_revenue", "cost", "limit_charge"]].abs().sum(axis=1)
    table.loc[table["margin"].abs() <= ZERO_MARGIN * terms, "margin"] = 0
    table = table.sort_values(["buy", "margin"], ascending=False)
    most = int((table["buy"] > 0).sum()) + MOST_UNBOUGHT
    if found.limits.empty:
        table = table.drop(columns="limit_charge")
    heads = {name: name.replace("_", " ") for name in table} | {"buy": f"buy{quantity}"}
    title = f"Margins{price}: at an optimum none is above 0, and what is bought has 0"
    return Section(title, table.rename(columns=heads), most)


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
