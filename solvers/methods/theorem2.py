"""`theorem2`: buy only the input with the largest critical ratio, as the paper prescribes.

The theorem is false in general. Its plan is optimal exactly when every other input's multiplier

    μ_k = c°_k − Σ_s w_s Σ_j (p − h + g)_sj A_skj P(D_sj > Y_sj)

is at least 0, so that is checked, and never assumed. Opening stock is one more way for the ranking
to mislead, but it is in Y, so equation (12) and the check still hold.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import NoPlanError
from yieldvendor.common.phrases import listing
from yieldvendor.models import profit
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.solvers.first_stage.diagnosis import salvage_pays
from yieldvendor.solvers.first_stage.model import FirstStage
from yieldvendor.solvers.proof.results import Incumbent, Prices, SolverResult
from yieldvendor.solvers.settings import Settings


@dataclass(frozen=True, eq=False)
class Prescription:
    x: Array
    mu: Array
    better_inputs: tuple[str, ...]
    iterations: int  # of Brent's method on equation (12)


def _critical_ratios(problem: Newsvendor) -> tuple[Array, Array]:
    """c° + cᵘ, and ξ = cᵘ / (c° + cᵘ)."""
    margin = problem.per_input(problem.margin)
    # An input whose sales earn nothing is worth buying only if its leftovers pay for it.
    ratio = np.where(problem.overage < 0, np.inf, -np.inf)
    return margin, np.divide(margin - problem.overage, margin, out=ratio, where=margin > 0)


def ranking(problem: Newsvendor) -> pd.DataFrame:
    """Rank the inputs by critical ratio, as in the paper's Table 5.

    The ratio is ξ = cᵘ / (c° + cᵘ). The overage cost c° is what a unit of the input loses if all
    that it yields is left over. The underage cost cᵘ is what it gains if all of that is sold.
    Theorem 2 buys only the first input in this ranking, which is not always optimal.

    Parameters
    ----------
    problem : Problem
        From `load` or `from_tables`.

    Returns
    -------
    DataFrame
        A row for each input, with its `overage`, `underage`, `critical_ratio` and `rank`.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> yv.ranking(yv.load("rice-mill"))["critical_ratio"].idxmax()
    'paddy10'
    """
    margin, ratio = _critical_ratios(problem)
    columns = {"overage": problem.overage, "underage": margin - problem.overage}
    columns |= {"critical_ratio": ratio, "rank": np.argsort(np.argsort(-ratio, kind="stable")) + 1}
    return pd.DataFrame(columns, pd.Index(problem.inputs, name="input"))


def prescribe(problem: Newsvendor) -> Prescription:
    """What the theorem says to buy, with no regard to any constraint."""
    if (problem.overage < 0).any():
        raise salvage_pays(problem, np.flatnonzero(problem.overage < 0))
    margin, ratio = _critical_ratios(problem)
    best = int(ratio.argmax())
    x = np.zeros(len(problem.inputs))
    x[best], iterations = _equation_12(problem, best, margin[best])
    scale = np.maximum(np.maximum(margin, problem.overage), np.finfo(float).tiny)
    mu = _multipliers(problem, x, best, scale)
    failing = [i for i in np.argsort(mu / scale) if mu[i] < -1e-9 * scale[i]]
    return Prescription(x, mu, tuple(problem.inputs[i] for i in failing), iterations)


def _equation_12(problem: Newsvendor, i: int, margin: float) -> tuple[float, int]:
    """The least quantity at which marginal profit stops being positive, and the steps to it."""
    from scipy.optimize import brentq

    def excess(quantity: float) -> float:
        # The allowance picks the near end of a flat stretch, and ends an endless tail.
        return profit.marginal_profit(problem, i, quantity) - 1e-13 * margin

    if excess(0) <= 0:
        return 0.0, 0
    yields = problem.scenarios.of_input(i) @ problem.scenarios.probability
    guess = problem.mean(abs(problem.mean_demand))[yields > 0].sum() / yields.sum()
    high = profit.past_the_peak(problem, i, guess or 1)
    if np.isinf(high):
        raise NoPlanError(f"equation (12) has no root: more '{problem.inputs[i]}' always pays")
    root, run = brentq(
        excess, 0, high, xtol=1e-30 * high, rtol=1e-14, maxiter=500, full_output=True
    )
    return float(f"{root:.13g}"), run.iterations


def _multipliers(problem: Newsvendor, x: Array, best: int, scale: Array) -> Array:
    """μ at x. Where output lands on a value of discrete demand, P(D > Y) may be taken anywhere
    between its two sides, and a small LP finds the choice that is kindest to the theorem."""
    from scipy.optimize import linprog

    mu = -profit.profit_and_gradient(problem, x * (1 + 1e-11))[1]
    jumps = []
    for j, (demand, made) in enumerate(zip(problem.demand, profit.output(problem, x), strict=True)):
        if not demand.continuous:
            mass = demand.split(made * (1 - 1e-11))[1] - demand.split(made * (1 + 1e-11))[1]
            weight = problem.scenarios.probability * problem.margin[:, j] * mass
            jumps.append(problem.scenarios.of_output(j)[:, weight > 0] * weight[weight > 0])
    jump = np.hstack([np.zeros((len(x), 0)), *jumps]) / scale[:, None]
    if jump.size:
        # Maximise the least μ_k, over the share of each jump taken, with μ = 0 for the best input.
        others = np.arange(len(x)) != best
        rows = np.column_stack([jump, others])
        shares = linprog(
            c=np.append(np.zeros(jump.shape[1]), -1),
            A_ub=rows[others],
            b_ub=(mu / scale)[others],
            A_eq=rows[[best]],
            b_eq=[np.clip(mu[best] / scale[best], 0, jump[best].sum())],
            bounds=[(0, 1)] * jump.shape[1] + [(None, 1)],
        ).x[:-1]
        mu -= jump @ shares * scale
    return np.where(x > 0, 0, mu)


def solve(first_stage: FirstStage, settings: Settings) -> SolverResult:
    prescription = prescribe(first_stage.problem)
    best = Incumbent(prescription.x, first_stage.objective.score(prescription.x, 0))
    value, prices = best.score.value, Prices({}, prescription.mu + 0.0)
    statistics = {"iterations": prescription.iterations, "rows": 1, "columns": 1}
    if not prescription.better_inputs:
        return SolverResult(first_stage, best, value, value, lambda: prices, statistics)
    remark = (
        f"Theorem 2 fails here, so this plan is not optimal: adding some "
        f"{listing(prescription.better_inputs)} would earn more; use saa or cuts"
    )
    return SolverResult(first_stage, best, value, np.inf, lambda: prices, statistics, (remark,))
