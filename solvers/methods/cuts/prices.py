"""Shadow prices and reduced costs, from the duals of the master LP.

At a degenerate vertex the duals are not unique. Dual perturbation then raises each limit by a
hair, in a magnified copy of the master, which gives the gain from adding to that limit.
"""

from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.problem.constraints import InStock
from yieldvendor.models.problem.risk import FLOOR
from yieldvendor.models.profit import Cuts
from yieldvendor.solvers.first_stage.scale import scale_around, sizes_of_moves
from yieldvendor.solvers.linear.conversion import sides_of
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program, Solution
from yieldvendor.solvers.methods.cuts.master import WARM, Master
from yieldvendor.solvers.proof.results import Incumbent, Prices

MOST_PROBES = 60  # limits, and inputs, to raise one at a time; the rest keep the plain duals
NEAR = 1e-6  # a row for a limit on outputs that is this near to binding could bind after a nudge

ZOOM = 1e-4  # the typical size of a move, as a share of the plan's own sizes
NUDGE = 1e-3  # as a share of that
OVERRATED = 1e-12  # a cut is missing if a theta is too high by this share of the money
OVERRATED_AFTER_YIELD = 5e-10  # the best actions under smooth demand are found only so closely
MOST_CUTS = 30  # rounds of them, for one nudge


@dataclass(frozen=True, eq=False)
class LimitRows:
    """A limit's rows in the master, and how far each moves per unit added to the limit."""

    rows: Array
    rates: Array

    def price(self, duals: Array) -> float:
        limit_duals = duals[self.rows]
        return float(limit_duals[limit_duals != 0] @ self.rates[limit_duals != 0])


def read_prices(master: Master, best: Incumbent) -> Prices:
    """With the integers fixed. `best` is the optimum of the master's objective."""
    first_stage, x = master.first_stage, best.score.x
    _settle_on(master, best)
    solution = master.solve()
    if solution.row_duals is None:
        return Prices.unknown(len(x), "the LP that gives them could not be solved")
    limits = _limit_rows(master, x)
    leverage = _cost_leverage(master, limits)
    shadow = {name: limit.price(solution.row_duals) for name, limit in limits.items()}
    reduced = _reduced_costs(master, solution.row_duals, leverage)
    # With its integer fixed at 0, no cost is low enough.
    problem = first_stage.problem
    ruled = (problem.lot + problem.min_order + problem.fixed_cost > 0) | master.integer[: len(x)]
    reduced = np.where(x > 0, 0, np.where(ruled, np.nan, reduced))

    if _is_at_a_corner(master, limits) and not first_stage.clock.expired:
        perturbation = DualPerturbation(master, best, leverage)
        in_time = partial(takewhile, lambda _: not first_stage.clock.expired)
        priced = sorted(shadow, key=lambda name: shadow[name] == 0)
        for name in in_time(priced[:MOST_PROBES]):
            if (duals := perturbation.duals_with_raised(limits[name])) is not None:
                shadow[name] = limits[name].price(duals)
        unbought = np.flatnonzero((x == 0) & ~ruled)
        for i in in_time(unbought[np.argsort(reduced[unbought])][:MOST_PROBES].tolist()):
            # Any valid duals give a lower bound, which can see a loss too small for the probe.
            reduced[i] = np.maximum(perturbation.fall_that_buys(i), reduced[i])
    return Prices(shadow, reduced + 0.0)


def _settle_on(master: Master, best: Incumbent) -> None:
    """Make the master the LP whose duals are the prices."""
    first_stage, highs, x = master.first_stage, master.highs, best.score.x
    master.hold_integers(best.values)
    inputs, switches = first_stage.columns.orders
    upper = highs.upper.copy()
    upper[inputs[best.values[switches] == 0]] = 0
    highs.set_bounds(highs.lower, upper)
    # A cap that was derived from a limit binds when the limit does, and must not take its price.
    eased = first_stage.program.row_upper.copy()
    for i, row in first_stage.cap_rows.items():
        eased[row] += first_stage.program.size[i] + x[i]
    highs.set_row_bounds(first_stage.program.row_lower, eased)
    first_stage.lazy.add_broken(best.values, allowance=-NEAR)


def _limit_rows(master: Master, x: Array) -> dict[str, LimitRows]:
    first_stage = master.first_stage
    problem, lazy = first_stage.problem, first_stage.lazy
    averages = {limit.name for limit in problem.limits if limit.average}
    limits = {}
    for name, rows in first_stage.rows.limits.items():
        rate = x.sum() if name in averages else 1  # an average's row is multiplied through by this
        limits[name] = LimitRows(np.array(rows, dtype=int), np.full(len(rows), rate))
    for limit in problem.output_limits:
        if limit in lazy.limits:
            of_limit = np.array([name == limit.name for name in lazy.names], dtype=bool)
            limits[limit.name] = LimitRows(master.pool.lazy[of_limit], lazy.rates[of_limit])
        elif isinstance(limit, InStock):
            rates = limit.rates(problem, np.flatnonzero(limit.holds(problem)))
            limits[limit.name] = replace(limits[limit.name], rates=rates)
    for row, limit in enumerate(master.objective.resources, first_stage.program.height):
        found = limits[limit.name]
        limits[limit.name] = LimitRows(np.append(found.rows, row), np.append(found.rates, 1))
    if problem.risk.floor is not None:
        limits[FLOOR] = LimitRows(np.array([master.floor_row]), np.ones(1))
    return limits


def _is_at_a_corner(master: Master, limits: dict[str, LimitRows]) -> bool:
    if master.cheap and not master.objective.smooth:
        return True  # a small problem's kinks are wide, and the master may not know them all
    program = master.first_stage.program
    rows = [np.arange(program.height), *(limit.rows for limit in limits.values())]
    return master.highs.degenerate(program.width, np.concatenate(rows))


def _reduced_costs(master: Master, duals: Array, leverage: Array) -> Array:
    program = master.highs.program
    loss = (program.matrix.weighted_rows(duals) - program.cost)[: master.first_stage.columns.inputs]
    gain = _worth_of_saving(master) + leverage @ duals
    return np.maximum(loss, 0) / gain if gain > 1e-9 else np.full(len(loss), np.nan)


def _cost_leverage(master: Master, limits: dict[str, LimitRows]) -> Array:
    """How far each row is eased by spending 1 less: a cheaper input also frees budget."""
    first_stage, leverage = master.first_stage, np.zeros(master.highs.height)
    problem = first_stage.problem
    for limit in problem.limits + problem.output_limits:
        leverage[limits[limit.name].rows] = getattr(limit, "on_cost", False)
    if FLOOR in limits:
        leverage[limits[FLOOR].rows] = -_worth_of_saving(master)
    for name, constraint in first_stage.rows.user_constraints.items():
        _, body, _ = sides_of(constraint)
        leverage[limits[name].rows] = first_stage.weight_on_spend(body)
    return leverage


def _worth_of_saving(master: Master) -> float:
    """The gain from spending 1 less, which is more than 1 if an added cost grows with the spend."""
    return 1 + master.first_stage.weight_on_spend(master.first_stage.extension.cost)


class DualPerturbation:
    """Its variables are moves from the plan, and then a saving: money not spent on an input.

    Its rows are the master's, and then one that can hold the objective at its optimum.
    """

    def __init__(self, master: Master, best: Incumbent, leverage: Array) -> None:
        first_stage, problem = master.first_stage, master.objective.problem
        self._master = master
        self._origin = np.pad(best.values, (0, len(master.integer) - len(best.values)))
        self._origin[master.in_cuts] = best.score.point
        self._origin[master.theta] = best.score.cuts.at(best.score.point)
        scale = scale_around(first_stage.problem, first_stage.scale, best.score.x, best.score.value)
        vague = problem.acts_after_yield and any(demand.continuous for demand in problem.demand)
        self._noise = scale.money * (OVERRATED_AFTER_YIELD if vague else OVERRATED)
        others = master.highs.program.size[len(best.values) : master.theta[0]]
        money = np.full(len(master.theta) + 1, scale.money)
        size = ZOOM * np.concatenate([sizes_of_moves(first_stage.problem, scale), others, money])
        centred = self._centred(master.highs.program)
        self._program = _with_saving(centred, _worth_of_saving(master), leverage, size)
        self._highs = Highs(self._program, ZOOM * scale.money, **WARM)
        self._highs.start_from(master.highs)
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
        solution = self._solve()
        if solution.row_duals is None:
            return 0 if solution.status == "stopped" else np.nan
        return max(highs.program.matrix.weighted_rows(solution.row_duals)[i], 0)

    def _solve(self) -> Solution:
        """Solve, and add any corner of the objective that the LP lacks at its solution."""
        master = self._master
        clock = master.first_stage.clock
        solution = self._highs.solve(clock)
        for _ in range(MOST_CUTS if master.cheap and not master.objective.smooth else 0):
            if solution.values is None:
                break
            point = self._origin + solution.values[:-1]
            cuts = self._cuts_at(point)
            noise = self._noise + OVERRATED * abs(cuts.intercept) / 10
            broken = point[master.theta] > cuts.at(point[master.in_cuts]) + noise
            if not broken.any():
                break
            rows, lower, upper = master.as_rows(cuts, broken)
            self._highs.add_rows(rows, lower, np.maximum(upper - rows @ self._origin, 0))
            solution = self._highs.solve(clock)
        return solution

    def _cuts_at(self, point: Array) -> Cuts:
        """With each resource moved as far as the point moves it."""
        first_stage, objective = self._master.first_stage, self._master.objective
        added = point[first_stage.program.width : self._master.theta[0]].tolist()
        moves = dict(zip(objective.resources, added, strict=False))
        if not moves:
            return first_stage.score(point, objective).cuts
        moved = tuple(replace(limit, high=limit.high + move) for limit, move in moves.items())
        x = np.maximum(first_stage.purchases(point), 0)
        cuts = objective.changed(output_limits=moved).score(x, 0, paid=0).cuts
        return replace(cuts, intercept=cuts.intercept - cuts.slope @ np.append(0 * x, added))

    def _centred(self, program: Program) -> Program:
        """With the plan at 0. What it misses a limit by through rounding is taken as 0."""
        master, origin = self._master, self._origin
        is_cut = program.matrix.row_sums(program.matrix.column >= master.theta[0]) > 0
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


def _with_saving(program: Program, worth: float, leverage: Array, size: Array) -> Program:
    """A last column for the saving, held at 0; and a last row for the objective, left free."""
    eased, last, zero = np.flatnonzero(leverage), program.width, np.zeros(1)
    cost = np.append(program.cost, worth)
    matrix = program.matrix.with_entries(eased, 0 * eased + last, -leverage[eased], last + 1)
    wider = program.relaxed().with_columns(zero, zero, integer=zero, size=0)
    wider = replace(wider, size=size, matrix=matrix, cost=cost)
    return wider.with_rows(Sparse.of(cost[None]), np.array([-np.inf]), np.array([np.inf]))
