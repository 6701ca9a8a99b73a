"""Integer variables, by outer approximation: the master as a MILP proposes them, and cutting
planes find the best plan that goes with them."""

from dataclasses import replace

from yieldvendor.solvers.check import relative_gap
from yieldvendor.solvers.claim import better
from yieldvendor.solvers.cuts.search import Found, Search
from yieldvendor.solvers.linear.highs import Highs


def choose_integers(search: Search, relaxed: Found) -> Found:
    master, clock, tolerance = search.master, search.clock, search.settings.tolerance
    best, bound, seen = None, relaxed.bound, set()
    while True:
        program = replace(master.highs.program, integer=master.integer)
        highs = Highs(program, master.purchasing.money)
        solution = highs.solve(clock if best else clock.with_grace(), tolerance / 4)
        bound = min(bound, solution.bound)
        if solution.values is None:
            break
        values = master.purchasing.cleaned(solution.values)
        choice = values[master.purchasing.program.integer].tobytes()
        if choice in seen or (
            best and relative_gap(master.purchasing, best.score, bound) <= tolerance
        ):
            break
        seen.add(choice)
        master.hold_integers(values)
        found = search.run(whole=True)
        master.hold_integers(None)
        best = better(best, found.best) if found.best else best
        if clock.expired:
            break
    return Found(best, bound, solution)
