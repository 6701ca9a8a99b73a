"""A damped, active-set Newton method, which chooses where `cuts` looks next.

Each step maximises a quadratic model of profit over the first stage's constraints, and a line
search guards it. The steps prove nothing; they only save rounds.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.profit import hessian
from yieldvendor.solvers.first_stage.rounding import cleaned
from yieldvendor.solvers.linear.program import Program, Solution
from yieldvendor.solvers.linear.quadratic import maximise
from yieldvendor.solvers.methods.cuts.master import Master
from yieldvendor.solvers.proof.results import Incumbent
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_A_SEARCH

MOST_STEPS = 60
MOST_DAMPING = 10
ENTERING = 32  # inputs at a bound that may leave it in one step, at the least
SETTLED = 1e-11  # a step that promises less than this share of the typical money is the last
DEAR = 2_000_000  # yields: from here, a step costs more than asking the master if one is needed
NOISE = 1e-13  # a change in profit below this share of the typical money is rounding


@dataclass(frozen=True, eq=False)
class Step:
    """The best point of a quadratic model of profit, and the gain that the model promises."""

    values: Array
    promise: float


class MoveLimits:
    """A trust region for each variable. Among thousands of products some always overshoot, and
    without limits of their own they would shorten the step of all the others."""

    def __init__(self, size: Array) -> None:
        self._reach, self._least = size / 10, size / 10_000
        self._last = np.zeros(len(size))

    def around(self, values: Array, region: Program) -> Program:
        ends = [values - self._reach, values + self._reach]
        lower, upper = np.clip(ends, region.lower, region.upper)
        return replace(region, lower=lower, upper=upper)

    def adapt(self, move: Array) -> None:
        """Halve the limit of a variable that turns back, and double a limit that was reached."""
        turned, reached = move * self._last < 0, abs(move) > 0.99 * self._reach
        factor = np.select([turned, reached], [0.5, 2], 1)
        self._reach = np.maximum(self._reach * factor, self._least)
        self._last = move


class Newton:
    """Only the inputs that are between their bounds, or most want to leave one, may move."""

    def __init__(self, master: Master) -> None:
        self._master, self._first_stage = master, master.first_stage
        problem = master.objective.problem
        program, single_cut = master.first_stage.program, master.objective.single_cut
        self._curved = problem  # or a sample of it, which is enough for the Hessian
        self.unfinished = False  # whether the last climb only paused, in case it was enough
        # Damping is a share of the curvature that would use up an input's worth over its size.
        worth = problem.scenarios.links.weighted_rows(problem.mean(problem.margin))
        size = program.size[: len(worth)]
        stake = np.maximum(worth, abs(problem.overage)) * size
        self._stiffness = np.where(stake > 0, stake, self._first_stage.scale.money) / size**2
        self._steps_are_dear = len(problem.scenarios.links.value) * len(problem.scenarios) > DEAR
        # A single cut proves the optimum only if every output is settled to its own scale.
        terms = len(problem.outputs) if single_cut else 1
        self._settled = SETTLED * self._first_stage.scale.money / terms
        self._damping = 1e-3
        self._limits = MoveLimits(program.size) if single_cut else None
        self._entering = max(ENTERING, len(problem.outputs))
        self._qp_failed = False
        self._charge = np.zeros(program.width)  # by the rows, at the last step

    def learn_from(self, on_subsample: "Newton") -> None:
        """Go on from steps on a sample, with its Hessian and the damping that it found."""
        self._curved = on_subsample._curved
        self._damping = on_subsample._damping
        self._charge = on_subsample._charge

    def first_points(self) -> list[Array]:
        """A feasible point near the typical purchases, if one step finds any."""
        master, problem = self._master, self._first_stage.problem
        region = master.region.with_simple_rows_as_bounds()
        typical = region.size * min(len(problem.outputs) / len(problem.inputs), 1)
        here = master.evaluate(np.clip(typical, region.lower, region.upper), integers_fixed=False)
        step = self._step(here, region)
        return [] if step is None else [step.values]

    def climb(self, start: Incumbent, integers_fixed: bool) -> Incumbent:
        """The best point that Newton steps reach from a feasible one."""
        master, limits = self._master, self._limits
        region = master.region.with_simple_rows_as_bounds()
        here = start
        self.unfinished = False
        # Many relaxed binaries make a degenerate QP, on which HiGHS would stall again and again.
        if self._qp_failed and self._first_stage.has_user_integers and not integers_fixed:
            return here
        for _ in range(MOST_STEPS):
            if self._first_stage.clock.expired:
                break
            step = self._step(here, limits.around(here.values, region) if limits else region)
            if step is None or step.promise <= 0:
                break
            if limits:
                limits.adapt(step.values - here.values)
            there = self._along(here, step, integers_fixed)
            if there is None and limits and self._damping < MOST_DAMPING:
                continue  # a single cut would not get any further, and the damping has grown
            if there is None:
                break
            here = there
            if step.promise < self._settled:
                break
            near_enough = step.promise < master.settings.tolerance * abs(here.score.value)
            if self._steps_are_dear and near_enough and not limits:
                self.unfinished = True
                break
        return here

    def _along(self, here: Incumbent, step: Step, integers_fixed: bool) -> Incumbent | None:
        """The whole step if it gains, or else a part of it."""
        noise = NOISE * max(self._first_stage.scale.money, abs(here.score.value))
        target, promise = step.values, step.promise
        for _ in range(6):
            there = self._master.evaluate(target, integers_fixed)
            gain = there.score.value - here.score.value
            kept_promise = gain > promise / 2 - noise
            damping = self._damping * (0.1 if kept_promise else 4)
            self._damping = float(np.clip(damping, 1e-10, MOST_DAMPING))
            if gain > promise / 100 - noise:
                return there
            # The peak is near where the tangents at the two ends meet.
            move = there.values - here.values
            rise, fall = self._gradient(here) @ move, self._gradient(there) @ move
            share = np.clip((gain - fall) / (rise - fall), 1e-3, 0.9) if rise > fall else 0.5
            target, promise = here.values + share * move, share * promise
        return None

    def _gradient(self, here: Incumbent) -> Array:
        gradient, overage = -self._first_stage.columns.charges, self._first_stage.problem.overage
        gradient[: len(overage)] += here.score.cuts.total_slope - overage
        return gradient

    def _step(self, here: Incumbent, region: Program) -> Step | None:
        first_stage, gradient = self._first_stage, self._gradient(here)
        moving = self._moving(here.values, gradient, region)
        inputs = moving[: first_stage.columns.inputs]
        if not inputs.any():
            return None
        curvature = self._curvature(here.score.x, inputs)
        linear = gradient.copy()
        linear[np.flatnonzero(inputs)] -= curvature @ here.score.x[inputs]
        model = replace(region, cost=linear)
        solve = partial(self._maximise, model, curvature, moving, here.values)
        solution = first_stage.lazy.enforce(solve)
        if solution.values is None:
            return None
        values = cleaned(first_stage, solution.values, integers_fixed=False)
        if len(first_stage.program.broken_rows(values, ALLOWED_IN_A_SEARCH)):
            return None
        move = values - here.values
        in_purchases = first_stage.purchases(move)
        self._entering = max(self._entering, 2 * len(np.flatnonzero(in_purchases)))
        bought = in_purchases[inputs]
        return Step(values, float(gradient @ move + bought @ (curvature @ bought) / 2))

    def _moving(self, values: Array, gradient: Array, region: Program) -> Array:
        """A mask of the variables that may move."""
        hair = 1e-9 * region.size
        at_lower, at_upper = values <= region.lower + hair, values >= region.upper - hair
        nonbasic = np.flatnonzero((at_lower ^ at_upper)[: self._first_stage.columns.inputs])
        appeal = (gradient - self._charge) * region.size * np.where(at_lower, 1, -1)
        moving = ~(at_lower & at_upper)
        moving[nonbasic[np.argsort(-appeal[nonbasic])[self._entering :]]] = False
        return moving

    def _curvature(self, x: Array, among: Array) -> Sparse:
        """The Hessian, damped."""
        exact = hessian(self._curved, x, among)
        diagonal = exact.row == exact.column
        diagonal_terms = -self._damping * self._stiffness[among]
        diagonal_terms[exact.row[diagonal]] += exact.value[diagonal]
        every = np.arange(len(diagonal_terms))
        others = exact.where(~diagonal).with_entries(every, every, diagonal_terms, len(every))
        order = np.lexsort([others.column, others.row])
        return Sparse(others.shape, others.row[order], others.column[order], others.value[order])

    def _maximise(
        self, model: Program, curvature: Sparse, moving: Array, values: Array
    ) -> Solution:
        first_stage = self._first_stage
        model = first_stage.lazy.added_to(model)
        smaller, rows = model.among(moving, values)
        solution = maximise(smaller, curvature, first_stage.scale.money, first_stage.clock)
        if solution.values is None or solution.row_duals is None:
            self._qp_failed = True
            return solution
        duals = np.zeros(model.height)
        duals[rows] = solution.row_duals
        self._charge = model.matrix.weighted_rows(duals)
        moved = values.copy()
        moved[moving] = solution.values
        return Solution("optimal", moved)
