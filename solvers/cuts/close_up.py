"""The master LP, centred on a plan and magnified, so that a tiny nudge beats its tolerances."""

from dataclasses import dataclass, replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.problem import Newsvendor
from yieldvendor.solvers.claim import Candidate
from yieldvendor.solvers.cuts.master import Master
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.linear.solver import Solution
from yieldvendor.solvers.purchasing.sizes import sizes_around, sizes_of_moves

ZOOM = 1e-4  # the typical size of a move, as a share of the plan's own sizes
NUDGE = 1e-3  # as a share of that
OVERRATED = 1e-12  # a cut is missing if an estimate is too high by this share of the money
OVERRATED_AFTER_YIELD = 5e-10  # the best actions under smooth demand are found only so closely
MOST_CUTS = 30  # rounds of them, for one nudge


@dataclass(frozen=True, eq=False)
class LimitRows:
    """A limit's rows in the master, and how far each moves per unit added to the limit."""

    rows: Array
    rates: Array

    def price(self, duals: Array) -> float:
        own = duals[self.rows]
        return float(own[own != 0] @ self.rates[own != 0])


class CloseUp:
    """Its variables are moves from the plan, and then a saving: money not spent on an input.

    Its rows are the master's, and then one that can hold the objective at its optimum.
    """

    def __init__(self, master: Master, best: Candidate, leverage: Array) -> None:
        purchasing = master.purchasing
        self._master = master
        self._origin = np.append(best.values, best.score.planes.at(best.score.x))
        sizes = sizes_around(purchasing.problem, purchasing.sizes, best.score.x, best.score.value)
        self._noise = sizes.money * _overrated(master.objective.problem)
        size = ZOOM * np.append(
            sizes_of_moves(purchasing.problem, sizes),
            np.full(len(master.estimates) + 1, sizes.money),
        )
        self._program = _with_saving(self._centred(master.highs.program), leverage, size)
        self._highs = Highs(self._program, ZOOM * sizes.money, presolve="off")
        self._row_size = self._program.matrix.largest_terms(size)
        self._optimum = self._solve().objective

    def duals_with_raised(self, limit: LimitRows) -> Array | None:
        """The duals when this limit is a hair higher, if that can be."""
        program, rates = self._program, np.nan_to_num(limit.rates, nan=1)
        rows, rates = limit.rows[rates > 0], rates[rates > 0]
        if not len(rows):
            return None
        shift = np.zeros(program.height)
        shift[rows] = rates * NUDGE * ((self._row_size[rows] / rates).max() or ZOOM)
        self._highs.set_row_bounds(program.row_lower + shift, program.row_upper + shift)
        return self._solve().row_duals

    def fall_that_buys(self, i: int) -> float:
        """The least saving, per unit of input i, that makes up for buying a hair of it."""
        program, highs = self._program, self._highs
        if program.upper[i] <= 0:
            return np.nan
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[i], upper[-1] = NUDGE * program.size[i], np.inf
        highs.set_bounds(lower, upper)
        highs.set_row_bounds(np.append(program.row_lower[:-1], self._optimum), program.row_upper)
        highs.set_objective(-np.eye(1, program.width, program.width - 1)[0])
        duals = self._solve().row_duals
        return np.nan if duals is None else max(highs.program.matrix.weighted_rows(duals)[i], 0)

    def _solve(self) -> Solution:
        """Solve, and add any corner of the objective that the LP lacks at its solution."""
        master = self._master
        solution = self._highs.solve()
        for _ in range(MOST_CUTS if master.cheap and not master.objective.smooth else 0):
            if solution.values is None:
                break
            point = self._origin + solution.values[:-1]
            x = np.maximum(point[: master.purchasing.inputs], 0)
            planes = master.objective.score(x, 0).planes
            noise = self._noise + OVERRATED * abs(planes.intercept) / 10
            if (point[master.estimates] <= planes.at(x) + noise).all():
                break
            rows, lower, upper = master.as_rows(planes)
            self._highs.add_rows(rows, lower, np.maximum(upper - rows @ self._origin, 0))
            solution = self._highs.solve()
        return solution

    def _centred(self, program: Program) -> Program:
        """With the plan at 0. What it misses a limit by through rounding is taken as 0."""
        master, origin = self._master, self._origin
        is_cut = program.matrix.row_sums(program.matrix.column >= master.estimates[0]) > 0
        if master.objective.problem.risk.floor is not None:
            is_cut[master.floor_row] = False
        used = program.matrix @ origin
        rounding = np.where(is_cut, 0, 1e-9) * (abs(program.matrix) @ abs(origin))

        def room(distance: Array, noise: Array | float) -> Array:
            return np.where(distance > noise, distance, 0)

        return replace(
            program,
            lower=-room(origin - program.lower, 0),
            upper=room(program.upper - origin, 0),
            row_lower=-room(used - program.row_lower, rounding),
            row_upper=room(program.row_upper - used, rounding),
            offset=0.0,
        )


def _overrated(problem: Newsvendor) -> float:
    acts_after_yield = problem.actions and not problem.acts_after_demand
    smooth = any(demand.continuous for demand in problem.demand)
    return OVERRATED_AFTER_YIELD if acts_after_yield and smooth else OVERRATED


def _with_saving(program: Program, leverage: Array, size: Array) -> Program:
    """A last column for the saving, held at 0; and a last row for the objective, left free."""
    eased, width = np.flatnonzero(leverage), program.width + 1
    cost = np.append(program.cost, 1)
    wider = replace(
        program,
        lower=np.append(program.lower, 0),
        upper=np.append(program.upper, 0),
        integer=np.zeros(width, dtype=bool),
        size=size,
        matrix=program.matrix.with_entries(eased, 0 * eased + width - 1, -leverage[eased], width),
        cost=cost,
    )
    return wider.with_rows(Sparse.of(cost[None]), np.array([-np.inf]), np.array([np.inf]))
