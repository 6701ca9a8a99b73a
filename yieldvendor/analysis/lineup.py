"""The runs that `compare` makes, and which of the user's solver options each one gets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import Any

from yieldvendor.common.errors import InputError, NoPlanError
from yieldvendor.common.phrases import listing
from yieldvendor.data.load import from_tables
from yieldvendor.solvers.linear.through_pyomo import check_installed, quietly, version_of
from yieldvendor.solvers.nlp.method import load_cyipopt
from yieldvendor.solvers.settings import Settings
from yieldvendor.solvers.solve import solve_with

OWN_SOLVERS = {"saa": "HiGHS", "cuts": "HiGHS", "nlp": "Ipopt"}


@dataclass(frozen=True)
class Lineup:
    """`runs` has the settings for each result's name. `notes` say where each option went."""

    runs: dict[str, Settings]
    notes: tuple[str, ...]


def line_up(settings: Settings, solvers: Sequence[str]) -> Lineup:
    """`settings.solver` runs saa in place of HiGHS, and each of `solvers` runs it once more."""
    bare = replace(settings, solver=None, solver_options=None)
    runs = {}
    for method, solver in [
        ("saa", settings.solver),
        *(("saa", solver) for solver in solvers),
        ("cuts", None),
        ("nlp", None),
        ("theorem2", None),
    ]:
        name = method if solver is None else f"{method}:{solver}"
        runs[name] = replace(bare, method=method, solver=solver)
        if solver is not None:
            check_installed(solver)
    return _with_options(runs, dict(settings.solver_options or {}))


def solver_and_version(run: Settings) -> str | None:
    if run.solver:
        return f"{run.solver} {version_of(run.solver)}".strip()
    if run.method == "nlp":
        return f"Ipopt {'.'.join(map(str, load_cyipopt().IPOPT_VERSION))}"
    return f"HiGHS {version('highspy')}" if _solver_of(run) else None


def _solver_of(run: Settings) -> str | None:
    return run.solver or OWN_SOLVERS.get(run.method)


def _with_options(runs: dict[str, Settings], options: dict[str, Any]) -> Lineup:
    """Solvers name their options differently, so each gets those that it takes."""
    a_run_of = {solver: run for run in runs.values() if (solver := _solver_of(run))}
    taken: dict[str | None, dict[str, Any]] = {solver: {} for solver in a_run_of}
    notes = []
    for key, value in options.items():
        takers = [solver for solver, run in a_run_of.items() if _takes(run, key, value)]
        others = [solver for solver in a_run_of if solver not in takers]
        if not takers:
            raise InputError(
                f"no solver here takes the option {key}={value}; tried {listing(others)}"
            )
        for solver in takers:
            taken[solver][key] = value
        note = f"The solver option {key}={value} is for {listing(takers)}"
        notes.append(f"{note}; {listing(others)} cannot take it." if others else f"{note}.")
    with_own = {
        name: replace(run, solver_options=taken.get(_solver_of(run)) or None)
        for name, run in runs.items()
    }
    return Lineup(with_own, tuple(notes))


def _takes(run: Settings, key: str, value: Any) -> bool:
    """Only the solver knows its options, so it is tried on a problem with one input."""
    tiny = from_tables(
        [{"input": "x", "cost": 1}],
        [{"output": "y", "price": 2, "distribution": "uniform", "low": 0, "high": 1}],
        [{"input": "x", "y": 1}],
    )
    trial = Settings(run.method, points=2, solver=run.solver, solver_options={key: value})
    try:
        with quietly():
            solve_with(tiny, trial)
    except InputError:
        return False
    except NoPlanError:  # it took the option, and was stopped by it
        pass
    return True
