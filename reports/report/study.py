"""All that a report finds out about a problem. It is worked out once, for every writer."""

import platform
from concurrent.futures import Executor
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, Unpack

import pandas as pd

from yieldvendor.analysis.compare import Comparison, compare
from yieldvendor.analysis.evaluate import Evaluation, evaluate
from yieldvendor.analysis.sensitivity import sensitivity
from yieldvendor.data.problem import Problem
from yieldvendor.solvers.plan import Plan
from yieldvendor.solvers.settings import Options, Settings
from yieldvendor.solvers.solve import solve_with
from yieldvendor.solvers.theorem2 import ranking


@dataclass(frozen=True, eq=False)
class Study:
    problem: Problem
    plan: Plan
    comparison: Comparison
    evaluation: Evaluation
    distribution: pd.Series
    ranking: pd.DataFrame
    sensitivity: pd.DataFrame
    provenance: pd.DataFrame


def conduct_study(
    problem: Problem, *, executor: Executor | None = None, **options: Unpack[Options]
) -> Study:
    settings = Settings(**options)
    tuning: dict[str, Any] = {key: value for key, value in options.items() if key != "method"}
    comparison = compare(problem, **tuning)
    plan = comparison.best
    if settings.method != "auto":
        plan = comparison.results.get(settings.method) or solve_with(problem, settings)
    return Study(
        problem=problem,
        plan=plan,
        comparison=comparison,
        evaluation=evaluate(problem, plan.purchases, seed=plan.seed),
        distribution=plan.distribution(),
        ranking=ranking(problem).sort_values("rank"),
        sensitivity=sensitivity(problem, (-0.1, 0.1), executor=executor, **tuning),
        provenance=_provenance(problem, plan, settings),
    )


def _provenance(problem: Problem, plan: Plan, settings: Settings) -> pd.DataFrame:
    tables = problem.tables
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
