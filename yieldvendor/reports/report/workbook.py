"""The report as a workbook."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from yieldvendor.reports.blocks import Section
from yieldvendor.reports.files import write_workbook
from yieldvendor.reports.report.brief import what_could_go_wrong, what_limits_it
from yieldvendor.reports.report.study import PAPER, Study
from yieldvendor.reports.views.plan import decision, plan_table, probability_blocks, proof
from yieldvendor.reports.views.problem import summary_view

MOST_DETAIL = 100_000  # rows of a sheet that has some for each scenario


def write_as_workbook(study: Study, path: Path) -> None:
    sheets = {name: table for name, table in _sheets(study) if table is not None and len(table)}
    cut_short = [
        f"The sheet '{name}' holds the first {MOST_DETAIL:,} of {len(table):,} rows."
        for name, table in sheets.items()
        if len(table) > MOST_DETAIL
    ]
    summary = _sentences([*_summary(study), *cut_short], "summary")
    sheets = {name: table.head(MOST_DETAIL) for name, table in sheets.items()}
    write_workbook(path, {"summary": summary} | sheets)


def _sheets(study: Study) -> Iterator[tuple[str, pd.DataFrame | None]]:
    """In order. One that is None or empty is left out."""
    plan, explanation = study.plan, study.explanation
    multipliers = {} if explanation is None else {"multiplier": explanation.multipliers}
    yield "plan", plan_table(plan)
    yield "actions", plan.by_action
    yield "actions by scenario", plan.actions
    yield "variables", plan.variables.to_frame()
    yield "limits", plan.limits.assign(**multipliers)
    yield "probabilities", plan.probabilities
    yield "outputs", study.evaluation.by_output
    yield "outputs by scenario", study.evaluation.by_scenario_and_output
    if study.distribution is not None:
        yield "distribution", study.distribution.rename_axis("figure").to_frame()
    yield "sensitivity", study.sensitivity[["status", "expected_profit", "quantity", "bought"]]
    read = summary_view(study.summary)
    sentences = [block for block in read if isinstance(block, str)]
    yield "what was read", _sentences(sentences, "what was read")
    for table in (block.table for block in read if isinstance(block, Section)):
        yield f"read by {table.index.name}", table
    yield "methods", study.comparison.table
    if explanation is not None:
        yield "margins", explanation.by_input
        yield "output values", explanation.output_values
    yield "ranking", study.ranking
    yield "reproduce", study.provenance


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
