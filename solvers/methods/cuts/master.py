"""The master problem: the first stage, with a variable theta for each term of profit.

Optimality cuts hold each theta down.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.first_stage import Model, add_objective, dot, purchases
from yieldvendor.models.profit import Cuts, if_all_were_sold
from yieldvendor.models.pyomo_parts.model_data import ModelData
from yieldvendor.solvers.first_stage.diagnosis import check_feasible, unbounded
from yieldvendor.solvers.first_stage.model import FirstStage
from yieldvendor.solvers.first_stage.rounding import cleaned
from yieldvendor.solvers.linear.highs import Highs, ray
from yieldvendor.solvers.linear.program import Program, Rows, Solution, proven_bound, stacked
from yieldvendor.solvers.proof.check import reaches_the_floor
from yieldvendor.solvers.proof.results import Incumbent
from yieldvendor.solvers.proof.tolerances import ALLOWED_IN_A_SEARCH, FAR
from yieldvendor.solvers.second_stage.objective import Objective, Score
from yieldvendor.solvers.settings import Settings

MOST_RAYS = 200
OUTPUT_ROW = object()
WARM = {
    "presolve": "off",  # it saves nothing here, and can misjudge a cut
    "simplex_dual_edge_weight_strategy": 1,  # steepest-edge weights are dear to redo after a change
}


def add_theta(m: Model, objective: Objective) -> None:
    """A variable theta for each term of the mean and of the risk measure, for cuts to hold down.

    Cuts may also lean on the risk threshold, or on what is `added` to each resource. That is 0
    less any fixed costs, and the dual of its row is the resource's price in the subproblems.
    """
    ceiling, resources = objective.ceilings.tolist(), objective.resources
    m.added = pyo.Var(range(len(resources)))
    m.cut_threshold = pyo.Var(range(objective.tied and objective.risk_terms > 0))
    m.theta = pyo.Var(range(len(ceiling)), bounds=lambda m, term: (None, ceiling[term]))
    m.theta_of_risk = pyo.Var(range(objective.risk_terms))
    decisions = purchases(m) + (list(m.level.values()) if objective.tied else [])
    mean = sum(m.theta.values()) - dot(objective.outlay, decisions)
    m.expected_profit = pyo.Expression(expr=mean - m.other_costs)
    m.risk_measure = pyo.Expression(expr=sum(m.theta_of_risk.values()) - m.other_costs)

    @m.Constraint(range(len(resources)))
    def add_nothing(m: Model, r: int) -> Any:
        return m.added[r] + (m.fixed_costs_paid if resources[r].on_cost else 0) <= 0

    add_objective(m, ModelData(objective.problem))


class CutPool:
    """Where each row of the master came from, and when it last had a dual."""

    def __init__(self, lasting: int) -> None:
        """The first `lasting` rows are never dropped."""
        self._solves = 0
        self._last_bound = np.full(lasting, np.inf)  # the last solve in which a row had a dual
        self._source: list[Any] = [None] * lasting

    def add(self, count: int, source: Any) -> None:
        """Output rows; or tangents, with the point they touch if it is worth coming back to."""
        last_bound = np.inf if source is OUTPUT_ROW else self._solves
        self._last_bound = np.append(self._last_bound, np.full(count, last_bound))
        self._source += [source] * count

    @property
    def lazy(self) -> Array:
        return np.flatnonzero([source is OUTPUT_ROW for source in self._source])

    def record(self, duals: Array) -> None:
        self._solves += 1
        self._last_bound = np.maximum(self._last_bound, self._solves * (duals != 0))

    def points_holding(self, duals: Array) -> list[Array]:
        """The points whose tangents hold up this solution."""
        sources = (self._source[row] for row in np.flatnonzero(duals))
        points = {id(point): point for point in sources if isinstance(point, np.ndarray)}
        return list(points.values())

    def idle(self, solves: int) -> Array:
        """The rows of the cuts that have not bound for this many solves."""
        return np.flatnonzero(self._last_bound < self._solves - solves)

    def drop(self, rows: Array) -> None:
        gone = set(rows.tolist())
        self._last_bound = np.delete(self._last_bound, rows)
        self._source = [source for row, source in enumerate(self._source) if row not in gone]


class Master:
    """Every tangent lies above the true objective, so the master's optimum is a proven bound.

    It is an LP, with any integers relaxed or held. Its columns are the first stage's, then any
    others that cuts lean on, and then the `theta`.
    """

    def __init__(self, first_stage: FirstStage, objective: Objective, settings: Settings) -> None:
        self.first_stage, self.objective, self.settings = first_stage, objective, settings
        program = first_stage.with_second_stage(lambda m: add_theta(m, objective))
        first_theta = program.width - len(objective.ceilings) - objective.risk_terms
        self.theta = np.arange(first_theta, program.width)
        others = np.arange(first_stage.program.width, first_theta)
        self.in_cuts = np.append(first_stage.columns.in_cuts, others)
        program.size[others] = self._typical_resources() or first_stage.scale.money
        program.size[self.theta] = first_stage.scale.money / len(objective.ceilings)
        self.integer = program.integer
        self._free = program.lower, program.upper
        for cuts in self._first_cuts(program.size[: first_stage.columns.inputs]):
            program = program.with_rows(*self.as_rows(cuts))
        # A single cut is seldom solved twice, and presolve turns each input's limits into bounds.
        options = {} if objective.single_cut else WARM
        self.highs = Highs(program.relaxed(), first_stage.scale.money, **options)
        if settings.method == "cuts":
            self.highs.obey(settings.solver_options, settings.log)
        self.pool = CutPool(program.height)
        self._output_rows_seen = 0
        self._sharp = False
        self.counts = Counter(iterations=0, cuts=0)
        self._last: Array | None = None  # the latest optimum

    @property
    def cheap(self) -> bool:
        """Whether rounds cost so little that a few more digits are worth having."""
        problem = self.objective.problem
        yields = len(problem.scenarios.links.value) * len(problem.scenarios)
        per_outcome = 300 if problem.actions else max(10, len(problem.outputs))
        terms = len(problem.outputs) if self.objective.single_cut else len(self.theta)
        work = yields + per_outcome * len(self.objective.outcomes or ()) + 300 * terms
        return work <= 100_000

    @property
    def floor_row(self) -> int:
        """After the first stage's rows come those of the resources, and then any floor on risk."""
        return self.first_stage.program.height + len(self.objective.resources)

    @property
    def region(self) -> Program:
        """The first stage, within the master's present bounds."""
        program, now = self.first_stage.program, self.highs
        lower, upper = now.lower[: program.width], now.upper[: program.width]
        return replace(program.relaxed(), lower=lower, upper=upper)

    def hold_integers(self, values: Array | None) -> None:
        """Hold the integer variables at these values, or let them take fractions."""
        columns = np.flatnonzero(self.integer)
        lower, upper = self._free if values is None else (values, values)
        self.confine(columns, lower[columns], upper[columns])

    def confine(self, columns: Array, least: Array, most: Array) -> None:
        """Keep these variables within a range, and free all others."""
        lower, upper = (ends.copy() for ends in self._free)
        lower[columns], upper[columns] = least, most
        self.highs.set_bounds(lower, upper)

    def evaluate(self, values: Array, integers_fixed: bool) -> Incumbent:
        values = cleaned(self.first_stage, values, integers_fixed)
        return Incumbent(values, self.first_stage.score(values, self.objective))

    def reaches_the_floor(self, incumbent: Incumbent) -> bool:
        return reaches_the_floor(incumbent.score, ALLOWED_IN_A_SEARCH)

    def cut(self, cuts: Cuts, point: Array | None = None, among: Array | None = None) -> None:
        """Add these tangents, or those that the mask `among` picks."""
        self.add(rows := self.as_rows(cuts, among), point)
        self.counts["cuts"] += len(rows[0])

    def add(self, rows: Rows, point: Array | None = None) -> None:
        self.highs.add_rows(*rows)
        self.pool.add(len(rows[0]), point)

    def cut_off(self, values: Array, cuts: Cuts) -> None:
        """Add only the tangents that this solution of the master breaks most."""
        excess = values[self.theta] - cuts.at(values[self.in_cuts])
        self.cut(cuts, among=excess >= min(0.1 * excess.max(), excess.max()))

    def lacks(self, score: Score) -> Array:
        """A mask of the cuts that are lower at their point than any that the master has."""
        program, cuts = self.highs.program, score.cuts
        point = np.zeros(program.width)
        point[self.in_cuts] = score.point
        matrix = program.matrix
        on_theta = matrix.where(matrix.column >= self.theta[0])
        heights = program.row_upper - matrix @ point
        lowest = program.upper.copy()
        np.minimum.at(lowest, on_theta.column, heights[on_theta.row])
        noise = 1e-14 * abs(cuts.intercept)
        lacking = cuts.at(score.point) < lowest[self.theta] - noise
        if self.objective.tied and self._last is not None:  # whose threshold may be another
            lacking |= cuts.at(self._last[self.in_cuts]) < self._last[self.theta] - 100 * noise
        return lacking

    def forget_idle_cuts(self, solves: int) -> None:
        """Drop the tangents that have not bound for this many solves, to keep the LP small."""
        self.drop(self.pool.idle(solves))

    def drop(self, rows: Array) -> None:
        if len(rows):
            self.pool.drop(rows)
            self.highs.delete_rows(rows)

    def as_rows(self, cuts: Cuts, among: Array | None = None) -> Rows:
        """theta_k − slope_k · x ≤ intercept_k, as a matrix and its two sides."""
        terms, width = np.arange(len(cuts.intercept)), len(self.integer)
        slope = cuts.slope.where(cuts.slope.value != 0)
        rows = Sparse(slope.shape, slope.row, self.in_cuts[slope.column], -slope.value)
        rows = rows.with_entries(terms, self.theta[terms], np.ones(len(terms)), width)
        upper = cuts.intercept
        if among is not None:
            rows, upper = rows.part(among, np.ones(width, dtype=bool)), upper[among]
        return rows, np.full(len(upper), -np.inf), upper

    def solve(self) -> Solution:
        solution = self.first_stage.lazy.enforce(self._solve_once)
        self.counts["iterations"] += 1
        if solution.row_duals is not None:
            self.pool.record(solution.row_duals)
            self._last = solution.values
        return solution

    def sharpen(self) -> bool:
        """Ask for the solver's finest tolerance, which a very steep cut can need. False if done."""
        was_blunt, self._sharp = not self._sharp, True
        self.highs.set_options(primal_feasibility_tolerance=1e-10)
        return was_blunt

    def bound(self, solution: Solution) -> float:
        return proven_bound(self.highs.program, solution)

    def take_output_rows(self) -> None:
        """Catch up with the rows that have been found for the limits on outputs."""
        rows, first = self.first_stage.lazy, self.highs.height
        if len(rows.found) > self._output_rows_seen:
            self.highs.add_rows(*stacked(rows.found[self._output_rows_seen :]))
            self.pool.add(self.highs.height - first, OUTPUT_ROW)
            self._output_rows_seen = len(rows.found)

    def _typical_resources(self) -> list[float]:
        problem, size = self.objective.problem, self.first_stage.program.size
        x = self.first_stage.purchases(size)
        limits = self.objective.resources
        return [(abs(it.on_purchases(problem)) @ x).max() or abs(it.high) or 1 for it in limits]

    def _first_cuts(self, size: Array) -> Iterator[Cuts]:
        objective = self.objective
        if not objective.problem.actions:
            yield objective.by_term(if_all_were_sold(objective.problem))
        if objective.outcomes is not None:  # some theta has no ceiling of its own
            yield objective.score(FAR * size, 0).cuts
        for x in objective.likely_plans:
            yield objective.score(x, 0).cuts

    def _solve_once(self) -> Solution:
        """An unbounded master gets tangents from far along its ray. Only a ray that survives
        its own tangents shows that the problem itself is unbounded."""
        first_stage = self.first_stage
        tried: list[Array] = []
        while len(tried) < MOST_RAYS:
            self.take_output_rows()
            clock = first_stage.clock.for_one_lp()
            solution = self.highs.solve(clock)
            if solution.status != "unbounded":
                return solution if solution.status == "optimal" else Solution(solution.status)
            found = ray(self.highs.program, first_stage.scale.money, self.theta[0], clock)
            if (direction := found.values) is None:
                return found
            if any(np.allclose(direction, old, 1e-9, 0) for old in tried):
                check_feasible(first_stage)
                raise unbounded(first_stage, direction[: first_stage.program.width])
            if tried and first_stage.clock.with_grace().expired:
                return Solution("stopped")
            tried.append(direction)
            first_stage.lazy.add_broken(far := FAR * direction)
            self.cut(first_stage.score(far, self.objective).cuts)
        return Solution("failed")
