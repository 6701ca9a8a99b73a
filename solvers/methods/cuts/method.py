"""The L-shaped method (Van Slyke and Wets), with one optimality cut for each output.

Expected profit is concave, so it lies below each of its tangents. A master LP over those cuts
bounds the optimum, and each plan that it proposes gives new cuts. `kelley.py` runs that loop.
Integers are chosen by `branch_and_cut.py` or by `outer_approximation.py`.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import UnboundedError
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.scenarios import Scenarios
from yieldvendor.solvers.first_stage.diagnosis import no_plan
from yieldvendor.solvers.first_stage.model import FirstStage
from yieldvendor.solvers.methods.cuts.branch_and_cut import BranchAndCut
from yieldvendor.solvers.methods.cuts.kelley import Bounds, Kelley
from yieldvendor.solvers.methods.cuts.master import Master
from yieldvendor.solvers.methods.cuts.outer_approximation import outer_approximation
from yieldvendor.solvers.methods.cuts.prices import read_prices
from yieldvendor.solvers.proof.results import Incumbent, Prices, SolverResult, better
from yieldvendor.solvers.second_stage.objective import Objective
from yieldvendor.solvers.settings import Settings

WARM_START_GAP = 1e-5
MANY_OUTPUTS = 200
MOST_SINGLE_CUTS = 5
TIE_BREAK = 1e-4  # the weight on the mean
MANY_SCENARIOS = 4000
MANY_WITH_ACTIONS = {"yield": 1000, "demand": 50_000}  # outcomes
SHARE = 50  # one in this many is kept, for a warm start


def solve(first_stage: FirstStage, settings: Settings) -> SolverResult:
    exact = first_stage.objective
    objective = on_points(exact, settings)
    found = _with_a_single_cut(first_stage, objective, settings)
    if found is None:
        master = Master(first_stage, objective, settings)
        found = master, *optimise(master)
    master, best, bound = found
    statistics = {**master.counts, **master.highs.program.shape}
    if master.integer.any():
        master, polished = _solve_with_integers_fixed(first_stage, settings, best.values)
        best = better(best, polished)
    prices = partial(read_prices, master, best)
    objective_on_points = best.score.value
    if objective is not exact:
        best = replace(best, score=first_stage.score(best.values))
    bound = np.inf if settings.sampled else bound
    return SolverResult(first_stage, best, objective_on_points, bound, prices, statistics)


def optimise(master: Master) -> tuple[Incumbent, float]:
    """The best plan, and a bound."""
    kelley, has_integers = Kelley(master), bool(master.integer.any())
    found = kelley.run(integers_fixed=not has_integers, warm_starts=solve_on_subsample(kelley))
    if has_integers and found.solution.values is not None:
        relaxed = found.best.values if found.best else found.solution.values
        found = _choose_integers(kelley, found, relaxed)
        if found.best is None and master.first_stage.clock.expired:
            found = Bounds(_rounded(master, relaxed), found.bound, found.solution)
    if found.best is None:
        raise no_plan(master.first_stage, found.solution.status)
    return found.best, found.bound


def _with_a_single_cut(
    first_stage: FirstStage, objective: Objective, settings: Settings
) -> tuple[Master, Incumbent, float] | None:
    """A master with a cut for each output takes a pivot for each, so its time grows with their
    square. Where Newton steps can reach the optimum, the sum of the cuts there is proof enough.
    """
    problem = objective.problem
    is_wide = len(problem.outputs) >= MANY_OUTPUTS and problem.scenarios.is_sparse
    if not (is_wide and objective.smooth) or first_stage.program.integer.any():
        return None
    kelley = Kelley(Master(first_stage, replace(objective, single_cut=True), settings))
    assert kelley.newton
    starts = solve_on_subsample(kelley) or kelley.newton.first_points()
    if not starts:
        return None
    best, bound, _ = kelley.run(True, warm_starts=starts, most_rounds=MOST_SINGLE_CUTS)
    if best is None:
        return None
    proven = first_stage.gap(best.score, bound) <= settings.tolerance
    return (kelley.master, best, bound) if proven or first_stage.clock.expired else None


def prices_at(first_stage: FirstStage, settings: Settings, values: Array) -> Prices:
    """For a plan that another method found: cuts around it give the same prices as their own."""
    return read_prices(*_solve_with_integers_fixed(first_stage, settings, values))


def _solve_with_integers_fixed(
    first_stage: FirstStage, settings: Settings, values: Array
) -> tuple[Master, Incumbent]:
    """The best plan with the same integers as these values, and a master that is centred on it."""
    quiet = replace(settings, progress=None)
    master = Master(first_stage, on_points(first_stage.objective, settings), quiet)
    master.hold_integers(values)
    found = Kelley(master).run(integers_fixed=True, warm_starts=[values])
    return master, found.best or master.evaluate(values, integers_fixed=True)


def with_ties_broken(result: SolverResult, settings: Settings) -> SolverResult:
    """With all the weight on risk, any actions do outside the tail. Take those that earn most."""
    first_stage, best = result.first_stage, result.best
    objective, held = first_stage.objective, first_stage.program.integer.copy()
    if not objective.tied or objective.problem.risk.weight < 1 or first_stage.clock.expired:
        return result
    held[: first_stage.columns.inputs] = True
    master = Master(first_stage, objective.with_risk(weight=1 - TIE_BREAK), Settings("cuts"))
    master.confine(np.flatnonzero(held), best.values[held], best.values[held])
    found = Kelley(master).run(True, [best.values], tolerance=TIE_BREAK**2).best or best
    other = Incumbent(found.values, first_stage.score(found.values))
    as_good = first_stage.gap(other.score, best.score.value) <= settings.tolerance / 4
    return replace(result, best=other) if as_good else result


def _choose_integers(kelley: Kelley, relaxed: Bounds, values: Array) -> Bounds:
    """Our own tree suits dense yields. A MILP solver's cuts suit sparse ones, and users' logic."""
    first_stage = kelley.first_stage
    found = Bounds(None, relaxed.bound, relaxed.solution)
    if not first_stage.has_user_integers and not first_stage.problem.scenarios.is_sparse:
        found, gave_up = BranchAndCut(kelley.master).search(relaxed.bound)
        if not gave_up:
            return found
    return outer_approximation(kelley, found, first_stage.purchases(values))


def _rounded(master: Master, relaxed: Array) -> Incumbent | None:
    """When time has run out: a whole plan just below the relaxed one, or else any whole plan."""
    first_stage, program = master.first_stage, master.first_stage.program
    outlay = np.zeros(program.width)
    outlay[: first_stage.columns.inputs] = abs(first_stage.problem.overage)
    at_most = np.where(outlay > 0, relaxed[: program.width], program.upper)
    clock = first_stage.clock.for_one_lp()
    for trial in (replace(program, cost=outlay, upper=at_most), replace(program, cost=-outlay)):
        values = first_stage.feasible_point(trial, clock).values
        if values is not None and master.reaches_the_floor(plan := master.evaluate(values, True)):
            return plan
    return None


def on_points(objective: Objective, settings: Settings) -> Objective:
    """The objective with demand on points, if the user chose those over the exact demand."""
    if not settings.fixed_points:
        return objective
    return objective.on_points(settings.fixed_points, settings.sampling, settings.seed)


def sample_of(objective: Objective) -> Objective | None:
    """A subsample of a large problem, whose optimum is a warm start. It has no part in the proof.

    None if the problem is small, or if its risk measure needs the rare outcomes.
    """
    problem, outcomes = objective.problem, objective.outcomes
    if outcomes is None:
        large = len(problem.scenarios) >= MANY_SCENARIOS
        return Objective(_with_fewer_scenarios(problem), None) if large else None
    actions = problem.actions
    if objective.tied or not actions or len(outcomes) < MANY_WITH_ACTIONS[actions.after]:
        return None
    return Objective(problem, outcomes.take(*_spread_over(outcomes.probability)))


def _with_fewer_scenarios(problem: Newsvendor) -> Newsvendor:
    """Their yields are rescaled to keep the mean."""
    scenarios = problem.scenarios
    chosen, chance = _spread_over(scenarios.probability)
    yields = scenarios.values.take(chosen, axis=1)
    mean = yields @ chance
    yields *= (scenarios.mean / np.where(mean > 0, mean, np.inf))[..., None]
    fewer = Scenarios(scenarios.names[chosen], chance, scenarios.pairs, yields)
    return problem.in_scenarios(fewer, chosen)


def _spread_over(probability: Array) -> tuple[Array, Array]:
    """A stratified sample of the indices, in order; and the chance of each."""
    count = max(len(probability) // SHARE, 200)
    levels = (np.arange(count) + np.random.default_rng(0).random(count)) / count
    reached = np.cumsum(probability)
    return reached.searchsorted(levels * reached[-1]), np.full(count, 1 / count)


def solve_on_subsample(kelley: Kelley) -> list[Array]:
    """Where to start on a large problem: the points that settle a sample of it."""
    sample = sample_of(kelley.master.objective)
    if sample is None:
        return []
    quiet = Settings("cuts", tolerance=WARM_START_GAP)
    master = Master(kelley.first_stage, sample, quiet)
    on_subsample = Kelley(master)
    try:
        found = on_subsample.run(integers_fixed=False, tolerance=WARM_START_GAP)
    except UnboundedError:  # the sample may be, though the problem is not
        return []
    duals = found.solution.row_duals
    if found.best is None or duals is None:
        return []
    if kelley.newton and on_subsample.newton:
        kelley.newton.learn_from(on_subsample.newton)
        return [found.best.values]
    holding = master.pool.points_holding(duals)
    return [found.best.values, *(point for point in holding if point is not found.best.values)]
