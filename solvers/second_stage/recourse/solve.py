"""The best actions for given output, and the cut that proves them best.

The work is narrowed in turn. Parts that no action links are solved apart. Once demand is known,
outcomes share optimal bases. The subproblems that are left go to the simplex method, many at a
time, and those that are too large for it, or that it fails, go to HiGHS.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.solvers.second_stage.recourse.bunching import WORTH_BUNCHING, Bunching
from yieldvendor.solvers.second_stage.recourse.simplex import answers_from, best_bases
from yieldvendor.solvers.second_stage.recourse.subproblems import Answers, Stage, Subproblems
from yieldvendor.solvers.second_stage.recourse.warm_lps import solve_in_turn

FINEST = 1e-14  # the closest that tangents can be drawn, as a share of the money at stake
BREAKS_EVEN = 1e-11  # the share of its turnover that rounding may let a cycle gain

# These affect only speed. The size of a subproblem is its actions × outputs.
WORTH_PARTING = 20_000  # the size of all subproblems together
LARGE_WITH_KNOWN_DEMAND = 200  # above this size, HiGHS beats a dense tableau
LARGE = 2000  # the same where HiGHS would need many rounds of tangents
# The size of the subproblems that the simplex method takes together, to stay in cache.
CHUNK = 150_000
LARGE_CHUNK = 200  # the number of subproblems that HiGHS takes in turn
WORTH_SPREADING = 4  # chunks
IN_FLIGHT = 256  # chunks, which bounds the memory that waiting tasks hold


@dataclass(frozen=True, eq=False)
class RecourseSolution:
    """In subproblem c, `levels[k, c]` earn `revenue[c]`: the outputs' worth, less the actions'
    cost.

    At any output Y, no levels earn more than `intercept[c]` + `values[:, c]` · Y.
    """

    revenue: Array
    intercept: Array
    values: Array
    find_levels: Callable[[], Array]

    @cached_property
    def levels(self) -> Array:
        return self.find_levels()


def best_actions(
    problem: Newsvendor,
    made: Array,
    scenario: Array,
    demand: Array | None,
    *,
    accuracy: float = 1e-10,
    executor: Executor | None = None,
) -> RecourseSolution:
    """Subproblem c has the output `made[:, scenario[c]]`, and the demand `demand[:, c]` if that is
    known.

    `scenario` is sorted, and the problem has no `money_cycle`. At `made`, the cut is above the
    revenue by at most about `accuracy` of the money at stake.
    """
    stage = Stage.of(problem, made, scenario, demand)
    accuracy = max(accuracy, FINEST) if demand is None else FINEST
    parts = stage.parts() if len(stage) * stage.size >= WORTH_PARTING else []
    if len(parts) < 2:
        return _solve_stage(stage, accuracy, executor)
    settled = [_solve_stage(stage.only(*part), accuracy, executor) for part in parts]
    actions, outputs = map(np.concatenate, zip(*parts, strict=True))
    action_order, output_order = np.argsort(actions), np.argsort(outputs)
    return RecourseSolution(
        revenue=np.sum([part.revenue for part in settled], axis=0),
        intercept=np.sum([part.intercept for part in settled], axis=0),
        values=np.vstack([part.values for part in settled])[output_order],
        find_levels=lambda: np.vstack([part.levels for part in settled])[action_order],
    )


def money_cycle(problem: Newsvendor) -> tuple[str, ...]:
    """The actions of a cycle that makes money from nothing in some scenario, or ()."""
    if not problem.actions:
        return ()
    nothing = np.zeros((len(problem.outputs) + len(problem.resources), len(problem.scenarios)))
    stage = Stage.of(problem, nothing, np.arange(len(problem.scenarios)), nothing)
    # Output is worth its salvage value alone, and each action with no max may move 1 in money.
    table = replace(stage.table, margin=nothing[:, :1])
    table = replace(table, most=np.isinf(table.most) / table.turnover)
    stage = replace(stage, table=table)
    found = _solve_stage(stage, FINEST, None)
    best = np.array([found.revenue.argmax()])
    if found.revenue.max() <= BREAKS_EVEN:
        return ()
    cycle = _one_cycle(stage.subproblems(best), found.levels[:, best] > 0)
    return tuple(problem.actions.names[k] for k in np.flatnonzero(cycle))


def _one_cycle(subproblem: Subproblems, used: Array) -> Array:
    """Of actions that make money together, some that make none if any one is left out."""
    for k in np.flatnonzero(used)[::-1]:
        if used[k]:
            most = subproblem.most * used
            most[k] = 0
            without = _solve(replace(subproblem, most=most), FINEST, large=False)
            if without.revenue[0] > BREAKS_EVEN:
                used = without.levels > 0
    return used


def _solve_stage(stage: Stage, accuracy: float, executor: Executor | None) -> RecourseSolution:
    count, actions = len(stage), len(stage.table.cost)
    revenue, intercept = np.empty(count), np.empty(count)
    values = np.empty((len(stage.table.made), count))
    unsolved = np.ones(count, dtype=bool)

    shared: list[tuple[slice, Bunching]] = []
    if stage.seen is not None and 0 < stage.size <= LARGE:
        shared = [(run, Bunching(part, accuracy)) for run, part in stage.runs(WORTH_BUNCHING)]
    for run, bases in shared:
        bases.fill(revenue[run], intercept[run], values[:, run])
        unsolved[run] = bases.label < 0

    solved = []
    for chosen, answers in _solve_in_chunks(stage, np.flatnonzero(unsolved), accuracy, executor):
        revenue[chosen] = answers.revenue
        intercept[chosen] = answers.intercept
        values[:, chosen] = answers.values
        solved.append((chosen, answers.levels))

    def find_levels() -> Array:
        levels = np.empty((actions, count))
        for run, bases in shared:
            bases.fill_levels(levels[:, run])
        for chosen, part in solved:
            levels[:, chosen] = part
        return levels

    return RecourseSolution(revenue, intercept, values, find_levels)


def _solve_in_chunks(
    stage: Stage, chosen: Array, accuracy: float, executor: Executor | None
) -> Iterator[tuple[Array, Answers]]:
    """The chunks do not depend on the executor, so neither does any digit of the answers."""
    large = stage.size > (LARGE if stage.seen is None else LARGE_WITH_KNOWN_DEMAND)
    length = LARGE_CHUNK if large else CHUNK // (stage.size + len(stage.table.made)) + 1
    chunks = [chosen[start : start + length] for start in range(0, len(chosen), length)]
    solve = partial(_solve, accuracy=accuracy, large=large)
    spread = executor if stage.size and len(chunks) >= WORTH_SPREADING else None
    for start in range(0, len(chunks), IN_FLIGHT):
        batch = chunks[start : start + IN_FLIGHT]
        tasks = map(stage.subproblems, batch)
        answers = spread.map(solve, list(tasks)) if spread else map(solve, tasks)
        yield from zip(batch, answers, strict=True)


def _solve(subproblems: Subproblems, accuracy: float, large: bool) -> Answers:
    if not len(subproblems.cost):
        return _without_actions(subproblems)
    if large:
        return solve_in_turn(subproblems, accuracy)
    answers, trusted = answers_from(subproblems, best_bases(subproblems, accuracy), accuracy)
    if not trusted.all():
        again = np.flatnonzero(~trusted)
        answers.put(again, solve_in_turn(subproblems.take(again), accuracy))
    return answers


def _without_actions(subproblems: Subproblems) -> Answers:
    intercepts, values = subproblems.tangents(subproblems.in_full(subproblems.made))
    intercept = intercepts.sum(axis=0) - subproblems.full_penalty
    revenue = intercept + (values * subproblems.made).sum(axis=0)
    return Answers(revenue, intercept, values, np.empty((0, subproblems.count)))
