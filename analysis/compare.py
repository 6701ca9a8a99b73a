"""Every method that applies, side by side, with a verdict on Theorem 2."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from importlib import import_module
from itertools import permutations
from typing import Any, Unpack

import pandas as pd

from yieldvendor.analysis.lineup import line_up, solver_and_version
from yieldvendor.analysis.verdict import Verdict, judge
from yieldvendor.common.errors import NoPlanError, UnsupportedError
from yieldvendor.common.phrases import amount
from yieldvendor.common.plain import plain
from yieldvendor.common.printable import Printable
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.objective import Objective
from yieldvendor.solvers.nlp import method as nlp
from yieldvendor.solvers.plan import Plan, value_of
from yieldvendor.solvers.saa.approximation import lp_size
from yieldvendor.solvers.settings import Settings, Tuning
from yieldvendor.solvers.solve import solve_for
from yieldvendor.solvers.tolerances import ALLOWED_IN_OUR_PLAN

SLOW_LP = 500_000  # coefficients
SLOW_HESSIAN = 1_000_000  # entries
ROUNDING = 1e-12  # of the penalty on all demand, which is added to a profit and taken off again


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Printable):
    """`results` has a plan for each method that ran, and `skipped` a reason for each other.

    `solvers` has each result's solver and its version, and `notes` say which took each option.
    """

    results: dict[str, Plan]
    skipped: dict[str, str]
    theorem2: Verdict
    contradictions: tuple[str, ...]
    solvers: dict[str, str | None] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    @property
    def best(self) -> Plan:
        return _best(self.results)

    @property
    def table(self) -> pd.DataFrame:
        """One row per method. It names the solvers if the user chose any."""
        keys = "status", "expected_profit", "objective", "bound", "gap", "seconds"
        rows = {
            method: {key: plain(getattr(plan, key)) for key in keys}
            | plan.purchases.add_prefix("buy.").to_dict()
            for method, plan in self.results.items()
        }
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")
        if any(plan.solver for plan in self.results.values()):
            table.insert(len(keys), "solver", pd.Series(self.solvers))
        return table.astype(dict.fromkeys(keys[1:], float))

    def to_dict(self) -> dict[str, Any]:
        """What `yieldvendor compare --json` prints."""
        results = {method: plan.to_dict() for method, plan in self.results.items()}
        return plain(vars(self) | {"results": results, "theorem2": self.theorem2.to_dict()})


def compare(
    problem: Newsvendor, *, solvers: Iterable[str] = (), **options: Unpack[Tuning]
) -> Comparison:
    """Solve by each method that can take the problem, and check them against each other.

    Each of `solvers` adds a run of saa, named as in "saa:cbc". With `solver`, that run takes the
    place of the one by HiGHS. Each of `solver_options` goes to every solver that takes it.
    """
    settings = Settings.of(options, "solvers")
    lineup = line_up(settings, [solvers] if isinstance(solvers, str) else list(solvers))
    objective = Objective.of(problem, settings.seed)
    results, skipped, failures = _run_each(objective, lineup.runs)
    if not results:
        raise _most_telling(failures)
    no_plan_exists = [skipped[name] for name, error in failures.items() if error.status != "failed"]
    return Comparison(
        results=results,
        skipped=skipped,
        theorem2=judge(objective, _best(results), settings),
        contradictions=(*no_plan_exists, *_beaten_bounds(problem, results)),
        solvers={name: solver_and_version(lineup.runs[name]) for name in results},
        notes=lineup.notes,
    )


def _run_each(
    objective: Objective, runs: dict[str, Settings]
) -> tuple[dict[str, Plan], dict[str, str], dict[str, NoPlanError]]:
    """The plans, a reason for each run that has none, and the errors of those that found none."""
    import_module("scipy.optimize")  # now, so that no method's time includes loading it
    results, skipped, failures = {}, {}, {}
    for name, run in runs.items():
        if _would_be_slow(objective, run):
            skipped[name] = (
                f"{name} would be slow at this size; run solve with that method to try it"
            )
            continue
        try:
            results[name] = solve_for(objective, run)
        except UnsupportedError as error:
            if name == "cuts":  # it takes all that any method does
                raise
            skipped[name] = f"{name}: {error}" if run.solver else str(error)
        except NoPlanError as error:
            failures[name] = error
            skipped[name] = f"{name} found no plan: {error}"
    return results, skipped, failures


def _would_be_slow(objective: Objective, run: Settings) -> bool:
    """A solver that the user names is run at any size, as its time is what they ask for."""
    if run.method == "saa" and not run.solver:
        return lp_size(objective, run.fixed_points) > SLOW_LP
    if run.method != "nlp":
        return False
    try:
        nlp.check_takes(objective.problem)
    except UnsupportedError:  # the run will say so, which is the better reason
        return False
    return nlp.hessian_size(objective.problem) > SLOW_HESSIAN


def _most_telling(failures: dict[str, NoPlanError]) -> NoPlanError:
    """That the problem has no plan says more than that one solver failed."""
    return min(failures.values(), key=lambda error: error.status == "failed")


def _beaten_bounds(problem: Newsvendor, results: dict[str, Plan]) -> Iterator[str]:
    penalties = abs(problem.mean(problem.penalty * problem.mean_demand)).sum()
    for (name, plan), (other_name, other) in permutations(results.items(), 2):
        value = value_of(plan)
        outlay = abs(problem.overage) @ plan.purchases.to_numpy()
        allowed = ALLOWED_IN_OUR_PLAN * (abs(value) + outlay) + ROUNDING * penalties
        if other.bound is not None and value > other.bound + allowed:
            yield (
                f"{name} reaches {amount(value, problem.currency)}, above the bound "
                f"of {amount(other.bound, problem.currency)} from {other_name}"
            )


def _best(results: dict[str, Plan]) -> Plan:
    """The first plan that is proven optimal, or else the one that scores most."""
    proven = (plan for plan in results.values() if plan.status == "optimal")
    return next(proven, max(results.values(), key=value_of))
