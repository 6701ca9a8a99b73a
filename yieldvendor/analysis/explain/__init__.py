"""Any plan, tested against the Karush-Kuhn-Tucker conditions. No method of solving is used.

steps         the LP for the best step from the plan, and its duals close to the plan
better        a search along its steps, which gives the verdict
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.analysis.explain.better import Finding, look_for_better
from yieldvendor.analysis.explain.steps import Multipliers, Rows, find_multipliers, purchase_rows
from yieldvendor.analysis.feasibility import model_notes
from yieldvendor.common.arrays import Array
from yieldvendor.common.phrases import amount, listing, swap
from yieldvendor.common.plain import plain
from yieldvendor.common.printable import Printable
from yieldvendor.data.plans import as_quantities
from yieldvendor.models.features import check_takes
from yieldvendor.models.first_stage import Model
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.profit import expected_profit
from yieldvendor.solvers.first_stage.scale import ScaleFactors, scale_around, typical_scale
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.plan import as_series, limit_table
from yieldvendor.solvers.proof.check import broken_among, limit_activities
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_A_GIVEN_PLAN, BREAK_EVEN, DUST
from yieldvendor.solvers.solve import solve

# A plan within 1e-6 of the best profit can be about this far from the limits and kinks that bind.
NEAR_AN_OPTIMUM = 1e-3


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Printable):
    """Why a plan is optimal, or what would earn more, as `explain` returns it.

    Attributes
    ----------
    optimal : bool
        Whether the plan is feasible, and no feasible plan earns more.
    message : str
        The verdict in words.
    purchases : Series
        The plan that was tested.
    expected_profit : float
        What that plan earns.
    by_input : DataFrame
        Each input's marginal revenue, cost, charge from the limits, and margin.
    multipliers : Series
        Each limit's Lagrange multiplier, with the sign of its shadow price.
    output_values : DataFrame
        What one more unit of each output fetches in each scenario, before any limit's charge.
    limits : DataFrame
        How much of each limit the plan uses.
    broken : tuple of str
        The limits that the plan breaks.
    better : Series or None
        A feasible plan that earns more. It is None if the plan is optimal or breaks a limit.
    gain : float or None
        How much more that better plan earns.
    notes, warnings : tuple of str
        As in a `Plan`.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> round(float(yv.explain(mill.with_limits(silo=150)).multipliers["silo"]))
    990
    """

    problem: Newsvendor
    optimal: bool
    message: str
    purchases: pd.Series
    expected_profit: float
    multipliers: pd.Series
    by_input: pd.DataFrame
    output_values: pd.DataFrame
    limits: pd.DataFrame
    broken: tuple[str, ...]
    better: pd.Series | None
    gain: float | None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """What `yieldvendor explain --json` prints."""
        return plain({key: value for key, value in vars(self).items() if key != "problem"})


def explain(
    problem: Newsvendor, purchases: Mapping[str, float] | pd.Series | Model | None = None
) -> Explanation:
    """Show why a plan is optimal, or find a plan that earns more.

    The test is the Karush-Kuhn-Tucker condition. No input's marginal revenue may exceed its cost
    plus what the limits charge for it, and the two must be equal for each input that is bought.

    Parameters
    ----------
    problem : Problem
        From `load` or `from_tables`.
    purchases : dict, Series or Pyomo model, optional
        The quantity of each input, or a solved model from `build_model`. An input that is left out
        is not bought. By default, the plan that `solve` finds is tested.

    Returns
    -------
    Explanation
        The verdict, each input's margin, and a better plan if there is one.

    Raises
    ------
    UnsupportedError
        If the problem has purchasing rules, risk aversion or actions.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> yv.explain(mill).optimal
    True
    >>> round(yv.explain(mill.with_limits(silo=150), {"paddy9": 100}).gain)
    89015
    """
    check_takes("explain", problem)
    x = as_quantities(problem, solve(problem).purchases if purchases is None else purchases)
    profit = expected_profit(problem, x)
    activities = limit_activities(problem, x)
    broken = broken_among(activities, ALLOWED_IN_A_GIVEN_PLAN)

    rows = purchase_rows(problem, x)
    usual = _usual_sizes(problem, rows)
    outlay = abs(problem.overage) @ x or usual.least_stake
    money = max(abs(profit), BREAK_EVEN * outlay, DUST * usual.least_stake)  # as in a plan's gap
    finding = Finding(optimal=False)
    if not broken:
        finding = look_for_better(problem, x, rows, np.maximum(usual.columns, x), money)

    # A best plan that was rounded can break a limit by a hair, and has the same multipliers.
    barely_broken = bool(broken) and not broken_among(activities, NEAR_AN_OPTIMUM)
    radius = NEAR_AN_OPTIMUM if finding.optimal or barely_broken else ALLOWED_IN_A_GIVEN_PLAN
    scale = scale_around(problem, usual, x, max(money, BREAK_EVEN * usual.least_stake))
    found = find_multipliers(problem, x, rows, scale, radius, feasible=not broken)
    hint = ", though so slightly that rounding may be the cause" if barely_broken else ""
    breach = f"The plan is not optimal: it breaks {listing(broken)}{hint}."
    scenarios = problem.scenarios.names.rename("scenario")
    outputs = pd.Index(problem.outputs, name="output")
    return Explanation(
        problem=problem,
        optimal=finding.optimal,
        message=breach if broken else _verdict(problem, x, finding),
        purchases=as_series(problem, x, "purchases"),
        expected_profit=profit,
        multipliers=pd.Series(found.by_limit, dtype=float, name="multiplier").rename_axis("limit"),
        by_input=_by_input(problem, x, found),
        output_values=pd.DataFrame(found.output_values, scenarios, outputs),
        limits=limit_table(problem, activities),
        broken=tuple(broken),
        better=None if finding.better is None else as_series(problem, finding.better, "better"),
        gain=None if finding.better is None else finding.gain,
        notes=tuple(model_notes(problem, purchases)),
        warnings=problem.warnings,
    )


def _usual_sizes(problem: Newsvendor, rows: Rows) -> ScaleFactors:
    zeros = np.zeros(len(problem.inputs))
    purchases = Program(lower=zeros, upper=zeros + np.inf, integer=zeros > 0)
    limited = purchases.with_rows(rows.matrix, rows.lower, rows.upper)
    return typical_scale(problem, limited, zeros)


def _by_input(problem: Newsvendor, x: Array, found: Multipliers) -> pd.DataFrame:
    revenue, cost = problem.per_input(found.output_values), problem.mean(problem.cost)
    columns = {
        "buy": x,
        "marginal_revenue": revenue,
        "cost": cost,
        "limit_charge": found.charge,
        "margin": revenue - cost - found.charge,
    }
    return pd.DataFrame(columns, pd.Index(problem.inputs, name="input"))


def _verdict(problem: Newsvendor, x: Array, finding: Finding) -> str:
    if finding.optimal:
        allowed = " within the limits" if problem.limits or problem.output_limits else ""
        return f"The plan is optimal: no change to its purchases{allowed} would earn more."
    if finding.better is None:
        return "The plan is not proven optimal, though no better one was found."
    change = swap(as_series(problem, finding.better - x, "change"), problem.unit)
    gain = amount(finding.gain, problem.currency)
    return f"The plan is not optimal: {change} would earn {gain} more."
