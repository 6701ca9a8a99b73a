"""What differs from one of Pyomo's solvers to the next: its options, its refusals and its bound.

Every solver is given a loss to minimise, so a bound here is a lower bound on that loss.
"""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array

# Tolerances in scaled units, where sizes are about 100. Most defaults are too loose to prove 1e-6.
PRIMAL = 1e-8
DUAL = 1e-9
INTEGER = 1e-9
CBC_INCREMENT = 1e-11  # CBC drops a node that cannot gain this much
CBC_ROUNDING = 5e-4  # its closing lines give the bound to three decimals
GLPK_PRUNING = 1e-7  # GLPK drops a node that cannot gain this share, and has no option for it

# What a solver's Python package raises if an option that takes a number is given a word.
WRONG_TYPE = "an integer is required|must be real number|could not convert string|invalid literal"

EIGHT_DIGITS = 1e-7


@dataclass(frozen=True)
class Run:
    """A MILP's run: the loss at its point, the bound that Pyomo read, and its log."""

    loss: float
    reported: float
    log: str


def _no_bound(run: Run) -> float:
    """Some interfaces give the best point's own value as the bound, whatever the gap."""
    return -math.inf


def _as_reported(run: Run) -> float:
    return run.reported


def _from_glpk_log(run: Run) -> float:
    """Pyomo reads no bound unless the search was complete, but each line of progress has one."""
    bounds = re.findall(r"^\+ *\d+: .* >= +(tree is empty|\S+)", run.log, re.MULTILINE)
    if bounds:
        bound = run.loss if bounds[-1] == "tree is empty" else float(bounds[-1])
    elif "INTEGER OPTIMAL SOLUTION FOUND BY MIP PREPROCESSOR" in run.log:
        bound = run.loss
    else:
        return -math.inf
    return min(bound, run.loss - GLPK_PRUNING * abs(run.loss))


def _from_cbc_log(run: Run) -> float:
    """Pyomo's bound can be the root's, rounded to six digits either way, or the point's value."""
    gaps = [float(gap) for gap in re.findall(r"Exiting as integer gap of (\S+)", run.log)]
    if "Result - Optimal solution found" in run.log and (gaps or "(within gap" not in run.log):
        return run.loss - max([CBC_INCREMENT, *gaps])
    closing = re.search(r"^Lower bound: +(\S+)", run.log, re.MULTILINE)
    return float(closing[1]) - CBC_ROUNDING if closing else -math.inf


def _from_scip_log(run: Run) -> float:
    """Pyomo reads no bound from the scip program unless the gap closed completely."""
    closing = re.search(r"^Dual Bound +: (\S+)", run.log, re.MULTILINE)
    return min(float(closing[1]), run.loss) if closing else run.reported


@dataclass(frozen=True)
class Dialect:
    """`gap` and `seconds` name options. Without `seconds`, Pyomo passes on the time limit.

    `refusal` matches the line of the log in which the solver turns down an option. Several solvers
    then carry on without it. `statuses` match the log where Pyomo misreads it. The `harmless`
    options, in lower case, cannot change what a MILP's bound means. With `loose_bound`, the
    solver's own tolerances can.
    """

    options: Mapping[str, Any] = field(default_factory=dict)
    magnify: float = 1  # the loss, for a solver whose dual tolerance cannot be set
    gap: str | None = None
    seconds: str | None = None
    whole_seconds: bool = False
    has_switches: bool = False  # options that take no value
    has_duals: bool = True
    has_integers: bool = True
    refusal: str | None = None
    statuses: Mapping[str, str] = field(default_factory=dict)
    bound: Callable[[Run], float] = _no_bound
    harmless: str = ""
    loose_bound: bool = False

    def may_spoil_a_bound(self, options: Iterable[object]) -> bool:
        return self.loose_bound or not {str(o).lower() for o in options} <= {*self.harmless.split()}


# By a word of the interface's name: gurobi serves appsi_gurobi too.
DIALECTS = {
    "cbc": Dialect(
        {
            "primalTolerance": PRIMAL,
            "dualTolerance": DUAL,
            "integerTolerance": PRIMAL,  # it must not be the smaller of the two
            "increment": CBC_INCREMENT,
            "preprocess": "off",  # it can cut off the optimum, or every feasible point
        },
        gap="ratioGap",
        has_switches=True,
        refusal=r"No match for|Short match for|Multiple matches|is illegal for|valid range is"
        r"|Possible options for",
        bound=_from_cbc_log,
        harmless="threads randomseed randomcbcseed sec seconds timemode log loglevel presolve",
    ),
    "glpk": Dialect(
        # Its presolvers pass over small breaches of a bound, and abort on some infeasible MILPs.
        # Its scaling would undo ours.
        {"nopresol": "", "nointopt": "", "noscale": ""},
        magnify=1e4,
        gap="mipgap",
        whole_seconds=True,
        has_switches=True,
        refusal=r"^Invalid |^No .* specified|^Only one ",
        statuses={
            "infeasible": r"HAS NO (PRIMAL|INTEGER) FEASIBLE SOLUTION",
            "unbounded": r"HAS UNBOUNDED PRIMAL SOLUTION",
        },
        bound=_from_glpk_log,
        loose_bound=True,
    ),
    "highs": Dialect(
        {
            "small_matrix_value": 1e-12,
            "primal_feasibility_tolerance": PRIMAL,
            "dual_feasibility_tolerance": DUAL,
            "mip_feasibility_tolerance": INTEGER,
            "mip_abs_gap": 0.0,
        },
        gap="mip_rel_gap",
        refusal=r"^ERROR:.*[Oo]ption|checkOptionValue|is not one of",
        bound=_as_reported,
        harmless="threads parallel random_seed time_limit output_flag log_file log_to_console "
        "log_dev_level presolve mip_allow_restart mip_heuristic_effort mip_heuristic_run_rins "
        "mip_heuristic_run_rens mip_heuristic_run_root_reduced_cost "
        "mip_heuristic_run_feasibility_jump",
    ),
    "gurobi": Dialect(
        {"FeasibilityTol": PRIMAL, "OptimalityTol": DUAL, "IntFeasTol": INTEGER},
        gap="MIPGap",
        seconds="TimeLimit",
        refusal=r"No parameters matching|Unknown parameter|Unable to set parameter|" + WRONG_TYPE,
        bound=_as_reported,
        harmless="threads seed timelimit outputflag logfile logtoconsole displayinterval presolve "
        "method mipfocus numericfocus heuristics",
    ),
    "scip": Dialect(
        {"numerics/feastol": PRIMAL, "numerics/dualfeastol": PRIMAL},
        gap="limits/gap",
        has_duals=False,
        refusal=r"Not a valid parameter name|Invalid value <.*> for \w+ parameter|"
        r"unknown parameter <|" + WRONG_TYPE,
        statuses={"optimal": r"\[gap limit reached\]"},
        bound=_from_scip_log,
        harmless="limits/time display/verblevel lp/threads randomization/randomseedshift",
    ),
    "cplex": Dialect(
        {
            "simplex_tolerances_feasibility": PRIMAL,
            "simplex_tolerances_optimality": DUAL,
            "mip_tolerances_integrality": INTEGER,
            "mip_tolerances_absmipgap": 0.0,
        },
        gap="mip_tolerances_mipgap",
        harmless="threads randomseed timelimit mip_display lpmethod preprocessing_presolve",
        seconds="timelimit",
        bound=_as_reported,
    ),
    "xpress": Dialect(
        {"feastol": PRIMAL, "optimalitytol": DUAL, "miptol": PRIMAL, "mipaddcutoff": 0},
        gap="miprelstop",
        harmless="threads randomseed timelimit outputlog presolve",
        seconds="timelimit",
        bound=_as_reported,
    ),
    "ipopt": Dialect(has_integers=False),
    "mosek": Dialect(
        gap="dparam.mio_tol_rel_gap", seconds="dparam.optimizer_max_time", bound=_as_reported
    ),
}
UNKNOWN = Dialect()


def dialect_of(name: str) -> Dialect:
    return next((DIALECTS[word] for word in name.split("_") if word in DIALECTS), UNKNOWN)


@contextmanager
def in_full_precision(cbc: Any) -> Iterator[None]:
    """Have Pyomo's `cbc` interface save a binary solution too, and take its digits from that."""
    command_line, read_text = cbc.create_command_line, cbc.process_soln_file
    with TemporaryDirectory() as folder:
        path = Path(folder, "solution.bin")

        def saving_binary(*arguments: Any) -> Any:
            command = command_line(*arguments)
            command.cmd += ["-saveSolution", str(path)]  # an option would come before the solve
            return command

        def read_both(results: Any) -> None:
            read_text(results)
            if len(results.solution) and path.exists():
                duals, values = _read_binary(path)
                _sharpen(results.solution(0).variable, "Value", values)
                _sharpen(results.solution(0).constraint, "Dual", duals)

        cbc.create_command_line, cbc.process_soln_file = saving_binary, read_both
        yield


def _read_binary(path: Path) -> tuple[Array, Array]:
    """Two counts, then the objective, row activities, row duals, values and reduced costs."""
    counts = np.fromfile(path, np.intc, count=2)
    rows, columns = counts.tolist()
    numbers = np.fromfile(path, float, offset=counts.nbytes)
    _, _, duals, values, _ = np.split(numbers, np.cumsum([1, rows, rows, columns]))
    return duals, values


def _sharpen(entries: dict[str, dict[str, float]], key: str, exact: Array) -> None:
    """Both files list the entries in one order. If they do not agree, the text stands."""
    printed = [entry[key] for entry in entries.values()]
    if len(printed) == len(exact) and np.allclose(printed, exact, EIGHT_DIGITS, EIGHT_DIGITS):
        for entry, number in zip(entries.values(), exact.tolist(), strict=True):
            entry[key] = number
