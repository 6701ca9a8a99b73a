"""The report as a workbook."""

from pathlib import Path

import pandas as pd

from yieldvendor.reports.blocks import Section
from yieldvendor.reports.files import write_workbook
from yieldvendor.reports.report.brief import what_could_go_wrong, what_limits_it
from yieldvendor.reports.report.study import PAPER, Study
from yieldvendor.reports.views.plan import decision, plan_table, probability_blocks, proof
from yieldvendor.reports.views.problem import summary_view

MOST_DETAIL = 100_000  # rows of a sheet that has some for each scenario
Sheets = dict[str, pd.DataFrame]


def write_as_workbook(study: Study, path: Path) -> None:
    sheets = _plan(study) | _outcomes(study) | _read(study) | _checks(study)
    sheets["reproduce"] = study.provenance
    cut_short = [
        f"The sheet '{name}' holds the first {MOST_DETAIL:,} of {len(table):,} rows."
        for name, table in sheets.items()
        if len(table) > MOST_DETAIL
    ]
    summary = _sentences([*_summary(study), *cut_short], "summary")
    sheets = {name: table.head(MOST_DETAIL) for name, table in sheets.items()}
    write_workbook(path, {"summary": summary} | sheets)


def _plan(study: Study) -> Sheets:
    plan, limits = study.plan, study.plan.limits
    if study.explanation is not None:
        limits = limits.assign(multiplier=study.explanation.multipliers)
    optional = {
        "actions": plan.by_action,
        "actions by scenario": plan.actions,
        "variables": plan.variables.to_frame(),
        "limits": limits,
        "probabilities": plan.probabilities,
    }
    return {"plan": plan_table(plan)} | _not_empty(optional)


def _checks(study: Study) -> Sheets:
    sheets = {"methods": study.comparison.table}
    if study.explanation is not None:
        sheets["margins"] = study.explanation.by_input
        sheets["output values"] = study.explanation.output_values
    if study.ranking is not None:
        sheets["ranking"] = study.ranking
    return sheets


def _outcomes(study: Study) -> Sheets:
    sheets = {
        "outputs": study.evaluation.by_output,
        "outputs by scenario": study.evaluation.by_scenario_and_output,
    }
    if study.distribution is not None:
        sheets["distribution"] = study.distribution.rename_axis("figure").to_frame()
    sheets["sensitivity"] = study.sensitivity[["status", "expected_profit", "quantity", "bought"]]
    return sheets


def _read(study: Study) -> Sheets:
    """A sheet of sentences, and one for each table."""
    blocks = summary_view(study.summary)
    sentences = [block for block in blocks if isinstance(block, str)]
    tables = [block.table for block in blocks if isinstance(block, Section)]
    by_subject = {f"read by {table.index.name}": table for table in tables}
    return {"what was read": _sentences(sentences, "what was read")} | _not_empty(by_subject)


def _summary(study: Study) -> list[str]:
    plan, problem = study.plan, study.problem
    lines = [
        problem.name,
        decision(plan),
        *plan.warnings,
        *study.comparison.contradictions,
        *what_limits_it(study),
        *what_could_go_wrong(study),
        *(block for block in probability_blocks(plan) if isinstance(block, str)),
        *plan.notes,
    ]
    if study.distribution is not None:
        lines.append(f"The profit distribution is over {study.distribution.attrs['basis']}.")
    if problem.currency:
        lines.append(f"Money is in {problem.currency}.")
    if problem.unit:
        lines.append(f"Quantities are in {problem.unit}.")
    lines.append(proof(plan))
    if study.explanation is not None:
        lines.append(study.explanation.message)
    return [*lines, study.comparison.theorem2.message, PAPER]


def _sentences(lines: list[str], heading: str) -> pd.DataFrame:
    return pd.DataFrame(index=pd.Index(lines, name=heading))


def _not_empty(sheets: Sheets) -> Sheets:
    return {name: table for name, table in sheets.items() if len(table)}
