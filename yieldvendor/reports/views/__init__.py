"""What is said about each kind of result. A new kind needs a function, and a line here."""

from functools import singledispatch
from typing import Any

import pandas as pd

from yieldvendor.analysis.compare import Comparison
from yieldvendor.analysis.evaluate import Evaluation
from yieldvendor.analysis.explain import Explanation
from yieldvendor.analysis.summary import DataSummary
from yieldvendor.analysis.validate import Validation
from yieldvendor.data.problem import Problem
from yieldvendor.reports.blocks import Block, as_html, as_text
from yieldvendor.reports.views.analyses import (
    frontier_view,
    sensitivity_view,
    sweep_view,
    validation_view,
    value_view,
)
from yieldvendor.reports.views.evaluation import evaluation_view
from yieldvendor.reports.views.optimality import comparison_view, explanation_view
from yieldvendor.reports.views.plan import plan_view
from yieldvendor.reports.views.problem import problem_view, summary_view
from yieldvendor.solvers.plan import Plan


@singledispatch
def view(result: object) -> list[Block]:
    raise TypeError(f"there is no view of a {type(result).__name__}")


view.register(Problem, problem_view)
view.register(Plan, plan_view)
view.register(Evaluation, evaluation_view)
view.register(Explanation, explanation_view)
view.register(Comparison, comparison_view)
view.register(Validation, validation_view)
view.register(DataSummary, summary_view)

# These analyses return plain pandas objects, which carry their kind in `attrs`.
BY_KIND = {
    "sweep": sweep_view,
    "sensitivity": sensitivity_view,
    "frontier": frontier_view,
    "value": value_view,
}


@view.register(pd.DataFrame)
@view.register(pd.Series)
def _by_kind(data: Any) -> list[Block]:
    return BY_KIND[data.attrs["kind"]](data)


def render(result: object, kind: str) -> str:
    """As Python shows it. The command prints warnings apart, on standard error."""
    blocks = view(result)
    if isinstance(result, Plan):
        blocks = [*blocks, *(f"Warning: {line}." for line in result.warnings)]
    return as_html(blocks) if kind == "html" else as_text(blocks)
