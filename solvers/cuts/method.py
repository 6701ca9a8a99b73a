"""`cuts`: a concave function lies below its tangents, so an LP over them bounds the optimum."""

from dataclasses import replace
from functools import partial

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import UnboundedError
from yieldvendor.models.demand.points import as_points
from yieldvendor.solvers.claim import Candidate, Claim, Prices, better
from yieldvendor.solvers.clock import GRACE, Clock
from yieldvendor.solvers.cuts.master import Master
from yieldvendor.solvers.cuts.milp import propose_and_settle
from yieldvendor.solvers.cuts.prices import read_prices
from yieldvendor.solvers.cuts.sample import sample_of
from yieldvendor.solvers.cuts.search import Found, Search
from yieldvendor.solvers.cuts.tree import Tree
from yieldvendor.solvers.objective import Objective
from yieldvendor.solvers.purchasing.diagnosis import no_plan
from yieldvendor.solvers.purchasing.model import Purchasing
from yieldvendor.solvers.settings import Settings

REHEARSAL_GAP = 1e-5


def solve(purchasing: Purchasing, settings: Settings) -> Claim:
    exact = purchasing.objective
    master = Master(purchasing, on_points(exact, settings), settings)
    best, bound = optimise(master)
    if master.integer.any():
        master, settled = _settle(purchasing, settings, best.values)
        best = better(best, settled)
    prices = partial(read_prices, master, best)
    own = best.score.value
    if master.objective is not exact:
        best = replace(best, score=exact.score(best.score.x, purchasing.other_costs(best.values)))
    return Claim(purchasing, best, own, np.inf if settings.sampled else bound, prices)


def optimise(master: Master) -> tuple[Candidate, float]:
    """The best plan, and a bound."""
    search, has_integers = Search(master), bool(master.integer.any())
    found = search.run(whole=not has_integers, starts=_rehearse(search))
    if has_integers and found.solution.values is not None:
        relaxed = found.best.values if found.best else found.solution.values
        found = _choose_integers(search, found, found.solution.values)
        if found.best is None and master.purchasing.clock.expired:
            found = replace(found, best=_rounded(master, relaxed))
    if found.best is None:
        raise no_plan(master.purchasing, found.solution.status)
    return found.best, found.bound


def prices_at(purchasing: Purchasing, settings: Settings, values: Array) -> Prices:
    """For a plan that another method found: cuts around it give the same prices as their own."""
    return read_prices(*_settle(purchasing, settings, values))


def _settle(purchasing: Purchasing, settings: Settings, values: Array) -> tuple[Master, Candidate]:
    """The best plan with the same integers as these values, and a master that is centred on it."""
    quiet = replace(settings, progress=None)
    master = Master(purchasing, on_points(purchasing.objective, settings), quiet)
    master.hold_integers(values)
    found = Search(master).run(whole=True, starts=[values])
    return master, found.best or master.evaluate(values, whole=True)


def _choose_integers(search: Search, relaxed: Found, values: Array) -> Found:
    """Our own tree suits dense yields. A MILP solver's cuts suit sparse ones, and users' logic."""
    purchasing = search.purchasing
    found = replace(relaxed, best=None)
    if purchasing.rules_alone and not purchasing.problem.scenarios.is_sparse:
        found, gave_up = Tree(search.master).search(relaxed.bound)
        if not gave_up:
            return found
    return propose_and_settle(search, found, values[: purchasing.inputs])


def _rounded(master: Master, relaxed: Array) -> Candidate | None:
    """When time has run out: a whole plan just below the relaxed one, or else any whole plan."""
    purchasing, program = master.purchasing, master.purchasing.program
    outlay = np.zeros(program.width)
    outlay[: purchasing.inputs] = abs(purchasing.problem.overage)
    at_most = np.where(outlay > 0, relaxed[: program.width], program.upper)
    clock = Clock(GRACE)
    for trial in (replace(program, cost=outlay, upper=at_most), replace(program, cost=-outlay)):
        values = purchasing.any_solution(trial, clock).values
        if values is not None and master.reaches_the_floor(plan := master.evaluate(values, True)):
            return plan
    return None


def on_points(objective: Objective, settings: Settings) -> Objective:
    """The objective with demand on points, if the user chose those over the exact demand."""
    if not settings.fixed_points:
        return objective
    problem, count = objective.problem, settings.fixed_points
    points = as_points(
        problem.demand, len(problem.scenarios), count, settings.sampling, settings.seed
    )
    return objective.with_demand(points)


def _rehearse(search: Search) -> list[Array]:
    """Where to start on a large problem: the points that settle a sample of it."""
    sample = sample_of(search.master.objective)
    if sample is None:
        return []
    quiet = Settings("cuts", tolerance=REHEARSAL_GAP)
    master = Master(search.purchasing, sample, quiet)
    rehearsal = Search(master)
    try:
        found = rehearsal.run(whole=False, tolerance=REHEARSAL_GAP)
    except UnboundedError:  # the sample may be, though the problem is not
        return []
    duals = found.solution.row_duals
    if found.best is None or duals is None:
        return []
    if search.newton and rehearsal.newton:
        search.newton.learn_from(rehearsal.newton)
        return [found.best.values]
    holding = master.ledger.points_holding(duals)
    return [found.best.values, *(point for point in holding if point is not found.best.values)]
