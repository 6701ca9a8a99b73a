"""`saa`: the scenario LP or MILP, with demand as sample points.

The points are the conditional means of bins, so the LP's optimum bounds the true one. Unless
the user fixes their number, the bins around the plan's output are split until the gap closes.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.solvers.check import broken_among, floor_use, relative_gap
from yieldvendor.solvers.claim import Candidate, Claim, Prices, better
from yieldvendor.solvers.clock import Clock
from yieldvendor.solvers.cuts.master import Master
from yieldvendor.solvers.cuts.method import optimise, prices_at
from yieldvendor.solvers.linear.choice import choose_solver
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.linear.scaling import Scaling, balanced
from yieldvendor.solvers.linear.solver import Solution, near_limits_first, proven_bound
from yieldvendor.solvers.purchasing.diagnosis import no_plan
from yieldvendor.solvers.purchasing.model import Purchasing
from yieldvendor.solvers.saa.approximation import Approximation, lp_size
from yieldvendor.solvers.settings import Settings
from yieldvendor.solvers.tolerances import ALLOWED_IN_OUR_PLAN

SMALL_LP = 20_000  # coefficients: up to here, the LP is cheap enough to solve again and again
MOST_ROUNDS = 40
SPARE_ROUNDS = 3  # once the gap is proven, to sharpen the purchases
SECONDS_TO_BUILD = 4e-6  # for each coefficient; Pyomo cannot be stopped once it has begun


def solve(purchasing: Purchasing, settings: Settings) -> Claim:
    objective, clock = purchasing.objective, purchasing.clock
    size = lp_size(objective, settings.fixed_points)
    small = lp_size(objective, None) < SMALL_LP
    approximation = Approximation(objective, settings)
    estimate = None
    if (not small and approximation.refinable) or (size > SMALL_LP and settings.time_limit):
        # A large LP should be solved once. A quick estimate says where its points must be.
        estimate = _estimate(purchasing, settings)
        approximation.focus(estimate.score.x)
    rounds = _Rounds(purchasing, settings, approximation, needs_a_plan=estimate is None)
    if estimate is None or SECONDS_TO_BUILD * size < clock.remaining:
        rounds.run(aim=settings.tolerance * (1e-3 if small else 1))
    if estimate and rounds.status == "stopped" and better(rounds.best, estimate) is estimate:
        clock.expire()
        return rounds.stand_in(estimate, "time ran out before the scenario LP was solved")
    if rounds.best is not None:
        return rounds.claim(rounds.best)
    if rounds.status != "stopped":
        estimate = _estimate(purchasing, settings)  # if there is no plan, this raises and says why
        if rounds.status == "infeasible":  # so the scale was poor, and this plan shows a better one
            return rounds.stand_in(estimate, "the solver took the scenario LP for infeasible")
    raise no_plan(purchasing, rounds.status)


def _estimate(purchasing: Purchasing, settings: Settings) -> Candidate:
    finer = replace(settings, tolerance=settings.tolerance / 100)
    return optimise(Master(purchasing, purchasing.objective, finer))[0]


def _sized(program: Program) -> Program:
    """With a typical size for each variable that the scenario model added."""
    size = balanced(program.matrix, program.size)
    # Where only a trace of an output is made, its sales would be too small for a dual to show.
    span = program.upper - program.lower
    wide = (program.size == 0) & (span < np.inf)
    size = np.where(wide, np.clip(span, size, 1e3 * size), size)
    # A range as narrow as a MILP's tolerance can make its presolve cut off the optimum.
    size = np.where(wide & (span > 0), np.minimum(size, 1e6 * span), size)
    return replace(program, size=np.where(size > 0, size, 1))


class _Rounds:
    """Solving the LP, and refining it around each plan."""

    def __init__(
        self,
        purchasing: Purchasing,
        settings: Settings,
        approximation: Approximation,
        needs_a_plan: bool,
    ) -> None:
        self._purchasing, self._settings, self._approximation = purchasing, settings, approximation
        self._needs_a_plan = needs_a_plan
        self._solver = choose_solver(settings)
        self.best: Candidate | None = None
        self.status = "stopped"
        self._bound, self._own_objective, self._has_duals = np.inf, np.nan, False

    def run(self, aim: float) -> None:
        purchasing, settings = self._purchasing, self._settings
        spare = SPARE_ROUNDS
        for count in range(1, MOST_ROUNDS + 1):
            settings.report(f"saa: building and solving LP {count}")
            program = _sized(purchasing.with_objective(self._approximation.add_to))
            solution = purchasing.output_rows.enforce(partial(self._solve, program))
            self.status = solution.status
            if solution.values is None:
                return
            found = self._consider(solution.values, solution.objective)
            # A solver that gives no bound still has an optimum, which says when to stop refining.
            top = self._bound if np.isfinite(self._bound) else solution.objective
            gap = relative_gap(purchasing, self.best.score, top) if self.best else np.inf
            if gap <= settings.tolerance:
                spare -= 1
            stopped = purchasing.clock.expired or solution.status == "stopped"
            if gap <= aim or spare < 0 or stopped:
                return
            if not self._approximation.refinable:
                return
            available = self._approximation.available(program, solution.values)
            self._approximation.refine(found.score.x, available)

    def claim(self, best: Candidate) -> Claim:
        purchasing, settings = self._purchasing, self._settings

        def find_prices() -> Prices:
            if settings.solver and not self._has_duals:
                return Prices({}, np.full(purchasing.inputs, np.nan))
            return prices_at(purchasing, settings, best.values)

        bound = np.inf if settings.sampled else self._bound
        return Claim(purchasing, best, self._own_objective, bound, find_prices)

    def stand_in(self, estimate: Candidate, cause: str) -> Claim:
        remark = f"{cause}, so this plan is from cuts"
        return replace(self.claim(estimate), objective=estimate.score.value, remarks=(remark,))

    def _solve(self, program: Program) -> Solution:
        purchasing = self._purchasing
        program = purchasing.output_rows.added_to(program)
        empty_handed = self._needs_a_plan and self.best is None
        clock = purchasing.clock.with_grace() if empty_handed else purchasing.clock
        if clock.expired:
            return Solution("stopped")
        solution = self._in_scale(program, clock)
        if not program.integer.any():
            self._bound = min(self._bound, proven_bound(program, solution))
        elif solution.values is not None:
            self._bound = min(self._bound, solution.bound)
            # The LP that is left with the integers fixed removes any leak.
            fixed = program.with_integers_at(purchasing.cleaned(solution.values))
            exact = self._in_scale(fixed, purchasing.clock.with_grace())
            solution = solution if exact.values is None else exact
        self._has_duals |= solution.row_duals is not None
        return solution

    def _in_scale(self, program: Program, clock: Clock) -> Solution:
        def solve(program: Program) -> Solution:
            scaling = Scaling.of(program, self._purchasing.money)
            gap = self._settings.tolerance / 4
            return scaling.unscaled(self._solver.solve(scaling.scaled(program), clock, gap))

        return near_limits_first(solve, program)

    def _consider(self, values: Array, own_objective: float) -> Candidate:
        purchasing = self._purchasing
        values = purchasing.cleaned(values)
        score = purchasing.objective.score(
            values[: purchasing.inputs], purchasing.other_costs(values)
        )
        found = Candidate(values, score)
        if not broken_among(floor_use(purchasing.problem, score), ALLOWED_IN_OUR_PLAN):
            self.best = better(self.best, found)
            self._own_objective = own_objective
        return found
