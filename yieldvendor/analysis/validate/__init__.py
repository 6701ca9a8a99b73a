"""Out-of-sample confidence intervals for a plan's profit and its optimality gap.

The gap follows Mak, Morton and Wood (1999). Each replication draws a fresh sample, solves it,
and evaluates the plan on that same sample. The difference overestimates the gap on average.
"""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Unpack

import numpy as np
import pandas as pd

from yieldvendor.analysis.parallel import run_all
from yieldvendor.analysis.standing import Standing, standing
from yieldvendor.analysis.validate.limits import BREAKS, measure_of
from yieldvendor.analysis.validate.replication import Trial, pilot_threshold, replicate
from yieldvendor.common.errors import InputError, UnsupportedError
from yieldvendor.common.phrases import amount, listing
from yieldvendor.common.plain import plain
from yieldvendor.common.printable import Printable
from yieldvendor.data.plans import as_quantities
from yieldvendor.data.problem import Problem
from yieldvendor.solvers.objective import Objective
from yieldvendor.solvers.purchasing.model import FLOOR
from yieldvendor.solvers.remarks import guarantee_notes
from yieldvendor.solvers.settings import Options, Settings, check_whole
from yieldvendor.solvers.solve import solve_for
from yieldvendor.solvers.tables import as_series


@dataclass(frozen=True, eq=False, repr=False)
class Validation(Printable):
    """`table` has an estimate, a low and a high for `profit`, `gap` and, under risk, `risk`.

    With sampled yields, `limits` has the same for each limit on outputs. Its `measure` is the
    `chance_of_breaking` the limit, or the `fill_rate` reached.
    """

    problem: Problem
    purchases: pd.Series
    table: pd.DataFrame
    replications: pd.DataFrame
    confidence: float
    notes: tuple[str, ...]
    limits: pd.DataFrame
    broken: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """What `yieldvendor validate --json` prints."""
        figures = {**plain(self.table), "limits": self.limits}
        about = {"confidence": self.confidence, "replications": len(self.replications)}
        remarks = {"notes": self.notes, "warnings": self.problem.warnings}
        return plain({"purchases": self.purchases, **figures, **about, **remarks})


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
    own_keywords = "purchases", "replications", "samples", "confidence", "executor"
    settings = Settings.of(options, *own_keywords)
    check_whole("replications", replications, 2, 1_000_000)
    check_whole("samples", samples, 1, 10_000_000)
    if not 0.5 <= confidence < 1:
        raise InputError(f"confidence must be at least 0.5 and below 1, not {confidence}")
    objective = Objective.of(problem, settings.seed)
    _refuse_a_sampled_worst_scenario(problem)

    plan = solve_for(objective, settings)
    x = as_quantities(problem, plan.purchases if purchases is None else purchases)
    found = standing(objective, x, settings.extend)
    trial = Trial(
        objective=objective,
        x=x,
        extra_cost=found.extra_cost,
        settings=replace(settings, progress=None),
        samples=samples,
        floor_price=max(-float(np.nan_to_num(plan.shadow_prices.get(FLOOR, 0))), 0),
    )
    trial = replace(trial, threshold=pilot_threshold(trial))
    seeds = np.random.default_rng([settings.seed, 1]).integers(2**52, size=replications).tolist()
    tasks = seeds if trial.sampled else seeds[:1]
    rows = pd.DataFrame(run_all(partial(replicate, trial), tasks, executor, settings, "validate"))

    intervals = _intervals(rows, confidence)
    table = intervals[~intervals.index.str.startswith("limit.")]
    return Validation(
        problem=problem,
        purchases=as_series(problem, x, "purchases"),
        table=table,
        replications=rows,
        confidence=confidence,
        notes=tuple(_notes(trial, replications, found, table)),
        limits=_limits(problem, intervals, replications * samples, confidence),
        broken=found.broken,
    )


def _refuse_a_sampled_worst_scenario(problem: Problem) -> None:
    risk = problem.risk
    if problem.random_yield and risk.measure == "robust" and not risk.neutral:
        raise UnsupportedError(
            "validate cannot take the robust measure with random_yield: the measure rests on the "
            "worst scenario drawn, which gets worse with the size of the sample, so no interval "
            "would hold; use cvar, or set risk.weight to 0 to test the mean alone"
        )


def _intervals(rows: pd.DataFrame, confidence: float) -> pd.DataFrame:
    """Student's t: one-sided for the gap, and two-sided for the rest."""
    from scipy.stats import t

    with np.errstate(invalid="ignore"):  # a replication can be unbounded
        mean, error = rows.mean(), rows.sem().fillna(0)
    two_sided, one_sided = t.ppf([(1 + confidence) / 2, confidence], max(len(rows) - 1, 1))
    margin = two_sided * error
    intervals = pd.DataFrame({"estimate": mean, "low": mean - margin, "high": mean + margin})
    highest_gap = mean["gap"] + one_sided * error["gap"]
    intervals.loc["gap"] = np.maximum([mean["gap"], 0, highest_gap], 0)
    return intervals


def _limits(
    problem: Problem, intervals: pd.DataFrame, draws: int, confidence: float
) -> pd.DataFrame:
    limits = problem.output_limits if problem.random_yield else ()
    table = intervals.loc[[f"limit.{limit.name}" for limit in limits]].clip(0, 1)
    table.index = pd.Index([limit.name for limit in limits], name="limit")
    table.insert(0, "measure", [measure_of(limit) for limit in limits])
    # A limit that broke in none of the draws could still break this often.
    unseen = 1 - ((1 - confidence) / 2) ** (1 / draws)
    table.loc[(table["measure"] == BREAKS) & (table["high"] < unseen), "high"] = unseen
    return table


def _notes(trial: Trial, replications: int, found: Standing, table: pd.DataFrame) -> Iterator[str]:
    problem, floor = trial.objective.problem, trial.objective.problem.risk.floor
    if trial.sampled:
        drawn = f"{trial.samples:,} fresh {listing(trial.sampled)}"
        yield f"{replications} replications, each of {drawn}."
    else:
        yield "Nothing is sampled, so the profit is exact and the gap is proven."
    if trial.settings.sampled and not trial.draws_points:
        yield "Demand points were used only to find the plan, and not to test it."
    yield from guarantee_notes(problem)
    yield from found.notes(problem.currency)
    if found.broken:
        yield f"The plan breaks {listing(found.broken)}, so its gap means little."
    if trial.draws_yields and problem.output_limits:
        yield "Where the plan breaks a limit on fresh yields, the best plan may break it as far."
    if trial.sampled and floor is not None and table.loc["risk", "low"] < floor:
        yield f"Out of sample, CVaR may be below the floor of {amount(floor, problem.currency)}."
