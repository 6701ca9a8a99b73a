"""The report as one HTML page that needs no network."""

from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any

from yieldvendor.reports.blocks import Block, Section, as_html, units
from yieldvendor.reports.files import write_text
from yieldvendor.reports.plots.distribution import distribution_plot
from yieldvendor.reports.plots.sensitivity import tornado_plot
from yieldvendor.reports.plots.style import render
from yieldvendor.reports.report.study import LeftOut, Study
from yieldvendor.reports.views.evaluation import distribution_section, evaluation_sections
from yieldvendor.reports.views.optimality import findings, reasons
from yieldvendor.reports.views.plan import (
    action_sections,
    bought_section,
    decision,
    limits_section,
    not_bought_section,
    probability_blocks,
    proof,
    variables_section,
)
from yieldvendor.reports.views.problem import summary_view
from yieldvendor.solvers.plan import Plan


def write_as_page(study: Study, path: Path) -> None:
    write_text(path, _page(study))


def _chapters(study: Study) -> dict[str, str]:
    """The HTML under each heading, in order. An empty one is left out."""
    chapters = {
        "The plan": _plan(study.plan),
        "The methods side by side": _methods(study),
        "Input ranking": _ranking(study),
        "Limits and shadow prices": _limits(study),
        "The optimality condition": _explanation(study),
        "Outputs by scenario": _html(*evaluation_sections(study.evaluation)),
        "Profit distribution": _distribution(study),
        "What moves the profit": _sensitivity(study),
        "What was read": _html(*summary_view(study.summary)),
        "To reproduce this": _html(Section("", study.provenance)),
    }
    return {title: html for title, html in chapters.items() if html}


def _plan(plan: Plan) -> str:
    return _html(
        bought_section(plan),
        *action_sections(plan),
        *probability_blocks(plan),
        not_bought_section(plan),
        variables_section(plan),
    )


def _ranking(study: Study) -> str:
    if isinstance(study.ranking, LeftOut):
        return _html(study.ranking.sentence)
    price = units(study.problem.currency, study.problem.unit).price
    heads = {
        "rank": "rank",
        "overage": f"overage{price}",
        "underage": f"underage{price}",
        "critical_ratio": "critical ratio",
    }
    table = study.ranking[list(heads)].rename(columns=heads)
    return _html(
        "Overage is what a unit loses if all its output is left over, and underage what it "
        "gains if all is sold. Theorem 2 buys only the input with the highest critical ratio.",
        Section("", table, len(table)),
    )


def _limits(study: Study) -> str:
    return _html(limits_section(study.plan) if len(study.plan.limits) else "There are no limits.")


def _methods(study: Study) -> str:
    return _html(*findings(replace(study.comparison, explanation=None)))  # it has its own chapter


def _explanation(study: Study) -> str:
    return "" if study.explanation is None else _html(*reasons(study.explanation))


def _distribution(study: Study) -> str:
    if isinstance(study.distribution, LeftOut):
        return _html(study.distribution.sentence)
    figure = _figure(distribution_plot, study.plan, "The chance of each level of profit")
    return figure + _html(distribution_section(study.problem, study.distribution))


def _sensitivity(study: Study) -> str:
    figure = "profit" if study.problem.risk.neutral else "objective"
    caption = _html(
        f"Each bar is the best plan's {figure} when one factor is 10% lower or higher. "
        "Of the inputs' costs, the four that matter most are shown."
    )
    return caption + _figure(tornado_plot, study.sensitivity, f"Tornado diagram of {figure}")


def _page(study: Study) -> str:
    plan = study.plan
    opening = [proof(plan), *plan.notes, *(f"Warning: {line}." for line in plan.warnings)]
    body = "\n".join(f"<h2>{title}</h2>\n{html}" for title, html in _chapters(study).items())
    return f"""<!DOCTYPE html>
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
<p class="decision">{escape(decision(plan))}</p>
{as_html(opening)}
{body}
</main>
</body>
</html>
"""


def _html(*blocks: Block) -> str:
    return as_html(blocks, fold=True)


def _figure(draw: Any, data: Any, description: str) -> str:
    """Drawn twice, so that the lettering has a legible size on a desk and on a phone."""
    parts = []
    for name, width in (("wide", 7.5), ("narrow", 3.7)):
        svg = render(draw(data, width), "svg", salt=name + description).decode()
        parts.append(f'<div class="{name}">{svg[svg.index("<svg") :]}</div>')
    return f'<figure role="img" aria-label="{description}">{"".join(parts)}</figure>'
