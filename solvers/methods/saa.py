"""`saa`: the extensive form, with demand on sample points, solved as one LP or MILP.

The points are the conditional means of bins, so by Jensen's inequality the LP's optimum bounds
the true one. Unless the user fixes their number, the bins around the plan's output are split
until the gap closes. With `sampling`, this is the classic sample average approximation.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.solvers.first_stage.diagnosis import no_plan
from yieldvendor.solvers.first_stage.model import FirstStage
from yieldvendor.solvers.first_stage.rounding import cleaned
from yieldvendor.solvers.linear.dialects import dialect_of
from yieldvendor.solvers.linear.highs import HighsSolver
from yieldvendor.solvers.linear.program import Program, Solution, near_limits_first, proven_bound
from yieldvendor.solvers.linear.scaling import Scaling, balanced
from yieldvendor.solvers.linear.through_pyomo import PyomoSolver
from yieldvendor.solvers.methods.approximation import Approximation, lp_size
from yieldvendor.solvers.methods.cuts.master import Master
from yieldvendor.solvers.methods.cuts.method import optimise, prices_at
from yieldvendor.solvers.proof.check import reaches_the_floor
from yieldvendor.solvers.proof.results import Incumbent, Prices, SolverResult, better
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_OUR_PLAN
from yieldvendor.solvers.search.clock import Clock
from yieldvendor.solvers.settings import Settings

SMALL_LP = 20_000  # coefficients: up to here, the LP is cheap enough to solve again and again
MOST_ROUNDS = 40
SPARE_ROUNDS = 3  # once the gap is proven, to sharpen the purchases
SECONDS_TO_BUILD = 6e-6  # for each coefficient; Pyomo cannot be stopped once it has begun


def solve(first_stage: FirstStage, settings: Settings) -> SolverResult:
    """Estimate the plan if the LP is large, solve the LP, and fall back if that gives no plan."""
    if settings.solver and not dialect_of(settings.solver).has_integers:
        first_stage.check_continuous(f"the solver {settings.solver}", "use a MILP solver")
    rounds = _Rounds(first_stage, settings)
    estimate = rounds.estimate_if_large()
    rounds.run()
    if rounds.status == "stopped" and estimate and better(rounds.best, estimate) is estimate:
        first_stage.clock.expire()
        return rounds.fallback(estimate, "time ran out before the scenario LP was solved")
    if rounds.best:
        return rounds.result(rounds.best)
    if rounds.status != "stopped":
        estimate = _estimate(first_stage, settings)  # if there is no plan, this raises and says why
        if rounds.status == "infeasible":  # so the scale was poor, and this plan shows a better one
            return rounds.fallback(estimate, "the solver took the scenario LP for infeasible")
    raise no_plan(first_stage, rounds.status)


def _estimate(first_stage: FirstStage, settings: Settings) -> Incumbent:
    finer = replace(settings, tolerance=settings.tolerance / 100)
    return optimise(Master(first_stage, first_stage.objective, finer))[0]


def _sized(program: Program) -> Program:
    """With a typical size for each variable that the scenario model added."""
    span = program.upper - program.lower
    wide = (program.size == 0) & (span < np.inf)
    size = balanced(program.matrix, program.size, np.where(wide, span, np.inf))
    # Where only a trace of an output is made, its sales would be too small for a dual to show.
    size = np.where(wide, np.clip(span, size, 1e3 * size), size)
    # A range as narrow as a MILP's tolerance can make its presolve cut off the optimum.
    size = np.where(wide & (span > 0), np.minimum(size, 1e6 * span), size)
    return replace(program, size=np.where(size > 0, size, 1))


class _Rounds:
    """Solving the LP, and refining it around each plan."""

    def __init__(self, first_stage: FirstStage, settings: Settings) -> None:
        self._first_stage, self._settings = first_stage, settings
        self._approximation = Approximation(first_stage.objective, settings)
        self._needs_a_plan = True
        solver = partial(PyomoSolver, settings.solver) if settings.solver else HighsSolver
        self._solver = solver(settings.solver_options, settings.log)
        self.best: Incumbent | None = None
        self._counts = {"iterations": 0, "rows": 0, "columns": 0}
        self.status = "stopped"
        self._bound, self._lp_objective, self._has_duals = np.inf, np.nan, False

    def estimate_if_large(self) -> Incumbent | None:
        """A large LP should be solved once, and a quick estimate says where its points must be.
        It is also a plan to return if time runs out."""
        objective, settings = self._first_stage.objective, self._settings
        needs_points = self._approximation.refinable and lp_size(objective, None) >= SMALL_LP
        may_be_late = settings.time_limit and lp_size(objective, settings.fixed_points) > SMALL_LP
        if not (needs_points or may_be_late):
            return None
        estimate = _estimate(self._first_stage, settings)
        self._approximation.focus(estimate.score)
        self._needs_a_plan = False
        return estimate

    def run(self) -> None:
        first_stage, settings = self._first_stage, self._settings
        is_small = lp_size(first_stage.objective, None) < SMALL_LP
        aim = settings.tolerance * (1e-3 if is_small else 1)
        building = SECONDS_TO_BUILD * lp_size(first_stage.objective, settings.fixed_points)
        spare = SPARE_ROUNDS
        if not self._needs_a_plan and building > first_stage.clock.remaining:
            return
        for count in range(1, MOST_ROUNDS + 1):
            settings.report(f"saa: building and solving LP {count}")
            program = first_stage.with_second_stage(self._approximation.add_to)
            program = _sized(self._approximation.with_failed_harvests_sized(program))
            solution = first_stage.lazy.enforce(partial(self._solve, program))
            self.status = solution.status
            if solution.values is None:
                return
            found = self._consider(solution.values, solution.objective)
            # A solver that gives no bound still has an optimum, which says when to stop refining.
            top = self._bound if np.isfinite(self._bound) else solution.objective
            gap = first_stage.gap(self.best.score, top) if self.best else np.inf
            if gap <= settings.tolerance:
                spare -= 1
            if self.best and program.integer.any():
                # What is left of a MILP's gap is the solver's, and more points would not close it.
                ours = first_stage.gap(found.score, solution.objective)
                if gap <= settings.tolerance or gap - ours > settings.tolerance:
                    gap = ours
            stopped = first_stage.clock.expired or solution.status == "stopped"
            if gap <= aim or spare < 0 or stopped or not self._approximation.refinable:
                return
            available = self._approximation.available(program, solution.values)
            self._approximation.refine(found.score, available)

    def result(self, best: Incumbent) -> SolverResult:
        first_stage, settings = self._first_stage, self._settings

        def find_prices() -> Prices:
            if settings.solver and not self._has_duals:
                return Prices.unknown(len(best.score.x), f"{settings.solver} gave no duals")
            return prices_at(first_stage, settings, best.values)

        bound = np.inf if settings.sampled else self._bound
        counts = dict(self._counts)
        return SolverResult(first_stage, best, self._lp_objective, bound, find_prices, counts)

    def fallback(self, estimate: Incumbent, cause: str) -> SolverResult:
        remark = f"{cause}, so this plan is from cuts"
        return replace(self.result(estimate), objective=estimate.score.value, remarks=(remark,))

    def _solve(self, program: Program) -> Solution:
        first_stage = self._first_stage
        program = first_stage.lazy.added_to(program)
        empty_handed = self._needs_a_plan and self.best is None
        clock = first_stage.clock.with_grace() if empty_handed else first_stage.clock
        if clock.expired:
            return Solution("stopped")
        solution = self._in_scale(program, clock)
        self._counts |= {"iterations": self._counts["iterations"] + 1, **program.shape}
        if solution.nodes is not None:
            self._counts["nodes"] = self._counts.get("nodes", 0) + solution.nodes
        if not program.integer.any():
            self._bound = min(self._bound, proven_bound(program, solution))
        elif solution.values is not None:
            self._bound = min(self._bound, solution.bound)
            # The LP that is left with the integers fixed removes any leak.
            fixed = program.with_integers_at(cleaned(first_stage, solution.values))
            exact = self._in_scale(fixed, first_stage.clock.with_grace())
            solution = solution if exact.values is None else exact
        self._has_duals |= solution.row_duals is not None
        return solution

    def _in_scale(self, program: Program, clock: Clock) -> Solution:
        def solve(program: Program) -> Solution:
            scaling = Scaling.of(program, self._first_stage.scale.money)
            gap = self._settings.tolerance / 4
            return scaling.unscaled(self._solver.solve(scaling.scaled(program), clock, gap))

        return near_limits_first(solve, program)

    def _consider(self, values: Array, lp_objective: float) -> Incumbent:
        values = cleaned(self._first_stage, values)
        found = Incumbent(values, self._first_stage.score(values))
        if reaches_the_floor(found.score, ALLOWED_IN_OUR_PLAN):
            self.best = better(self.best, found)
            self._lp_objective = lp_objective
        return found
