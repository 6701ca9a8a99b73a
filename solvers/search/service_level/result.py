"""What a search for a service level ends with: a checked plan, or why there is none."""

import math
from dataclasses import replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InfeasibleError, NoPlanError
from yieldvendor.common.phrases import listing
from yieldvendor.models.problem.constraints import OutputLimit
from yieldvendor.models.problem.risk import FLOOR
from yieldvendor.models.problem.service_level import REACHED, ServiceLevel
from yieldvendor.solvers.first_stage.diagnosis import out_of_time, with_nearest
from yieldvendor.solvers.first_stage.model import FirstStage
from yieldvendor.solvers.proof.check import VerifiedResult, check
from yieldvendor.solvers.proof.tolerances import FAR
from yieldvendor.solvers.search.clock import Clock
from yieldvendor.solvers.search.service_level.search import HALVINGS, Search, Solve
from yieldvendor.solvers.second_stage.objective import Objective
from yieldvendor.solvers.settings import Settings


def search(solve: Solve, objective: Objective, settings: Settings, clock: Clock) -> VerifiedResult:
    attempt = Search(solve, objective, settings, clock)
    attempt.run()
    if attempt.best is None:
        raise _out_of_reach(attempt)
    result = attempt.best.result
    first_stage = replace(result.first_stage, objective=objective)
    statistics = {**result.statistics, **attempt.counts}
    result = replace(result, first_stage=first_stage, bound=attempt.bound, statistics=statistics)
    return check(result, replace(attempt.best.settings, tolerance=settings.tolerance))


def _out_of_reach(attempt: Search) -> NoPlanError:
    """Why there is no plan, and what can be had instead."""
    may_exist = attempt.bound > -np.inf
    if attempt.clock.expired and may_exist:
        return out_of_time(attempt.clock)
    # If the other limits conflict among themselves, this says so.
    without = attempt.replaced([None] * len(attempt.limits))
    others = attempt.convex(without, attempt.settings.for_a_side_question())
    names = [limit.name for limit in attempt.limits]
    if attempt.conflict == (FLOOR,):
        message = f"no plan reaches the floor together with {listing(names)}"
        return InfeasibleError(message, [*names, FLOOR])
    culprits = [name for name in names if name in attempt.conflict] or names
    culprits += [name for name in dict.fromkeys(attempt.conflict) if name not in names]
    limit = next(limit for limit in attempt.limits if limit.name == culprits[0])
    most = _most_found(attempt, limit, others.score.decisions)
    advice = "" if most is None else f"; the most that was found for {limit.name} is {most:.4g}"
    nearest: list[OutputLimit] = [] if most is None else [replace(limit, low=most)]
    if may_exist and not _is_far_out(limit, others.result.first_stage):
        message = f"no plan was found that meets {listing(names)}, though one may exist"
        return with_nearest(NoPlanError(message + advice, names), nearest)
    verb = "cannot be met" if len(culprits) == 1 else "cannot be met together"
    if may_exist:
        verb += f", short of buying over {FAR:,.0f} times what the market takes"
    message = f"no plan is feasible: {listing(culprits, 30)} {verb}{advice}"
    return with_nearest(InfeasibleError(message, culprits), nearest)


def _is_far_out(limit: ServiceLevel, first_stage: FirstStage) -> bool:
    """Whether only scenarios that yield next to nothing could make up the chance."""
    program, problem = first_stage.program, first_stage.problem
    most = first_stage.purchases(np.minimum(program.implied_upper(), FAR * program.size))
    return not problem.actions and limit.chance(problem).at(most) < limit.low - REACHED


def _most_found(attempt: Search, limit: ServiceLevel, x: Array) -> float | None:
    """By halving, from what x reaches. It is rounded down, as it will be typed back in."""
    rough = replace(attempt.settings.for_a_side_question(), tolerance=1e-2)

    def reached(level: float) -> float | None:
        limits = [replace(it, low=level) if it is limit else it for it in attempt.limits]
        trial = replace(attempt, objective=attempt.replaced(limits), settings=rough, any_plan=True)
        trial.run()
        best = trial.best
        return limit.activity(attempt.problem, best.score.decisions).used if best else None

    ceiling = attempt.ceiling(limit)
    met = limit.chance(attempt.problem).at(x) if len(attempt.limits) == 1 else reached(1e-9)
    if met is None:
        return None
    unmet = min(limit.low, ceiling)
    for count in range(HALVINGS):
        if attempt.clock.expired or unmet - met < 1e-4:
            break
        level = unmet - 5e-5 if count == 0 and unmet == ceiling else (met + unmet) / 2
        if found := reached(level):
            met = max(found, level)
        else:
            unmet = level
    return math.floor(met * 1e4 + 1e-6) / 1e4
