"""Every method that applies, side by side, with a verdict on Theorem 2."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from importlib import import_module
from importlib.metadata import version
from itertools import permutations
from typing import Any, Unpack

import pandas as pd

from yieldvendor.analysis.explain import Explanation, explain
from yieldvendor.analysis.plan_rows import NO_STATISTICS
from yieldvendor.analysis.verdict import Verdict, judge
from yieldvendor.common.errors import InputError, NoPlanError, UnsupportedError
from yieldvendor.common.phrases import amount, listing
from yieldvendor.common.plain import plain
from yieldvendor.common.printable import Printable
from yieldvendor.data.load import from_tables
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.solvers.linear.through_pyomo import check_installed, quietly, version_of
from yieldvendor.solvers.methods import nlp
from yieldvendor.solvers.methods.approximation import lp_size
from yieldvendor.solvers.plan import Plan, value_of
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_OUR_PLAN
from yieldvendor.solvers.second_stage.objective import Objective
from yieldvendor.solvers.settings import Settings, Tuning
from yieldvendor.solvers.solve import solve_for, solve_with

SLOW_LP = 500_000  # coefficients
SLOW_HESSIAN = 1_000_000  # entries
# Of the penalty on all demand, which is added to a profit and taken off again.
PENALTY_NOISE = 1e-12

DEFAULT_SOLVERS = {"saa": "HiGHS", "cuts": "HiGHS", "nlp": "Ipopt"}


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Printable):
    """The plans of several methods for one problem, as `compare` and `report` return them.

    Attributes
    ----------
    results : dict of str to Plan
        The plan of each method that ran.
    skipped : dict of str to str
        The reason why each other method gave no plan.
    best : Plan
        The first plan that is proven optimal, or else the plan that scores most.
    table : DataFrame
        Each method's status, profit, bound, gap, time, statistics and purchases.
    theorem2 : Verdict
        Whether the paper's Theorem 2 gives the best plan.
    contradictions : tuple of str
        Each case of a plan that beats another method's bound. There should be none.
    solvers : dict of str to str
        The solver behind each result, with its version.
    explanation : Explanation or None
        The optimality test of the best plan, if the method theorem2 could not run.
    notes : tuple of str
        Why that test is missing, if it is, and which solver took each solver option.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> comparison = yv.compare(mill.with_limits(budget=3e6))
    >>> "theorem2" in comparison.skipped, comparison.contradictions
    (True, ())
    """

    results: dict[str, Plan]
    skipped: dict[str, str]
    theorem2: Verdict
    contradictions: tuple[str, ...]
    solvers: dict[str, str | None] = field(default_factory=dict)
    explanation: Explanation | None = None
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
            | (NO_STATISTICS | plan.statistics)
            | plan.purchases.add_prefix("buy.").to_dict()
            for method, plan in self.results.items()
        }
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")
        if any(plan.solver for plan in self.results.values()):
            table.insert(len(keys), "solver", pd.Series(self.solvers))
        return table.astype(dict.fromkeys(keys[1:], float))

    def to_dict(self) -> dict[str, Any]:
        """What `yieldvendor compare --json` prints."""
        parts = {
            "results": {method: plan.to_dict() for method, plan in self.results.items()},
            "theorem2": self.theorem2.to_dict(),
            "explanation": self.explanation and self.explanation.to_dict(),
        }
        return plain(vars(self) | parts)


def compare(
    problem: Newsvendor, *, solvers: Iterable[str] = (), **options: Unpack[Tuning]
) -> Comparison:
    """Solve by each method that can take the problem, and check the methods against each other.

    No method's plan may beat another's bound. The best plan is also compared with the plan that the
    paper's Theorem 2 gives.

    Parameters
    ----------
    problem : Problem
        From `load` or `from_tables`.
    solvers : list of str, optional
        Pyomo solvers. Each adds a run of the method saa, which is named as in "saa:cbc".
    **options
        The options of `solve`, except `method`. With `solver`, that solver's run replaces the run
        by HiGHS. Each of `solver_options` goes to every solver that accepts it.

    Returns
    -------
    Comparison
        Each method's plan, and the verdict on Theorem 2.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> comparison = yv.compare(mill)
    >>> round(comparison.best.expected_profit), comparison.theorem2.holds
    (125330, True)
    """
    settings = Settings.of(options, "solvers")
    runs = _runs(settings, [solvers] if isinstance(solvers, str) else solvers)
    notes = [_hand_out(key, value, runs) for key, value in (settings.solver_options or {}).items()]
    objective = Objective.of(problem, settings.seed)
    results, skipped, failures = _run_each(objective, runs)
    if not results:  # that the problem has no plan says more than that one solver failed
        raise min(failures.values(), key=lambda error: error.status == "failed")
    best = _best(results)
    explanation, why_not = (None, []) if "theorem2" in results else _explained(best, settings)
    contradictions = (
        *(skipped[name] for name, error in failures.items() if error.status != "failed"),
        *_beaten_bounds(results),
        *_disproofs(best, explanation),
    )
    return Comparison(
        results=results,
        skipped=skipped,
        theorem2=judge(objective, best, settings),
        contradictions=contradictions,
        solvers={name: solver_and_version(runs[name]) for name in results},
        explanation=explanation,
        notes=(*why_not, *notes),
    )


def _run_each(
    objective: Objective, runs: dict[str, Settings]
) -> tuple[dict[str, Plan], dict[str, str], dict[str, NoPlanError]]:
    """The plans, a reason for each run that has none, and the errors of those that found none."""
    import_module("scipy.optimize")  # now, so that no method's time includes loading it
    results, skipped, failures = {}, {}, {}
    for name, run in runs.items():
        try:
            if _would_be_slow(objective, run):
                advice = "run solve with that method to try it"
                skipped[name] = f"{name} would be slow at this size; {advice}"
            else:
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
    if run.method == "nlp":
        nlp.check_can_run(objective.problem)  # a refusal is the better reason to give
        return nlp.hessian_size(objective.problem) > SLOW_HESSIAN
    return run.method == "saa" and not run.solver and lp_size(objective, run.fixed_points) > SLOW_LP


def _explained(best: Plan, settings: Settings) -> tuple[Explanation | None, list[str]]:
    """The test of the best plan, or else why there is none."""
    if settings.extend:
        return None, ["Left out: explain cannot see what extend adds."]
    try:
        return explain(best.problem, best.purchases), []
    except (UnsupportedError, NoPlanError) as error:
        return None, [f"Left out: {error}."]


def _beaten_bounds(results: dict[str, Plan]) -> Iterator[str]:
    for (name, plan), (other_name, other) in permutations(results.items(), 2):
        if other.bound is not None and value_of(plan) > other.bound + _allowance(plan):
            currency = plan.problem.currency
            yield (
                f"{name} reaches {amount(value_of(plan), currency)}, above the bound "
                f"of {amount(other.bound, currency)} from {other_name}"
            )


def _allowance(plan: Plan) -> float:
    """What a plan can gain by leaning on its limits, and by rounding."""
    problem = plan.problem
    outlay = abs(problem.overage) @ plan.purchases.to_numpy()
    penalties = abs(problem.mean(problem.penalty * problem.mean_demand)).sum()
    return float(ALLOWED_IN_OUR_PLAN * (abs(value_of(plan)) + outlay) + PENALTY_NOISE * penalties)


def _disproofs(best: Plan, explanation: Explanation | None) -> Iterator[str]:
    """A gain that is within the plan's own gap, as under a loose tolerance, disproves nothing."""
    if explanation is None or best.status != "optimal" or best.bound is None:
        return
    start = f"{best.method} calls its plan optimal, but explain finds"
    if explanation.broken:
        yield f"{start} that it breaks {listing(explanation.broken)}"
    elif explanation.gain and value_of(best) + explanation.gain > best.bound + _allowance(best):
        yield f"{start} one that earns {amount(explanation.gain, best.problem.currency)} more"


def _best(results: dict[str, Plan]) -> Plan:
    """The first plan that is proven optimal, or else the one that scores most."""
    proven = (plan for plan in results.values() if plan.status == "optimal")
    return next(proven, max(results.values(), key=value_of))


def _runs(settings: Settings, solvers: Iterable[str]) -> dict[str, Settings]:
    """The settings for each result's name, as yet without solver options.

    `settings.solver` runs saa in place of HiGHS, and each of `solvers` runs it once more.
    """
    bare = replace(settings, solver=None, solver_options=None)
    runs = {}
    for solver in (settings.solver, *solvers):
        name = "saa" if solver is None else f"saa:{solver}"
        runs[name] = replace(bare, method="saa", solver=solver)
        if solver is not None:
            check_installed(solver)
    return runs | {method: replace(bare, method=method) for method in ("cuts", "nlp", "theorem2")}


def solver_and_version(run: Settings) -> str | None:
    if run.solver:
        return f"{run.solver} {version_of(run.solver)}".strip()
    if run.method == "nlp":
        return f"Ipopt {'.'.join(map(str, nlp.load_cyipopt().IPOPT_VERSION))}"
    return f"HiGHS {version('highspy')}" if _solver_of(run) else None


def _solver_of(run: Settings) -> str | None:
    return run.solver or DEFAULT_SOLVERS.get(run.method)


def _hand_out(key: str, value: Any, runs: dict[str, Settings]) -> str:
    """Solvers name their options differently, so each gets those that it takes. Say which did."""
    a_run_of = {solver: run for run in runs.values() if (solver := _solver_of(run))}
    takers = [solver for solver, run in a_run_of.items() if _takes(run, key, value)]
    others = [solver for solver in a_run_of if solver not in takers]
    if not takers:
        raise InputError(f"no solver here takes the option {key}={value}; tried {listing(others)}")
    for name, run in runs.items():
        if _solver_of(run) in takers:
            runs[name] = replace(run, solver_options={**(run.solver_options or {}), key: value})
    note = f"The solver option {key}={value} is for {listing(takers)}"
    return f"{note}; {listing(others)} cannot take it." if others else f"{note}."


def _takes(run: Settings, key: str, value: Any) -> bool:
    """Only the solver knows its options, so it is tried on a problem with one input."""
    tiny = from_tables(
        [{"input": "x", "cost": 1}],
        [{"output": "y", "price": 2, "distribution": "uniform", "low": 0, "high": 1}],
        [{"input": "x", "y": 1}],
    )
    trial = Settings(run.method, points=2, solver=run.solver, solver_options={key: value})
    try:
        with quietly(), suppress(NoPlanError):  # it took the option, and was stopped by it
            solve_with(tiny, trial)
    except InputError:
        return False
    return True
