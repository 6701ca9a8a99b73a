"""The master problem: the purchase model, with profit held down by tangent planes."""

from dataclasses import replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.sparse import Sparse
from yieldvendor.models.formulations.master import add_estimates
from yieldvendor.models.profit.expected import Planes, if_all_were_sold
from yieldvendor.models.profit.objective import Objective, Score
from yieldvendor.solvers.check import broken_among, floor_use
from yieldvendor.solvers.claim import Candidate
from yieldvendor.solvers.linear.highs import Highs, ray
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.linear.solver import Solution, proven_bound
from yieldvendor.solvers.purchasing.diagnosis import check_feasible, unbounded
from yieldvendor.solvers.purchasing.model import Purchasing
from yieldvendor.solvers.settings import Settings
from yieldvendor.solvers.tolerances import ALLOWED_IN_A_SEARCH, FAR

MOST_RAYS = 200


class Master:
    """Every tangent lies above the true objective, so the master's optimum is a proven bound.

    It is an LP, with any integers relaxed or held. Its columns are the purchase model's, and then
    the `estimates`. `visited` has each point with tangents, and the first row of those.
    """

    def __init__(self, purchasing: Purchasing, objective: Objective, settings: Settings) -> None:
        self.purchasing, self.objective, self.settings = purchasing, objective, settings
        program = purchasing.with_objective(lambda m: add_estimates(m, objective))
        self.estimates = np.arange(purchasing.program.width, program.width)
        program.size[self.estimates] = purchasing.money / len(objective.ceilings)
        self.integer = program.integer
        self._free = program.lower, program.upper
        # Presolve saves nothing here, and can misjudge a cut.
        self.highs = Highs(program.relaxed(), purchasing.money, presolve="off")
        if settings.method == "cuts":
            self.highs.obey(settings.solver_options, settings.log)
        self.visited: list[tuple[Array, int]] = []
        self.output_rows: list[int] = []
        self._output_rows_seen = 0
        self._solves = 0
        self._last_bound: Array = np.zeros(0)  # for each row, the last solve in which it had a dual
        if not objective.problem.actions:
            self.cut(if_all_were_sold(objective.problem))
        if objective.outcomes is not None:  # some estimate has no ceiling of its own
            self.cut(objective.score(FAR * program.size[: purchasing.inputs], 0).planes)
        self._lasting = self.highs.height  # the rows before this are never forgotten

    @property
    def cheap(self) -> bool:
        """Whether rounds cost so little that a few more digits are worth having."""
        problem = self.objective.problem
        yields = len(problem.scenarios.links.value) * len(problem.scenarios)
        per_outcome = 300 if problem.actions else 10
        work = yields + per_outcome * len(self.objective.outcomes or ()) + 300 * len(self.estimates)
        return work <= 100_000

    @property
    def region(self) -> Program:
        """The purchase model, within the master's present bounds."""
        program, now = self.purchasing.program, self.highs
        lower, upper = now.lower[: program.width], now.upper[: program.width]
        return replace(program.relaxed(), lower=lower, upper=upper)

    def hold_integers(self, values: Array | None) -> None:
        """Hold the integer variables at these values, or let them take fractions."""
        columns = np.flatnonzero(self.integer)
        lower, upper = self._free if values is None else (values, values)
        self.confine_integers(lower[columns], upper[columns])

    def confine_integers(self, least: Array, most: Array) -> None:
        lower, upper = (ends.copy() for ends in self._free)
        lower[self.integer], upper[self.integer] = least, most
        self.highs.set_bounds(lower, upper)

    def evaluate(self, values: Array, whole: bool) -> Candidate:
        purchasing = self.purchasing
        values = purchasing.cleaned(values, whole)
        score = self.objective.score(values[: purchasing.inputs], purchasing.other_costs(values))
        return Candidate(values, score)

    def reaches_the_floor(self, candidate: Candidate) -> bool:
        floor = floor_use(self.purchasing.problem, candidate.score)
        return not broken_among(floor, ALLOWED_IN_A_SEARCH)

    def learn(self, candidate: Candidate) -> None:
        """Add the tangents at this point."""
        self.visited.append((candidate.values, self.highs.height))
        self.cut(candidate.score.planes)

    def cut(self, planes: Planes) -> None:
        no_floor = np.full(len(planes.intercept), -np.inf)
        self.highs.add_rows(self.as_rows(planes), no_floor, planes.intercept)

    def cut_off(self, values: Array, score: Score) -> None:
        """Add only those of these tangents that the master's solution breaks most."""
        planes = score.planes
        excess = values[self.estimates] - planes.at(values[: self.purchasing.inputs])
        worst = excess >= min(0.1 * excess.max(), excess.max())
        rows = self.as_rows(planes).part(worst, np.ones(len(values), dtype=bool))
        self.highs.add_rows(rows, np.full(len(rows), -np.inf), planes.intercept[worst])

    def forget_idle_cuts(self, solves: int) -> None:
        """Drop the tangents that have not bound for this many solves, to keep the LP small."""
        idle = self._last_bound < self._solves - solves
        idle[: self._lasting] = False
        idle[[row for row in self.output_rows if row < len(idle)]] = False
        self.highs.delete_rows(np.flatnonzero(idle))
        self._last_bound = self._last_bound[~idle]
        self.output_rows = [row - int(idle[:row].sum()) for row in self.output_rows]

    def as_rows(self, planes: Planes) -> Sparse:
        """estimate_k − slope_k · x, which may not pass intercept_k."""
        slope, terms = planes.slope.where(planes.slope.value != 0), np.arange(len(planes.intercept))
        return slope.holding(-slope.value).with_entries(
            terms, self.estimates[terms], np.ones(len(terms)), self.estimates[-1] + 1
        )

    def solve(self) -> Solution:
        solution = self.purchasing.output_rows.enforce(self._solve_once)
        if solution.row_duals is not None:
            self._solves += 1
            new_rows = np.full(self.highs.height - len(self._last_bound), self._solves)
            self._last_bound = np.append(self._last_bound, new_rows)
            self._last_bound[solution.row_duals != 0] = self._solves
        return solution

    def bound(self, solution: Solution) -> float:
        return proven_bound(self.highs.program, solution)

    def take_output_rows(self) -> None:
        """Catch up with the rows that have been found for the limits on outputs."""
        rows, first = self.purchasing.output_rows, self.highs.height
        if len(rows.found) > self._output_rows_seen:
            self.highs.add_rows(*rows.rows(self._output_rows_seen))
            self.output_rows += range(first, self.highs.height)
            self._output_rows_seen = len(rows.found)

    def _solve_once(self) -> Solution:
        """An unbounded master gets tangents from far along its ray. Only a ray that survives
        its own tangents shows that the problem itself is unbounded."""
        purchasing = self.purchasing
        tried: list[Array] = []
        while True:
            self.take_output_rows()
            solution = self.highs.solve()
            if solution.status != "unbounded":
                return solution
            direction = ray(self.highs.program, purchasing.money, purchasing.program.width)
            if direction is None:
                return Solution("infeasible")
            far = FAR * np.maximum(direction[: purchasing.inputs], 0)
            if any(np.allclose(direction, old, 1e-9, 0) for old in tried) or len(tried) > MOST_RAYS:
                check_feasible(purchasing)
                raise unbounded(purchasing, direction)
            tried.append(direction)
            purchasing.output_rows.add_broken(far)
            self.cut(self.objective.score(far, 0).planes)
