"""What a plan or an evaluation says about its own figures."""

from collections.abc import Iterator

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.phrases import amount, listing
from yieldvendor.models.problem.constraints import InStock
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.solvers.first_stage.diagnosis import EVERY_SCENARIO, OVERALL
from yieldvendor.solvers.first_stage.rounding import empty_orders
from yieldvendor.solvers.proof.alternative_optima import never_hurt
from yieldvendor.solvers.proof.check import Status, VerifiedResult
from yieldvendor.solvers.search.service_level.search import needs_a_search
from yieldvendor.solvers.second_stage.objective import Score


def plan_notes(verified: VerifiedResult) -> Iterator[str]:
    problem = verified.result.first_stage.problem
    yield from _on_the_objective(verified.score)
    yield from cost_notes(verified.extra_cost, problem.currency)
    yield from _on_empty_orders(verified)
    yield from guarantee_notes(problem)
    yield from sample_notes(problem, "Profit and the bound hold")
    yield from _on_service(verified)
    yield from _on_the_method(verified)
    yield from limit_notes(problem, verified.score.x)


def plan_warnings(verified: VerifiedResult) -> Iterator[str]:
    if np.isfinite(verified.result.bound) and np.isinf(verified.gap):
        yield "the solver's bound fell below its own plan, so nothing is proven"
    if names := never_hurt(verified.result):
        yield (
            f"more of {listing(names)} never hurts, as its salvage value equals its cost, so the "
            "quantity is arbitrary: any larger one is at least as good; give it a max"
        )


def _on_the_objective(score: Score) -> Iterator[str]:
    objective = score.objective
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
        what = "Profit" if problem.acts_after_demand else "Risk"
        yield f"{what} and the bound hold for that sample; `validate` tests the plan afresh."


def guarantee_notes(problem: Newsvendor) -> Iterator[str]:
    if problem.guaranteed_outputs:
        yield (
            "Expected profit is a guarantee: it holds for any non-negative demand for "
            f"{listing(problem.guaranteed_outputs)} with the given mean and sd."
        )


def cost_notes(extra_cost: float, currency: str) -> Iterator[str]:
    if extra_cost:
        yield f"Profit is net of {amount(extra_cost, currency)} in added costs."


def sample_notes(problem: Newsvendor, subject: str) -> Iterator[str]:
    if problem.random_yield:
        yield (
            f"{subject} for {len(problem.scenarios):,} sampled yield scenarios "
            f"(seed {problem.random_yield.seed}); `validate` tests the plan afresh."
        )


def limit_notes(problem: Newsvendor, x: Array) -> Iterator[str]:
    """What the limits on purchases do not count."""
    if len(problem.cost) > 1 and any(limit.on_cost for limit in problem.limits):
        most = (problem.cost @ x).max() + problem.fixed_costs_of(x)
        yield (
            "Limits on cost apply to expected cost; in the dearest scenario this plan spends "
            f"{amount(most, problem.currency)}."
        )
    for limit in problem.limits:
        if limit.leaves_out:
            yield (
                f"The limit {limit.name} counts the purchases alone, and leaves out "
                f"{listing(limit.leaves_out)}; give it stage = 2 to count the actions too."
            )


def _on_empty_orders(verified: VerifiedResult) -> Iterator[str]:
    first_stage = verified.result.first_stage
    inputs = empty_orders(first_stage, verified.score.x)
    if empty := [first_stage.problem.inputs[i] for i in inputs]:
        yield (
            f"The trace of {listing(empty)} stands for an order with nothing in it: a constraint "
            "is met by placing that order, and paying any fixed cost."
        )


def _on_service(verified: VerifiedResult) -> Iterator[str]:
    problem = verified.result.first_stage.problem
    in_stock = [limit.name for limit in problem.limits_of(InStock)]
    if in_stock and problem.random_yield:
        yield (
            f"{EVERY_SCENARIO}, so the worst draw decides {listing(in_stock)}, and a larger "
            f"sample will cost more; {OVERALL}."
        )
    if verified.status is Status.FEASIBLE and needs_a_search(problem):
        yield (
            "A service level is not convex. The plan meets it exactly, and is the best that a "
            "local search found; the bound is from a relaxation, and may be well above the optimum."
        )


def _on_the_method(verified: VerifiedResult) -> Iterator[str]:
    first_stage, settings = verified.result.first_stage, verified.settings
    problem, outcomes = first_stage.problem, first_stage.objective.outcomes
    if problem.demand_correlation is not None and (outcomes is None or outcomes.demand is None):
        yield (
            "demand_correlation has no effect on this plan, as dependence between demands leaves "
            "the mean unchanged. It matters for CVaR, utility, actions after demand and the "
            "profit distribution."
        )
    if settings.fixed_points and problem.acts_after_demand:
        yield "Demand points are not used: actions after demand are taken in joint outcomes."
    if settings.sampled and settings.method in ("saa", "cuts"):
        yield "Sampled demand proves no bound; `validate` estimates the gap."
    if first_stage.program.integer.any():
        yield "Shadow prices and reduced costs come from the LP with the integers fixed."
