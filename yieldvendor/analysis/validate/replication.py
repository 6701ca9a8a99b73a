"""One replication of `validate`: a fresh sample, with the plan and the best plan scored on it."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from yieldvendor.analysis.standing import least_extra_cost
from yieldvendor.analysis.validate.limits import measured, widened
from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InfeasibleError, UnboundedError
from yieldvendor.data.problem import Problem
from yieldvendor.models.demand.points import as_points
from yieldvendor.models.outcomes import by_scenario, joint_outcomes
from yieldvendor.solvers.objective import Objective
from yieldvendor.solvers.outcome_profit import gross_profits
from yieldvendor.solvers.settings import Settings
from yieldvendor.solvers.solve import solve_for

PILOTS = 8  # samples that settle the risk threshold


@dataclass(frozen=True, eq=False)
class Trial:
    """The plan under test, and the parts of the problem that each replication draws again."""

    objective: Objective
    x: Array
    extra_cost: float
    settings: Settings
    samples: int
    floor_price: float
    # The risk threshold is part of the decision. Keeping it makes each estimate a plain mean.
    threshold: float = np.nan

    @property
    def draws_yields(self) -> bool:
        return self.objective.problem.random_yield is not None

    @property
    def draws_points(self) -> bool:
        """Only where points give an unbiased figure, and leave the feasible plans as they are."""
        problem = self.objective.problem
        robust = problem.risk.measure == "robust" and not problem.risk.neutral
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


def pilot_threshold(trial: Trial) -> float:
    """The plan's risk threshold, from samples that are used for nothing else.

    Any but the true one makes the measure look worse, and the plan's own sample may be small.
    """
    risk = trial.objective.problem.risk
    if risk.neutral or risk.measure == "robust":
        return np.nan
    seeds = np.random.default_rng([trial.settings.seed, 2]).integers(2**52, size=PILOTS).tolist()
    profits, chances = [], []
    for seed in seeds if trial.sampled else seeds[:1]:
        outcomes = _redrawn(trial, seed).outcomes
        assert outcomes is not None
        profits.append(gross_profits(outcomes, trial.x))
        chances.append(outcomes.probability)
    return risk.threshold(np.concatenate(profits), np.concatenate(chances) / len(chances))


def replicate(trial: Trial, seed: int) -> dict[str, float]:
    fresh, x = _redrawn(trial, seed), trial.x
    problem, risk = fresh.problem, fresh.problem.risk
    extra_cost = _extra_cost(trial, fresh)
    value = profit = fresh.with_risk(weight=0.0, floor=None).score_plan(x, extra_cost).mean
    row = {"profit": profit}
    if not risk.neutral:
        row["risk"] = _risk(trial, fresh) - problem.fixed_costs_of(x) - extra_cost
        value = (1 - risk.weight) * profit + risk.weight * row["risk"]
    row["gap"] = _bound(trial, fresh) - value
    if trial.draws_yields:
        row |= {f"limit.{own.name}": measured(own, problem, x) for own in problem.output_limits}
    return row


def _redrawn(trial: Trial, seed: int) -> Objective:
    problem, outcomes = trial.objective.problem, trial.objective.outcomes
    if trial.draws_yields:
        assert isinstance(problem, Problem)
        drawn = {"random_yield.samples": trial.samples, "random_yield.seed": seed}
        problem = problem.with_values(drawn)
    if outcomes and outcomes.demand is None:
        outcomes = by_scenario(problem)
    elif outcomes and (trial.draws_yields or not outcomes.exact):
        outcomes = joint_outcomes(problem, seed + 1, trial.samples, most=0, sampling="random")
    fresh = Objective(problem, outcomes)
    if trial.draws_points:
        count = len(problem.scenarios)
        return fresh.with_demand(
            as_points(problem.demand, count, trial.samples, "random", seed + 2)
        )
    return fresh


def _extra_cost(trial: Trial, fresh: Objective) -> float:
    """It can depend on the yields, through `m.expected_output`."""
    if trial.draws_yields:
        with suppress(InfeasibleError):
            return least_extra_cost(fresh.problem, trial.x, trial.settings.extend)
    return trial.extra_cost


def _risk(trial: Trial, fresh: Objective) -> float:
    """Before fixed and added costs."""
    risk, outcomes = fresh.problem.risk, fresh.outcomes
    assert outcomes is not None
    profits = gross_profits(outcomes, trial.x)
    if risk.measure == "robust":
        return risk.value(profits, outcomes.probability)
    return float(outcomes.probability @ risk.utility(profits, trial.threshold))


def _bound(trial: Trial, fresh: Objective) -> float:
    """No plan scores more than this on the sample."""
    problem, risk, price = fresh.problem, fresh.problem.risk, trial.floor_price
    if trial.draws_yields:
        eased = tuple(widened(limit, problem, trial.x) for limit in problem.output_limits)
        fresh = replace(fresh, problem=replace(problem, output_limits=eased))
    # A sample could put the floor out of reach. Pricing it instead still gives an upper bound.
    priced = fresh.with_risk(weight=(risk.weight + price) / (1 + price), floor=None)
    settings = replace(trial.settings.for_a_side_question(), time_limit=trial.settings.time_limit)
    try:
        bound = solve_for(priced, settings).bound
    except (InfeasibleError, UnboundedError):
        bound = None
    return np.inf if bound is None else (1 + price) * bound - price * (risk.floor or 0)
