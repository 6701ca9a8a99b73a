"""A dual simplex method that takes one step in every subproblem at once.

A `Basis` holds tangents that overstate each variable's worth, so its prices always bound the
revenue. Each step draws the true tangents at the basis's own point, and takes up those that lower
the bound. So a smooth demand is cut into pieces only where, and as finely as, the answer needs.

The variables x = (z, y) each have a concave worth: −cost · z, or f_j(y). Each also has a price,
(−Bᵀλ, λ), where λ is the outputs' marginal values. The levels are best when every variable's
price is a slope of its worth, a bound being a tangent that stands upright.

J variables are basic. Each has one tangent, whose slope is its price. The other K each rest at the
corner of two tangents, whose slopes enclose its price. With start = (0, Y), a tableau T gives

    x_basic − start_basic = T (x_resting − start_resting),    price_resting = −Tᵀ price_basic.

The tangents are no part of T, so those that are almost parallel do it no harm.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.solvers.second_stage.recourse.subproblems import Answers, Subproblems

CANCELLED = 1e-11  # an entry of T that shrinks to this share of itself in one pivot is truly 0
INTERCEPT, SLOPE = 0, 1  # the first axis of an array of tangents

# Every tolerance is a share of the terms of one sum, so that units do not matter.
TANGENT_NOISE = 2e-15  # of a tangent's height
STRAY = 1e-13  # how far rounding may carry a basic variable past its bound
DRIFT = 1e-11  # how far the answer may be from the original equations, after all the pivots
NO_MAX = 1e9  # an action with no max starts at this many times all the money in its subproblem
# A smooth demand takes up to 20, so a subproblem that needs more is cycling.
STEPS_PER_VARIABLE = 40
# A corner is cut only once it matters this much beside the worst basic variable. Fine corners
# would make the prices crawl while they still have far to go.
RIPE = 0.15


@dataclass(eq=False)
class Basis:
    """The last axis is the subproblem. Variables are numbered with the actions first."""

    basic: Array  # [J]: the variable in each row
    nonbasic: Array  # [K]: the variable in each column
    tableau: Array  # [J, K]
    line: Array  # [2, J]: each basic variable's tangent
    left: Array  # [2, K]: each nonbasic variable's steeper tangent
    right: Array  # [2, K]: and its flatter one
    corner: Array  # [K]: where those meet

    def take(self, chosen: Array) -> "Basis":
        return Basis(*(array.take(chosen, axis=-1) for array in vars(self).values()))

    def put(self, chosen: Array, other: "Basis") -> None:
        for name, array in vars(self).items():
            array[..., chosen] = getattr(other, name)

    def of_basic(self, array: Array) -> Array:
        """The rows' entries of an array [variable, c]."""
        return array.take(_flat(self.basic))

    def of_nonbasic(self, array: Array) -> Array:
        return array.take(_flat(self.nonbasic))

    def by_variable(self, basic: Array, nonbasic: Array) -> Array:
        merged = np.empty((len(basic) + len(nonbasic), basic.shape[1]))
        merged.ravel()[_flat(self.basic)] = basic
        merged.ravel()[_flat(self.nonbasic)] = nonbasic
        return merged

    def nonbasic_prices(self, basic_prices: Array) -> Array:
        return -np.einsum("jkc,jc->kc", self.tableau, basic_prices)

    def prices(self, basic_prices: Array) -> Array:
        return self.by_variable(basic_prices, self.nonbasic_prices(basic_prices))

    def point(self, start: Array) -> tuple[Array, Array]:
        """x, and the size of the terms that each element is the sum of."""
        nonbasic_start = self.of_nonbasic(start)
        basic_start = self.of_basic(start)
        basic = basic_start + np.einsum("jkc,kc->jc", self.tableau, self.corner - nonbasic_start)
        sizes = self.corner + nonbasic_start
        terms = basic_start + np.einsum("jkc,kc->jc", abs(self.tableau), sizes)
        return self.by_variable(basic, self.corner), self.by_variable(terms, self.corner)

    def pivot(self, row: Array, column: Array, c: Array) -> None:
        """In subproblems c, the variables of this row and this column change places."""
        leaving = self.basic[row, c]
        self.basic[row, c] = self.nonbasic[column, c]
        self.nonbasic[column, c] = leaving
        self.tableau[..., c] = _pivoted(self.tableau.take(c, axis=2), row, column)


def _pivoted(tableau: Array, row: Array, column: Array) -> Array:
    """The tableau after each subproblem's row and column have changed places."""
    c = np.arange(len(row))
    pivot = tableau[row, column, c]
    across = np.ascontiguousarray(tableau[row, :, c].T)
    down = np.ascontiguousarray(tableau[:, column, c]) / pivot
    result = tableau - down[:, None] * across
    result *= abs(result) > CANCELLED * abs(tableau)
    result[row, :, c] = (-across / pivot).T
    result[:, column, c] = down
    result[row, column, c] = 1 / pivot
    return result


def _flat(variables: Array) -> Array:
    """Where these variables stand in a flattened array [variable, c]."""
    count = variables.shape[1]
    return variables * count + np.arange(count)


class Offer(NamedTuple):
    """For each variable [v, c], a new tangent, and the money by which x oversteps it, or 0."""

    intercept: Array
    slope: Array
    excess: Array


def best_bases(subproblems: Subproblems, accuracy: float) -> Basis:
    """The last basis of each subproblem. `answers_from` says whether it can be trusted."""
    cap = _caps(subproblems)
    basis = _first_basis(subproblems, cap)
    last = basis.take(np.arange(subproblems.count))
    unfinished = np.arange(subproblems.count)
    start = _start(subproblems)
    with np.errstate(divide="ignore", invalid="ignore"):  # upright tangents have infinite slopes
        for _ in range(STEPS_PER_VARIABLE * len(start)):
            offer = _offer(subproblems, basis, start, cap, accuracy)
            going = offer.excess.any(axis=0)
            # Finished subproblems stand still, and are set aside once that is worth the copying.
            if 4 * np.count_nonzero(going) <= 3 * subproblems.count:
                done, kept = np.flatnonzero(~going), np.flatnonzero(going)
                last.put(unfinished[done], basis.take(done))
                if not len(kept):
                    return last
                unfinished = unfinished[kept]
                subproblems, basis = subproblems.take(kept), basis.take(kept)
                start, cap = start.take(kept, axis=1), cap.take(kept, axis=1)
                offer = Offer(*(array.take(kept, axis=1) for array in offer))
            ripe = RIPE * basis.of_basic(offer.excess).max(axis=0)
            _move_a_price(basis, offer, cap)
            _cut_corners(basis, offer, ripe)
    last.put(unfinished, basis)
    return last


def answers_from(subproblems: Subproblems, basis: Basis, accuracy: float) -> tuple[Answers, Array]:
    """The answers at the true costs, and whether each holds up against the original data."""
    actions = len(subproblems.cost)
    x, terms = basis.point(_start(subproblems))
    levels = np.clip(x[:actions], 0, subproblems.most)
    # A nonbasic variable's worth is read from whichever of its tangents is not upright.
    leaning = np.where(np.isfinite(basis.left[SLOPE]), basis.left, basis.right)
    intercepts = basis.by_variable(basis.line[INTERCEPT], leaning[INTERCEPT])
    slopes = basis.by_variable(basis.line[SLOPE], leaning[SLOPE])
    slopes[:actions] = -subproblems.cost
    prices = basis.prices(basis.of_basic(slopes))
    values = prices[actions:]
    intercept = (intercepts + (slopes - prices) * x).sum(axis=0) - subproblems.full_penalty
    revenue = subproblems.revenue(levels)

    gap = intercept + (values * subproblems.made).sum(axis=0) - revenue
    money = _stakes(subproblems, intercepts[actions:]).sum(axis=0)
    money += (abs(slopes) * terms).sum(axis=0)
    rounding = STRAY * (subproblems.turnover * terms[:actions]).sum(axis=0)
    tight = abs(gap) <= (accuracy + DRIFT) * (money + abs(subproblems.full_penalty)) + rounding
    held_back = ((levels >= _caps(subproblems)) & np.isinf(subproblems.most)).any(axis=0)
    trusted = tight & ~held_back & _balances(subproblems, levels, terms, prices)
    return Answers(revenue, intercept, values, levels), trusted


def _balances(subproblems: Subproblems, levels: Array, terms: Array, prices: Array) -> Array:
    """Whether the levels and prices that the tableau gave agree with B itself."""
    actions, moved = len(levels), abs(subproblems.effects)
    flows = terms[actions:] + np.einsum("kjc,kc->jc", moved, terms[:actions])
    feasible = subproblems.supply(levels) >= -DRIFT * flows
    values = prices[actions:]
    error = prices[:actions] + np.einsum("kjc,jc->kc", subproblems.effects, values)
    turnover = subproblems.turnover + np.einsum("kjc,jc->kc", moved, abs(values))
    return feasible.all(axis=0) & (abs(error) <= DRIFT * turnover).all(axis=0)


def _start(subproblems: Subproblems) -> Array:
    no_actions = np.zeros((len(subproblems.cost), subproblems.count))
    return np.vstack([no_actions, subproblems.in_full(subproblems.made)])


def _caps(subproblems: Subproblems) -> Array:
    capped = np.isfinite(subproblems.most)
    money = (subproblems.unit_worth * (subproblems.made + abs(subproblems.mean_demand))).sum(axis=0)
    money += (subproblems.turnover * np.where(capped, subproblems.most, 0)).sum(axis=0)
    out_of_reach = NO_MAX * np.where(money > 0, money, 1) / subproblems.turnover
    return np.where(capped, subproblems.most, out_of_reach)


def _stakes(subproblems: Subproblems, intercept: Array) -> Array:
    """The money that rides on each output's sales."""
    return np.maximum(subproblems.margin * abs(subproblems.mean_demand), abs(intercept))


def _first_basis(subproblems: Subproblems, cap: Array) -> Basis:
    """Outputs are priced as if nothing were done, and what pays at that price is done in full."""
    actions, outputs, _ = subproblems.effects.shape
    line = np.array(subproblems.tangents(subproblems.in_full(subproblems.made)))
    cost = subproblems.reluctant_cost
    pays = np.einsum("kjc,jc->kc", subproblems.effects, line[SLOPE]) > cost
    number = np.arange(actions + outputs)[:, None].repeat(subproblems.count, axis=1)
    zero = np.zeros_like(cap)
    return Basis(
        basic=number[actions:],
        nonbasic=number[:actions],
        tableau=subproblems.in_full(subproblems.effects.transpose(1, 0, 2)),
        line=line,
        left=np.array([zero, np.where(pays, -cost, np.inf)]),
        right=np.array([zero, np.where(pays, -np.inf, -cost)]),
        corner=np.where(pays, cap, 0),
    )


def _offer(
    subproblems: Subproblems, basis: Basis, start: Array, cap: Array, accuracy: float
) -> Offer:
    x, terms = basis.point(start)
    actions = len(cap)
    z, y = x[:actions], x[actions:]
    offer = Offer(np.zeros_like(x), np.empty_like(x), np.empty_like(x))

    beyond = np.maximum(-z, z - cap)
    offer.slope[:actions] = np.copysign(np.inf, -z)
    offer.excess[:actions] = subproblems.turnover * beyond * (beyond > STRAY * terms[:actions])

    # A nonbasic output's right tangent is never upright.
    old_intercept = basis.by_variable(basis.line[INTERCEPT], basis.right[INTERCEPT])[actions:]
    old_slope = basis.by_variable(basis.line[SLOPE], basis.right[SLOPE])[actions:]
    held = np.maximum(y, 0)
    intercept, slope = subproblems.tangents(held)
    excess = old_intercept - intercept + (old_slope - slope) * held
    noise = TANGENT_NOISE * abs(old_slope) * terms[actions:]
    excess *= excess > accuracy * _stakes(subproblems, intercept) + noise
    negative = y < -STRAY * terms[actions:]
    offer.intercept[actions:] = intercept
    offer.slope[actions:] = np.where(negative, np.inf, slope)
    offer.excess[actions:] = np.where(negative, -y * subproblems.unit_worth, excess)
    return offer


def _move_a_price(basis: Basis, offer: Offer, cap: Array) -> None:
    """Move the worst basic variable's price toward its new slope, as far as the corners allow.

    If it gets there, it takes the new tangent. If a nonbasic price meets one of its own slopes
    first, those two variables change places.
    """
    excess = basis.of_basic(offer.excess)
    c = np.flatnonzero(excess.any(axis=0))
    if not len(c):
        return
    row = excess.take(c, axis=1).argmax(axis=0)
    variable = basis.basic[row, c]
    offer.excess[variable, c] = 0  # this offer is spent
    new = np.array([offer.intercept[variable, c], offer.slope[variable, c]])
    change = new[SLOPE] - basis.line[SLOPE, row, c]

    rate = -np.sign(change) * basis.tableau[row, :, c].T
    price = basis.nonbasic_prices(basis.line[SLOPE]).take(c, axis=1)
    ahead = np.where(rate > 0, basis.left[SLOPE].take(c, 1), basis.right[SLOPE].take(c, 1))
    room = np.where(rate == 0, np.inf, (ahead - price) / rate)
    blocked = room.min(axis=0) < abs(change)

    arrives = np.flatnonzero(~blocked & np.isfinite(change))
    basis.line[:, row[arrives], c[arrives]] = new[:, arrives]
    stops = np.flatnonzero(blocked)
    if len(stops):
        column = room.take(stops, axis=1).argmin(axis=0)
        _exchange(basis, row[stops], column, c[stops], new[:, stops], cap)


def _exchange(basis: Basis, row: Array, column: Array, c: Array, new: Array, cap: Array) -> None:
    """The row's variable comes to rest between its old and new tangents.

    The column's variable becomes basic, on the tangent whose slope its price has met.
    """
    old = basis.line[:, row, c]
    rising = new[SLOPE] > old[SLOPE]
    meets_left = rising == (basis.tableau[row, column, c] < 0)
    met = np.where(meets_left, basis.left[:, column, c], basis.right[:, column, c])
    basis.line[:, row, c] = met
    left = np.where(rising, new, old)
    right = np.where(rising, old, new)
    corner = _meeting(left, right)
    at_cap = np.isinf(right[SLOPE])
    corner[at_cap] = cap[basis.basic[row, c][at_cap], c[at_cap]]
    basis.left[:, column, c] = left
    basis.right[:, column, c] = right
    basis.corner[column, c] = corner
    basis.pivot(row, column, c)


def _cut_corners(basis: Basis, offer: Offer, ripe: Array) -> None:
    """Each nonbasic output's new tangent replaces the old one on the same side of its price."""
    cut = basis.of_nonbasic(offer.excess) > ripe
    if not cut.any():
        return
    new = np.array([basis.of_nonbasic(offer.intercept), basis.of_nonbasic(offer.slope)])
    steeper = new[SLOPE] > basis.nonbasic_prices(basis.line[SLOPE])
    basis.left = np.where(cut & steeper, new, basis.left)
    basis.right = np.where(cut & ~steeper, new, basis.right)
    basis.corner = np.where(cut, _meeting(basis.left, basis.right), basis.corner)


def _meeting(left: Array, right: Array) -> Array:
    """Where two tangents meet, which is at 0 if the left one is upright."""
    return np.fmax((right[INTERCEPT] - left[INTERCEPT]) / (left[SLOPE] - right[SLOPE]), 0)
