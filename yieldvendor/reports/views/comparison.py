"""The methods side by side, and the verdict on Theorem 2."""

import pandas as pd

from yieldvendor.analysis.compare import Comparison
from yieldvendor.reports.blocks import Block, Section, units
from yieldvendor.reports.views.plan import headline


def comparison_view(found: Comparison) -> list[Block]:
    return [headline(found.best), *findings(found)]


def findings(found: Comparison) -> list[Block]:
    return [
        *([] if found.explanation is None else [found.explanation.message]),
        found.theorem2.message,
        *(f"Contradiction: {line}." for line in found.contradictions),
        _methods(found),
        _purchases(found),
        *(f"Left out: {reason}." for reason in found.skipped.values()),
        *found.notes,
    ]


def _methods(found: Comparison) -> Section:
    problem = found.best.problem
    money = units(problem.currency, problem.unit).money
    heads = {"status": "status", "expected_profit": f"exact profit{money}"}
    if not problem.risk.neutral:
        heads["objective"] = f"objective{money}"
    heads |= {"bound": f"bound{money}", "gap": "gap", "seconds": "seconds"}
    table = found.table
    if "solver" in table:
        heads["solver"] = "solver"
        table = table.fillna({"solver": "-"})
    return Section("Methods", table[list(heads)].rename(columns=heads))


def _purchases(found: Comparison) -> Section:
    problem = found.best.problem
    quantity = units(problem.currency, problem.unit).quantity
    table = pd.DataFrame({method: plan.purchases for method, plan in found.results.items()})
    return Section(f"Purchases{quantity}", table[table.any(axis=1)], len(table))
