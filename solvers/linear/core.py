"""Reduced-cost fixing, which leaves a MILP solver only the core problem (Balas and Zemel).

An integer variable that leaves the bound which the LP relaxation favours loses at least its
reduced cost. If that is more than the gap to a known solution, the variable can be fixed.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from yieldvendor.solvers.linear.program import Program, Solution, proven_bound, reduced_costs

NEGLIGIBLE = 1e-12  # a reduced cost below this share of the objective is rounding
FIRST_CORE = 24  # integer variables with a reduced cost that are left free at first


def solve_core(
    solve: Callable[[Program], Solution], program: Program, relaxed: Solution, known: float | None
) -> Solution:
    """Solve the MILP among the solutions that could beat a `known` objective. The bound is for all.

    With nothing known, a small core is solved, which gives a good solution but a weak bound.
    `relaxed` is the solution of the program's LP relaxation.
    """
    if relaxed.row_duals is None:
        return solve(program)
    ceiling = proven_bound(program, relaxed)
    reduced, _ = reduced_costs(program, relaxed.row_duals)
    favoured = np.where(reduced > 0, program.upper, program.lower)
    can_fix = program.integer & np.isfinite(favoured) & (favoured == np.round(favoured))
    loss = np.where(can_fix & (program.lower < program.upper), abs(reduced), 0)
    losses = np.sort(loss[loss > NEGLIGIBLE * abs(ceiling)])
    if len(losses) < 2 * FIRST_CORE:
        return solve(program)
    fixed = loss > (losses[FIRST_CORE] if known is None else max(ceiling - known, losses[0]))
    lower, upper = np.where(fixed, favoured, [program.lower, program.upper])
    found = solve(replace(program, lower=lower, upper=upper))
    if found.values is None and found.status != "stopped":
        return solve(program)
    outside = ceiling - loss[fixed].min(initial=np.inf)
    return replace(found, bound=min(max(found.bound, outside), ceiling))
