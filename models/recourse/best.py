"""The best actions for given output, and the cut that proves them best."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.recourse.cases import Answers, Cases, Known, in_columns
from yieldvendor.models.recourse.one_by_one import solve_in_turn
from yieldvendor.models.recourse.simplex import answers_from, best_bases

FINEST = 1e-14  # the closest that tangents can be drawn, as a share of the money at stake
MONEY_FROM_NOTHING = 1e-11  # a cycle that gains less than this share of its turnover breaks even
LARGE = 4000  # actions × outputs, above which a sparse solver beats a dense tableau
CHUNK = 200_000  # numbers in the tableaus that are worked on together, so that they stay in cache


@dataclass(frozen=True, eq=False)
class Settlement:
    """In case c, `levels[k, c]` earn `revenue[c]`: the outputs' worth, less the actions' cost.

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
) -> Settlement:
    cases = _cases(problem, made, scenario, demand)
    answers = _solve(cases, max(accuracy, FINEST) if demand is None else FINEST)
    return Settlement(answers.revenue, answers.intercept, answers.values, lambda: answers.levels)


def money_cycle(problem: Newsvendor) -> tuple[str, ...]:
    """The actions of a cycle that makes money from nothing in some scenario, or ()."""
    if not problem.actions:
        return ()
    shape = len(problem.outputs), len(problem.scenarios)
    cases = _cases(problem, np.zeros(shape), np.arange(shape[1]), np.zeros(shape))
    cases = replace(cases, margin=np.zeros((shape[0], 1)))
    cases = replace(cases, most=np.isinf(cases.most) / cases.turnover)
    answers = _solve(cases, FINEST)
    c = answers.revenue.argmax()
    if answers.revenue[c] <= MONEY_FROM_NOTHING:
        return ()
    return tuple(problem.actions.names[k] for k in np.flatnonzero(answers.levels[:, c]))


def _cases(problem: Newsvendor, made: Array, scenario: Array, demand: Array | None) -> Cases:
    actions = problem.actions
    assert actions is not None

    def by_case(table: Array) -> Array:
        return in_columns(np.moveaxis(table, 0, -1), scenario)

    if demand is None:
        demands = tuple(own.at(scenario) for own in problem.demand)
    else:
        demands = tuple(Known(seen) for seen in demand)
    return Cases(
        count=len(scenario),
        made=in_columns(made, scenario),
        demand=demands,
        effects=by_case(actions.effects(problem.scenarios)),
        cost=by_case(actions.cost),
        most=by_case(actions.most),
        margin=by_case(problem.margin),
        salvage=by_case(problem.salvage),
        penalty=by_case(problem.penalty),
    )


def _solve(cases: Cases, accuracy: float) -> Answers:
    answers = cases.blank_answers()
    size = len(cases.cost) * len(cases.made)
    if size > LARGE:
        return solve_in_turn(cases, accuracy)
    for first in range(0, cases.count, CHUNK // size):
        chosen = np.arange(first, min(first + CHUNK // size, cases.count))
        chunk = cases.take(chosen)
        found, trusted = answers_from(chunk, best_bases(chunk, accuracy), accuracy)
        if not trusted.all():
            again = np.flatnonzero(~trusted)
            found.put(again, solve_in_turn(chunk.take(again), accuracy))
        answers.put(chosen, found)
    return answers
