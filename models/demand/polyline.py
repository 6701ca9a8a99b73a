"""A piecewise-linear function that lies above a distribution function, and touches it at knots.

Between two knots it is the chord where the distribution function is convex, and the two tangents
where that is concave. For discrete demand it is a staircase.
"""

from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.demand.points import has_at_most

FIRST_KNOTS = np.array([0.01, 0.1, 0.3, 0.7, 0.85, 0.95, 0.99, 0.999])  # as quantiles
MOST_STEPS = 12  # discrete demand with no more values than this starts with them all
GRID = 1000  # points at which to look for a peak or a trough of the density
HIDDEN = 1e-9  # a probability that may lie unseen between two of those points
MOST_HALVINGS = 40
INSIDE = 1e-9  # of an interval: the density is read this far from an end, where it may jump


class Polyline:
    """For the demand of scenario `s`."""

    def __init__(self, demand: Demand, s: int) -> None:
        self._demand, self._s = demand, s
        quantiles = self._quantile(FIRST_KNOTS)
        self.continuous = bool(self._density(quantiles + INSIDE * np.ptp(quantiles)).any())
        self.turns = self._turning_points() if self.continuous else None
        self.continuous &= self.turns is not None  # a staircase lies above whatever the shape
        self.knots = np.zeros(1)
        if self.continuous:
            self._add(np.concatenate([quantiles, *(self.turns or ())]))
        elif isinstance(listed := self._at(1), Discrete) and has_at_most(listed, MOST_STEPS):
            self._add(listed.atoms(1)[1])
        else:
            self._add(quantiles)

    def refine(self, y: float, distances: Array) -> None:
        """Make it exact at y, and add knots at these distances from y in probability."""
        if self.continuous:
            level = self._cdf(np.array([y]))[0]
            near = level + 4 * level * (1 - level) * np.append(-distances, distances)
            self._add(np.append(y, self._quantile(near)))
        else:  # the values on either side, also of a y that a solver left just short of a value
            levels = self._cdf(np.array([y, y * (1 + 1e-5)]))
            self._add(self._quantile(np.append(levels - 1e-12, levels + 1e-12)))

    def refine_everywhere(self, count: int) -> None:
        self._add(self._quantile(np.arange(1, count) / count))

    def vertices(self) -> tuple[Array, Array]:
        """Outputs and chances, both rising. The last chance is 1."""
        y, chance = self._smooth_vertices() if self.continuous else self._steps()
        chance = np.maximum.accumulate(np.minimum(chance, 1))
        kept = np.append(True, (np.diff(y) > 0) | (np.diff(chance) > 0))
        kept[np.argmax(chance == 1) + 1 :] = False
        return y[kept], chance[kept]

    def concave_envelope(self) -> tuple[Array, Array]:
        """The vertices of the least concave function above it."""
        hull: list[tuple[float, float]] = []
        for y, chance in zip(*(part.tolist() for part in self.vertices()), strict=True):
            while len(hull) > 1 and _is_below(hull[-2], hull[-1], (y, chance)):
                hull.pop()
            if hull and hull[-1][0] == y:
                hull.pop()
            hull.append((y, chance))
        y, chance = np.array(hull).T
        return y, chance

    def _steps(self) -> tuple[Array, Array]:
        """From each knot on, the chance just before the next one."""
        before = self._cdf(self.knots[1:] * (1 - 1e-12))
        heights = np.append(before, 1)
        return self.knots.repeat(2)[1:], heights.repeat(2)[:-1]

    def _smooth_vertices(self) -> tuple[Array, Array]:
        start, end = self.knots[:-1], self.knots[1:]
        left, right = start + INSIDE * (end - start), end - INSIDE * (end - start)
        rise, fall = self._density(left), self._density(right)
        at_left, at_right = self._cdf(left), self._cdf(right)
        concave = rise > fall
        with np.errstate(divide="ignore", invalid="ignore"):
            meeting = left + (at_right - at_left - fall * (right - left)) / (rise - fall)
        meeting = np.where(concave, np.clip(meeting, left, right), start)
        at_knots = self._cdf(self.knots)
        # Where the density is infinite at a knot, the tangent beside it starts higher.
        at_knots[:-1] = np.maximum(at_knots[:-1], concave * (at_left - rise * (left - start)))
        peak = np.where(concave, at_left + rise * (meeting - left), at_knots[:-1])
        # The density only falls beyond the last knot, so the tangent there leads up to 1.
        last = self.knots[-1]
        slope = self._density(np.array([last * (1 + INSIDE)]))[0]
        top = last + ((1 - at_knots[-1]) / slope if slope > 0 else 0)
        y = np.append(np.column_stack([start, meeting]), [last, top])
        return y, np.append(np.column_stack([at_knots[:-1], peak]), [at_knots[-1], 1])

    def _turning_points(self) -> tuple[Array, Array] | None:
        """The peaks and the troughs of the density, between which it only rises or only falls.

        They are read from a grid. A cell whose probability does not fit the density at its ends
        hides a turn, and is halved. If that does not end, the shape is unknown.
        """
        tail = np.geomspace(1e-10, 1 / GRID, 30)
        grid = self._quantile(np.concatenate([tail, np.arange(1, GRID) / GRID, 1 - tail]))
        grid = np.append(grid, np.linspace(grid.min(), self._quantile(FIRST_KNOTS)[-1], GRID))
        reach = np.ptp(grid) / GRID  # so that a jump at either end of the range shows too
        grid = np.unique(np.append(grid, [grid.min() - reach, grid.max() + reach]).clip(min=0))
        for _ in range(MOST_HALVINGS):
            density, width = self._density(grid), np.diff(grid)
            change, mass = np.diff(density), np.diff(self._cdf(grid))
            misfit = abs(mass - width * (density[:-1] + change / 2)) - width * abs(change) / 2
            if not (hides := misfit > HIDDEN).any():
                break
            grid = np.union1d(grid, (grid[:-1] + width / 2)[hides])
        else:
            return None
        moves = np.flatnonzero(abs(change) > 1e-9 * np.maximum(density[1:], density[:-1]))
        turns = np.flatnonzero(np.diff(np.sign(change[moves])))
        signs = np.sign(change[moves[turns]])
        ends = zip(grid[moves[turns]], grid[moves[turns + 1] + 1], signs, strict=True)
        points = np.array([self._extreme(*bracket) for bracket in ends])
        return points[signs > 0], points[signs < 0]

    def _extreme(self, low: float, high: float, sign: float) -> float:
        for _ in range(8):
            grid = np.linspace(low, high, 41)
            k = int(np.argmax(sign * self._density(grid)))
            low, high = grid[max(k - 1, 0)], grid[min(k + 1, 40)]
        return float(grid[k])

    def _add(self, knots: Array) -> None:
        """A knot that nearly repeats another would only trouble the solver."""
        for knot in knots[np.isfinite(knots) & (knots > 0)].tolist():
            if abs(self.knots - knot).min() > 1e-7 * knot:
                self.knots = np.insert(self.knots, self.knots.searchsorted(knot), knot)

    def _at(self, count: int) -> Demand:
        return self._demand.at(np.full(count, self._s))

    def _cdf(self, y: Array) -> Array:
        return 1 - self._at(len(y)).split(y)[1]

    def _density(self, y: Array) -> Array:
        return np.nan_to_num(self._at(len(y)).density(y), posinf=1e100)

    def _quantile(self, u: Array) -> Array:
        return self._at(len(u)).quantile(u.clip(1e-13, 1 - 1e-13))


def _is_below(one: Any, middle: Any, other: Any) -> bool:
    """Whether the middle point lies on or below the line through the other two."""
    return (middle[1] - one[1]) * (other[0] - one[0]) <= (other[1] - one[1]) * (middle[0] - one[0])
