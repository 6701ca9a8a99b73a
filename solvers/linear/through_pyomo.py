"""Any LP or MILP solver that Pyomo's `SolverFactory` knows.

Little is taken on an interface's word. GLPK's calls some infeasible LPs unbounded, and CBC's hands
back the point at which it stopped, feasible or not. So a point counts only if it is feasible, its
objective is worked out here, and a MILP's bound is read as `dialects.py` says.
"""

import io
import math
import re
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext, redirect_stderr, redirect_stdout
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.common.tee import TeeStream, capture_output
from pyomo.common.tempfiles import TempfileManager
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError, NoPlanError, UnsupportedError
from yieldvendor.common.phrases import listing
from yieldvendor.models.first_stage import Model
from yieldvendor.solvers.linear.conversion import as_model, row_duals_of, values_of, whole_bounds
from yieldvendor.solvers.linear.dialects import UNKNOWN, Run, dialect_of, in_full_precision
from yieldvendor.solvers.linear.program import Program, Solution
from yieldvendor.solvers.linear.scaling import Scaling
from yieldvendor.solvers.linear.scheduler import fresh_scheduler
from yieldvendor.solvers.search.clock import Clock

STATUS = {
    "optimal": "optimal",
    "globallyOptimal": "optimal",
    "locallyOptimal": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "infeasibleOrUnbounded": "unbounded",
    "error": "failed",
    "solverFailure": "failed",
    "internalSolverError": "failed",
}
# In scaled units. It only tells a solution from an unfinished search; the final check is stricter.
FEASIBLE = 1e-3
ONE_AT_A_TIME = threading.RLock()  # Pyomo's scratch files and captured streams are the process's


class PyomoSolver:
    """The solver for a name such as "cbc"."""

    def __init__(
        self, name: str, options: Mapping[str, Any] | None = None, log: bool = False
    ) -> None:
        check_installed(name)
        self._name = name
        self._dialect = dialect_of(name)
        self._users_options = {str(key): value for key, value in (options or {}).items()}
        self._log = log

    def solve(self, program: Program, clock: Clock, gap: float) -> Solution:
        money = 1 / self._dialect.magnify
        scaling = Scaling(np.ones(program.width), np.ones(program.height), money)
        return scaling.unscaled(self._solve(scaling.scaled(program), clock, gap))

    def _solve(self, program: Program, clock: Clock, gap: float) -> Solution:
        if _plainly_infeasible(program):
            return Solution("infeasible")
        if clock.expired:
            return Solution("stopped")
        is_mip = bool(program.integer.any())
        m = as_model(program, with_duals=self._dialect.has_duals and not is_mip)
        seconds = clock.remaining
        if not seconds:  # which many solvers would take for no limit
            return Solution("stopped")
        log = io.StringIO()
        try:
            with quietly(log, echo=self._log), fresh_scheduler():
                results = self._run(m, seconds, gap)
        except Exception as error:  # each interface has its own, and passes on its solver's
            self._check_options(f"{log.getvalue()}\n{error}")
            if clock.expired or isinstance(error, subprocess.TimeoutExpired):
                return Solution("stopped")
            raise self._failure(error, log.getvalue()) from error
        self._check_options(log.getvalue())
        return self._solution(program, m, results, log.getvalue())

    def _solution(self, program: Program, m: Model, results: Any, log: str) -> Solution:
        status = self._status(results, log)
        if status in ("infeasible", "unbounded"):
            return Solution(status)
        with quietly():
            values = _point(program, m, results)
        if values is None:
            return Solution("stopped" if status == "stopped" else "failed")
        objective = float(program.cost @ values + program.offset)
        if not program.integer.any():
            return Solution(status, values, objective, row_duals=row_duals_of(m, program))
        reported = results.problem.lower_bound
        is_a_bound = isinstance(reported, int | float) and math.isfinite(reported)
        run = Run(-objective, float(reported) if is_a_bound else -math.inf, log)
        return Solution(status, values, objective, -self._dialect.bound(run))

    def _run(self, m: Model, seconds: float, gap: float) -> Any:
        solver = pyo.SolverFactory(self._name)
        if self._dialect.whole_seconds and math.isfinite(seconds):
            seconds = math.ceil(seconds)
        by_pyomo = math.isfinite(seconds) and not self._dialect.seconds
        limit = {"timelimit": seconds} if by_pyomo else {}
        for key, value in self._options(seconds, gap).items():
            solver.options[key] = value
        if isinstance(solver, PersistentSolver):
            solver.set_instance(m)
        with in_full_precision(solver) if self._name == "cbc" else nullcontext():
            return solver.solve(m, tee=True, load_solutions=False, **limit)

    def _options(self, seconds: float, gap: float) -> dict[str, Any]:
        """The user's come last, and so overrule ours under any spelling."""
        dialect = self._dialect
        options = dict(dialect.options)
        if dialect.gap:
            options[dialect.gap] = gap
        if dialect.seconds and math.isfinite(seconds):
            options[dialect.seconds] = seconds
        for key, value in self._users_options.items():
            is_switch = dialect.has_switches and (value is True or value is None)
            options[key] = "" if is_switch else value
        return options

    def _status(self, results: Any, log: str) -> str:
        for status, pattern in self._dialect.statuses.items():
            if re.search(pattern, log):
                return status
        return STATUS.get(results.solver.termination_condition.name, "stopped")

    def _check_options(self, log: str) -> None:
        if not (self._users_options and self._dialect.refusal):
            return
        for line in log.splitlines():
            if re.search(self._dialect.refusal, line):
                raise InputError(f"{self._name} refuses a solver option: {line.strip()}")

    def _failure(self, error: Exception, log: str) -> NoPlanError:
        message = f"the solver {self._name} failed: {' '.join(str(error).split()) or repr(error)}"
        if re.search("too large|size.limit|limits exceeded", f"{error} {log}", re.IGNORECASE):
            advice = "The model is too large for its licence: use fewer points, or another solver"
        elif self._users_options:
            advice = f"Check its options ({listing(self._users_options)}), and its log (--log)"
        else:
            advice = "Its log (--log, or log=True) may say why"
        return NoPlanError(f"{message.rstrip('.')}. {advice}")


def check_installed(name: str) -> None:
    if _is_installed(name):
        return
    known = name in pyo.SolverFactory
    cause = f"the solver {name} is not installed" if known else f"there is no solver '{name}'"
    if "ipopt" in name:
        cause += ' (Ipopt runs through cyipopt with --method nlp, or method="nlp")'
    linear = (other for other in sorted(pyo.SolverFactory) if dialect_of(other) is not UNKNOWN)
    found = listing([other for other in linear if _is_installed(other)], most=30)
    raise UnsupportedError(f"{cause}; those found are {found}")


def version_of(name: str) -> str:
    """As in 2.10.8. Pyomo pads a version with zeros to four parts."""
    with quietly():
        parts = list(pyo.SolverFactory(name).version() or ())
    while len(parts) > 2 and not parts[-1]:
        parts.pop()
    return ".".join(map(str, parts))


def _is_installed(name: str) -> bool:
    # Pyomo would run any other name as a program, unless it is asked to by "asl:NAME".
    if name.startswith("_") or name.partition(":")[0] not in pyo.SolverFactory:
        return False
    try:
        with quietly():
            return bool(pyo.SolverFactory(name).available(exception_flag=False))
    except Exception:  # some interfaces raise all the same
        return False


@contextmanager
def quietly(log: io.StringIO | None = None, echo: bool = False) -> Iterator[None]:
    """Keep all that Pyomo and the solver say off standard output, and clear their scratch files.

    Without a `log`, what they say is dropped.
    """
    log = log or io.StringIO()
    with ONE_AT_A_TIME:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        streams = [log, sys.stderr] if echo and sys.stderr else [log]
        # Pyomo must not see the real streams. It fails on a closed one, and would send what is
        # meant for a notebook's cell to the server's terminal.
        with (
            redirect_stdout(io.StringIO()),
            redirect_stderr(io.StringIO()),
            capture_output(TeeStream(*streams), capture_fd=True),
            LoggingIntercept(io.StringIO(), "pyomo"),
            TempfileManager,
        ):
            yield


def _point(program: Program, m: Model, results: Any) -> Array | None:
    """Put the solver's point on the model, and return it if it is feasible."""
    if not (len(results.solution) and len(results.solution(0).variable)):
        return None
    results.solver.status = pyo.SolverStatus.ok  # or Pyomo refuses the point of a stopped run
    m.solutions.load_from(results)
    values = values_of(m, program)
    return values if _is_feasible(program, values) else None


def _plainly_infeasible(program: Program) -> bool:
    """Crossed bounds, or an empty row that fails. Solvers take these for faults in the file."""
    lower, upper = whole_bounds(program)
    empty = program.matrix.row_sums(abs(program.matrix.value)) == 0
    excludes_zero = (program.row_lower > 0) | (program.row_upper < 0)
    return bool((lower > upper).any() or (empty & excludes_zero).any())


def _is_feasible(program: Program, values: Array) -> bool:
    used = program.matrix @ values
    row_excess = np.maximum(program.row_lower - used, used - program.row_upper)
    excess = np.maximum(program.lower - values, values - program.upper)
    fraction = abs(values - values.round())[program.integer]
    return all((part <= FEASIBLE).all() for part in (row_excess, excess, fraction))
