"""One function for each command: from arguments to a result."""

import shlex
import sys
import tomllib
from argparse import Namespace
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import yieldvendor as yv
from yieldvendor.cli.output import Result, check_paths, progress_line, warn, write
from yieldvendor.common.errors import InputError
from yieldvendor.common.faults import Faults
from yieldvendor.common.plain import plain
from yieldvendor.data.files.disk import replacing
from yieldvendor.data.plans import read_plan
from yieldvendor.data.problem import Problem
from yieldvendor.data.save import write_starter
from yieldvendor.reports.blocks import as_text
from yieldvendor.reports.files import json_text
from yieldvendor.reports.summaries import as_json, summary
from yieldvendor.reports.views import distribution_section, plan_table, view

OPTIONS = {"method", "points", "sampling", "seed", "tolerance", "time_limit"}
OPTIONS |= {"replications", "samples", "confidence", "primary", "weights"}
DEFAULT_OUTPUT = {"export": "model.lp", "report": "report.html"}


def run(args: Namespace) -> int:
    result = _init(args) if args.command == "init" else _on_a_problem(args)
    print(json_text(result.json()) if args.json else as_text(result.blocks))
    return result.status


def _on_a_problem(args: Namespace) -> Result:
    problem = yv.load(args.problem)
    changes = {path: _parsed(text) for path, text in args.set}
    changes |= {
        name: top for name in ("budget", "silo") if (top := getattr(args, name)) is not None
    }
    problem = problem.with_values(changes) if changes else problem
    warn(problem.warnings)
    if args.command in DEFAULT_OUTPUT and not args.output:
        args.output = [Path(DEFAULT_OUTPUT[args.command])]
    plans = filter(None, [getattr(args, "plan", None)])
    check_paths(args.command, args.output, [*problem.tables.files, *plans])
    options = {
        key: value for key, value in vars(args).items() if key in OPTIONS and value is not None
    }
    with ExitStack() as stack:
        if args.command != "evaluate":
            options["progress"] = stack.enter_context(progress_line())
        if "jobs" in args:
            from yieldvendor.analysis.parallel import open_executor

            options["executor"] = stack.enter_context(open_executor(args.jobs, args.scheduler))
        result = HANDLERS[args.command](problem, args, options)
    warn(line for line in result.warnings if line not in problem.warnings)
    for path in args.output if result.table is not None else ():
        write(result, args.command, path)
        print(f"wrote {path}", file=sys.stderr)
    return result


def _parsed(text: str) -> Any:
    """A number or a word is left for the problem to check. Nothing at all clears the cell."""
    try:
        return (
            tomllib.loads(f"v = {text}")["v"] if text.startswith(("[", "{", '"')) else text or None
        )
    except tomllib.TOMLDecodeError:
        return text


def _purchases(problem: Problem, args: Namespace) -> dict[str, Any] | None:
    if args.plan and args.buy:
        raise InputError("give the plan by --plan or by --buy, not both")
    if len(dict(args.buy)) < len(args.buy):
        raise InputError("--buy names an input twice")
    try:
        bought = {name: float(text) for name, text in args.buy}
    except ValueError as error:
        raise InputError(f"--buy takes INPUT=QUANTITY: {error}") from None
    if args.plan:
        bought = read_plan(args.plan, problem, faults := Faults())
        warn(faults.warnings)
    return bought if args.plan or bought else None


def _with_distribution(answer: Any, args: Namespace, result: Result) -> Result:
    if args.distribution:
        figures = answer.distribution()
        result.blocks.append(distribution_section(answer.problem, figures))
        result.json = lambda: answer.to_dict() | {"distribution": plain(figures) | figures.attrs}
    return result


def _solve(problem: Problem, args: Namespace, options: dict[str, Any]) -> Result:
    plan = yv.solve(problem, **options)
    result = Result(view(plan), plan.to_dict, plan_table(plan), plan, plan.warnings)
    return _with_distribution(plan, args, result)


def _evaluate(problem: Problem, args: Namespace, options: dict[str, Any]) -> Result:
    if (purchases := _purchases(problem, args)) is None:
        raise InputError("give a plan, by --plan FILE or --buy INPUT=QUANTITY")
    found = yv.evaluate(problem, purchases, **options)
    return _with_distribution(
        found, args, Result(view(found), found.to_dict, found.by_scenario_and_output)
    )


def _compare(problem: Problem, args: Namespace, options: dict[str, Any]) -> Result:
    found = yv.compare(problem, **options)
    return Result(view(found), found.to_dict, found.table, status=3 * bool(found.contradictions))


def _validate(problem: Problem, args: Namespace, options: dict[str, Any]) -> Result:
    found = yv.validate(problem, _purchases(problem, args), **options)
    return Result(view(found), found.to_dict, found.table.rename_axis("measure"))


def _analysis(problem: Problem, args: Namespace, options: dict[str, Any]) -> Result:
    if args.command == "sweep":
        options["vary"] = dict(args.vary)
        if len(options["vary"]) < len(args.vary):
            raise InputError("--vary names a parameter twice")
    if args.command == "sensitivity":
        options["changes"] = [args.percent / part for part in (-100, -200, 200, 100)]
    data = getattr(yv, args.command)(problem, **options)
    table = data if data.ndim == 2 else data.to_frame()
    return Result(
        summary(data), lambda: as_json(data) | {"warnings": problem.warnings}, table, data
    )


def _export(problem: Problem, args: Namespace, options: dict[str, Any]) -> Result:
    from yieldvendor.solvers.linear.model_files import MINIMISES, write_model

    model = yv.build_model(problem, **options)
    for path in args.output:
        with replacing(path) as scratch:
            write_model(model, scratch, path.suffix.lower())
    result = _wrote(args.output)
    if any(path.suffix.lower() == ".mps" for path in args.output):
        result.blocks.append(MINIMISES)
        result.json = lambda: {"files": list(map(str, args.output)), "notes": [MINIMISES]}
    return result


def _report(problem: Problem, args: Namespace, options: dict[str, Any]) -> Result:
    comparisons = [yv.report(problem, path, **options) for path in args.output]
    return _wrote(args.output, status=3 * bool(comparisons[0].contradictions))


def _init(args: Namespace) -> Result:
    path = args.output or Path(Path(args.problem).stem)
    write_starter(args.problem, path)
    result = _wrote([path])
    result.blocks.append(f"Edit it, then run: yieldvendor solve {shlex.quote(str(path))}")
    return result


def _wrote(paths: list[Path], status: int = 0) -> Result:
    names = [str(path) for path in paths]
    return Result([f"Wrote {name}." for name in names], lambda: {"files": names}, status=status)


HANDLERS: dict[str, Callable[[Problem, Namespace, dict[str, Any]], Result]] = {
    "solve": _solve,
    "compare": _compare,
    "evaluate": _evaluate,
    "validate": _validate,
    "export": _export,
    "report": _report,
    **dict.fromkeys(("sweep", "sensitivity", "value", "frontier"), _analysis),
}
