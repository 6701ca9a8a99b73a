"""`cuts`: Kelley's cutting planes, with one cut per output in each round.

With integer variables it is outer approximation: the master MILP proposes integers, and cutting
planes find the best plan that goes with them.
"""

from dataclasses import replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.demand.points import as_points
from yieldvendor.models.profit.objective import Objective
from yieldvendor.solvers.answer import Answer, Candidate, better, reaches_floor, relative_gap
from yieldvendor.solvers.cuts.guide import Guide
from yieldvendor.solvers.cuts.master import Master
from yieldvendor.solvers.cuts.newton import Newton
from yieldvendor.solvers.cuts.prices import read_prices
from yieldvendor.solvers.failure import no_plan
from yieldvendor.solvers.purchasing.model import Purchasing
from yieldvendor.solvers.settings import Clock, Settings

CHEAP = 100_000  # yields: up to here, rounds cost so little that we go on for a few more digits
PATIENCE = 50  # rounds without progress, at the limit of the solver's precision


def solve(purchasing: Purchasing, exact: Objective, settings: Settings, clock: Clock) -> Answer:
    problem, objective = exact.problem, exact
    if count := settings.fixed_points:
        scenarios = len(problem.scenarios)
        demand = as_points(problem.demand, scenarios, count, settings.sampling, settings.seed)
        objective = replace(exact, problem=replace(problem, demand=demand))
    search = Search(Master(purchasing, objective), settings, clock)
    best = search.run()
    # A small problem's kinks are wide enough to change a price, so the master must learn them.
    sharpen = search.master.sharpen if search.kinked and search.cheap else None
    prices = read_prices(purchasing, search.master.highs, best.score.x, search.kinked, sharpen)
    own = best.score.value
    if objective is not exact:
        best = replace(best, score=exact.score(best.score.x, purchasing.fixed_costs(best.values)))
    return Answer(best, own, np.inf if settings.sampled else search.bound, prices)


def estimate(
    purchasing: Purchasing, objective: Objective, settings: Settings, clock: Clock
) -> Array:
    """Nearly optimal purchases."""
    finer = replace(settings, tolerance=settings.tolerance / 100)
    return Search(Master(purchasing, objective), finer, clock).run().score.x


class Search:
    def __init__(self, master: Master, settings: Settings, clock: Clock) -> None:
        self.master, self.settings, self.clock = master, settings, clock
        self.purchasing, problem = master.purchasing, master.objective.problem
        self.kinked = not (problem.risk.neutral and all(d.continuous for d in problem.demand))
        self.newton = None if self.kinked else Newton(self.purchasing, problem)
        outcomes = len(master.objective.outcomes or ())
        self.cheap = problem.scenarios.by_output.size + 10 * outcomes <= CHEAP
        self.aim = settings.tolerance * (1e-3 if self.cheap else 1)
        self.bound, self.rounds, self.status = np.inf, 0, "optimal"

    def run(self) -> Candidate:
        highs = self.master.highs
        integer = bool(highs.program.integer.any())
        highs.set_integers(whole=False)
        best, self.bound = self.converge(whole=not integer)
        if integer:
            best = self.choose_integers()
        if best is None:
            raise no_plan(self.purchasing, self.status, self.clock)
        return best

    def choose_integers(self) -> Candidate | None:
        highs, tolerance = self.master.highs, self.settings.tolerance
        best, seen = None, set()
        while best is None or not self.clock.expired:
            highs.set_integers(whole=True)
            late = self.clock.expired  # any feasible plan will do then
            solution = self.master.solve(*((None, np.inf) if late else (self.clock, tolerance / 4)))
            self.bound, self.status = min(self.bound, solution.bound), solution.status
            if not len(solution.values):
                if solution.status == "stopped" and not late:
                    continue
                break
            values = self.purchasing.cleaned(solution.values)
            choice = values[self.purchasing.program.integer].tobytes()
            if choice in seen or (best and self.gap(best, self.bound) <= tolerance):
                break
            seen.add(choice)
            highs.set_integers(whole=False, fixed_at=values)
            found, _ = self.converge(whole=True)
            best = better(best, found) if found else best
            if late:
                break
        if best:
            highs.set_integers(whole=False, fixed_at=best.values)
        return best

    def converge(self, whole: bool) -> tuple[Candidate | None, float]:
        """The best plan and a bound, with any integers relaxed or fixed."""
        best: Candidate | None = None
        bound, closest, idle, spare = np.inf, np.inf, 0, PATIENCE
        guide = Guide(self.master, self.newton)
        while True:
            solution = self.master.solve()
            if solution.status != "optimal":
                self.status = solution.status
                break
            bound = min(bound, solution.bound)
            gap = self.gap(best, bound) if best else np.inf
            self.rounds += 1
            self.settings.report(f"cuts: round {self.rounds}, gap {gap:.1e}")
            idle, spare = idle + 1, spare - (gap <= self.settings.tolerance)
            if gap < 0.99 * closest or best is None:
                idle, closest = 0, gap
            if gap <= self.aim or idle > PATIENCE or spare < 0:
                break
            values = guide.next_point(solution.values, best, gap <= self.settings.tolerance)
            if values is None:
                break
            found = self.master.visit(values, whole)
            if best:
                guide.learn(found.score.value - best.score.value)
            if reaches_floor(self.purchasing, found.score):
                best = better(best, found)
            if self.clock.expired:
                bound = min(bound, self.master.solve().bound)
                break
        return best, bound

    def gap(self, best: Candidate, bound: float) -> float:
        return relative_gap(self.purchasing, best.score, bound)
