"""A report to hand to a manager: one HTML page that needs no network, or a workbook."""

import os
import platform
from concurrent.futures import Executor
from html import escape
from importlib.metadata import version
from pathlib import Path
from typing import Any, Unpack

import pandas as pd

from yieldvendor.analysis.compare import Comparison, compare
from yieldvendor.analysis.evaluate import evaluate
from yieldvendor.analysis.sensitivity import sensitivity
from yieldvendor.common.errors import InputError
from yieldvendor.data.overwrite import check_not_read
from yieldvendor.data.problem import Problem
from yieldvendor.reports import plots
from yieldvendor.reports.blocks import Block, Section, as_html, units
from yieldvendor.reports.drawing import render
from yieldvendor.reports.files import write_text, write_workbook
from yieldvendor.reports.views import (
    comparison_findings,
    distribution_section,
    evaluation_sections,
    plan_decision,
    plan_proof,
    plan_sections,
    plan_table,
)
from yieldvendor.solvers.plan import Plan
from yieldvendor.solvers.settings import Options, Settings
from yieldvendor.solvers.solve import solve_with
from yieldvendor.solvers.theorem2 import ranking

MOST_DETAIL = 100_000  # rows of outputs by scenario in a workbook


def report(
    problem: Problem,
    path: str | os.PathLike[str],
    *,
    executor: Executor | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Write the report to an .html or .xlsx file, and return the comparison that it shows."""
    path, settings = Path(path), Settings(**options)
    if path.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise InputError(f"cannot write a report as {path}; name an .html or .xlsx file")
    check_not_read(path, problem.tables.files)
    tuning: dict[str, Any] = {key: value for key, value in options.items() if key != "method"}
    comparison = compare(problem, **tuning)
    plan = comparison.best
    if settings.method != "auto":
        plan = comparison.results.get(settings.method) or solve_with(problem, settings)
    factors = sensitivity(problem, (-0.1, 0.1), executor=executor, **tuning)
    if path.suffix.lower() == ".xlsx":
        write_workbook(path, _sheets(plan, comparison, factors, settings))
    else:
        write_text(path, _page(plan, comparison, factors, settings))
    return comparison


def _provenance(plan: Plan, settings: Settings) -> pd.DataFrame:
    assert isinstance(plan.problem, Problem)
    tables = plan.problem.tables
    packages = "yieldvendor", "pyomo", "highspy", "numpy", "scipy", "pandas"
    facts = {
        "files": ", ".join(file.name for file in tables.files) or "none: tables from Python",
        "changed values": ", ".join(f"{path}={value}" for path, value in tables.changes) or "none",
        "extend": getattr(settings.extend, "__name__", "a function" if settings.extend else "none"),
        "method": plan.method,
        "seed": plan.seed,
        "tolerance": settings.tolerance,
        "demand points": settings.fixed_points or "as many as the tolerance needs",
        "sampling": settings.sampling,
        "versions": ", ".join(f"{name} {version(name)}" for name in packages),
        "Python": platform.python_version(),
    }
    return pd.Series(facts, name="value").astype(str).rename_axis("setting").to_frame()


def _sheets(
    plan: Plan, comparison: Comparison, factors: pd.DataFrame, settings: Settings
) -> dict[str, pd.DataFrame]:
    problem, figures = plan.problem, plan.distribution()
    results = evaluate(problem, plan.purchases, seed=plan.seed)
    lines = [
        problem.name,
        plan_decision(plan),
        plan_proof(plan),
        comparison.theorem2.message,
        *plan.notes,
    ]
    lines += [*comparison.contradictions, *comparison.skipped.values(), *plan.warnings]
    lines += [f"The profit distribution is over {figures.attrs['basis']}."]
    lines += [f"Money is in {problem.currency}."] * bool(problem.currency)
    lines += [f"Quantities are in {problem.unit}."] * bool(problem.unit)
    if len(detail := results.by_scenario_and_output) > MOST_DETAIL:
        lines.append(
            f"Outputs by scenario holds the first {MOST_DETAIL:,} of {len(detail):,} rows."
        )
    return {
        "summary": pd.DataFrame(index=pd.Index(lines, name="summary")),
        "plan": plan_table(plan),
        "methods": comparison.table,
        "ranking": ranking(problem).sort_values("rank"),
        "limits": plan.limits,
        "outputs": results.by_output,
        "outputs by scenario": detail.head(MOST_DETAIL),
        "distribution": figures.rename_axis("figure").to_frame(),
        "sensitivity": factors[["status", "expected_profit", "quantity", "bought"]],
        "reproduce": _provenance(plan, settings),
    }


def _page(plan: Plan, comparison: Comparison, factors: pd.DataFrame, settings: Settings) -> str:
    problem, parts = plan.problem, plan_sections(plan)
    results = evaluation_sections(evaluate(problem, plan.purchases, seed=plan.seed))
    price = units(problem.currency, problem.unit)[2]
    heads = {
        "overage": f"overage{price}",
        "underage": f"underage{price}",
        "critical_ratio": "critical ratio",
    }
    ranks = ranking(problem).sort_values("rank")[["rank", *heads]].rename(columns=heads)
    chapters = {
        "The plan": _folded(parts["bought"], parts["others"], parts["variables"]),
        "The methods side by side": _folded(*comparison_findings(comparison)),
        "Input ranking": _folded(
            "Overage is what a unit loses if all its output is left over, and underage what it "
            "gains if all is sold. Theorem 2 buys only the input with the highest critical ratio.",
            Section("", ranks, len(ranks)),
        ),
        "Limits and shadow prices": _folded(
            parts["limits"] if len(plan.limits) else "There are no limits."
        ),
        "Outputs by scenario": _folded(*results),
        "Profit distribution": _figure(
            plots.distribution, plan, "The chance of each level of profit"
        )
        + _folded(distribution_section(problem, plan.distribution())),
        "What moves the profit": _folded(
            "Each bar is the best plan's profit when one factor is 10% lower or higher. "
            "Of the inputs' costs, the four that matter most are shown."
        )
        + _figure(plots.tornado, factors, "Tornado diagram of expected profit"),
        "To reproduce this": _folded(Section("", _provenance(plan, settings))),
    }
    opening = [plan_proof(plan), *plan.notes, *(f"Warning: {line}." for line in plan.warnings)]
    body = "\n".join(f"<h2>{title}</h2>\n{html}" for title, html in chapters.items())
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{escape(problem.name)}</title>
<style>
{Path(__file__).with_name("page.css").read_text(encoding="utf-8")}</style>
</head>
<body>
<main>
<h1>{escape(problem.name)}</h1>
<p class="decision">{escape(plan_decision(plan))}</p>
{as_html(opening)}
{body}
</main>
</body>
</html>
"""


def _folded(*blocks: Block) -> str:
    """A long table shows its first rows, and the rest on a click."""
    parts = []
    for block in blocks:
        if isinstance(block, str) or len(block.table) <= 20:
            parts.append(as_html([block]))
        else:
            rest = Section("", block.table.iloc[12:], max(block.most, 500))
            parts.append(as_html([Section(block.title, block.table.head(12))]))
            parts.append(
                f"<details><summary>{len(rest.table):,} more rows</summary>"
                f"{as_html([rest])}</details>"
            )
    return "\n".join(parts)


def _figure(draw: Any, data: Any, description: str) -> str:
    """Drawn twice, so that the lettering has a legible size on a desk and on a phone."""
    parts = []
    for name, width in (("wide", 7.5), ("narrow", 3.7)):
        svg = render(draw(data, width), "svg", salt=name + description).decode()
        parts.append(f'<div class="{name}">{svg[svg.index("<svg") :]}</div>')
    return f'<figure role="img" aria-label="{description}">{"".join(parts)}</figure>'
