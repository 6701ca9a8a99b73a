"""The multipliers and slopes with which a plan comes nearest to the optimality condition."""

from dataclasses import dataclass

import numpy as np

from yieldvendor.analysis.explain.steps import Rows, Steps
from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import NoPlanError
from yieldvendor.models.problem.constraints import FillRate
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.profit import output, tangents
from yieldvendor.solvers.first_stage.lazy import MOST_ROUNDS
from yieldvendor.solvers.first_stage.scale import ScaleFactors
from yieldvendor.solvers.linear.program import Solution

# Limits are raised by this share of a step. Of several sets of multipliers, that picks the gain
# from adding to a limit, which is what a shadow price is.
NUDGE = 1e-4


@dataclass(frozen=True, eq=False)
class Multipliers:
    """`charge` is what the limits charge a unit of each input. `output_values` is [s, j]."""

    by_limit: dict[str, float]
    charge: Array
    output_values: Array


def find_multipliers(
    problem: Newsvendor,
    x: Array,
    rows: Rows,
    scale: ScaleFactors,
    radius: float,
    keeps_limits: bool,
) -> Multipliers:
    """A limit or kink counts if it is within `radius` of x, as a share of each purchase."""
    reach, money = radius * scale.columns, radius * scale.money
    for lenient in (False, True) if keeps_limits else (True,):  # not every limit can be raised
        raised = 0.0 if lenient else NUDGE
        steps = Steps(problem, x, rows, reach, money, raised=raised, lenient=lenient)
        duals = _solve_across_kinks(problem, steps).row_duals
        if duals is not None:
            by_limit, charge = _charges(problem, steps, duals)
            return Multipliers(by_limit, charge, _output_values(problem, x, steps, duals))
    raise NoPlanError("no multipliers were found; the data may span too wide a range")


def _solve_across_kinks(problem: Newsvendor, steps: Steps) -> Solution:
    """Where demand is continuous, the slope at x is the only one that may be taken."""
    kinked = np.array([not demand.continuous for demand in problem.demand])
    watched = [
        limit
        for limit in problem.output_limits
        if not isinstance(limit, FillRate) or kinked[limit.output]
    ]
    solution = steps.solve(watched)
    for _ in range(MOST_ROUNDS):
        if solution.values is None or not kinked.any():
            break
        end = steps.end_of(solution)
        cuts = tangents(problem, end)
        crossed = kinked & steps.overrated(solution, cuts)
        if not crossed.any():
            break
        steps.add_slopes(end, cuts, crossed)
        solution = steps.solve(watched)
    return solution


def _charges(problem: Newsvendor, steps: Steps, duals: Array) -> tuple[dict[str, float], Array]:
    names = [limit.name for limit in problem.limits + problem.output_limits]
    by_limit = dict.fromkeys(names, 0.0)
    charge = np.zeros(len(problem.inputs))
    for first, rows in steps.limits:
        limit_duals = duals[first : first + len(rows.names)]
        charge += rows.matrix.weighted_rows(limit_duals)
        for k in np.flatnonzero(limit_duals):
            by_limit[rows.names[k]] += limit_duals[k] * rows.rate[k]
    return by_limit, charge


def _output_values(problem: Newsvendor, x: Array, steps: Steps, duals: Array) -> Array:
    """h + (p − h + g) P(D > Y), where a kink's duals say how much to take of its other side."""

    def chance_of_a_sale(point: Array) -> Array:
        return problem.markets.split(output(problem, point))[1]

    at_x = chance_of_a_sale(x)
    chance = at_x.copy()
    for first, outputs, point in steps.slopes:
        share = duals[first : first + len(outputs), None]
        if share.any():
            chance[outputs] += share * (chance_of_a_sale(point) - at_x)[outputs]
    return problem.salvage + problem.margin * chance.T
