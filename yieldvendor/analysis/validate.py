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

from yieldvendor.analysis.feasibility import FeasibilityReport, feasibility_of, least_extra_cost
from yieldvendor.analysis.parallel import run_all
from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InfeasibleError, InputError, UnboundedError, UnsupportedError
from yieldvendor.common.phrases import amount, listing
from yieldvendor.common.plain import plain
from yieldvendor.common.printable import Printable
from yieldvendor.data.plans import as_quantities
from yieldvendor.data.problem import Problem, with_values_quietly
from yieldvendor.models.features import check_takes
from yieldvendor.models.problem.constraints import LimitByScenario, OutputLimit
from yieldvendor.models.problem.outcomes import by_scenario, joint_outcomes
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.risk import FLOOR
from yieldvendor.solvers.first_stage.extension import reads_scenarios
from yieldvendor.solvers.plan import as_series
from yieldvendor.solvers.proof.notes import guarantee_notes
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_A_GIVEN_PLAN
from yieldvendor.solvers.search.service_level.search import needs_a_search, with_envelopes
from yieldvendor.solvers.second_stage.objective import Objective, Score
from yieldvendor.solvers.second_stage.outcome_profit import gross_profits
from yieldvendor.solvers.settings import Options, Settings, check_whole
from yieldvendor.solvers.solve import solve_for

PILOTS = 8  # samples that settle the risk threshold

BREAKS = "chance_of_breaking"


@dataclass(frozen=True, eq=False)
class Trial:
    """The plan under test, and the parts of the problem that each replication draws again."""

    objective: Objective
    decisions: Array
    extra_cost: float
    settings: Settings
    samples: int
    floor_price: float
    reads_scenarios: bool  # whether `extend` does
    # The risk threshold is part of the decision. Keeping it makes each estimate a plain mean.
    threshold: float = np.nan

    @property
    def x(self) -> Array:
        return self.objective.problem.split(self.decisions)[0]

    @property
    def draws_yields(self) -> bool:
        return self.objective.problem.random_yield is not None

    @property
    def draws_points(self) -> bool:
        """Only where points give an unbiased figure, and leave the feasible plans as they are."""
        problem = self.objective.problem
        robust = problem.risk.moves_probability
        unsuited = problem.acts_after_demand or problem.output_limits or problem.guaranteed_outputs
        return self.settings.sampled and not (robust or unsuited)

    @property
    def sampled(self) -> list[str]:
        outcomes = self.objective.outcomes
        drawn = {
            "yields": self.draws_yields,
            "demand points": self.draws_points,
            "joint outcomes": outcomes is not None and not outcomes.exact,
        }
        return [name for name, is_drawn in drawn.items() if is_drawn]


@dataclass(frozen=True, eq=False, repr=False)
class Validation(Printable):
    """A plan's performance on fresh samples, as `validate` returns it.

    Attributes
    ----------
    table : DataFrame
        The `estimate`, `low` and `high` of the `profit`, of the optimality `gap` in money and,
        under risk aversion, of the `risk` measure.
    limits : DataFrame
        With sampled yields, the same three figures for each limit on outputs. The column `measure`
        says whether they are the `chance_of_breaking` the limit, or the `fill_rate` or
        `service_level` that is reached.
    replications : DataFrame
        Each replication's figures.
    purchases : Series
        The plan that was tested.
    confidence : float
        The level of the intervals.
    broken : tuple of str
        The limits that the plan breaks in the problem's own scenarios.
    notes : tuple of str
        What was sampled, and any caveats.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> sampled = mill.with_values({"random_yield.concentration": 200})
    >>> list(yv.validate(sampled, replications=2, samples=50).table.index)
    ['profit', 'gap']
    """

    problem: Problem
    purchases: pd.Series
    table: pd.DataFrame
    replications: pd.DataFrame
    confidence: float
    notes: tuple[str, ...]
    limits: pd.DataFrame
    broken: tuple[str, ...] = ()
    exact: bool = False  # whether nothing was sampled

    def to_dict(self) -> dict[str, Any]:
        """What `yieldvendor validate --json` prints."""
        figures = {**plain(self.table), "limits": self.limits}
        about = {"confidence": self.confidence, "replications": len(self.replications)}
        remarks = {"exact": self.exact, "notes": self.notes, "warnings": self.problem.warnings}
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
    """Test a plan on fresh samples, with confidence intervals for its profit and its gap.

    Each replication draws again whatever was sampled: yields, demand points or joint outcomes. It
    solves that sample, and scores the plan on the same sample (Mak, Morton and Wood, 1999).

    Parameters
    ----------
    problem : Problem
        From `load` or `from_tables`.
    purchases : dict or Series, optional
        The quantity of each input. By default, the plan that `solve` finds is tested.
    replications : int, default 30
        The number of fresh samples.
    samples : int, default 2000
        The size of each sample. If the actions of all scenarios are chosen together, it is at most
        the number of the problem's own sampled scenarios.
    confidence : float, default 0.95
        The level of the intervals.
    executor : concurrent.futures.Executor, optional
        Spreads the solves over processes or a cluster. The results do not depend on it.
    **options
        The options of `solve`, such as `method`, `tolerance` and `extend`.

    Returns
    -------
    Validation
        The intervals, and each replication's figures.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> sampled = mill.with_values({"random_yield.concentration": 200})
    >>> found = yv.validate(sampled, replications=5, samples=200)
    >>> bool(found.table.loc["gap", "high"] < 0.02 * found.table.loc["profit", "low"])
    True
    """
    keywords = "purchases", "replications", "samples", "confidence", "executor"
    settings = Settings.of(options, *keywords)
    check_whole("replications", replications, 2, 1_000_000)
    check_whole("samples", samples, 1, 10_000_000)
    if not 0.5 <= confidence < 1:
        raise InputError(f"confidence must be at least 0.5 and below 1, not {confidence}")
    objective = Objective.of(problem, settings.seed).under(settings.extend)
    check_takes("validate", problem)
    if objective.tied and problem.random_yield:
        _check_actions_can_follow(problem)
        samples = min(samples, len(problem.scenarios))

    plan = solve_for(objective, settings)
    x = as_quantities(problem, plan.purchases if purchases is None else purchases)
    found = feasibility_of(objective, x, settings.extend)
    trial = Trial(
        objective=objective,
        decisions=found.score.decisions,
        extra_cost=found.extra_cost,
        settings=replace(settings, progress=None),
        samples=samples,
        floor_price=max(-float(np.nan_to_num(plan.shadow_prices.get(FLOOR, 0))), 0),
        reads_scenarios=reads_scenarios(problem, settings.extend),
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
        exact=not trial.sampled,
    )


def _check_actions_can_follow(problem: Problem) -> None:
    by_scenario = [limit.name for limit in problem.limits_of(LimitByScenario)]
    if names := [name for name in problem.ties_to_actions if name in by_scenario]:
        raise UnsupportedError(
            f"validate cannot take sampled yields with actions that must meet {listing(names)}, "
            "as in some fresh scenario none may; evaluate the plan on another random_yield.seed"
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
    if rows["gap"].isna().any():
        intervals.loc["gap"] = np.nan
    return intervals


def _limits(
    problem: Problem, intervals: pd.DataFrame, draws: int, confidence: float
) -> pd.DataFrame:
    limits = problem.output_limits if problem.random_yield else ()
    table = intervals.loc[[f"limit.{limit.name}" for limit in limits]].clip(0, 1)
    table.index = pd.Index([limit.name for limit in limits], name="limit")
    measures = [BREAKS if isinstance(limit, LimitByScenario) else limit.kind for limit in limits]
    table.insert(0, "measure", measures)
    # A limit that broke in none of the draws could still break this often.
    unseen = 1 - ((1 - confidence) / 2) ** (1 / draws)
    table.loc[(table["measure"] == BREAKS) & (table["high"] < unseen), "high"] = unseen
    return table


def _notes(
    trial: Trial, replications: int, found: FeasibilityReport, table: pd.DataFrame
) -> Iterator[str]:
    problem, floor = trial.objective.problem, trial.objective.problem.risk.floor
    if trial.sampled:
        drawn = f"{trial.samples:,} fresh {listing(trial.sampled)}"
        yield f"{replications} replications, each of {drawn}."
    else:
        yield "Nothing is sampled, so the profit is exact and the gap is proven."
        sources = problem.tables.sources if isinstance(problem, Problem) else ()
        if any(it.table == "yields" and it.rows > 1 and not it.used for it in sources):
            yield (
                "If the array of yields is a sample, pass the function that drew it, as "
                "yields=f with f(rng, count), and validate will test the plan on fresh draws."
            )
    if trial.settings.sampled and not trial.draws_points:
        yield "Demand points were used only to find the plan, and not to test it."
    yield from guarantee_notes(problem)
    yield from found.notes(problem.currency)
    if found.broken:
        yield f"The plan breaks {listing(found.broken)}, so its gap means little."
    if np.isnan(table.loc["gap", "estimate"]):
        yield (
            "There is no gap: extend was called on each fresh sample, and on some of them its "
            "constraints rule the plan out."
        )
    if trial.draws_yields and problem.output_limits:
        yield "Where the plan breaks a limit on fresh yields, the best plan may break it as far."
    if trial.sampled and (trial.draws_yields or trial.objective.tied) and needs_a_search(problem):
        yield "The gap is measured against a relaxed service level, so it can be far too high."
    if trial.sampled and floor is not None and table.loc["risk", "low"] < floor:
        yield f"Out of sample, CVaR may be below the floor of {amount(floor, problem.currency)}."


def pilot_threshold(trial: Trial) -> float:
    """The plan's risk threshold, from samples that are used for nothing else.

    Any but the true one makes the measure look worse, and the plan's own sample may be small.
    """
    risk = trial.objective.problem.risk
    if risk.neutral:
        return np.nan
    seeds = np.random.default_rng([trial.settings.seed, 2]).integers(2**52, size=PILOTS).tolist()
    profits, chances = [], []
    for seed in seeds if trial.sampled else seeds[:1]:
        fresh = _redrawn(trial, seed)
        assert fresh.outcomes is not None
        profits.append(gross_profits(fresh.outcomes, _decisions(trial, fresh)))
        chances.append(fresh.outcomes.probability)
    return risk.threshold(np.concatenate(profits), np.concatenate(chances) / len(chances))


def replicate(trial: Trial, seed: int) -> dict[str, float]:
    fresh = _redrawn(trial, seed)
    problem, risk, decisions = fresh.problem, fresh.problem.risk, _decisions(trial, fresh)
    extra_cost, allowed = _extra_cost(trial, fresh)
    score = fresh.with_risk(weight=0.0, floor=None).score_plan(decisions, extra_cost)
    value, row = score.mean, {"profit": score.mean}
    if not risk.neutral:
        assert fresh.outcomes is not None
        utility = risk.utility(gross_profits(fresh.outcomes, decisions), trial.threshold)
        before_costs = float(fresh.outcomes.probability @ utility)
        row["risk"] = before_costs - problem.fixed_costs_of(trial.x) - extra_cost
        value = (1 - risk.weight) * score.mean + risk.weight * row["risk"]
    # A sample whose own constraints rule the plan out says nothing about its gap.
    has_a_gap = allowed or not trial.reads_scenarios
    row["gap"] = _bound(trial, fresh, score) - value if has_a_gap else np.nan
    for limit in problem.output_limits if trial.draws_yields else ():
        row[f"limit.{limit.name}"] = measured(limit, *score.seen_by(limit))
    return row


def _decisions(trial: Trial, fresh: Objective) -> Array:
    """Tied actions are the plan's own, unless the cases that they belong to were drawn again."""
    if fresh.tied and (trial.draws_yields or (trial.sampled and fresh.problem.acts_after_demand)):
        return feasibility_of(fresh, trial.x, trial.settings.extend).score.decisions
    return trial.decisions


def _redrawn(trial: Trial, seed: int) -> Objective:
    problem, outcomes = trial.objective.problem, trial.objective.outcomes
    if trial.draws_yields:
        assert isinstance(problem, Problem)
        drawn = {"random_yield.samples": trial.samples, "random_yield.seed": seed}
        # A budget stays as it is, though the mean cost of what is delivered varies by sample.
        problem = replace(with_values_quietly(problem, drawn), limits=problem.limits)
    if outcomes and outcomes.demand is None:
        outcomes = by_scenario(problem)
    elif outcomes and (trial.draws_yields or not outcomes.exact):
        outcomes = joint_outcomes(problem, seed + 1, trial.samples, most=0, sampling="random")
    fresh = Objective(problem, outcomes, tied=trial.objective.tied)
    return fresh.on_points(trial.samples, "random", seed + 2) if trial.draws_points else fresh


def _extra_cost(trial: Trial, fresh: Objective) -> tuple[float, bool]:
    """What `extend` charges on the fresh yields, and whether it allows the plan there."""
    if not trial.draws_yields:
        return trial.extra_cost, True
    try:
        return least_extra_cost(fresh.problem, trial.x, trial.settings.extend), True
    except InfeasibleError:
        return trial.extra_cost, False


def _bound(trial: Trial, fresh: Objective, score: Score) -> float:
    """No plan scores more than this on the sample."""
    problem, risk, price = fresh.problem, fresh.problem.risk, trial.floor_price
    if trial.draws_yields or (fresh.tied and trial.sampled):
        # As stated, a sample could rule out the plan, or every plan. Easing a limit only raises
        # the sample's optimum, so the gap is still overestimated.
        eased = tuple(limit.widened(*score.seen_by(limit)) for limit in problem.output_limits)
        fresh = with_envelopes(fresh.changed(output_limits=eased))
    # A sample could put the floor out of reach. Pricing it instead still gives an upper bound.
    priced = fresh.with_risk(weight=(risk.weight + price) / (1 + price), floor=None)
    settings = replace(trial.settings.for_a_side_question(), time_limit=trial.settings.time_limit)
    try:
        bound = solve_for(priced, settings).bound
    except (InfeasibleError, UnboundedError):
        bound = None
    return np.inf if bound is None else (1 + price) * bound - price * (risk.floor or 0)


def measured(limit: OutputLimit, problem: Newsvendor, x: Array) -> float:
    """The rate that x reaches, or the chance of a scenario in which it breaks the limit."""
    if not isinstance(limit, LimitByScenario):
        return limit.activity(problem, x).used
    excess, terms = limit.excess(problem, x)
    return float(problem.scenarios.probability @ (excess > ALLOWED_IN_A_GIVEN_PLAN * terms))
