"""The LP for the best step d from a plan x, whose duals are the plan's multipliers.

    max  ∇π(x) · d + Σ_j u_j    with x + d ≥ 0 within the limits, |d| ≤ reach, and u ≤ 0

At first u = 0, and this is the first-order condition itself. Where output j's slope is found to
change by Δ, as across a kink, a row u_j ≤ e + Δ · d lets that slope be taken too. Its price e is
how far that tangent lies above profit at x, which is 0 for a kink at x itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import NoPlanError
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.problem.constraints import FillRate, Limit, OutputLimit
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.profit import Cuts, output, tangents
from yieldvendor.solvers.first_stage.lazy import MOST_ROUNDS, generate_rows
from yieldvendor.solvers.first_stage.scale import ScaleFactors
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program, Solution, proven_bound
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_A_SEARCH
from yieldvendor.solvers.search.clock import Clock

NEGLIGIBLE = 1e-9  # a tangent that changes the LP by less than this share of its money is left out
# Limits are raised by this share of a step. Of several sets of multipliers, that picks the gain
# from adding to a limit, which is what a shadow price is.
NUDGE = 1e-4


@dataclass(frozen=True, eq=False)
class Rows:
    """lower ≤ matrix · x ≤ upper. Each row has its limit's name, and moves by `rate` per unit."""

    names: list[str]
    matrix: Sparse
    lower: Array
    upper: Array
    rate: Array


def purchase_rows(problem: Newsvendor, x: Array) -> Rows:
    inputs = np.arange(len(x))
    names, parts, sides = [], [Sparse.empty(0, len(x))], []
    for limit in problem.limits:
        for weights, lower, upper in _linear_forms(limit):
            used = np.flatnonzero(weights)
            names.append(limit.name)
            parts.append(Sparse((1, len(x)), 0 * used, inputs[limit.inputs][used], weights[used]))
            sides.append((lower, upper, x.sum() if limit.average else 1))
    return Rows(names, Sparse.stacked(parts), *np.array(sides, dtype=float).reshape(-1, 3).T)


def _linear_forms(limit: Limit) -> list[tuple[Array, float, float]]:
    if not limit.average:
        return [(limit.weights, limit.low, limit.high)]
    ends = [(limit.low, 0, np.inf), (limit.high, -np.inf, 0)]
    return [(limit.weights - end, lower, upper) for end, lower, upper in ends if np.isfinite(end)]


@dataclass(frozen=True, eq=False)
class Multipliers:
    """`charge` is what the limits charge a unit of each input. `output_values` is [s, j]."""

    by_limit: dict[str, float]
    charge: Array
    output_values: Array


@dataclass(eq=False)
class Steps:
    """`money` is what a step typically gains. Each limit is `raised` by that share of what one
    input can move it. If `lenient`, a limit that x breaks is taken to bind at x."""

    problem: Newsvendor
    x: Array
    rows: Rows
    reach: Array
    money: float
    raised: float = 0.0
    lenient: bool = False

    def __post_init__(self) -> None:
        problem, x, reach, money = self.problem, self.x, self.reach, self.money
        self.touching = tangents(problem, x)
        self._limits: list[tuple[int, Rows]] = []  # each with the place of its first row
        self._slopes: list[tuple[int, Array, Array]] = []  # first row, outputs, and where found
        outputs = len(problem.outputs)
        program = Program(
            lower=np.append(-np.minimum(x, reach), np.full(outputs, -np.inf)),
            upper=np.append(reach, np.zeros(outputs)),
            integer=np.zeros(len(x) + outputs, dtype=bool),
            size=np.append(reach, np.full(outputs, money)),
            matrix=Sparse.empty(0, len(x) + outputs),
            cost=np.append(self.touching.total_slope - problem.overage, np.ones(outputs)),
        )
        self._highs = Highs(program, money, presolve="off")
        self._add_limits(self.rows)
        self._add_lazy_rows(problem.output_limits, x, allowance=-1.0)  # the nearest to binding

    def solve(self, watched: Sequence[OutputLimit]) -> Solution:
        """The best step, with rows added until it keeps these limits on outputs."""
        return generate_rows(
            partial(self._highs.solve, Clock()),
            lambda values: self._add_lazy_rows(watched, self.end_of(values)),
            Clock(),
        )

    def end_of(self, values: Array) -> Array:
        """x + d."""
        end = self.x + values[: len(self.x)]
        return np.where(end > 1e-12 * self.x, end, 0)

    def most_gain(self, solution: Solution) -> float:
        """What no step within reach can beat, as profit lies below its tangents."""
        return proven_bound(self._highs.program, solution)

    def overrated(self, values: Array, cuts: Cuts) -> Array:
        """A mask of the outputs that a solution takes to earn more than these tangents allow."""
        step, correction = np.split(values, [len(self.x)])
        error, change = self._relative(cuts)
        return correction - error - change @ step > NEGLIGIBLE * self.money

    def add_slopes(self, point: Array, cuts: Cuts, among: Array) -> None:
        """Let the outputs in the mask take the slopes that they have at another point."""
        inputs, outputs = len(self.x), np.flatnonzero(among)
        if not len(outputs):
            return
        error, change = self._relative(cuts)
        on_steps = change.holding(-change.value).part(among, np.ones(inputs, dtype=bool))
        ones = np.ones(len(outputs))
        rows = np.arange(len(outputs))
        matrix = on_steps.with_entries(rows, inputs + outputs, ones, inputs + len(among))
        self._slopes.append((self._highs.height, outputs, point))
        self._highs.add_rows(matrix, -np.inf * ones, error[outputs])

    def multipliers(self) -> Multipliers | None:
        """The multipliers and slopes with which x comes nearest to the optimality condition."""
        duals = self._solve_across_kinks().row_duals
        if duals is None:
            return None
        names = [limit.name for limit in self.problem.limits + self.problem.output_limits]
        by_limit = dict.fromkeys(names, 0.0)
        charge = np.zeros(len(self.x))
        for first, rows in self._limits:
            limit_duals = duals[first : first + len(rows.names)]
            charge += rows.matrix.weighted_rows(limit_duals)
            for k in np.flatnonzero(limit_duals):
                by_limit[rows.names[k]] += limit_duals[k] * rows.rate[k]
        return Multipliers(by_limit, charge, self._output_values(duals))

    def _solve_across_kinks(self) -> Solution:
        """Where demand is continuous, the slope at x is the only one that may be taken."""
        kinked = np.array([not demand.continuous for demand in self.problem.demand])
        watched = [
            limit
            for limit in self.problem.output_limits
            if not isinstance(limit, FillRate) or kinked[limit.output]
        ]
        solution = self.solve(watched)
        for _ in range(MOST_ROUNDS):
            if solution.values is None or not kinked.any():
                break
            end = self.end_of(solution.values)
            cuts = tangents(self.problem, end)
            crossed = kinked & self.overrated(solution.values, cuts)
            if not crossed.any():
                break
            self.add_slopes(end, cuts, crossed)
            solution = self.solve(watched)
        return solution

    def _output_values(self, duals: Array) -> Array:
        """h + (p − h + g) P(D > Y). A kink's duals say how much to take of its other side."""
        problem = self.problem
        _, at_x = problem.markets.split(output(problem, self.x))
        chance = at_x.copy()
        for first, outputs, point in self._slopes:
            share = duals[first : first + len(outputs), None]
            if share.any():
                _, at_point = problem.markets.split(output(problem, point))
                chance[outputs] += share * (at_point - at_x)[outputs]
        return problem.salvage + problem.margin * chance.T

    def _relative(self, cuts: Cuts) -> tuple[Array, Sparse]:
        """e and Δ, for each output."""
        error = np.maximum(cuts.at(self.x) - self.touching.at(self.x), 0)
        change = cuts.slope.holding(cuts.slope.value - self.touching.slope.value)
        return error, change.where(change.value != 0)

    def _add_lazy_rows(
        self, limits: Sequence[OutputLimit], point: Array, allowance: float = ALLOWED_IN_A_SEARCH
    ) -> bool:
        height = self._highs.height
        for limit in limits:
            found = limit.lazy_rows(self.problem, point, allowance)
            names = [limit.name] * len(found.rate)
            rows = Rows(names, Sparse.of(found.weights), found.lower, found.upper, found.rate)
            self._add_limits(rows)
        return self._highs.height > height

    def _add_limits(self, rows: Rows) -> None:
        if not rows.names:
            return
        used = rows.matrix @ self.x
        lower, upper = rows.lower - used, rows.upper - used
        if self.lenient:
            lower, upper = np.minimum(lower, 0), np.maximum(upper, 0)
        rise = self.raised * rows.matrix.largest_terms(self.reach)
        self._limits.append((self._highs.height, rows))
        self._highs.add_rows(rows.matrix, lower + rise, upper + rise)


def find_multipliers(
    problem: Newsvendor, x: Array, rows: Rows, scale: ScaleFactors, radius: float, feasible: bool
) -> Multipliers:
    """A limit or kink counts if it is within `radius` of x, as a share of each purchase."""
    steps = partial(Steps, problem, x, rows, radius * scale.columns, radius * scale.money)
    found = steps(raised=NUDGE).multipliers() if feasible else None
    found = found or steps(lenient=True).multipliers()  # not every limit can be raised
    if found is None:
        raise NoPlanError("no multipliers were found; the data may span too wide a range")
    return found
