"""All that a report finds out about a problem. It is worked out once, for every writer."""

import platform
import re
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import Any, Unpack

import pandas as pd

from yieldvendor.analysis.compare import Comparison, compare, solver_and_version
from yieldvendor.analysis.evaluate import Evaluation, evaluate
from yieldvendor.analysis.explain import Explanation, explain
from yieldvendor.analysis.sensitivity import sensitivity
from yieldvendor.analysis.summary import DataSummary, summarise
from yieldvendor.common.errors import UnsupportedError
from yieldvendor.data.problem import Problem
from yieldvendor.solvers.methods.theorem2 import ranking
from yieldvendor.solvers.plan import Plan
from yieldvendor.solvers.settings import Options, Settings
from yieldvendor.solvers.solve import solve_with

SECRET = re.compile("password|secret|token|key|access|licen[cs]e", re.I)  # in an option's name
PAPER = (
    "Theorem 2 is from K. Amaruchkul (2019), Newsvendor Model for Multi-Inputs and -Outputs with "
    "Random Yield: Applications to Agricultural Processing Industries, Proceedings of ICORES 2019, "
    "pages 72 to 81, doi:10.5220/0007346900720081. It says to buy only the input with the highest "
    "critical ratio."
)


@dataclass(frozen=True, eq=False)
class Study:
    """A part that this problem cannot have is None, and the report passes over it."""

    problem: Problem
    plan: Plan
    comparison: Comparison
    explanation: Explanation | None
    evaluation: Evaluation
    distribution: pd.Series | None
    ranking: pd.DataFrame | None
    sensitivity: pd.DataFrame
    summary: DataSummary
    provenance: pd.DataFrame


def conduct_study(
    problem: Problem, *, executor: Executor | None = None, **options: Unpack[Options]
) -> Study:
    settings = Settings.of(options, "overwrite", "executor")
    tuning: dict[str, Any] = {key: value for key, value in options.items() if key != "method"}
    comparison = compare(problem, **tuning)
    plan = _chosen_plan(problem, comparison, settings)
    return Study(
        problem=problem,
        plan=plan,
        comparison=comparison,
        explanation=_explanation(plan, comparison),
        evaluation=evaluate(problem, plan.purchases, seed=plan.seed, extend=settings.extend),
        distribution=_distribution(plan),
        # A critical ratio takes no account of actions.
        ranking=None if problem.actions else ranking(problem).sort_values("rank"),
        sensitivity=sensitivity(problem, (-0.1, 0.1), executor=executor, **tuning),
        summary=summarise(problem),
        provenance=_provenance(problem, plan, settings),
    )


def _chosen_plan(problem: Problem, comparison: Comparison, settings: Settings) -> Plan:
    """That of the method or solver that the user named, or else the best."""
    if settings.method == "auto" and not settings.solver:
        return comparison.best
    for plan in comparison.results.values():
        if settings.method in ("auto", plan.method) and plan.solver == settings.solver:
            return plan
    return solve_with(problem, settings)


def _explanation(plan: Plan, comparison: Comparison) -> Explanation | None:
    if comparison.explanation is None or plan is comparison.best:
        return comparison.explanation
    return explain(plan.problem, plan.purchases)


def _distribution(plan: Plan) -> pd.Series | None:
    try:
        return plan.distribution()
    except UnsupportedError:
        return None


def _provenance(problem: Problem, plan: Plan, settings: Settings) -> pd.DataFrame:
    tables = problem.tables
    packages = "yieldvendor", "pyomo", "highspy", "numpy", "scipy", "pandas"
    facts = {
        "files": ", ".join(file.name for file in tables.files) or "none: tables from Python",
        "changed values": ", ".join(f"{path}={value}" for path, value in tables.changes) or "none",
        "extend": getattr(settings.extend, "__name__", "a function" if settings.extend else "none"),
        "method": plan.method,
        "solver": solver_and_version(replace(settings, method=plan.method)) or "none",
        "solver options": _options(settings.solver_options or {}),
        "seed": plan.seed,
        "tolerance": settings.tolerance,
        "demand points": settings.fixed_points or "as many as the tolerance needs",
        "sampling": settings.sampling,
        "versions": ", ".join(f"{name} {version(name)}" for name in packages),
        "Python": platform.python_version(),
    }
    return pd.Series(facts, name="value").astype(str).rename_axis("setting").to_frame()


def _options(options: Mapping[str, Any]) -> str:
    """A report is handed on, so it must not hold a commercial solver's credentials."""
    shown = {name: "(hidden)" if SECRET.search(str(name)) else options[name] for name in options}
    return ", ".join(f"{name}={value}" for name, value in shown.items()) or "none"
