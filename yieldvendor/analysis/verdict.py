"""Whether the paper's Theorem 2 holds for a problem, and what it costs where it does not."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from yieldvendor.analysis.feasibility import feasibility_of
from yieldvendor.common.errors import NoPlanError
from yieldvendor.common.phrases import amount, listing, shopping_list
from yieldvendor.common.plain import plain
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.solvers.methods.theorem2 import prescribe
from yieldvendor.solvers.plan import Plan, as_series, value_of
from yieldvendor.solvers.second_stage.objective import Objective
from yieldvendor.solvers.settings import Settings

NO_CLAIM = "Theorem 2 does not apply"


@dataclass(frozen=True, eq=False)
class Verdict:
    """Whether the paper's Theorem 2 gives the best plan. It is a `Comparison`'s `theorem2`.

    Attributes
    ----------
    applies : bool
        False where the theorem makes no claim: where a limit binds, or with actions, risk, fixed
        costs or added costs.
    holds : bool
        Whether the theorem's plan is feasible, and no other input would improve it.
    message : str
        The verdict in words.
    loss, loss_fraction : float or None
        What the theorem's plan loses against the best plan, in money and as a share. They are None
        if the theorem's plan is infeasible.
    better_inputs : tuple of str
        The inputs that would improve the theorem's plan.
    broken : tuple of str
        The limits that the theorem's plan breaks.
    purchases : Series or None
        The theorem's plan.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> verdict = yv.compare(mill.with_values({"outputs.bran.price": 15_000})).theorem2
    >>> verdict.applies, verdict.holds, verdict.better_inputs, round(verdict.loss)
    (True, False, ('paddy8',), 621)
    """

    holds: bool
    message: str
    loss: float | None = None
    loss_fraction: float | None = None
    better_inputs: tuple[str, ...] = ()
    broken: tuple[str, ...] = ()
    purchases: Any = None
    applies: bool = True

    def to_dict(self) -> dict[str, Any]:
        return plain(vars(self))


def judge(objective: Objective, best: Plan, settings: Settings) -> Verdict:
    problem = objective.problem
    try:
        prescription = prescribe(problem)
    except NoPlanError:
        message = f"{NO_CLAIM}: without the limits, it would buy for ever."
        return Verdict(False, message, applies=False)
    purchases = as_series(problem, prescription.x, "purchases")
    buys = f"it buys {shopping_list(purchases, problem.unit)}"
    found = feasibility_of(objective, prescription.x, settings.extend)
    better = () if problem.actions else prescription.better_inputs
    if found.broken:
        message = f"{NO_CLAIM}: {buys}, which breaks {listing(found.broken)}."
        return Verdict(False, message, None, None, better, found.broken, purchases, applies=False)

    loss = max(value_of(best) - found.score.value, 0.0)
    whole = abs(value_of(best))
    fraction = loss / whole if whole else (np.inf if loss else 0.0)
    as_good = fraction <= settings.tolerance
    # The multipliers settle the question, unless there is something that they know nothing of.
    ignored = _ignored(problem, bool(best.extra_cost or found.extra_cost))
    if "actions" in ignored or "added costs" in ignored:
        beside = best.purchases.index[(best.purchases > 0) & (prescription.x == 0)]
        better = () if as_good else tuple(beside)
    if not better and (as_good or not ignored):
        message = f"Theorem 2 holds: {buys}, and no other input would add to the profit."
        if ignored:
            message = f"{NO_CLAIM}: {buys}, which is best even so. It ignores {listing(ignored)}."
        return Verdict(True, message, 0.0, 0.0, purchases=purchases, applies=not ignored)

    limited = problem.limits or problem.output_limits or problem.has_rules or settings.extend
    if as_good and limited:
        message = f"{NO_CLAIM}: {buys}, which is best only because {listing(better)} is limited."
        return Verdict(False, message, loss, fraction, better, purchases=purchases, applies=False)

    binding = list(best.shadow_prices.index[best.shadow_prices.abs() > 0])
    applies = not (ignored or binding)
    cause = f"Adding {listing(better)} does better"
    if not applies:
        cause = f"It ignores {listing([*ignored, *binding])}"
    lost = f"{amount(loss, problem.currency)} ({100 * fraction:.3g}%)"
    # Under risk the loss is in the objective; the theorem's plan may well earn more on average.
    shortfall = f"loses {lost} against" if problem.risk.neutral else f"scores {lost} less than"
    finding = "Theorem 2 fails" if applies else NO_CLAIM
    message = f"{finding}: {buys}, and {shortfall} the best plan. {cause}."
    return Verdict(False, message, loss, fraction, better, purchases=purchases, applies=applies)


def _ignored(problem: Newsvendor, has_added_costs: bool) -> list[str]:
    """The parts of this objective that are not in the theorem's."""
    present = {
        "risk": not problem.risk.neutral,
        "fixed costs": problem.fixed_cost.any(),
        "actions": problem.actions is not None,
        "added costs": has_added_costs,
    }
    return [name for name, is_present in present.items() if is_present]
