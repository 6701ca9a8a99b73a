"""All that a report finds out about a problem. It is worked out once, for every writer."""

import platform
import re
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from typing import Any, Unpack

import pandas as pd

from yieldvendor.analysis.compare import Comparison, compare, solver_and_version
from yieldvendor.analysis.evaluate import evaluate
from yieldvendor.analysis.explain import explain
from yieldvendor.analysis.sensitivity import sensitivity
from yieldvendor.analysis.summary import summarise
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


class Study:
    """A part that this problem cannot have is None, and the report passes over it."""

    def __init__(
        self, problem: Problem, *, executor: Executor | None = None, **options: Unpack[Options]
    ) -> None:
        settings = Settings.of(options, "overwrite", "executor")
        tuning: dict[str, Any] = {key: value for key, value in options.items() if key != "method"}
        self.problem = problem
        self.comparison = compare(problem, **tuning)
        self.plan = plan = _chosen_plan(problem, self.comparison, settings)
        self.explanation = self.comparison.explanation
        if self.explanation is not None and plan is not self.comparison.best:
            self.explanation = explain(plan.problem, plan.purchases)
        self.evaluation = evaluate(problem, plan.purchases, seed=plan.seed, extend=settings.extend)
        self.distribution: pd.Series | None = None
        with suppress(UnsupportedError):
            self.distribution = plan.distribution()
        # A critical ratio takes no account of actions.
        self.ranking = None if problem.actions else ranking(problem).sort_values("rank")
        self.sensitivity = sensitivity(problem, (-0.1, 0.1), executor=executor, **tuning)
        self.summary = summarise(problem)
        self.provenance = _provenance(problem, plan, settings)


def _chosen_plan(problem: Problem, comparison: Comparison, settings: Settings) -> Plan:
    """That of the method or solver that the user named, or else the best."""
    if settings.method == "auto" and not settings.solver:
        return comparison.best
    for plan in comparison.results.values():
        if settings.method in ("auto", plan.method) and plan.solver == settings.solver:
            return plan
    return solve_with(problem, settings)


def _provenance(problem: Problem, plan: Plan, settings: Settings) -> pd.DataFrame:
    tables = problem.tables
    packages = "yieldvendor", "pyomo", "highspy", "numpy", "scipy", "pandas"
    # A report is handed on, so it must not hold a commercial solver's credentials.
    options = settings.solver_options or {}
    shown = {name: "(hidden)" if SECRET.search(str(name)) else options[name] for name in options}
    facts = {
        "files": ", ".join(file.name for file in tables.files) or "none: tables from Python",
        "changed values": ", ".join(f"{path}={value}" for path, value in tables.changes) or "none",
        "extend": getattr(settings.extend, "__name__", "a function" if settings.extend else "none"),
        "method": plan.method,
        "solver": solver_and_version(replace(settings, method=plan.method)) or "none",
        "solver options": ", ".join(f"{name}={value}" for name, value in shown.items()) or "none",
        "seed": plan.seed,
        "tolerance": settings.tolerance,
        "demand points": settings.fixed_points or "as many as the tolerance needs",
        "sampling": settings.sampling,
        "versions": ", ".join(f"{name} {version(name)}" for name in packages),
        "Python": platform.python_version(),
    }
    return pd.Series(facts, name="value").astype(str).rename_axis("setting").to_frame()
