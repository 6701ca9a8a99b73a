"""Every method that applies, side by side, with a verdict on Theorem 2."""

from dataclasses import dataclass, replace
from importlib import import_module
from itertools import permutations
from typing import Any, Unpack

import pandas as pd

from yieldvendor.analysis.verdict import Verdict, judge
from yieldvendor.common.errors import NoPlanError, UnsupportedError
from yieldvendor.common.phrases import amount
from yieldvendor.common.plain import plain
from yieldvendor.common.printable import Printable
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.objective import Objective
from yieldvendor.solvers.plan import Plan, value_of
from yieldvendor.solvers.saa.approximation import lp_size
from yieldvendor.solvers.settings import Settings, Tuning
from yieldvendor.solvers.solve import solve_for

SLOW_LP = 500_000  # coefficients


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Printable):
    """`results` has a plan for each method that ran, and `skipped` a reason for each other."""

    results: dict[str, Plan]
    skipped: dict[str, str]
    theorem2: Verdict
    contradictions: tuple[str, ...]

    @property
    def best(self) -> Plan:
        return _best(self.results)

    @property
    def table(self) -> pd.DataFrame:
        """One row per method."""
        keys = "status", "expected_profit", "objective", "bound", "gap", "seconds"
        rows = {
            method: {key: plain(getattr(plan, key)) for key in keys}
            | plan.purchases.add_prefix("buy.").to_dict()
            for method, plan in self.results.items()
        }
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")
        return table.astype(dict.fromkeys(keys[1:], float))

    def to_dict(self) -> dict[str, Any]:
        """What `yieldvendor compare --json` prints."""
        results = {method: plan.to_dict() for method, plan in self.results.items()}
        return plain(vars(self) | {"results": results, "theorem2": self.theorem2.to_dict()})


def compare(problem: Newsvendor, **options: Unpack[Tuning]) -> Comparison:
    """Solve by each method that can take the problem, and check them against each other."""
    settings = Settings(**options)
    objective = Objective.of(problem, settings.seed)
    import_module("scipy.optimize")  # now, so that no method's time includes loading it
    results: dict[str, Plan] = {}
    skipped: dict[str, str] = {}
    failures: dict[str, NoPlanError] = {}
    for method in ("saa", "cuts", "nlp", "theorem2"):
        if method == "saa" and lp_size(objective, settings.fixed_points) > SLOW_LP:
            skipped[method] = "saa would be slow at this size; run solve with that method to try it"
            continue
        try:
            results[method] = solve_for(objective, replace(settings, method=method))
        except UnsupportedError as error:
            if method == "cuts":
                raise
            skipped[method] = str(error)
        except NoPlanError as error:
            failures[method], skipped[method] = error, f"{method} found no plan: {error}"
    if not results:
        raise next(iter(failures.values()))
    contradictions = [skipped[m] for m, error in failures.items() if error.status != "failed"]
    rounding = 1e-12 * abs(problem.mean(problem.penalty * problem.mean_demand)).sum()
    for one, other in permutations(results.values(), 2):
        allowed = 1e-7 * (abs(value_of(one)) + abs(problem.overage) @ one.purchases.to_numpy())
        allowed += rounding
        if other.bound is not None and value_of(one) > other.bound + allowed:
            contradictions.append(
                f"{one.method} reaches {amount(value_of(one), problem.currency)}, above the bound "
                f"of {amount(other.bound, problem.currency)} from {other.method}"
            )
    verdict = judge(objective, _best(results), settings)
    return Comparison(results, skipped, verdict, tuple(contradictions))


def _best(results: dict[str, Plan]) -> Plan:
    """The first plan that is proven optimal, or else the one that scores most."""
    proven = (plan for plan in results.values() if plan.status == "optimal")
    return next(proven, max(results.values(), key=lambda plan: value_of(plan)))
