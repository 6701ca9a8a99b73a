"""How a plan fares on fresh samples."""

from yieldvendor.analysis.validate import Validation
from yieldvendor.analysis.validate.limits import BREAKS, FILL_RATE
from yieldvendor.common.phrases import amounts, shopping_list
from yieldvendor.reports.blocks import Block, Section, units


def validation_view(found: Validation) -> list[Block]:
    problem = found.problem
    money = units(problem.currency, problem.unit).money
    names = {"profit": "expected profit", "risk": problem.risk.label, "gap": "optimality gap"}
    title = f"{100 * found.confidence:g}% confidence intervals{money}"
    intervals = Section(title, found.table.rename(names))
    return [_headline(found), *found.notes, intervals, _limits(found)]


def _limits(found: Validation) -> Section:
    names = {BREAKS: "chance that it breaks", FILL_RATE: "fill rate reached"}
    table = found.limits.assign(measure=found.limits["measure"].map(names))
    return Section("Limits on outputs, on fresh yields", table, len(table))


def _headline(found: Validation) -> str:
    problem = found.problem
    interval = found.table.loc["profit"]
    low, high, gap = amounts([interval["low"], interval["high"], found.table.loc["gap", "high"]])
    profit = f"{low} to {high}" if interval["low"] < interval["high"] else high
    currency = f" {problem.currency}" if problem.currency else ""
    verb = "is" if problem.risk.neutral else "scores"  # the gap is in the objective
    standing = f"and {verb} within {gap}{currency} of the best plan"
    if found.broken:  # it may earn more than the best plan, and so have no gap
        standing = "but is not feasible"
    return (
        f"{problem.name}: buying {shopping_list(found.purchases, problem.unit)} has an expected "
        f"profit of {profit}{currency}, {standing}."
    )
