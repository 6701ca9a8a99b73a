"""What a plan says about itself: notes on what its figures mean, and warnings."""

from collections.abc import Iterator

import numpy as np

from yieldvendor.common.phrases import amount, listing
from yieldvendor.models.problem import Newsvendor
from yieldvendor.solvers.check import Checked
from yieldvendor.solvers.flat import never_hurt
from yieldvendor.solvers.objective import Objective, Score
from yieldvendor.solvers.settings import Settings


def plan_notes(checked: Checked, settings: Settings) -> Iterator[str]:
    purchasing, score = checked.claim.purchasing, checked.score
    problem = purchasing.problem
    yield from _on_the_objective(purchasing.objective, score)
    if checked.extra_cost:
        yield f"Profit is net of {amount(checked.extra_cost, problem.currency)} in added costs."
    if empty := [problem.inputs[i] for i in purchasing.traces(score.x)]:
        yield (
            f"The trace of {listing(empty)} stands for an order with nothing in it: a constraint "
            "is met by placing that order, and paying any fixed cost."
        )
    yield from guarantee_notes(problem)
    if problem.random_yield:
        yield (
            f"Profit and the bound hold for {len(problem.scenarios):,} sampled yield scenarios "
            f"(seed {problem.random_yield.seed}); `validate` tests the plan afresh."
        )
    if settings.fixed_points and problem.acts_after_demand:
        yield "Demand points are not used: actions after demand are taken in joint outcomes."
    if settings.sampled and settings.method in ("saa", "cuts"):
        yield "Sampled demand proves no bound; `validate` estimates the gap."
    if purchasing.program.integer.any():
        yield "Shadow prices and reduced costs come from the LP with the integers fixed."
    if len(problem.cost) > 1 and any(limit.on_cost for limit in problem.limits):
        most = (problem.cost @ score.x).max() + problem.fixed_costs_of(score.x)
        yield (
            "Limits on cost apply to expected cost; in the dearest scenario this plan spends "
            f"{amount(most, problem.currency)}."
        )


def plan_warnings(checked: Checked) -> Iterator[str]:
    if np.isfinite(checked.claim.bound) and np.isinf(checked.gap):
        yield "the solver's bound fell below its own plan, so nothing is proven"
    if names := never_hurt(checked.claim):
        yield (
            f"more of {listing(names)} never hurts, as its salvage value equals its cost, so the "
            "quantity is arbitrary: any larger one is at least as good; give it a max"
        )


def _on_the_objective(objective: Objective, score: Score) -> Iterator[str]:
    problem, outcomes, risk = objective.problem, objective.outcomes, objective.problem.risk
    if outcomes is None:
        return
    if risk.weight == 1:
        value = amount(score.value, problem.currency)
        yield f"The objective is the {risk.label}, which is {value} over {outcomes.description}."
    elif not risk.neutral:
        yield (
            f"Objective {amount(score.value, problem.currency)} = {1 - risk.weight:.4g} × mean + "
            f"{risk.weight:.4g} × {risk.label}, which is {amount(score.risk, problem.currency)} "
            f"over {outcomes.description}."
        )
    elif problem.acts_after_demand:
        yield f"Actions are taken once demand is known, in {outcomes.description}."
    if not outcomes.exact:
        what = "Profit" if problem.actions else "Risk"
        yield f"{what} and the bound hold for that sample; `validate` tests the plan afresh."


def guarantee_notes(problem: Newsvendor) -> list[str]:
    if not problem.guaranteed_outputs:
        return []
    return [
        "Expected profit is a guarantee: it holds for any non-negative demand for "
        f"{listing(problem.guaranteed_outputs)} with the given mean and sd."
    ]
