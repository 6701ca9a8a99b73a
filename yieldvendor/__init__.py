"""yieldvendor: the newsvendor problem with many inputs, many outputs and random yield.

Make a problem with `load` or `from_tables`. Find its best plan with `solve`, or take its Pyomo
model from `build_model`. `compare`, `evaluate`, `explain` and `validate` check a plan. `sweep`,
`sensitivity`, `frontier` and `value` solve many variants. `plot` and `report` show the results.

The names in `__all__` are the public interface. Each loads on first use, so `--help` is instant.

Examples
--------
>>> import yieldvendor as yv
>>> plan = yv.solve(yv.load("rice-mill").with_limits(budget=3e6))
>>> round(plan.expected_profit)
98771
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .common.printable import Printable

if TYPE_CHECKING:
    from .analysis.compare import Comparison, compare
    from .analysis.evaluate import Evaluation, evaluate
    from .analysis.explain import Explanation, explain
    from .analysis.frontier import frontier
    from .analysis.sensitivity import sensitivity
    from .analysis.sweep import sweep
    from .analysis.validate import Validation, validate
    from .analysis.value import value
    from .analysis.verdict import Verdict
    from .common.errors import (
        DataWarning,
        InfeasibleError,
        InputError,
        NoPlanError,
        UnboundedError,
        UnsupportedError,
        YieldvendorError,
    )
    from .data.load import from_tables, load
    from .data.problem import Problem
    from .data.save import save
    from .models.pyomo_parts.scenario_view import scenarios_of
    from .reports.plots import plot
    from .reports.report import report
    from .solvers.export import build_model
    from .solvers.first_stage.extension import add_cost
    from .solvers.methods.theorem2 import ranking
    from .solvers.plan import Plan
    from .solvers.proof.check import Status
    from .solvers.solve import solve

__version__ = "0.3.0"
__all__ = [
    "Comparison",
    "DataWarning",
    "Evaluation",
    "Explanation",
    "InfeasibleError",
    "InputError",
    "NoPlanError",
    "Plan",
    "Problem",
    "Status",
    "UnboundedError",
    "UnsupportedError",
    "Validation",
    "Verdict",
    "YieldvendorError",
    "add_cost",
    "build_model",
    "compare",
    "evaluate",
    "explain",
    "from_tables",
    "frontier",
    "load",
    "plot",
    "ranking",
    "report",
    "save",
    "scenarios_of",
    "sensitivity",
    "solve",
    "sweep",
    "validate",
    "value",
]

# The module that defines each public name.
_HOMES = {
    "Comparison": "analysis.compare",
    "DataWarning": "common.errors",
    "Evaluation": "analysis.evaluate",
    "Explanation": "analysis.explain",
    "InfeasibleError": "common.errors",
    "InputError": "common.errors",
    "NoPlanError": "common.errors",
    "Plan": "solvers.plan",
    "Problem": "data.problem",
    "Status": "solvers.proof.check",
    "UnboundedError": "common.errors",
    "UnsupportedError": "common.errors",
    "Validation": "analysis.validate",
    "Verdict": "analysis.verdict",
    "YieldvendorError": "common.errors",
    "add_cost": "solvers.first_stage.extension",
    "build_model": "solvers.export",
    "compare": "analysis.compare",
    "evaluate": "analysis.evaluate",
    "explain": "analysis.explain",
    "from_tables": "data.load",
    "frontier": "analysis.frontier",
    "load": "data.load",
    "plot": "reports.plots",
    "ranking": "solvers.methods.theorem2",
    "report": "reports.report",
    "save": "data.save",
    "scenarios_of": "models.pyomo_parts.scenario_view",
    "sensitivity": "analysis.sensitivity",
    "solve": "solvers.solve",
    "sweep": "analysis.sweep",
    "validate": "analysis.validate",
    "value": "analysis.value",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'yieldvendor' has no attribute '{name}'")
    public = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    if "options" in getattr(public, "__annotations__", ()):
        from .common.signatures import spell_out_options
        from .solvers.settings import Settings

        spell_out_options(public, Settings())
    globals()[name] = public  # so that this runs once
    return public


def __dir__() -> list[str]:
    return __all__


def _render(result: Printable, kind: str) -> str:
    from .reports.views import render

    return render(result, kind)


Printable.render = _render
