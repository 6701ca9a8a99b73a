"""Constraints on what is bought, and on what is made and sold.

A limit on outputs stands for very many linear constraints on the purchases. It is enforced
lazily: it gives the rows that a plan breaks most.

Where a limit counts the actions, the purchases x are followed by each scenario's levels.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import ClassVar, Protocol, Self

import numpy as np

from yieldvendor.common.arrays import Array, in_rows, net
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.points import quantiles
from yieldvendor.models.problem.scenarios import Scenarios

MOST_AT_ONCE = 8  # conditions: more would swell the LP, and fewer would take more rounds


class ProblemData(Protocol):
    """What a limit on outputs needs to know of the problem."""

    @property
    def scenarios(self) -> Scenarios: ...
    @property
    def stock(self) -> Array: ...
    @property
    def demand(self) -> tuple[Demand, ...]: ...
    @property
    def mean_demand(self) -> Array: ...
    @property
    def parent(self) -> Array | None: ...
    @property
    def cost(self) -> Array: ...
    @property
    def action_cost(self) -> Array: ...
    def mean(self, table: Array) -> Array: ...
    def fixed_costs_of(self, x: Array) -> float: ...
    def split(self, decisions: Array) -> tuple[Array, Array | None]: ...
    def added_by(self, levels: Array) -> Array: ...


@dataclass(frozen=True)
class Activity:
    """Where a plan stands against a limit.

    `excess` is above 0 if the limit is broken, and is to be judged against `terms`: the size of
    what was added up at this plan. `scenario` is the one that comes nearest, if that matters.
    """

    used: float
    low: float
    high: float
    excess: float
    terms: float
    scenario: int | None = None

    @classmethod
    def of(cls, used: float, low: float, high: float, terms: float) -> "Activity":
        return cls(used, low, high, max(low - used, used - high), terms)


@dataclass(frozen=True, eq=False)
class Limit:
    """low ≤ Σ_i weights_i x_i ≤ high.

    An `average` limit divides the sum by Σ_i x_i. `on_cost` says that the weights are the costs.
    The weights are those of `inputs`, and every other input's is 0. `leaves_out` names the actions
    that the limit would count at stage 2.
    """

    name: str
    weights: Array
    low: float = -np.inf
    high: float = np.inf
    average: bool = False
    on_cost: bool = False
    inputs: slice = field(default_factory=lambda: slice(None))
    leaves_out: tuple[str, ...] = ()

    @property
    def spending(self) -> bool:
        """Whether this limits all that is spent, and so counts fixed costs too."""
        return self.on_cost and not self.average

    def activity(self, x: Array, fixed_costs: float) -> Activity:
        terms = self.weights * x[self.inputs]
        used, size = float(terms.sum()), float(abs(terms).sum())
        if self.spending:
            return Activity.of(used + fixed_costs, self.low, self.high, size + fixed_costs)
        if not self.average:
            return Activity.of(used, self.low, self.high, size)
        if not x.any():
            return Activity(np.nan, self.low, self.high, 0, 0)
        return Activity.of(used / x.sum(), self.low, self.high, size / x.sum())


@dataclass(frozen=True, eq=False)
class LazyRows:
    """lower ≤ weights · x ≤ upper, a row each. Both ends move by `rate` per unit of the limit.

    `with_fixed_costs` adds the fixed costs of the orders to each row.
    """

    weights: Array
    lower: Array
    upper: Array
    rate: Array
    with_fixed_costs: bool = False

    @classmethod
    def at_least(cls, weights: Array, lower: Array | float, rate: Array | float) -> "LazyRows":
        ones = np.ones(len(weights := np.atleast_2d(weights)))
        return cls(weights, lower * ones, np.inf * ones, rate * ones)

    @classmethod
    def none(cls, inputs: int) -> "LazyRows":
        return cls.at_least(np.zeros((0, inputs)), 0, 0)


@dataclass(frozen=True, eq=False)
class OutputLimit(ABC):
    kind: ClassVar[str]  # its column in the constraints table
    stands_in: ClassVar[bool] = False  # whether it only approximates the user's limit
    name: str
    low: float
    high: float

    def counts_actions(self, problem: ProblemData) -> bool:
        return True

    def is_resource(self, problem: ProblemData) -> bool:
        """Whether the actions only use up what the purchases leave of it, in each scenario."""
        return False

    def tangents(self, problem: ProblemData, y: Array) -> tuple[Array, Array]:
        """For a limit Σ_s w_s G_s(y_s) ≥ low with concave G_s: their intercepts and slopes."""
        raise NotImplementedError

    @abstractmethod
    def activity(self, problem: ProblemData, x: Array) -> Activity:
        """Where the plan stands against the limit."""

    def widened(self, problem: ProblemData, x: Array) -> Self:
        """The limit, eased just enough for x to keep it."""
        low, high = self.low, self.high
        if np.isfinite(low):
            low = min(low, replace(self, high=np.inf).activity(problem, x).used)
        if np.isfinite(high):
            high = max(high, replace(self, low=-np.inf).activity(problem, x).used)
        return replace(self, low=low, high=high)

    @abstractmethod
    def lazy_rows(self, problem: ProblemData, x: Array, allowance: float) -> LazyRows:
        """Conditions that x breaks by more than this share of their terms, which may be below 0."""


@dataclass(frozen=True, eq=False)
class LimitByScenario(OutputLimit):
    """It holds in every scenario, or only in the stated `scenario` and any draws around it."""

    scenario: int | None = field(default=None, kw_only=True)

    def holds(self, problem: ProblemData) -> Array:
        if self.scenario is None:
            return np.ones(len(problem.scenarios), bool)
        stated = np.arange(len(problem.scenarios)) if problem.parent is None else problem.parent
        return stated == self.scenario

    @abstractmethod
    def excess(self, problem: ProblemData, x: Array) -> tuple[Array, Array]:
        """How far x breaks it in each scenario (−∞ where it does not hold), and the terms."""


@dataclass(frozen=True, eq=False)
class Range(LimitByScenario):
    """low ≤ a linear amount ≤ high."""

    @abstractmethod
    def amounts(self, problem: ProblemData, x: Array) -> tuple[Array, Array]:
        """The amount in each scenario, and the size of its terms."""

    def excess(self, problem: ProblemData, x: Array) -> tuple[Array, Array]:
        amount, terms = self.amounts(problem, x)
        excess = np.maximum(self.low - amount, amount - self.high)
        return np.where(self.holds(problem), excess, -np.inf), terms

    def activity(self, problem: ProblemData, x: Array) -> Activity:
        excess, terms = self.excess(problem, x)
        s = int(excess.argmax())
        return Activity(self.amounts(problem, x)[0][s], self.low, self.high, excess[s], terms[s], s)


@dataclass(frozen=True, eq=False)
class Made(Range):
    """low ≤ Σ_j weights_j Y_sj ≤ high."""

    kind = "made"
    weights: Array

    def counts_actions(self, problem: ProblemData) -> bool:
        return False

    def amounts(self, problem: ProblemData, x: Array) -> tuple[Array, Array]:
        return _level(problem, self.weights, x)

    def lazy_rows(self, problem: ProblemData, x: Array, allowance: float) -> LazyRows:
        excess, terms = self.excess(problem, x)
        s = most_broken(excess - allowance * terms)
        weights, stock = _in_purchases(problem, self.weights, s)
        return LazyRows(weights, self.low - stock, self.high - stock, np.ones(len(s)))


@dataclass(frozen=True, eq=False)
class SecondStageLimit(Range):
    """low ≤ Σ_i a_i x_i + Σ_k b_k z_sk ≤ high, with the `weights` (a, b).

    Without weights, it limits each scenario's own costs, and counts the fixed costs too.
    """

    kind = "stage 2"
    weights: tuple[Array, Array] | None

    @property
    def on_cost(self) -> bool:
        return self.weights is None

    def on_purchases(self, problem: ProblemData) -> Array:
        """a[s, i], which may have a single row for all."""
        return problem.cost if self.weights is None else self.weights[0][None]

    def on_actions(self, problem: ProblemData) -> Array:
        """b[s, k], likewise."""
        return problem.action_cost if self.weights is None else self.weights[1][None]

    def counts_actions(self, problem: ProblemData) -> bool:
        return bool(self.on_actions(problem).any() and np.isfinite([self.low, self.high]).any())

    def is_resource(self, problem: ProblemData) -> bool:
        only_used_up = self.low == -np.inf and (self.on_actions(problem) >= 0).all()
        return bool(only_used_up) and self.counts_actions(problem)

    def amounts(self, problem: ProblemData, x: Array) -> tuple[Array, Array]:
        (x, levels), weights = problem.split(x), self.on_purchases(problem)
        fixed = np.full(len(problem.scenarios), self.on_cost * problem.fixed_costs_of(x))
        acts = np.zeros((1, 1)) if levels is None else self.on_actions(problem) * levels
        amount = fixed + weights @ x + acts.sum(axis=1)
        return amount, fixed + abs(weights) @ x + abs(acts).sum(axis=1)

    def lazy_rows(self, problem: ProblemData, x: Array, allowance: float) -> LazyRows:
        """The purchases alone must keep it, if it is a resource or counts no action."""
        (excess, terms), weights = self.excess(problem, x), self.on_purchases(problem)
        s = most_broken((excess - allowance * terms)[: len(weights)])
        ones = np.ones(len(s))
        return LazyRows(weights[s], self.low * ones, self.high * ones, ones, self.on_cost)


@dataclass(frozen=True, eq=False)
class InStock(LimitByScenario):
    """P(D_sj ≤ Y_sj) ≥ low in each scenario, for j = `output`: Y must reach that quantile."""

    kind = "in_stock"
    output: int

    def needed(self, problem: ProblemData) -> Array:
        """The least Y in each scenario."""
        demand, scenarios = problem.demand[self.output], len(problem.scenarios)
        # A hair below, so that rounding in a sum of probabilities does not skip to the next value.
        level = np.array([np.clip(self.low - 1e-12, 1e-15, None)])
        least = np.maximum(quantiles(demand, level, scenarios)[:, 0], 0) * (self.low > 0)
        return np.broadcast_to(least, scenarios)

    def excess(self, problem: ProblemData, x: Array) -> tuple[Array, Array]:
        made, _ = _level(problem, _only(problem, self.output), x)
        return np.where(self.holds(problem), self.needed(problem) - made, -np.inf), made

    def activity(self, problem: ProblemData, x: Array) -> Activity:
        excess, made = self.excess(problem, x)
        chance = np.where(self.holds(problem), problem.demand[self.output].met(made), 1)
        s = int(excess.argmax() if chance.min() == chance[excess.argmax()] else chance.argmin())
        return Activity(chance[s], self.low, self.high, excess[s], made[s], s)

    def lazy_rows(self, problem: ProblemData, x: Array, allowance: float) -> LazyRows:
        needed = self.needed(problem)
        excess, made = self.excess(problem, x)
        s = most_broken(excess - allowance * made)
        weights, stock = _in_purchases(problem, _only(problem, self.output), s)
        return LazyRows.at_least(weights, needed[s] - stock, self.rates(problem, s))

    def rates(self, problem: ProblemData, s: Array) -> Array:
        """How fast the output that these scenarios need rises with the chance."""
        demand, needed = problem.demand[self.output].at(s), self.needed(problem)[s]
        density = demand.density(needed)
        # Where demand is discrete, a slightly higher chance needs no more output, or else a leap.
        spare = 1 - demand.split(needed)[1] > self.low + 1e-9
        rate = np.divide(1, density, out=np.full(len(s), np.nan), where=density > 0)
        return np.where(spare, 0, rate)


@dataclass(frozen=True, eq=False)
class FillRate(OutputLimit):
    """E min(D_j, Y_j) / E D_j ≥ low, for j = `output`. The left side is concave in x, so this
    holds exactly when it holds for each of its tangents."""

    kind = "fill_rate"
    output: int

    def _terms(self, sloping: float) -> float:
        """What an excess is judged against. Near 1, it is the unmet share that matters. Far out in
        the tail, a hair of that is worth much of the plan, so the tangent's own terms take over."""
        unmet = max(1 - self.low, 0.01)
        return min(unmet, max(sloping, 1e-6))

    def tangents(self, problem: ProblemData, y: Array) -> tuple[Array, Array]:
        below, above = problem.demand[self.output].split(y)
        mean = problem.mean(problem.mean_demand)[self.output]
        return below / mean, above / mean

    def tangent(self, problem: ProblemData, x: Array, negligible: float = 0) -> tuple[float, Array]:
        """The fill rate, as an intercept and a slope that touch it at x.

        A scenario in which less than a `negligible` share of demand is unmet counts as fully met.
        """
        j, scenarios = self.output, problem.scenarios
        made, _ = _level(problem, _only(problem, j), x)
        below, above = problem.demand[j].split(made)
        if negligible > 0:
            mean = problem.mean_demand[:, j]
            met = below + above * made > (1 - negligible) * mean
            below, above = np.where(met, mean, below), np.where(met, 0, above)
        weight = scenarios.probability / problem.mean(problem.mean_demand)[j]
        intercept = weight @ (below + above * problem.stock[:, j])
        return float(intercept), scenarios.of_output(j) @ (weight * above)

    def activity(self, problem: ProblemData, x: Array) -> Activity:
        made, _ = _level(problem, _only(problem, self.output), x)
        (intercept, slope), chance = self.tangents(problem, made), problem.scenarios.probability
        sloping = float(chance @ (slope * made))
        rate = float(chance @ intercept) + sloping
        return Activity(rate, self.low, self.high, self.low - rate, self._terms(sloping))

    def lazy_rows(self, problem: ProblemData, x: Array, allowance: float) -> LazyRows:
        intercept, slope = self.tangent(problem, x)
        excess = self.low - intercept - slope @ x
        if not excess > allowance * self._terms(float(slope @ x)):
            return LazyRows.none(len(slope))
        # Or else a heavy tail's vanishing slope would ask for ever more, without end.
        intercept, slope = self.tangent(problem, x, negligible=excess / 1000)
        if not slope.any():  # an empty row must not fail by rounding alone
            return LazyRows.at_least(slope, net(np.array(self.low), np.array(intercept)), 1.0)
        return LazyRows.at_least(slope, self.low - intercept, 1.0)


def _only(problem: ProblemData, j: int) -> Array:
    return np.eye(1, len(problem.demand), j)[0]


def _level(problem: ProblemData, weights: Array, x: Array) -> tuple[Array, Array]:
    """Σ_j weights_j Y_sj in each scenario, after any actions, and the size of its terms."""
    x, levels = problem.split(x)
    bought, outputs = np.flatnonzero(x), np.flatnonzero(weights)
    made = np.zeros((len(outputs), len(problem.scenarios))) + problem.stock.T[outputs]
    for of_output, j in zip(made, outputs.tolist(), strict=True):
        of_output += x[bought] @ problem.scenarios.of_output(j)[bought]
    if levels is not None:
        made = np.maximum(made + problem.added_by(levels)[outputs], 0)
    return weights[outputs] @ made, abs(weights[outputs]) @ made


def _in_purchases(problem: ProblemData, weights: Array, s: Array) -> tuple[Array, Array]:
    """Σ_j weights_j Y_sj in these scenarios, as a row of weights on x and the stock's part."""
    pairs, values = problem.scenarios.pairs, problem.scenarios.values
    rows = [pairs.holding(values[:, k]).weighted_rows(weights) for k in s]
    stock = np.zeros(len(s)) + in_rows(problem.stock, s) @ weights
    return np.reshape(rows, (len(s), pairs.shape[1])), stock


def most_broken(excess: Array) -> Array:
    """The scenarios with the largest excess above 0."""
    broken = np.flatnonzero(excess > 0)
    if len(broken) <= MOST_AT_ONCE:
        return broken
    return broken[np.argpartition(-excess[broken], MOST_AT_ONCE)[:MOST_AT_ONCE]]
