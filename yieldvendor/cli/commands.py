"""One function for each command, under its name: from a request to a result."""

import shlex
from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

import yieldvendor as yv
from yieldvendor.analysis.summary import summarise
from yieldvendor.cli.arguments import PLOTS
from yieldvendor.common.errors import Faults, InputError
from yieldvendor.common.plain import plain
from yieldvendor.data.files.disk import replacing
from yieldvendor.data.plans import read_plan
from yieldvendor.data.problem import Problem
from yieldvendor.data.save import write_starter
from yieldvendor.reports.blocks import Block
from yieldvendor.reports.frames import as_json, panel_parameters
from yieldvendor.reports.views import view
from yieldvendor.reports.views.evaluation import distribution_section
from yieldvendor.reports.views.plan import plan_table
from yieldvendor.solvers.linear.model_files import MINIMISES, write_model

CONTRADICTION = 3  # the exit status if one method's plan beats another's bound


@dataclass(frozen=True)
class Request:
    """`options` are keywords for the Python function. A command may add to `warnings`."""

    problem: Problem
    args: Namespace
    options: dict[str, Any]
    warnings: list[str]


@dataclass(frozen=True)
class Result:
    """The same answer for each audience. `json` is a function, as it can be large."""

    blocks: list[Block]
    json: Callable[[], dict[str, Any]]
    table: pd.DataFrame | None = None
    drawable: Any = None
    status: int = 0

    def followed_by(self, block: Block, **keys: Any) -> "Result":
        """With one more block in print, and these keys in the JSON."""
        return replace(self, blocks=[*self.blocks, block], json=lambda: self.json() | keys)


def check(request: Request) -> Result:
    found = summarise(request.problem)
    return Result(view(found), found.to_dict, found.inputs)


def solve(request: Request) -> Result:
    plan = yv.solve(request.problem, **request.options)
    request.warnings.extend(plan.warnings)
    result = Result(view(plan), plan.to_dict, plan_table(plan), drawable=plan)
    return _with_distribution(result, plan) if request.args.distribution else result


def compare(request: Request) -> Result:
    found = yv.compare(request.problem, **request.options)
    status = CONTRADICTION if found.contradictions else 0
    return Result(view(found), found.to_dict, found.table, status=status)


def evaluate(request: Request) -> Result:
    purchases = _purchases(request)
    if purchases is None:
        raise InputError("give a plan, by --plan FILE or --buy INPUT=QUANTITY")
    found = yv.evaluate(request.problem, purchases, **request.options)
    result = Result(view(found), found.to_dict, found.by_scenario_and_output)
    return _with_distribution(result, found) if request.args.distribution else result


def explain(request: Request) -> Result:
    found = yv.explain(request.problem, _purchases(request))
    return Result(view(found), found.to_dict, found.by_input)


def validate(request: Request) -> Result:
    found = yv.validate(request.problem, _purchases(request), **request.options)
    return Result(view(found), found.to_dict, found.table.rename_axis("measure"))


def sweep(request: Request) -> Result:
    vary = request.args.vary
    if any(path.suffix.lower() in PLOTS for path in request.args.output):
        panel_parameters({name: len(set(vary[name])) for name in vary})  # refuses before solving
    return _analysed(request, yv.sweep(request.problem, vary, **request.options))


def sensitivity(request: Request) -> Result:
    most = request.args.percent / 100
    changes = [-most, -most / 2, most / 2, most]
    return _analysed(request, yv.sensitivity(request.problem, changes, **request.options))


def value(request: Request) -> Result:
    return _analysed(request, yv.value(request.problem, **request.options))


def frontier(request: Request) -> Result:
    return _analysed(request, yv.frontier(request.problem, **request.options))


def export(request: Request) -> Result:
    paths = request.args.output
    model = yv.build_model(request.problem, **request.options)
    for path in paths:
        with replacing(path) as scratch:
            write_model(model, scratch, path.suffix.lower())
    result = _wrote(paths)
    if any(path.suffix.lower() == ".mps" for path in paths):
        return result.followed_by(MINIMISES, notes=[MINIMISES])
    return result


def report(request: Request) -> Result:
    from yieldvendor.reports.report import WRITERS  # here, since matplotlib is slow to load
    from yieldvendor.reports.report.study import Study

    found = Study(request.problem, **request.options)
    for path in request.args.output:
        WRITERS[path.suffix.lower()](found, path)
    status = CONTRADICTION if found.comparison.contradictions else 0
    return replace(_wrote(request.args.output), status=status)


def init(args: Namespace) -> Result:
    path = args.output or Path(Path(args.problem).stem)
    write_starter(args.problem, path)
    advice = f"Edit it, then run: yieldvendor solve {shlex.quote(str(path))}"
    return _wrote([path]).followed_by(advice)


def _purchases(request: Request) -> dict[str, Any] | None:
    """The plan that --plan or --buy gives, if either does."""
    args = request.args
    if args.plan and args.buy:
        raise InputError("give the plan by --plan or by --buy, not both")
    if args.plan:
        faults = Faults()
        purchases = read_plan(args.plan, request.problem, faults)
        request.warnings.extend(faults.warnings)
        return purchases
    try:
        return {name: float(text) for name, text in args.buy.items()} or None
    except ValueError as error:
        raise InputError(f"--buy takes INPUT=QUANTITY: {error}") from None


def _with_distribution(result: Result, found: Any) -> Result:
    figures = found.distribution()
    section = distribution_section(found.problem, figures)
    return result.followed_by(section, distribution=plain(figures) | figures.attrs)


def _analysed(request: Request, data: pd.DataFrame | pd.Series) -> Result:
    request.warnings.extend(data.attrs.get("warnings", ()))
    warnings = {"warnings": request.warnings}  # to which writing a file may add
    return Result(view(data), lambda: as_json(data) | warnings, pd.DataFrame(data), drawable=data)


def _wrote(paths: Sequence[Path]) -> Result:
    names = [str(path) for path in paths]
    return Result([f"Wrote {name}." for name in names], lambda: {"files": names})
