"""Alternative optima: where salvage equals cost, more of an input changes nothing."""

from dataclasses import replace

import numpy as np

from yieldvendor.solvers.first_stage.rounding import cleaned
from yieldvendor.solvers.proof.check import broken_among, broken_by, read_extension
from yieldvendor.solvers.proof.results import Incumbent, SolverResult
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_A_SEARCH

MOST_TRIED = 20  # such inputs
SAME = 1e-10  # a relative change in the objective that is no change


def trimmed(result: SolverResult) -> SolverResult:
    """A solver may stop anywhere on the flat, even at a max of 1e12. Go back to near its start."""
    for i in _free_and_bought(result):
        quantity = result.first_stage.program.size[i]
        while 100 * quantity < result.best.score.x[i]:
            result = _with_quantity(result, i, quantity) or result
            quantity *= 2
    return result


def never_hurt(result: SolverResult) -> list[str]:
    """The inputs of which the plan could as well buy twice as much."""
    names, x = result.first_stage.problem.inputs, result.best.score.x
    return [names[i] for i in _free_and_bought(result) if _with_quantity(result, i, 2 * x[i])]


def _free_and_bought(result: SolverResult) -> list[int]:
    problem, columns = result.first_stage.problem, result.first_stage.columns
    overage = problem.overage + columns.charges[: columns.inputs]
    return np.flatnonzero((overage == 0) & (result.best.score.x > 0))[:MOST_TRIED].tolist()


def _with_quantity(result: SolverResult, i: int, quantity: float) -> SolverResult | None:
    """The plan with this much of input i, if that breaks nothing and is at least as good."""
    first_stage, plan = result.first_stage, result.best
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
    is_allowed = within and not broken
    return replace(result, best=Incumbent(values, score)) if is_allowed and as_good else None
