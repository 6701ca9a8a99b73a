"""What is said about each kind of result. A new kind needs a function, and a line here."""

from collections.abc import Callable
from typing import Any

from yieldvendor.analysis.compare import Comparison
from yieldvendor.analysis.evaluate import Evaluation
from yieldvendor.analysis.explain import Explanation
from yieldvendor.analysis.summary import DataSummary
from yieldvendor.analysis.validate import Validation
from yieldvendor.data.problem import Problem
from yieldvendor.reports.blocks import Block, as_html, as_text
from yieldvendor.reports.views import analyses
from yieldvendor.reports.views.evaluation import evaluation_view
from yieldvendor.reports.views.optimality import comparison_view, explanation_view
from yieldvendor.reports.views.plan import plan_view
from yieldvendor.reports.views.problem import problem_view, summary_view
from yieldvendor.solvers.plan import Plan

VIEWS: dict[type | str, Callable[[Any], list[Block]]] = {
    Problem: problem_view,
    Plan: plan_view,
    Evaluation: evaluation_view,
    Explanation: explanation_view,
    Comparison: comparison_view,
    Validation: analyses.validation_view,
    DataSummary: summary_view,
    # These analyses return plain pandas objects, which carry their kind in `attrs`.
    "sweep": analyses.sweep_view,
    "sensitivity": analyses.sensitivity_view,
    "frontier": analyses.frontier_view,
    "value": analyses.value_view,
}


def view(result: Any) -> list[Block]:
    kind = result.attrs["kind"] if hasattr(result, "attrs") else type(result)
    return VIEWS[kind](result)


def render(result: object, kind: str) -> str:
    """As Python shows it. The command prints warnings apart, on standard error."""
    blocks = view(result)
    if isinstance(result, Plan):
        blocks = [*blocks, *(f"Warning: {line}." for line in result.warnings)]
    return as_html(blocks) if kind == "html" else as_text(blocks)
