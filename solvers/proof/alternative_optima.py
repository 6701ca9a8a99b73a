"""Alternative optima: where salvage equals cost, more of an input changes nothing."""

from dataclasses import replace

import numpy as np

from yieldvendor.solvers.first_stage.model import FirstStage
from yieldvendor.solvers.first_stage.rounding import cleaned
from yieldvendor.solvers.proof.check import broken_among, broken_by, read_extension
from yieldvendor.solvers.proof.results import Incumbent, SolverResult
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_A_SEARCH

MOST_TRIED = 20  # such inputs
SAME = 1e-10  # a relative change in the objective that is no change


def trimmed(result: SolverResult) -> SolverResult:
    """A solver may stop anywhere on the flat, even at a max of 1e12. Go back to near its start."""
    size, best = result.first_stage.program.size, result.best
    for i in _free_and_bought(result):
        quantity = size[i]
        while 100 * quantity < best.score.x[i]:
            best = _with_quantity(result.first_stage, best, i, quantity) or best
            quantity *= 2
    return replace(result, best=best)


def never_hurt(result: SolverResult) -> list[str]:
    """The inputs of which the plan could as well buy twice as much."""
    first_stage, best = result.first_stage, result.best
    return [
        first_stage.problem.inputs[i]
        for i in _free_and_bought(result)
        if _with_quantity(first_stage, best, i, 2 * best.score.x[i])
    ]


def _free_and_bought(result: SolverResult) -> list[int]:
    problem, columns = result.first_stage.problem, result.first_stage.columns
    overage = problem.overage + columns.charges[: columns.inputs]
    return np.flatnonzero((overage == 0) & (result.best.score.x > 0))[:MOST_TRIED].tolist()


def _with_quantity(
    first_stage: FirstStage, plan: Incumbent, i: int, quantity: float
) -> Incumbent | None:
    """The plan with this much of input i, if that breaks nothing and is at least as good."""
    problem, program, values = first_stage.problem, first_stage.program, plan.values.copy()
    values[i] = quantity
    if lot := problem.lot[i]:
        lots = first_stage.columns.lots
        values[lots.integers[lots.inputs == i]] = np.ceil(quantity / lot)
    within = program.lower[i] <= quantity <= program.upper[i]
    values = cleaned(first_stage, values)
    score = first_stage.score(values)
    broken = broken_by(problem, score, ALLOWED_IN_A_SEARCH)
    broken += broken_among(read_extension(first_stage, values)[0], ALLOWED_IN_A_SEARCH)
    as_good = first_stage.gap(score, plan.score.value) <= SAME
    return Incumbent(values, score) if within and as_good and not broken else None
