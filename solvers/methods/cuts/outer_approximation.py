"""Outer approximation (Duran and Grossmann), for integer variables.

The master, as a MILP for HiGHS, proposes the integers and bounds the optimum. Cutting planes then
find the best plan with those integers fixed, and their cuts tighten the next MILP.
"""

from dataclasses import replace
from functools import partial

from yieldvendor.common.arrays import Array
from yieldvendor.solvers.first_stage.rounding import cleaned
from yieldvendor.solvers.linear.core import solve_core
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program, Solution, near_limits_first
from yieldvendor.solvers.methods.cuts.kelley import Bounds, Kelley
from yieldvendor.solvers.methods.cuts.master import Master
from yieldvendor.solvers.methods.cuts.single_source import SingleSource
from yieldvendor.solvers.proof.results import Incumbent, better

# A tight relaxation leads straight to good plans, and these would take most of the time.
WITHOUT_HEURISTICS = {
    f"mip_heuristic_run_{name}": False
    for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


def outer_approximation(kelley: Kelley, start: Bounds, relaxed: Array) -> Bounds:
    """`start` has what is known so far, and `relaxed` is the best plan with fractions allowed."""
    master, first_stage, clock = kelley.master, kelley.first_stage, kelley.clock
    tolerance = kelley.settings.tolerance
    best, bound = start.best, start.bound
    single_source = SingleSource(master, relaxed)
    seen: set[bytes] = set()

    def is_proven() -> bool:
        return best is not None and first_stage.gap(best.score, bound) <= tolerance

    while True:
        master.hold_integers(None)
        solution = _propose(master, single_source, best)
        bound = min(bound, solution.bound)
        if solution.values is None:
            break
        values = cleaned(first_stage, solution.values)
        choice = values[first_stage.program.integer].tobytes()
        if is_proven() or choice in seen:
            break
        if not first_stage.lazy.add_broken(values):
            seen.add(choice)
        single_source.notice(first_stage.purchases(values))
        master.hold_integers(values)
        found = kelley.run(integers_fixed=True)
        if found.best:
            best = better(best, found.best)
        if is_proven() or clock.expired:
            break
    return Bounds(best, bound, solution)


def _propose(master: Master, single_source: SingleSource, best: Incumbent | None) -> Solution:
    first_stage, settings = master.first_stage, master.settings
    clock = first_stage.clock if best else first_stage.clock.with_grace()
    money = first_stage.scale.money
    master.take_output_rows()
    program = single_source.tighten(replace(master.highs.program, integer=master.integer))
    is_tight = single_source.applies and not first_stage.has_user_integers

    def solve(program: Program) -> Solution:
        highs = Highs(program, money, **WITHOUT_HEURISTICS if is_tight else {})
        if settings.method == "cuts":
            highs.obey(settings.solver_options, settings.log)
        if best and is_tight:
            highs.suggest(best.values)
        solution = highs.solve(clock, settings.tolerance / 4)
        master.counts.update(iterations=1, nodes=solution.nodes or 0)
        return solution

    if not single_source.applies:
        return near_limits_first(solve, program)
    relaxed = Highs(program.relaxed(), money).solve(clock)
    known = best.score.value if best else None
    return solve_core(partial(near_limits_first, solve), program, relaxed, known)
