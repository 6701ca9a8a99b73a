"""Whether a plan's margins are worth anything: a better plan, or proof that there is none.

A margin alone cannot say. A plan within 1e-6 of the best can have margins of 1e-3, and smaller
ones can add up to a real loss. So the best step is tried, and the verdict is reached in money.
"""

from dataclasses import dataclass

import numpy as np

from yieldvendor.analysis.explain.steps import Rows, Steps
from yieldvendor.common.arrays import Array
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.profit import Cuts, tangents
from yieldvendor.solvers.linear.program import REACH
from yieldvendor.solvers.proof.check import broken_among, limit_activities
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_A_GIVEN_PLAN

# Shares of the plan's profit. A smaller gain than the first is what `solve` may leave, and then
# rounding its plan. The second must be proven; the room between them keeps the search short.
NOTICEABLE = 2e-6
PROVEN = 5e-6

SURVEYED = (0.9, 0.99, 0.999, 1.001, 1.01, 1.1)  # multiples of the plan
MOST_DIRECTIONS = 1000  # after which the plan is not proven optimal
PATIENCE = 15  # directions, after which any noticeable gain will do
MOST_TRIALS = 60  # along one direction
CLOSE = 0.01  # a search ends when it is within this share of all that it could gain


@dataclass(frozen=True, eq=False)
class Finding:
    """`better` earns `gain` more than the plan. It is None if no noticeable gain was found."""

    optimal: bool
    better: Array | None = None
    gain: float = 0.0


@dataclass(frozen=True, eq=False)
class _Trial:
    """The plan a share t along a step, with its gain and the gain's slope in t."""

    t: float
    point: Array
    cuts: Cuts
    gain: float
    slope: float


@dataclass(frozen=True, eq=False)
class _Line:
    """Exact profit from x to `end`. `touching` has the tangents at x."""

    problem: Newsvendor
    x: Array
    touching: Cuts
    end: Array

    def at(self, t: float) -> _Trial:
        point = (1 - t) * self.x + t * self.end
        cuts = tangents(self.problem, point) if t else self.touching
        gain = (cuts.at(point) - self.touching.at(self.x)).sum()
        gain -= self.problem.overage @ (point - self.x)
        slope = (cuts.total_slope - self.problem.overage) @ (self.end - self.x)
        return _Trial(t, point, cuts, float(gain), float(slope))

    def around_the_peak(self, guess: float, enough: float) -> list[_Trial]:
        """Trials on both sides of the peak, to within `enough` money; or the end, if it is that."""
        rising, falling = self.at(0), self.at(guess)
        while falling.slope > 0:
            if falling.t == 1:
                return [falling]
            rising, falling = falling, self.at(min(4 * falling.t, 1))
        for _ in range(MOST_TRIALS):
            if rising.slope <= 0:  # x is on a kink, and this is its falling side
                return [rising, falling]
            # The peak is no higher than where the two tangents cross.
            apart = falling.gain - falling.slope * (falling.t - rising.t) - rising.gain
            run = apart / (rising.slope - falling.slope)
            highest = rising.gain + rising.slope * run
            if highest - max(rising.gain, falling.gain) <= max(enough, CLOSE * highest):
                break
            trial = self.at(rising.t + run)
            if trial.slope > 0:
                rising = trial
            else:
                falling = trial
        return [rising, falling]


def look_for_better(
    problem: Newsvendor, x: Array, rows: Rows, size: Array, money: float
) -> Finding:
    """x must keep every limit. `money` is what a gain is judged against."""
    steps = Steps(problem, x, rows, REACH * size, money)
    if steps.solve(problem.output_limits).values is None:  # x keeps them only by their allowance
        steps = Steps(problem, x, rows, REACH * size, money, lenient=True)
    found, t = Finding(False), 1.0
    for count in range(MOST_DIRECTIONS):
        solution = steps.solve(problem.output_limits)
        if solution.values is None:
            break
        if found.better is None:
            if solution.objective <= PROVEN * money and steps.most_gain(solution) <= PROVEN * money:
                return Finding(True)
        elif count >= PATIENCE or found.gain >= (1 - CLOSE) * solution.objective:
            break

        line = _Line(problem, x, steps.touching, steps.end_of(solution.values))
        trials = line.around_the_peak(t, NOTICEABLE * money)
        t = trials[-1].t
        found = _improved(found, line, trials, NOTICEABLE * money)
        if not _learn(steps, solution.values, trials):
            break
        if count == 0:
            # One step moves few of many outputs. Scaling the plan shows how they all bend.
            every_output = np.ones(len(problem.outputs), dtype=bool)
            for factor in SURVEYED:
                steps.add_slopes(factor * x, tangents(problem, factor * x), every_output)
    return found


def _improved(found: Finding, line: _Line, trials: list[_Trial], least: float) -> Finding:
    best = max(trials, key=lambda trial: trial.gain)
    if best.gain <= max(found.gain, least):
        return found
    # Rounding can end a long step just past a limit.
    if broken_among(limit_activities(line.problem, best.point), ALLOWED_IN_A_GIVEN_PLAN):
        return _improved(found, line, [line.at(best.t / 2)], least)
    return Finding(False, best.point, best.gain)


def _learn(steps: Steps, values: Array, trials: list[_Trial]) -> bool:
    """Add the slopes that show the step to be overrated, and say whether there were any."""
    overrated = [steps.overrated(values, trial.cuts) for trial in trials]
    for trial, outputs in zip(trials, overrated, strict=True):
        steps.add_slopes(trial.point, trial.cuts, outputs)
    return bool(np.any(overrated))
