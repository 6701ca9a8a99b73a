"""Whether the paper's Theorem 2 holds for a problem, and what it costs where it does not."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InfeasibleError, NoPlanError
from yieldvendor.common.phrases import amount, listing, shopping_list
from yieldvendor.common.plain import plain
from yieldvendor.models.formulations.purchases import Model
from yieldvendor.models.profit.objective import Objective
from yieldvendor.solvers.check import broken_by
from yieldvendor.solvers.plan import Plan, value_of
from yieldvendor.solvers.settings import Settings
from yieldvendor.solvers.solve import solve_for
from yieldvendor.solvers.tables import as_series
from yieldvendor.solvers.theorem2 import prescribe
from yieldvendor.solvers.tolerances import ALLOWED_IN_A_GIVEN_PLAN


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
    x, better = prescription.x, prescription.better_inputs
    purchases = as_series(problem, x, "purchases")
    start = f"it buys {shopping_list(purchases, problem.unit)}"
    if broken := breaches(objective, x, settings):
        message = f"Theorem 2 does not hold: {start}, which breaks {listing(broken)}."
        return Verdict(False, message, None, None, better, broken, purchases)
    loss = max(value_of(best) - objective.score_plan(x).value, 0.0)
    fraction = loss / abs(value_of(best)) if value_of(best) else np.inf if loss else 0.0
    # The multipliers know nothing of fixed costs or of risk.
    blind = problem.fixed_cost.any() or not problem.risk.neutral
    if prescription.holds and not (blind and fraction > settings.tolerance):
        message = f"Theorem 2 holds: {start}, and no other input would add to the profit."
        return Verdict(True, message, 0.0, 0.0, purchases=purchases)
    if (
        better
        and fraction <= settings.tolerance
        and (problem.limits or problem.has_rules or settings.extend)
    ):
        cause = f"which is best only because {listing(better)} is limited"
        message = f"Theorem 2 does not hold: {start}, {cause}."
        return Verdict(False, message, loss, fraction, better, purchases=purchases)
    cause = (
        f"Adding {listing(better)} does better." if better else "It ignores risk and fixed costs."
    )
    message = (
        f"Theorem 2 fails: {start}, and loses {amount(loss, problem.currency)} "
        f"({100 * fraction:.3g}%) against the best plan. {cause}"
    )
    return Verdict(False, message, loss, fraction, better, purchases=purchases)


def breaches(objective: Objective, x: Array, settings: Settings) -> tuple[str, ...]:
    """The limits, rules, floor or user's own constraints that x does not keep."""
    problem, extend = objective.problem, settings.extend
    broken = broken_by(problem, objective.score_plan(x), ALLOWED_IN_A_GIVEN_PLAN)
    if broken or extend is None:
        return tuple(broken)

    def held_at_x(m: Model) -> None:
        extend(m)
        quantity = dict(zip(problem.inputs, x.tolist(), strict=True))
        m.held_at_x = pyo.Constraint(m.inputs, rule=lambda m, i: m.buy[i] == quantity[i])

    try:
        neutral = objective.with_risk(weight=0.0, floor=None)
        solve_for(neutral, Settings("cuts", extend=held_at_x))
    except InfeasibleError as error:
        names = tuple(name for name in error.names if not name.startswith("held_at_x"))
        return names or ("a bound that extend sets",)
    return ()
