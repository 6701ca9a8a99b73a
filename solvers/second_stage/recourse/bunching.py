"""Bunching (Wets): once demand is known, a few optimal bases serve most outcomes.

Among subproblems that differ only in output Y and demand D, a basis has the same prices in all. So
it is optimal wherever its levels are feasible. Those levels, the tests of their feasibility and the
revenue are all linear in a subproblem's data, (1, Y, D⁺, D⁻), none of which is negative.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.solvers.second_stage.recourse import simplex
from yieldvendor.solvers.second_stage.recourse.simplex import SLOPE, STRAY, Basis
from yieldvendor.solvers.second_stage.recourse.subproblems import Stage, Subproblems

BLOCK = 32_768  # subproblems at a time, so that their data stay in cache
SAMPLE = 192  # the subproblems that are solved in one round, at first
WORTH_SAMPLING = 4  # a sample pays while this many times its size is left to solve
WORTH_BUNCHING = WORTH_SAMPLING * SAMPLE  # cases
# A basis that two of the sample share saves 2 / sample of the solves, and costs one test of every
# subproblem. That pays up to a sample of about this many times actions × outputs.
SAMPLE_PER_ENTRY = 16


class Rule(NamedTuple):
    """One basis. The last axis of all but `values` holds the weights of the data."""

    tests: Array  # the basis is feasible where none of these is negative
    levels: Array
    revenue: Array
    intercept: Array
    values: Array

    def folded(self, data: "Data") -> "Rule":
        tests, levels, revenue, intercept = map(data.folded, self[:-1])
        return Rule(tests, levels, revenue, intercept, self.values)


class Bunching:
    """Bases for a run of subproblems. Subproblem c follows `rules[label[c]]`, or none if its label
    is −1."""

    def __init__(self, stage: Stage, accuracy: float) -> None:
        self._stage, self._accuracy = stage, accuracy
        self._data = Data(stage)
        self._rules: list[Rule] = []
        self.label = np.full(len(stage), -1)
        self._search()

    def fill(self, revenue: Array, intercept: Array, values: Array) -> None:
        """Write every subproblem's answers. Those of a subproblem with no rule mean nothing."""
        if not self._rules:
            return
        table = Rule(*(np.stack(arrays, axis=-1) for arrays in zip(*self._rules, strict=True)))
        for block in _blocks(len(self.label)):
            label, data = self.label[block], self._data.of(block)
            revenue[block] = _weighted(table.revenue, label, data)
            intercept[block] = _weighted(table.intercept, label, data)
            for of_output, by_rule in zip(values, table.values, strict=True):
                by_rule.take(label, out=of_output[block], mode="wrap")

    def fill_levels(self, levels: Array) -> None:
        if not self._rules:
            return
        table = np.stack([rule.levels for rule in self._rules], axis=-1)
        most = self._stage.subproblems(np.array([0])).most[:, 0]
        for block in _blocks(len(self.label)):
            label, data = self.label[block], self._data.of(block)
            for k, weights in enumerate(table):
                levels[k, block] = np.clip(_weighted(weights, label, data), 0, most[k])

    def _search(self) -> None:
        rng = np.random.default_rng(0)
        pending = np.arange(len(self.label))
        sample = SAMPLE
        largest = max(SAMPLE, SAMPLE_PER_ENTRY * self._stage.size)
        while sample <= min(len(pending) / WORTH_SAMPLING, largest):
            first = len(self._rules)
            self._rules += self._common_rules(pending[rng.integers(len(pending), size=sample)])
            for block in _blocks(len(pending)):
                self._match(pending[block], first)
            before = len(pending)
            pending = np.flatnonzero(self.label < 0)
            if len(pending) > before / 2:
                sample *= 2  # the bases that are left are rarer

    def _common_rules(self, sample: Array) -> list[Rule]:
        """The bases that are optimal in two or more of these subproblems, the commonest first."""
        subproblems = self._stage.subproblems(sample)
        basis = simplex.best_bases(subproblems, self._accuracy)
        answers, trusted = simplex.answers_from(subproblems, basis, self._accuracy)
        good = np.flatnonzero(trusted)
        piece = _pieces(subproblems, basis)
        _, first, count = np.unique(piece[:, good], axis=1, return_index=True, return_counts=True)
        common = good[first[np.argsort(-count, kind="stable")[: np.count_nonzero(count > 1)]]]
        subproblem = subproblems.take(np.array([0]))
        rules = [_rule(subproblem, basis, c, piece[:, c], answers.values[:, c]) for c in common]
        return [rule.folded(self._data) for rule in rules]

    def _match(self, chosen: Array, first: int) -> None:
        """Label each of these subproblems with the first of the new rules that is feasible for
        it."""
        data = self._data.of(chosen)
        low, high = data.min(axis=1), data.max(axis=1)
        for number in range(first, len(self._rules)):
            tests = self._rules[number].tests
            at_ends = tests * low, tests * high
            if (np.maximum(*at_ends).sum(axis=1) < 0).any():
                continue
            in_doubt = np.minimum(*at_ends).sum(axis=1) < 0
            fits = (tests[in_doubt] @ data >= 0).all(axis=0)
            self.label[chosen[fits]] = number
            rest = np.flatnonzero(~fits)
            if not len(rest):
                return
            chosen, data = chosen.take(rest), data.take(rest, axis=1)


class Data:
    """The data (1, Y, D⁺, D⁻) of a run of subproblems. What does not vary is folded into the 1."""

    def __init__(self, stage: Stage) -> None:
        assert stage.seen is not None
        self._made, self._scenario, self._seen = stage.table.made, stage.scenario, stage.seen
        made = self._made[:, stage.scenario[0] : stage.scenario[-1] + 1]
        least, most = stage.seen.min(axis=1), stage.seen.max(axis=1)
        low = np.maximum(np.concatenate([[1], made.min(axis=1), least, -most]), 0)
        high = np.maximum(np.concatenate([[1], made.max(axis=1), most, -least]), 0)
        self._varying = np.flatnonzero(low < high)
        self._constant = np.where(low < high, 0, low)

    def folded(self, weights: Array) -> Array:
        """Weights of all the data, as weights of the rows that `of` returns."""
        constant = (weights * self._constant).sum(axis=-1, keepdims=True)
        return np.concatenate([constant, weights[..., self._varying]], axis=-1)

    def of(self, chosen: Array | slice) -> Array:
        scenario = self._scenario[chosen]
        data = np.ones((1 + len(self._varying), len(scenario)))
        for row, place in zip(data[1:], self._varying, strict=True):
            kind, j = divmod(place - 1, len(self._made))
            if kind == 0:
                row[:] = self._made[j, scenario]
            else:
                seen = self._seen[j][chosen]
                np.maximum(seen if kind == 1 else -seen, 0, out=row)
        return data


# Where a variable stands. Its worth has a kink at its max if an action, or at D⁺ if an output.
AT_ZERO, BELOW_KINK, AT_KINK, ABOVE_KINK, ANYWHERE = range(5)


def _pieces(subproblems: Subproblems, basis: Basis) -> Array:
    """Where each variable stands, [v, c]."""
    actions = len(subproblems.cost)
    basic_prices = basis.line[SLOPE]
    price = basis.prices(basic_prices)[actions:]
    basic = basis.by_variable(np.ones_like(basic_prices), np.zeros_like(basis.corner)) > 0
    at_max = basis.by_variable(np.zeros_like(basic_prices), np.isinf(basis.right[SLOPE])) > 0
    all_met = price < subproblems.salvage + subproblems.margin
    beyond = np.vstack([at_max[:actions], all_met])
    nonbasic_at = np.where(beyond, AT_KINK, AT_ZERO)
    piece = np.where(basic, np.where(beyond, ABOVE_KINK, BELOW_KINK), nonbasic_at)
    piece[actions:][basic[actions:] & (subproblems.margin == 0)] = ANYWHERE
    return piece


def _rule(subproblem: Subproblems, basis: Basis, c: int, piece: Array, values: Array) -> Rule:
    """Subproblem c's basis as weights of the data. `subproblem` gives the terms that all the
    subproblems share."""
    actions, outputs, _ = subproblem.effects.shape
    one, made, demand, negative = np.split(np.eye(1 + 3 * outputs), 1 + outputs * np.arange(3))
    capped = np.isfinite(subproblem.most)
    most = np.where(capped, subproblem.most, 0)
    kink = np.vstack([most * one, demand])
    start = np.vstack([np.zeros((actions, 1)) * one, made])

    basic, nonbasic = basis.basic[:, c], basis.nonbasic[:, c]
    x = kink * (piece == AT_KINK)[:, None]
    x[basic] = start[basic] + basis.tableau[..., c] @ (x - start)[nonbasic]
    has_kink = np.append(capped, np.ones(outputs, dtype=bool))
    floor = kink * (piece == ABOVE_KINK)[:, None]
    ceiling = np.where(((piece == BELOW_KINK) & has_kink)[:, None], kink, x)
    tests = np.vstack([(x - floor)[basic], (ceiling - x)[basic]])

    margin, salvage = subproblem.margin[:, 0], subproblem.salvage[:, 0]
    gain = subproblem.effects[..., 0] @ values - subproblem.cost[:, 0]
    from_caps = (gain * (piece[:actions] == AT_KINK)) @ kink[:actions]
    from_sales = np.maximum(margin + salvage - values, 0) @ demand - margin @ negative
    intercept = from_caps + from_sales - subproblem.penalty[:, 0] @ (demand - negative)
    revenue = intercept + values @ made
    return Rule(tests + STRAY * abs(tests), x[:actions], revenue, intercept, values)


def _weighted(weights: Array, label: Array, data: Array) -> Array:
    """Each subproblem's data, weighted as its rule says. `weights` is [data, rule]."""
    total = weights[0].take(label)
    for by_rule, row in zip(weights[1:], data[1:], strict=True):
        total += by_rule.take(label) * row
    return total


def _blocks(count: int) -> Iterator[slice]:
    return (slice(start, start + BLOCK) for start in range(0, count, BLOCK))
