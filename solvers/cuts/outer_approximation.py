"""Outer approximation (Duran and Grossmann), for integer variables.

The master, as a MILP for HiGHS, proposes the integers and bounds the optimum. Cutting planes then
find the best plan with those integers fixed, and their cuts tighten the next MILP.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.profit import Cuts, tangents
from yieldvendor.solvers.check import relative_gap
from yieldvendor.solvers.clock import Clock
from yieldvendor.solvers.cuts.kelley import Bounds, Kelley
from yieldvendor.solvers.cuts.master import Master
from yieldvendor.solvers.first_stage.rounding import cleaned
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program, Rows, Solution, near_limits_first
from yieldvendor.solvers.results import better

CHORDS = range(-3, 4)  # in lots, either side of the relaxed plan


def outer_approximation(kelley: Kelley, start: Bounds, relaxed: Array) -> Bounds:
    """`start` has what is known so far, and `relaxed` is the best plan with fractions allowed."""
    master, first_stage, clock = kelley.master, kelley.first_stage, kelley.clock
    tolerance = kelley.settings.tolerance
    best, bound = start.best, start.bound
    chords = list(_chords(master, relaxed))
    seen: set[bytes] = set()
    while True:
        master.hold_integers(None)
        solution = _propose(master, chords, clock if best else clock.with_grace())
        bound = min(bound, solution.bound)
        if solution.values is None:
            break
        values = cleaned(first_stage, solution.values)
        choice = values[first_stage.program.integer].tobytes()
        proven = best and relative_gap(first_stage, best.score, bound) <= tolerance
        if proven or choice in seen:
            break
        if not first_stage.lazy.add_broken(first_stage.purchases(values)):
            seen.add(choice)
        master.hold_integers(values)
        found = kelley.run(integers_fixed=True)
        if found.best:
            best = better(best, found.best)
        if clock.expired:
            break
    return Bounds(best, bound, solution)


def _propose(master: Master, chords: list[Rows], clock: Clock) -> Solution:
    settings = master.settings
    master.take_output_rows()
    program = replace(master.highs.program, integer=master.integer)
    for rows in chords:
        program = program.with_rows(*rows)

    def solve(program: Program) -> Solution:
        highs = Highs(program, master.first_stage.scale.money)
        if settings.method == "cuts":
            highs.obey(settings.solver_options, settings.log)
        return highs.solve(clock, settings.tolerance / 4)

    return near_limits_first(solve, program)


def _chords(master: Master, x: Array) -> Iterator[Rows]:
    """Where an output has one maker, which comes in lots, its term matters only at whole lots.

    So the chord between two neighbouring lots is a valid cut, and lies below any tangent.
    """
    problem = master.objective.problem
    links, lot = problem.scenarios.links, problem.lot
    alone = np.bincount(links.row, minlength=len(links)) == 1
    links = links.where(alone[links.row] & (lot[links.column] > 0))
    if problem.actions or not len(links.value):
        return
    has_chord = np.isin(np.arange(len(links)), links.row)
    below = np.floor(np.divide(x, lot, out=np.zeros(len(x)), where=lot > 0))
    for shift in CHORDS:
        left = lot * np.maximum(below + shift, 0)
        low, high = (tangents(problem, end).at(end) for end in (left, left + lot))
        slope = links.holding((high - low)[links.row] / lot[links.column])
        yield master.as_rows(Cuts(low - slope @ left, slope), has_chord)
