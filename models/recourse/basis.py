"""A simplex basis for each of many cases.

The variables x = (z, y) each have a concave worth: −cost · z, or f_j(y). Each also has a price,
(−Bᵀλ, λ), where λ is the outputs' marginal values. The levels are best when every variable's
price is a slope of its worth, a bound being a tangent that stands upright.

J variables are basic. Each has one tangent, whose slope is its price. The other K each rest at the
corner of two tangents, whose slopes enclose its price. With start = (0, Y), a tableau T gives

    x_basic − start_basic = T (x_resting − start_resting),    price_resting = −Tᵀ price_basic.

The tangents are no part of T, so those that are almost parallel do it no harm.
"""

from dataclasses import dataclass

import numpy as np

from yieldvendor.common.arrays import Array

CANCELLED = 1e-11  # an entry of T that shrinks to this share of itself in one pivot is truly 0
INTERCEPT, SLOPE = 0, 1  # the first axis of an array of tangents


@dataclass(eq=False)
class Basis:
    """The last axis is the case. Variables are numbered with the actions first."""

    basic: Array  # [J]: the variable in each row
    resting: Array  # [K]: the variable in each column
    tableau: Array  # [J, K]
    line: Array  # [2, J]: each basic variable's tangent
    left: Array  # [2, K]: each resting variable's steeper tangent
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

    def of_resting(self, array: Array) -> Array:
        return array.take(_flat(self.resting))

    def by_variable(self, basic: Array, resting: Array) -> Array:
        merged = np.empty((len(basic) + len(resting), basic.shape[1]))
        merged.ravel()[_flat(self.basic)] = basic
        merged.ravel()[_flat(self.resting)] = resting
        return merged

    def resting_prices(self, basic_prices: Array) -> Array:
        return -np.einsum("jkc,jc->kc", self.tableau, basic_prices)

    def prices(self, basic_prices: Array) -> Array:
        return self.by_variable(basic_prices, self.resting_prices(basic_prices))

    def point(self, start: Array) -> tuple[Array, Array]:
        """x, and the size of the terms that each element is the sum of."""
        rested = self.of_resting(start)
        own = self.of_basic(start)
        basic = own + np.einsum("jkc,kc->jc", self.tableau, self.corner - rested)
        terms = own + np.einsum("jkc,kc->jc", abs(self.tableau), self.corner + rested)
        return self.by_variable(basic, self.corner), self.by_variable(terms, self.corner)

    def pivot(self, row: Array, column: Array, c: Array) -> None:
        """In cases c, the variables of this row and this column change places."""
        leaving = self.basic[row, c]
        self.basic[row, c] = self.resting[column, c]
        self.resting[column, c] = leaving
        self.tableau[..., c] = _pivoted(self.tableau.take(c, axis=2), row, column)


def _pivoted(tableau: Array, row: Array, column: Array) -> Array:
    """The tableau after each case's row and column have changed places."""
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
