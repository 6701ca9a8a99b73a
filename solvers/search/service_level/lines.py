"""A linear function above the chance of meeting demand, for the purchases in a box.

In the box, a scenario's output stays in a range. On that range, the distribution function F
gets the lowest of four lines. Their error shrinks with the square of the box's width.

    a constant      F at the top of the range, as F never falls
    a ray           from the bottom of the range, as steep as the density ever is there
    the chord       if F is convex, or nearly so
    a tangent       if F is concave from there on, raised to pass above the bottom of the range
"""

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.problem.service_level import ENDLESS, Chance
from yieldvendor.solvers.search.service_level.relaxations import polylines


class Lines:
    def __init__(self, chance: Chance) -> None:
        self._chance = chance
        turns = {market: line.turns for market, line in polylines(chance).items() if line.turns}
        self._known = np.isin(chance.market, list(turns))  # where the density's shape is known
        most = max((len(points) for both in turns.values() for points in both), default=0)
        self._peaks, self._troughs = np.zeros((2, most, len(chance.market)))
        for market, (peaks, troughs) in turns.items():
            here = chance.market == market
            self._peaks[: len(peaks), here] = peaks[:, None]
            self._troughs[: len(troughs), here] = troughs[:, None]
        self.last_peak = self._peaks.max(axis=0, initial=0)
        self._heights = np.reshape([chance.density(y) for y in self._peaks], self._peaks.shape)
        self._troughs = self._troughs[self._troughs.any(axis=1)]

    def above(self, lower: Array, upper: Array, x: Array) -> tuple[float, Array, float]:
        """The intercept and the slope of a function that is low at x; and the chance at x."""
        chance = self._chance
        low, here, top = (chance.made(v) for v in (lower, x, np.minimum(upper, ENDLESS)))
        at_low, at_here, at_top = map(chance.cdf, (low, here, top))
        height, slope = at_top, np.zeros(len(low))
        if self._known.any():
            f_here, f_top = chance.density(here), chance.density(top)
            inside = (low < self._peaks) & (self._peaks <= top)
            steepest = np.maximum((self._heights * inside).max(axis=0, initial=0), f_top)
            one_hump = ~((low < self._troughs) & (self._troughs < top)).any(axis=0)
            if not one_hump.all():
                steepest = np.maximum(steepest, chance.density(low))
            falls = ~(inside & (here < self._peaks)).any(axis=0) & (f_top <= f_here)
            chord = (at_top - at_low) / np.where(top > low, top - low, 1)
            rise = np.where(one_hump & (f_top >= chord), chord, steepest)
            rise = np.where(one_hump & falls & (f_top < chord), f_here, rise)
            line = np.maximum(at_low + rise * (here - low), at_here)
            # No line is trusted that fails to pass above the three values that are known.
            usable = self._known & (line < at_top) & (line + rise * (top - here) >= at_top - 1e-15)
            height, slope = np.where(usable, line, at_top), np.where(usable, rise, 0)
        gradient = chance.on_inputs(chance.yields @ (chance.weight * slope))
        intercept = float(chance.weight @ height - gradient @ x)
        return intercept, gradient, float(chance.weight @ at_here)
