"""Out-of-sample confidence intervals for a plan's profit and its optimality gap.

The gap follows Mak, Morton and Wood (1999). Each replication draws a fresh sample, solves it,
and evaluates the plan on that same sample. The difference overestimates the gap on average.
"""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Unpack

import numpy as np
import pandas as pd

from yieldvendor.analysis.parallel import run_all
from yieldvendor.analysis.verdict import breaches
from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError, UnboundedError
from yieldvendor.common.phrases import amount, listing
from yieldvendor.common.plain import plain
from yieldvendor.common.printable import Printable
from yieldvendor.data.plans import as_quantities
from yieldvendor.data.problem import Problem
from yieldvendor.models.demand.points import as_points
from yieldvendor.models.profit.expected import expected_profit
from yieldvendor.models.profit.joint import joint_outcomes
from yieldvendor.models.profit.objective import Objective
from yieldvendor.solvers.purchasing.model import FLOOR
from yieldvendor.solvers.settings import Options, Settings, check_whole
from yieldvendor.solvers.solve import solve_for
from yieldvendor.solvers.tables import as_series


@dataclass(frozen=True, eq=False, repr=False)
class Validation(Printable):
    """`table` has an estimate, a low and a high for `profit`, `gap` and, under risk, `risk`."""

    problem: Problem
    purchases: pd.Series
    table: pd.DataFrame
    replications: pd.DataFrame
    confidence: float
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `yieldvendor validate --json` prints."""
        about = {"confidence": self.confidence, "replications": len(self.replications)}
        remarks = {"notes": self.notes, "warnings": self.problem.warnings}
        return plain({"purchases": self.purchases, **plain(self.table), **about, **remarks})


@dataclass(frozen=True, eq=False)
class Trial:
    """The plan under test, and the parts of the problem that each replication draws again."""

    objective: Objective
    x: Array
    settings: Settings
    samples: int
    floor_price: float
    # The risk threshold is part of the decision. Keeping it makes each estimate a plain mean.
    threshold: float

    @property
    def sampled(self) -> list[str]:
        outcomes = self.objective.outcomes
        return (
            ["yields"] * bool(self.objective.problem.random_yield)
            + ["demand points"] * self.settings.sampled
            + ["joint outcomes"] * bool(outcomes and not outcomes.exact)
        )


def validate(
    problem: Problem,
    purchases: Mapping[str, float] | pd.Series | None = None,
    *,
    replications: int = 30,
    samples: int = 2000,
    confidence: float = 0.95,
    executor: Executor | None = None,
    **options: Unpack[Options],
) -> Validation:
    """Test `purchases`, or else the plan that `solve` finds, on fresh samples."""
    from scipy.stats import t

    settings = Settings(**options)
    check_whole("replications", replications, 2, 1_000_000)
    check_whole("samples", samples, 1, 10_000_000)
    if not 0.5 <= confidence < 1:
        raise InputError(f"confidence must be at least 0.5 and below 1, not {confidence}")
    objective = Objective.of(problem, settings.seed)
    plan = solve_for(objective, settings)
    x = as_quantities(problem, plan.purchases if purchases is None else purchases)
    floor_price = max(-float(np.nan_to_num(plan.shadow_prices.get(FLOOR, 0))), 0)
    threshold = np.nan
    if outcomes := objective.outcomes:
        threshold = problem.risk.threshold(outcomes.profits(x), outcomes.probability)
    trial = Trial(objective, x, replace(settings, progress=None), samples, floor_price, threshold)
    seeds = np.random.default_rng([settings.seed, 1]).integers(2**52, size=replications).tolist()
    tasks = seeds if trial.sampled else seeds[:1]
    table = pd.DataFrame(run_all(partial(_replicate, trial), tasks, executor, settings, "validate"))
    with np.errstate(invalid="ignore"):  # a replication can be unbounded
        mean, error = table.mean(), table.sem().fillna(0)
    both, one = t.ppf([(1 + confidence) / 2, confidence], replications - 1)
    intervals = pd.DataFrame(
        {"estimate": mean, "low": mean - both * error, "high": mean + both * error}
    )
    intervals.loc["gap"] = np.maximum([mean["gap"], 0, mean["gap"] + one * error["gap"]], 0)
    notes = ["Nothing is sampled, so the profit is exact and the gap is proven."]
    if trial.sampled:
        notes = [
            f"{replications} replications, each of {samples:,} fresh {listing(trial.sampled)}."
        ]
    if broken := breaches(objective, x, settings):
        notes.append(f"The plan breaks {listing(broken)}, so its gap means little.")
    if (floor := problem.risk.floor) is not None and intervals.loc["risk", "low"] < floor:
        notes.append(
            f"Out of sample, CVaR may be below the floor of {amount(floor, problem.currency)}."
        )
    purchases = as_series(problem, x, "purchases")
    return Validation(problem, purchases, intervals, table, confidence, tuple(notes))


def _replicate(trial: Trial, seed: int) -> dict[str, float]:
    fresh, x, risk = _redrawn(trial, seed), trial.x, trial.objective.problem.risk
    paid = fresh.problem.fixed_costs_of(x)
    row = {"profit": expected_profit(fresh.problem, x)}
    value, scale = row["profit"], 1 + trial.floor_price
    if fresh.outcomes:
        utility = risk.utility(fresh.outcomes.profits(x), trial.threshold)
        row["risk"] = float(fresh.outcomes.probability @ utility) - paid
        value = (1 - risk.weight) * value + risk.weight * row["risk"]
    # A sample could put the floor out of reach. Pricing it instead still gives an upper bound.
    relaxed = fresh.with_risk(weight=(risk.weight + trial.floor_price) / scale, floor=None)
    try:
        bound = solve_for(
            relaxed, replace(trial.settings, method="cuts", points=None, sampling="means")
        ).bound
    except UnboundedError:
        bound = None
    best = np.inf if bound is None else scale * bound - trial.floor_price * (risk.floor or 0)
    return row | {"gap": best - value}


def _redrawn(trial: Trial, seed: int) -> Objective:
    problem, outcomes = trial.objective.problem, trial.objective.outcomes
    if problem.random_yield:
        assert isinstance(problem, Problem)
        drawn = {"random_yield.samples": trial.samples, "random_yield.seed": seed}
        problem = problem.with_values(drawn)
    if outcomes and (problem.random_yield or not outcomes.exact):
        outcomes = joint_outcomes(problem, seed + 1, trial.samples, most=0, sampling="random")
    if trial.settings.sampled:
        demand = as_points(
            problem.demand, len(problem.scenarios), trial.samples, "random", seed + 2
        )
        problem = replace(problem, demand=demand)
    return Objective(problem, outcomes)
