"""The steps of every command: load the problem, work, write the files, and only then print."""

import tomllib
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import yieldvendor as yv
from yieldvendor.analysis import parallel
from yieldvendor.cli import commands, terminal
from yieldvendor.cli.arguments import COMMANDS, PLOTS
from yieldvendor.cli.commands import Request, Result
from yieldvendor.common.errors import InputError
from yieldvendor.common.phrases import listing
from yieldvendor.common.progress import status_line
from yieldvendor.common.streams import chatter_to_standard_error
from yieldvendor.data.problem import Problem
from yieldvendor.reports.blocks import as_text
from yieldvendor.reports.files import json_text, write_csv, write_text, write_workbook
from yieldvendor.reports.latex import as_latex
from yieldvendor.reports.overwrite import check_can_write

DEEPEST_VALUE = 8  # lists and tables within one another, in --set; a real value has one or two


def run(args: Namespace) -> int:
    result = commands.init(args) if args.command == "init" else _work_and_write(args)
    terminal.show(json_text(result.json()) if args.json else as_text(result.blocks))
    return result.status


def _work_and_write(args: Namespace) -> Result:
    """Remarks wait for the files, so that a stream that fails or stalls cannot cost one."""
    problem = _load(args)
    warnings = list(problem.warnings)
    written = []
    try:
        _settle_outputs(args, problem)
        with _options(args, problem, warnings) as options:
            work = getattr(commands, args.command)
            result: Result = work(Request(problem, args, options, warnings))
        if result.table is not None:
            for path in args.output:
                warnings += _write(result, args.command, path)
                written.append(path)
    finally:
        for line in dict.fromkeys(warnings):
            terminal.remark(f"warning: {line}")
        for path in written:
            terminal.remark(f"wrote {path}")
    return result


def _load(args: Namespace) -> Problem:
    problem = yv.load(args.problem)
    changes = {name: _value(name, text) for name, text in args.set}
    for name in ("budget", "silo"):
        if getattr(args, name) is not None:
            changes.pop(f"constraints.{name}.max", None)
            flag = {name: getattr(args, name)}
            changes = flag | changes | flag  # first, so that --set can reach the row that it adds
    return problem.with_values(changes) if changes else problem


def _value(name: str, text: str) -> Any:
    """A number or a word is left for the problem to check. Nothing at all clears the cell."""
    if not text.startswith(("[", "{", '"')):
        return text or None
    too_deep = InputError(f"--set {name}: the value is nested more than {DEEPEST_VALUE} deep")
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except RecursionError:
        raise too_deep from None
    except ValueError:
        return text
    if not _nests_within(value, DEEPEST_VALUE):
        raise too_deep
    return value


def _nests_within(value: Any, depth: int) -> bool:
    if not isinstance(value, list | dict):
        return True
    items = value.values() if isinstance(value, dict) else value
    return depth > 0 and all(_nests_within(item, depth - 1) for item in items)


def _settle_outputs(args: Namespace, problem: Problem) -> None:
    """A file that cannot be written is refused before any work is done."""
    command = COMMANDS[args.command]
    if command.default_output and not args.output:
        args.output = [Path(command.default_output)]
    sources = list(problem.tables.files)
    if getattr(args, "plan", None):
        sources.append(args.plan)
    for path in args.output:
        if path.suffix.lower() not in command.writes:
            kinds = listing(command.writes)
            raise InputError(f"cannot write {path}: {args.command} writes {kinds} files")
        check_can_write(path, sources, args.overwrite, "--overwrite")


@contextmanager
def _options(args: Namespace, problem: Problem, warnings: list[str]) -> Iterator[dict[str, Any]]:
    """The keywords for the command's Python function."""
    command = COMMANDS[args.command]
    keys = [flag.key for flag in (*command.specific, *command.solving) if flag.option]
    options = {key: getattr(args, key) for key in keys if getattr(args, key) is not None}
    with ExitStack() as stack:
        if "log" in args and not args.log:  # the command solves, and no log would garble the line
            options["progress"] = stack.enter_context(status_line())
        if "solver_options" in options:  # one of them may turn on a log
            stack.enter_context(chatter_to_standard_error())
        is_one_task = args.command == "solve" and not problem.actions
        if is_one_task and (args.jobs > 1 or (args.jobs == 1 and args.scheduler)):
            flag = "--scheduler" if args.scheduler else "--jobs"
            warnings.append(f"{flag} is of no use here: one solve spreads only a problem's actions")
        elif "jobs" in args:
            executor = parallel.open_executor(args.jobs, args.scheduler)
            options["executor"] = stack.enter_context(executor)
        yield options


def _write(result: Result, command: str, path: Path) -> list[str]:
    """Write the file that the suffix asks for, and return any warnings."""
    suffix = path.suffix.lower()
    if suffix in PLOTS:
        from yieldvendor.reports.plots import plot
        from yieldvendor.reports.plots.style import save

        return save(plot(result.drawable), path)
    if suffix == ".json":
        write_text(path, json_text(result.json()) + "\n")
    elif suffix == ".csv":
        write_csv(path, result.table)
    elif suffix == ".tex":
        write_text(path, as_latex(result.table))
    else:
        write_workbook(path, {"plan" if command == "solve" else command: result.table})
    return []
