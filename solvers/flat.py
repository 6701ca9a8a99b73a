"""Inputs whose salvage value equals their cost: past some quantity, more changes nothing."""

from dataclasses import replace

import numpy as np

from yieldvendor.solvers.check import broken_among, broken_by, read_extension, relative_gap
from yieldvendor.solvers.claim import Candidate, Claim
from yieldvendor.solvers.purchasing.model import Purchasing
from yieldvendor.solvers.tolerances import ALLOWED_IN_A_SEARCH

MOST_TRIED = 20  # such inputs
SAME = 1e-10  # a relative change in the objective that is no change


def trimmed(claim: Claim) -> Claim:
    """A solver may stop anywhere on the flat, even at a max of 1e12. Go back to near its start."""
    size, best = claim.purchasing.program.size, claim.best
    for i in _free_and_bought(claim):
        quantity = size[i]
        while 100 * quantity < best.score.x[i]:
            best = _with_quantity(claim.purchasing, best, i, quantity) or best
            quantity *= 2
    return replace(claim, best=best)


def never_hurt(claim: Claim) -> list[str]:
    """The inputs of which the plan could as well buy twice as much."""
    purchasing, best = claim.purchasing, claim.best
    return [
        purchasing.problem.inputs[i]
        for i in _free_and_bought(claim)
        if _with_quantity(purchasing, best, i, 2 * best.score.x[i])
    ]


def _free_and_bought(claim: Claim) -> list[int]:
    purchasing = claim.purchasing
    overage = purchasing.problem.overage + purchasing.charges[: purchasing.inputs]
    return np.flatnonzero((overage == 0) & (claim.best.score.x > 0))[:MOST_TRIED].tolist()


def _with_quantity(
    purchasing: Purchasing, plan: Candidate, i: int, quantity: float
) -> Candidate | None:
    """The plan with this much of input i, if that breaks nothing and is at least as good."""
    problem, program, values = purchasing.problem, purchasing.program, plan.values.copy()
    values[i] = quantity
    if lot := problem.lot[i]:
        values[purchasing.lots.integers[purchasing.lots.inputs == i]] = np.ceil(quantity / lot)
    within = program.lower[i] <= quantity <= program.upper[i]
    values = purchasing.cleaned(values)
    score = purchasing.objective.score(values[: purchasing.inputs], purchasing.other_costs(values))
    broken = broken_by(problem, score, ALLOWED_IN_A_SEARCH)
    broken += broken_among(read_extension(purchasing, values)[0], ALLOWED_IN_A_SEARCH)
    as_good = relative_gap(purchasing, score, plan.score.value) <= SAME
    return Candidate(values, score) if within and as_good and not broken else None
