"""`saa`: the scenario LP or MILP, with demand as sample points, solved by HiGHS.

The points are the conditional means of bins, so the LP's optimum bounds the true one. Unless
the user fixes their number, the bins around the plan's output are split until the gap closes.
"""

from dataclasses import replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import UnsupportedError
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.demand.points import (
    as_points,
    bin_means,
    equal_bins,
    has_at_most,
    quantiles,
)
from yieldvendor.models.formulations.purchases import Model
from yieldvendor.models.formulations.risk import add_certainty_equivalent, add_cvar, add_outcomes
from yieldvendor.models.formulations.sales import add_output, add_sales
from yieldvendor.models.profit.expected import output
from yieldvendor.models.profit.objective import Objective
from yieldvendor.solvers.answer import Answer, Candidate, better, reaches_floor, relative_gap
from yieldvendor.solvers.cuts import search as cuts
from yieldvendor.solvers.cuts.prices import read_prices
from yieldvendor.solvers.failure import no_plan
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.purchasing.diagnosis import unbounded
from yieldvendor.solvers.purchasing.model import Purchasing
from yieldvendor.solvers.settings import Clock, Settings

MOST_TERMS = 10_000_000  # about 4 GB
MOST_ROUNDS = 40
FIRST_BINS = 16
EXACT_UP_TO = 200  # a discrete demand with no more values than this needs no bins


def size(objective: Objective, points: int | None) -> int:
    """Roughly how many coefficients the LP has."""
    problem = objective.problem
    scenarios, inputs, outputs = problem.scenarios.yields.shape
    counts = [d.count if isinstance(d, Discrete) else np.inf for d in problem.demand]
    most = points or EXACT_UP_TO
    segments = sum(np.mean(np.where(np.less_equal(n, most), n, points or 60)) for n in counts)
    per_outcome = (outputs + 1) * (inputs + 2) + 60 * (problem.risk.measure == "exponential")
    outcomes = len(objective.outcomes or ())
    return int(scenarios * (inputs * outputs + 2 * segments) + outcomes * per_outcome)


def check_size(objective: Objective, points: int | None) -> None:
    if (terms := size(objective, points)) > MOST_TERMS:
        raise UnsupportedError(
            f"the saa model would have about {terms:,} coefficients, over its limit of "
            f"{MOST_TERMS:,}; use the cuts method, which takes any size"
        )


class Approximation:
    """The demand points and utility tangents of the LP, which can be refined around a plan."""

    def __init__(self, objective: Objective, settings: Settings) -> None:
        self.problem, self.outcomes = objective.problem, objective.outcomes
        scenarios = len(self.problem.scenarios)
        self.demand: list[Demand] = list(self.problem.demand)
        self.edges: dict[int, Array] = {}
        if count := settings.fixed_points:
            sampling, seed = settings.sampling, settings.seed
            self.demand = list(as_points(self.problem.demand, scenarios, count, sampling, seed))
        for j, demand in enumerate(self.demand):
            if not settings.fixed_points and not has_at_most(demand, EXACT_UP_TO):
                self.edges[j] = equal_bins(demand, FIRST_BINS, scenarios)
                self.demand[j] = bin_means(demand, self.edges[j])
        self.slopes: Array | None = None
        if self.outcomes and self.problem.risk.measure == "exponential":
            # No optimum has a slope above 1 / probability, so the LP is bounded if the problem is.
            steepest = np.minimum(1 / self.outcomes.probability, 1e6)
            self.slopes = np.column_stack([0 * steepest, steepest**0, steepest])
        self.width = 0.25

    @property
    def refinable(self) -> bool:
        return bool(self.edges) or self.slopes is not None

    def focus(self, x: Array) -> None:
        """Refine at once around a plan that is known to be nearly optimal."""
        self.width /= 256
        self.refine(x)

    def add_to(self, m: Model) -> None:
        add_output(m, self.problem)
        add_sales(m, replace(self.problem, demand=tuple(self.demand)))
        if self.outcomes:
            add_outcomes(m, self.outcomes)
            if self.slopes is None:
                add_cvar(m, self.outcomes)
            else:
                add_certainty_equivalent(m, self.outcomes, self.slopes)

    def refine(self, x: Array) -> None:
        """Make the LP exact at x, and nearly so in a window around it that narrows each time."""
        made, scenarios = output(self.problem, x), len(self.problem.scenarios)
        for j, edges in self.edges.items():
            demand = self.problem.demand[j]
            spread = np.diff(quantiles(demand, np.array([0.1, 0.9]), scenarios))
            window = made[j][:, None] + spread * self.width * np.linspace(-1, 1, 17)
            self.edges[j] = np.hstack([np.broadcast_to(edges, (scenarios, edges.shape[1])), window])
            self.demand[j] = bin_means(demand, self.edges[j])
        if self.outcomes and self.slopes is not None:
            risk, profits = self.problem.risk, self.outcomes.profits(x)
            logs = (
                risk.threshold(profits, self.outcomes.probability) - profits
            ) / risk.risk_tolerance
            window = logs[:, None] + min(logs.std(), 2) * self.width * np.array([-1, 0, 1])
            self.slopes = np.hstack([self.slopes, np.exp(np.clip(window, -18, 18))])
        self.width /= 4


def solve(purchasing: Purchasing, objective: Objective, settings: Settings, clock: Clock) -> Answer:
    problem = objective.problem
    small = size(objective, None) < 20_000
    aim = settings.tolerance * (1e-3 if small else 1)
    approximation = Approximation(objective, settings)
    if approximation.refinable and not small:
        # A large LP should be solved once. A quick estimate only says where its points must be.
        approximation.focus(cuts.estimate(purchasing, objective, settings, clock))
    best: Candidate | None = None
    bound, spare = np.inf, 3
    for count in range(1, MOST_ROUNDS + 1):
        settings.report(f"saa: building and solving LP {count}")
        program = purchasing.with_objective(approximation.add_to)
        highs = Highs(program.sized(program.size), purchasing.money)
        solution = highs.solve(clock, settings.tolerance / 4)
        if solution.status == "unbounded" and (ray := highs.ray(purchasing.inputs)) is not None:
            purchasing.check_feasible()
            raise unbounded(problem, ray)
        bound = min(bound, solution.bound)
        if len(solution.values) and program.integer.any():
            # The LP that is left with the integers fixed removes any leak, and has duals.
            highs.set_integers(whole=False, fixed_at=purchasing.cleaned(solution.values))
            solution = highs.solve()
        if not len(solution.values):
            break
        values = purchasing.cleaned(solution.values)
        score = objective.score(values[: purchasing.inputs], purchasing.fixed_costs(values))
        if reaches_floor(purchasing, score):
            best = better(best, Candidate(values, score))
        if best is None:
            break
        own, solved = solution.objective, highs
        gap = relative_gap(purchasing, best.score, bound)
        spare -= gap <= settings.tolerance
        if gap <= aim or spare < 0 or clock.expired or not approximation.refinable:
            break
        approximation.refine(score.x)
    if best is None:
        if solution.status == "failed":  # the small master can often tell why, and then raises
            cuts.estimate(purchasing, objective, settings, clock)
        status = "infeasible" if solution.status == "unbounded" else solution.status
        raise no_plan(purchasing, status, clock)
    solved.set_integers(whole=False, fixed_at=best.values)
    kinked = not all(demand.continuous for demand in problem.demand) or not problem.risk.neutral
    if clock.expired and solution.status != "optimal":
        solved.patience = 0  # prices are not worth overrunning for
    prices = read_prices(purchasing, solved, best.score.x, kinked)
    return Answer(best, own, np.inf if settings.sampled else bound, prices)
