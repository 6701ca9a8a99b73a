"""Integer variables by outer approximation: the master, as a MILP for HiGHS, proposes them, and
cutting planes find the best plan that goes with them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.profit import Planes, tangents
from yieldvendor.solvers.check import relative_gap
from yieldvendor.solvers.claim import better
from yieldvendor.solvers.clock import Clock
from yieldvendor.solvers.cuts.master import Master
from yieldvendor.solvers.cuts.search import Found, Search
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program, Rows
from yieldvendor.solvers.linear.solver import Solution, near_limits_first

CHORDS = range(-3, 4)  # in lots, either side of the relaxed plan


def propose_and_settle(search: Search, start: Found, relaxed: Array) -> Found:
    """`start` has what is known so far, and `relaxed` is the best plan with fractions allowed."""
    master, purchasing, clock = search.master, search.purchasing, search.clock
    tolerance = search.settings.tolerance
    best, bound = start.best, start.bound
    chords = list(_chords(master, relaxed))
    seen: set[bytes] = set()
    while True:
        master.hold_integers(None)
        solution = _propose(master, chords, clock if best else clock.with_grace())
        bound = min(bound, solution.bound)
        if solution.values is None:
            break
        values = purchasing.cleaned(solution.values)
        choice = values[purchasing.program.integer].tobytes()
        proven = best and relative_gap(purchasing, best.score, bound) <= tolerance
        if proven or choice in seen:
            break
        if not purchasing.output_rows.add_broken(values[: purchasing.inputs]):
            seen.add(choice)
        master.hold_integers(values)
        found = search.run(whole=True)
        if found.best:
            best = better(best, found.best)
        if clock.expired:
            break
    return Found(best, bound, solution)


def _propose(master: Master, chords: list[Rows], clock: Clock) -> Solution:
    settings = master.settings
    master.take_output_rows()
    program = replace(master.highs.program, integer=master.integer)
    for rows in chords:
        program = program.with_rows(*rows)

    def solve(program: Program) -> Solution:
        highs = Highs(program, master.purchasing.money)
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
        yield master.as_rows(Planes(low - slope @ left, slope), has_chord)
