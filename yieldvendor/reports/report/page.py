"""The report as one HTML page that needs no network."""

from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from yieldvendor.reports.blocks import Block, Section, as_html, units, without_empty
from yieldvendor.reports.files import write_text
from yieldvendor.reports.plots.distribution import distribution_plot
from yieldvendor.reports.plots.sensitivity import tornado_plot
from yieldvendor.reports.plots.style import render
from yieldvendor.reports.report.brief import what_could_go_wrong, what_limits_it
from yieldvendor.reports.report.study import PAPER, Study
from yieldvendor.reports.views import plan as plan_views
from yieldvendor.reports.views.evaluation import distribution_section, evaluation_sections
from yieldvendor.reports.views.optimality import methods_section, purchases_section, reasons
from yieldvendor.reports.views.problem import summary_view
from yieldvendor.solvers.linear.model_files import SIGNATURE
from yieldvendor.solvers.plan import Plan


def write_as_page(study: Study, path: Path) -> None:
    body = "\n".join(f"<h2>{title}</h2>\n{html}" for title, html in _chapters(study).items())
    page = f"""<!DOCTYPE html>
<!-- {SIGNATURE} -->
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{escape(study.problem.name)}</title>
<style>
{Path(__file__).with_name("page.css").read_text(encoding="utf-8")}</style>
</head>
<body>
<main>
<h1>{escape(study.problem.name)}</h1>
{_opening(study)}
{body}
</main>
</body>
</html>
"""
    write_text(path, page)


def _opening(study: Study) -> str:
    """All that a reader with one minute needs."""
    plan = study.plan
    cautions = [f"Warning: {line}." for line in plan.warnings]
    cautions += [f"Contradiction: {line}." for line in study.comparison.contradictions]
    if plan.status != "optimal":
        cautions.append("This plan is not proven to be the best; see how it was checked, below.")
    points = {"Limits": what_limits_it(study), "Risks": what_could_go_wrong(study)}
    lines = [f'<p class="decision">{escape(plan_views.decision(plan))}</p>']
    lines += [f'<p class="caution">{escape(line)}</p>' for line in cautions]
    for title, sentences in points.items():
        if sentences:
            lines.append(f"<p><strong>{title}.</strong> {escape(' '.join(sentences))}</p>")
    lines.append(_tornado(study) if study.distribution is None else _histogram(plan))
    return "\n".join(lines)


def _chapters(study: Study) -> dict[str, str]:
    """The HTML under each heading, in order. An empty one is left out."""
    plan = study.plan
    by_output, by_scenario, by_both = evaluation_sections(study.evaluation)
    if len(study.problem.scenarios) == 1:  # these would repeat the table by output
        by_scenario = by_both = Section("", pd.DataFrame())
    decisions = [plan_views.bought_section(plan), *plan_views.action_sections(plan)]
    decisions += [plan_views.variables_section(plan), plan_views.not_bought_section(plan)]
    chapters = {
        "The plan": _html(*decisions, *plan.notes),
        "What limits it": _html(plan_views.limits_section(plan)),
        "What could go wrong": _risks(study, by_scenario),
        "What is made and sold": _html(by_output, by_both),
        "What was read": _html(*summary_view(study.summary)),
        "How the plan was checked": _checks(study),
    }
    return {title: html for title, html in chapters.items() if html}


def _risks(study: Study, by_scenario: Section) -> str:
    scenarios = _html(by_scenario, *plan_views.probability_blocks(study.plan))
    if study.distribution is None:  # the tornado is then the picture at the top
        return scenarios
    spread = _html(distribution_section(study.problem, study.distribution))
    return f"{spread}{scenarios}<h3>If the data is wrong</h3>{_tornado(study)}"


def _checks(study: Study) -> str:
    comparison = study.comparison
    proof = plan_views.proof(study.plan)
    methods = _html(proof, methods_section(comparison), purchases_section(comparison))
    if study.explanation is not None:
        methods += f"<h3>The optimality condition</h3>{_html(*reasons(study.explanation))}"
    theorem = _html(comparison.theorem2.message, PAPER, *_ranking(study))
    provenance = _html(Section("To reproduce this", study.provenance))
    return f"{methods}<h3>Theorem 2</h3>{theorem}{provenance}"


def _ranking(study: Study) -> list[Block]:
    if study.ranking is None:
        return []
    price = units(study.problem.currency, study.problem.unit).price
    heads = {
        "rank": "rank",
        "overage": f"overage{price}",
        "underage": f"underage{price}",
        "critical_ratio": "critical ratio",
    }
    table = study.ranking[list(heads)].rename(columns=heads)
    return [
        "Overage is what a unit loses if all its output is left over, and underage is what it "
        "gains if all is sold.",
        Section("", table, len(table)),
    ]


def _histogram(plan: Plan) -> str:
    caption = (
        "The chance of each level of profit under this plan. Any losses are in orange. "
        "CVaR is the average profit in the worst seasons."
    )
    return _figure(distribution_plot, plan, "The chance of each level of profit", caption)


def _tornado(study: Study) -> str:
    figure = "profit" if study.problem.risk.neutral else "objective"
    caption = (
        f"Each bar is the best plan's {figure} when one factor is 10% lower or higher. "
        "Of the inputs' costs, at most four are shown."
    )
    return _figure(tornado_plot, study.sensitivity, f"Tornado diagram of {figure}", caption)


def _html(*blocks: Block) -> str:
    return as_html(blocks, fold=True) if without_empty(blocks) else ""


def _figure(draw: Any, data: Any, description: str, caption: str) -> str:
    """Drawn twice, so that the lettering has a legible size on a desk and on a phone."""
    parts = []
    for name, width in (("wide", 7.5), ("narrow", 3.7)):
        svg = render(draw(data, width), "svg", salt=name + description).decode()
        parts.append(f'<div class="{name}">{svg[svg.index("<svg") :]}</div>')
    picture = f'<div role="img" aria-label="{description}">{"".join(parts)}</div>'
    return f"<figure>{picture}<figcaption>{caption}</figcaption></figure>"
