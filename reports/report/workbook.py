"""The report as a workbook."""

from pathlib import Path

import pandas as pd

from yieldvendor.reports.files import write_workbook
from yieldvendor.reports.report.study import Study
from yieldvendor.reports.views.plan import (
    decision,
    plan_table,
    proof,
)

MOST_DETAIL = 100_000  # rows of outputs by scenario


def write_as_workbook(study: Study, path: Path) -> None:
    sheets = {
        "summary": pd.DataFrame(index=pd.Index(_summary(study), name="summary")),
        "plan": plan_table(study.plan),
        "methods": study.comparison.table,
        "ranking": study.ranking,
        "limits": study.plan.limits,
        "outputs": study.evaluation.by_output,
        "outputs by scenario": study.evaluation.by_scenario_and_output.head(MOST_DETAIL),
        "distribution": study.distribution.rename_axis("figure").to_frame(),
        "sensitivity": study.sensitivity[["status", "expected_profit", "quantity", "bought"]],
        "reproduce": study.provenance,
    }
    write_workbook(path, sheets)


def _summary(study: Study) -> list[str]:
    lines = [
        study.problem.name,
        decision(study.plan),
        proof(study.plan),
        study.comparison.theorem2.message,
        *study.plan.notes,
        *study.comparison.contradictions,
        *study.comparison.skipped.values(),
        *study.plan.warnings,
        f"The profit distribution is over {study.distribution.attrs['basis']}.",
    ]
    if study.problem.currency:
        lines.append(f"Money is in {study.problem.currency}.")
    if study.problem.unit:
        lines.append(f"Quantities are in {study.problem.unit}.")
    rows = len(study.evaluation.by_scenario_and_output)
    if rows > MOST_DETAIL:
        lines.append(f"Outputs by scenario holds the first {MOST_DETAIL:,} of {rows:,} rows.")
    return lines
