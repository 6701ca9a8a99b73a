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

import ast
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .common.printable import Printable

__version__ = "0.4.0"

# The one list of public names. Type checkers follow these imports, and `_homes` reads them.
if TYPE_CHECKING:
    from .analysis.compare import Comparison as Comparison
    from .analysis.compare import compare as compare
    from .analysis.evaluate import Evaluation as Evaluation
    from .analysis.evaluate import evaluate as evaluate
    from .analysis.explain import Explanation as Explanation
    from .analysis.explain import explain as explain
    from .analysis.frontier import frontier as frontier
    from .analysis.sensitivity import sensitivity as sensitivity
    from .analysis.sweep import sweep as sweep
    from .analysis.validate import Validation as Validation
    from .analysis.validate import validate as validate
    from .analysis.value import value as value
    from .analysis.verdict import Verdict as Verdict
    from .common.errors import DataWarning as DataWarning
    from .common.errors import InfeasibleError as InfeasibleError
    from .common.errors import InputError as InputError
    from .common.errors import NoPlanError as NoPlanError
    from .common.errors import UnboundedError as UnboundedError
    from .common.errors import UnsupportedError as UnsupportedError
    from .common.errors import YieldvendorError as YieldvendorError
    from .data.load import from_tables as from_tables
    from .data.load import load as load
    from .data.problem import Problem as Problem
    from .data.save import save as save
    from .models.pyomo_parts.scenario_view import scenarios_of as scenarios_of
    from .reports.plots import plot as plot
    from .reports.report import report as report
    from .solvers.export import build_model as build_model
    from .solvers.first_stage.extension import add_cost as add_cost
    from .solvers.methods.theorem2 import ranking as ranking
    from .solvers.plan import Plan as Plan
    from .solvers.proof.check import Status as Status
    from .solvers.solve import solve as solve


def _homes() -> dict[str, str | None]:
    """The module that defines each public name."""
    source = ast.parse(Path(__file__).read_bytes())
    block = next(node for node in source.body if isinstance(node, ast.If))
    imports = [node for node in block.body if isinstance(node, ast.ImportFrom)]
    return {alias.name: node.module for node in imports for alias in node.names}


_HOMES = _homes()
if not TYPE_CHECKING:  # a type checker would take a computed list to be empty
    __all__ = sorted(_HOMES)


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
    return sorted(_HOMES)


def _render(result: Printable, kind: str) -> str:
    from .reports.views import render

    return render(result, kind)


Printable.render = _render
