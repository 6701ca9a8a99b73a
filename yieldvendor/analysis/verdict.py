"""Whether the paper's Theorem 2 holds for a problem, and what it costs where it does not."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from yieldvendor.analysis.feasibility import feasibility_of
from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import NoPlanError
from yieldvendor.common.phrases import amount, listing, shopping_list
from yieldvendor.common.plain import plain
from yieldvendor.models.problem import Newsvendor
from yieldvendor.solvers.objective import Objective
from yieldvendor.solvers.plan import Plan, as_series, value_of
from yieldvendor.solvers.settings import Settings
from yieldvendor.solvers.theorem2 import prescribe


@dataclass(frozen=True, eq=False)
class Verdict:
    """`loss` is in money, against the best plan, and None if the theorem's plan is infeasible."""

    holds: bool
    message: str
    loss: float | None = None
    loss_fraction: float | None = None
    better_inputs: tuple[str, ...] = ()
    broken: tuple[str, ...] = ()
    purchases: Any = None

    def to_dict(self) -> dict[str, Any]:
        return plain(vars(self))


def judge(objective: Objective, best: Plan, settings: Settings) -> Verdict:
    problem = objective.problem
    try:
        prescription = prescribe(problem)
    except NoPlanError:
        return Verdict(False, "Theorem 2 does not hold: without the limits, it would buy for ever.")
    purchases = as_series(problem, prescription.x, "purchases")
    buys = f"it buys {shopping_list(purchases, problem.unit)}"
    found = feasibility_of(objective, prescription.x, settings.extend)
    better = () if problem.actions else prescription.better_inputs
    if found.broken:
        message = f"Theorem 2 does not hold: {buys}, which breaks {listing(found.broken)}."
        return Verdict(False, message, None, None, better, found.broken, purchases)

    loss = max(value_of(best) - found.score.value, 0.0)
    fraction = _share(loss, abs(value_of(best)))
    as_good = fraction <= settings.tolerance
    # The multipliers settle the question, unless there is something that they know nothing of.
    ignored = _ignored(problem, bool(best.extra_cost or found.extra_cost))
    if "actions" in ignored or "added costs" in ignored:
        better = () if as_good else _bought_beside(best, prescription.x)
    if not better and (as_good or not ignored):
        message = f"Theorem 2 holds: {buys}, and no other input would add to the profit."
        return Verdict(True, message, 0.0, 0.0, purchases=purchases)

    limited = problem.limits or problem.output_limits or problem.has_rules or settings.extend
    if as_good and limited:
        cause = f"which is best only because {listing(better)} is limited"
        message = f"Theorem 2 does not hold: {buys}, {cause}."
    else:
        cause = (
            f"Adding {listing(better)} does better" if better else f"It ignores {listing(ignored)}"
        )
        lost = f"{amount(loss, problem.currency)} ({100 * fraction:.3g}%)"
        # Under risk the loss is in the objective; the theorem's plan may well earn more on average.
        shortfall = f"loses {lost} against" if problem.risk.neutral else f"scores {lost} less than"
        message = f"Theorem 2 fails: {buys}, and {shortfall} the best plan. {cause}."
    return Verdict(False, message, loss, fraction, better, purchases=purchases)


def _share(loss: float, whole: float) -> float:
    if whole:
        return loss / whole
    return np.inf if loss else 0.0


def _ignored(problem: Newsvendor, has_added_costs: bool) -> list[str]:
    """The parts of this objective that are not in the theorem's."""
    present = {
        "risk": not problem.risk.neutral,
        "fixed costs": problem.fixed_cost.any(),
        "actions": problem.actions is not None,
        "added costs": has_added_costs,
    }
    return [name for name, is_present in present.items() if is_present]


def _bought_beside(best: Plan, x: Array) -> tuple[str, ...]:
    """The inputs that the best plan buys and x does not."""
    return tuple(best.purchases.index[(best.purchases > 0) & (x == 0)])
