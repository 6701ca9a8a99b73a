"""`saa`: the extensive form, with demand on sample points, solved as one LP or MILP.

The points are the conditional means of bins, so by Jensen's inequality the LP's optimum bounds
the true one. Unless the user fixes their number, the bins around the plan's output are split
until the gap closes. With `sampling`, this is the classic sample average approximation.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array, in_each
from yieldvendor.common.errors import UnsupportedError
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.demand.families import Family
from yieldvendor.models.demand.points import bin_means, equal_bins, has_at_most, quantiles
from yieldvendor.models.extensive_form import (
    Discretisation,
    extensive_form,
)
from yieldvendor.models.first_stage import Model
from yieldvendor.models.profit import output
from yieldvendor.models.pyomo_parts.parameters import Block
from yieldvendor.solvers.first_stage.diagnosis import no_plan
from yieldvendor.solvers.first_stage.model import FirstStage
from yieldvendor.solvers.first_stage.rounding import cleaned
from yieldvendor.solvers.linear.conversion import columns_of
from yieldvendor.solvers.linear.dialects import dialect_of
from yieldvendor.solvers.linear.highs import HighsSolver
from yieldvendor.solvers.linear.program import (
    Program,
    Solution,
    Solver,
    near_limits_first,
    proven_bound,
)
from yieldvendor.solvers.linear.scaling import Scaling, balanced
from yieldvendor.solvers.linear.through_pyomo import PyomoSolver
from yieldvendor.solvers.methods.cuts.master import Master
from yieldvendor.solvers.methods.cuts.method import on_points, optimise, prices_at
from yieldvendor.solvers.proof.check import broken_among, floor_activity, relative_gap
from yieldvendor.solvers.proof.results import Incumbent, Prices, SolverResult, better
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_OUR_PLAN
from yieldvendor.solvers.search.clock import Clock
from yieldvendor.solvers.second_stage.objective import Objective
from yieldvendor.solvers.second_stage.outcome_profit import gross_profits, take_actions
from yieldvendor.solvers.settings import Settings

MOST_TERMS = 10_000_000  # about 4 GB
FIRST_BINS = 16
EXACT_UP_TO = 200  # a discrete demand with no more values than this needs no bins

FEW_UNITS = 60  # as many segments as refining the bins would end with
SMALL_LP = 20_000  # coefficients: up to here, the LP is cheap enough to solve again and again
MOST_ROUNDS = 40
SPARE_ROUNDS = 3  # once the gap is proven, to sharpen the purchases
SECONDS_TO_BUILD = 4e-6  # for each coefficient; Pyomo cannot be stopped once it has begun


def lp_size(objective: Objective, points: int | None) -> int:
    """Roughly how many coefficients the LP has."""
    problem, outcomes = objective.problem, objective.outcomes
    scenarios, inputs, outputs = len(problem.scenarios), len(problem.inputs), len(problem.outputs)
    segments = 0.0
    for demand in () if problem.acts_after_demand else problem.demand:
        segments += _segments(demand, points)
    per_outcome = (outputs + 1) * (inputs + 2 + len(problem.actions or ()))
    per_outcome += 60 * (problem.risk.measure == "exponential")
    per_scenario = len(problem.scenarios.links.value) + 2 * segments
    return int(scenarios * per_scenario + len(outcomes or ()) * per_outcome)


def _segments(demand: Demand, points: int | None) -> float:
    if isinstance(demand, Discrete) and has_at_most(demand, points or EXACT_UP_TO):
        return float(np.mean(demand.count))
    return points or 60


def check_lp_size(objective: Objective, points: int | None) -> None:
    if (terms := lp_size(objective, points)) > MOST_TERMS:
        raise UnsupportedError(
            f"the saa model would have about {terms:,} coefficients, over its limit of "
            f"{MOST_TERMS:,}; use the cuts method, which takes any size"
        )


def _first_edges(demand: Demand, scenarios: int) -> Array:
    """Demand for a few whole units gets a bin for each number, which is exact."""
    if isinstance(demand, Family) and not demand.continuous:
        most = quantiles(demand, np.array([1 - 1e-9]), scenarios)
        if most.max() <= FEW_UNITS:
            return np.minimum(np.arange(most.max() + 1), most)
    return equal_bins(demand, FIRST_BINS, scenarios)


class Approximation:
    def __init__(self, objective: Objective, settings: Settings) -> None:
        self.problem, self.outcomes = objective.problem, objective.outcomes
        self.demand = list(on_points(objective, settings).problem.demand)
        self.edges: dict[int, Array] = {}  # of the bins, by output
        for j, demand in enumerate(self.demand):
            as_it_is = settings.fixed_points or self.problem.acts_after_demand
            if not as_it_is and not has_at_most(demand, EXACT_UP_TO):
                self.edges[j] = _first_edges(demand, len(self.problem.scenarios))
                self.demand[j] = bin_means(demand, self.edges[j])
        self.slopes: Array | None = None
        risk = self.problem.risk
        if self.outcomes and risk.measure == "exponential" and not risk.neutral:
            # No optimum has a slope above 1 / probability, so the LP is bounded if the problem is.
            steepest = np.minimum(1 / self.outcomes.probability, 1e6)
            self.slopes = np.column_stack([0 * steepest, steepest**0, steepest])
        self._width = 0.25
        self._available: list[Any] = []  # the last model's variables for output after actions

    @property
    def refinable(self) -> bool:
        return bool(self.edges) or self.slopes is not None

    def add_to(self, m: Model, data: Block | None = None) -> None:
        """The extensive form on the present points, on top of the first stage."""
        points = Discretisation(tuple(self.demand), self.outcomes, self.slopes)
        extensive_form(m, self.problem, points, data)
        if self.problem.actions and not self.problem.acts_after_demand:
            self._available = list(m.available.values())

    def available(self, program: Program, values: Array) -> Array | None:
        """Output after the actions that the LP itself took, as [j, s], if it took any."""
        if not self._available:
            return None
        column = columns_of(program)
        levels = values[[column[id(variable)] for variable in self._available]]
        return levels.reshape(len(self.problem.scenarios), -1).T

    def focus(self, x: Array) -> None:
        """Refine at once around a plan that is known to be nearly optimal."""
        self._width /= 256
        self.refine(x)

    def refine(self, x: Array, available: Array | None = None) -> None:
        """Make the LP exact at x, and nearly so in a window around it that narrows each time."""
        if self.edges:
            self._split_bins(self._meeting_demand(x), available)
        if self.outcomes and self.slopes is not None:
            risk, profits = self.problem.risk, gross_profits(self.outcomes, x)
            threshold = risk.threshold(profits, self.outcomes.probability)
            logs = (threshold - profits) / risk.risk_tolerance
            window = logs[:, None] + min(logs.std(), 2) * self._width * np.array([-1, 0, 1])
            self.slopes = np.hstack([self.slopes, np.exp(np.clip(window, -18, 18))])
        self._width /= 4

    def _meeting_demand(self, x: Array) -> Array:
        if self.outcomes and self.problem.actions:
            return take_actions(self.outcomes, x).available
        return output(self.problem, x)

    def _split_bins(self, centre: Array, also_at: Array | None) -> None:
        scenarios = len(self.problem.scenarios)
        for j, edges in self.edges.items():
            demand = self.problem.demand[j]
            spread = np.diff(quantiles(demand, np.array([0.1, 0.9]), scenarios))
            window = centre[j][:, None] + spread * self._width * np.linspace(-1, 1, 17)
            extra = [] if also_at is None else [also_at[j][:, None]]
            self.edges[j] = np.hstack([in_each(edges, scenarios), window, *extra])
            self.demand[j] = bin_means(demand, self.edges[j])


def solve(first_stage: FirstStage, settings: Settings) -> SolverResult:
    objective, clock = first_stage.objective, first_stage.clock
    if settings.solver and not dialect_of(settings.solver).has_integers:
        first_stage.check_continuous(f"the solver {settings.solver}", "use a MILP solver")
    size = lp_size(objective, settings.fixed_points)
    small = lp_size(objective, None) < SMALL_LP
    approximation = Approximation(objective, settings)
    estimate = None
    if (not small and approximation.refinable) or (size > SMALL_LP and settings.time_limit):
        # A large LP should be solved once. A quick estimate says where its points must be.
        estimate = _estimate(first_stage, settings)
        approximation.focus(estimate.score.x)
    rounds = _Rounds(first_stage, settings, approximation, needs_a_plan=estimate is None)
    if estimate is None or SECONDS_TO_BUILD * size < clock.remaining:
        rounds.run(aim=settings.tolerance * (1e-3 if small else 1))
    if estimate and rounds.status == "stopped" and better(rounds.best, estimate) is estimate:
        clock.expire()
        return rounds.fallback(estimate, "time ran out before the scenario LP was solved")
    if rounds.best is not None:
        return rounds.result(rounds.best)
    if rounds.status != "stopped":
        estimate = _estimate(first_stage, settings)  # if there is no plan, this raises and says why
        if rounds.status == "infeasible":  # so the scale was poor, and this plan shows a better one
            return rounds.fallback(estimate, "the solver took the scenario LP for infeasible")
    raise no_plan(first_stage, rounds.status)


def _estimate(first_stage: FirstStage, settings: Settings) -> Incumbent:
    finer = replace(settings, tolerance=settings.tolerance / 100)
    return optimise(Master(first_stage, first_stage.objective, finer))[0]


def choose_solver(settings: Settings) -> Solver:
    if settings.solver:
        return PyomoSolver(settings.solver, settings.solver_options, settings.log)
    return HighsSolver(settings.solver_options, settings.log)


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

    def __init__(
        self,
        first_stage: FirstStage,
        settings: Settings,
        approximation: Approximation,
        needs_a_plan: bool,
    ) -> None:
        self._first_stage, self._settings, self._approximation = (
            first_stage,
            settings,
            approximation,
        )
        self._needs_a_plan = needs_a_plan
        self._solver = choose_solver(settings)
        self.best: Incumbent | None = None
        self.status = "stopped"
        self._bound, self._lp_objective, self._has_duals = np.inf, np.nan, False

    def run(self, aim: float) -> None:
        first_stage, settings = self._first_stage, self._settings
        spare = SPARE_ROUNDS
        for count in range(1, MOST_ROUNDS + 1):
            settings.report(f"saa: building and solving LP {count}")
            program = _sized(first_stage.with_second_stage(self._approximation.add_to))
            solution = first_stage.lazy.enforce(partial(self._solve, program))
            self.status = solution.status
            if solution.values is None:
                return
            found = self._consider(solution.values, solution.objective)
            # A solver that gives no bound still has an optimum, which says when to stop refining.
            top = self._bound if np.isfinite(self._bound) else solution.objective
            gap = relative_gap(first_stage, self.best.score, top) if self.best else np.inf
            if gap <= settings.tolerance:
                spare -= 1
                # What is left of a MILP's gap is the solver's, and more points would not close it.
                if program.integer.any():
                    gap = relative_gap(first_stage, found.score, solution.objective)
            stopped = first_stage.clock.expired or solution.status == "stopped"
            if gap <= aim or spare < 0 or stopped:
                return
            if not self._approximation.refinable:
                return
            available = self._approximation.available(program, solution.values)
            self._approximation.refine(found.score.x, available)

    def result(self, best: Incumbent) -> SolverResult:
        first_stage, settings = self._first_stage, self._settings

        def find_prices() -> Prices:
            if settings.solver and not self._has_duals:
                return Prices.unknown(
                    first_stage.columns.inputs, f"{settings.solver} gave no duals"
                )
            return prices_at(first_stage, settings, best.values)

        bound = np.inf if settings.sampled else self._bound
        return SolverResult(first_stage, best, self._lp_objective, bound, find_prices)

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
        first_stage = self._first_stage
        values = cleaned(first_stage, values)
        score = first_stage.score(values)
        found = Incumbent(values, score)
        if not broken_among(floor_activity(first_stage.problem, score), ALLOWED_IN_OUR_PLAN):
            self.best = better(self.best, found)
            self._lp_objective = lp_objective
        return found
