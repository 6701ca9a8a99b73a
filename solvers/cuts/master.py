"""The master problem: the purchase model, with profit held down by tangent planes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.formulations.master import add_estimates
from yieldvendor.models.profit import Planes, if_all_were_sold
from yieldvendor.solvers.check import broken_among, floor_use
from yieldvendor.solvers.claim import Candidate
from yieldvendor.solvers.cuts.ledger import Ledger
from yieldvendor.solvers.linear.highs import Highs, ray
from yieldvendor.solvers.linear.program import Program, Rows
from yieldvendor.solvers.linear.solver import Solution, proven_bound
from yieldvendor.solvers.objective import Objective
from yieldvendor.solvers.purchasing.diagnosis import check_feasible, unbounded
from yieldvendor.solvers.purchasing.model import Purchasing
from yieldvendor.solvers.settings import Settings
from yieldvendor.solvers.tolerances import ALLOWED_IN_A_SEARCH, FAR

MOST_RAYS = 200
WARM = {
    "presolve": "off",  # it saves nothing here, and can misjudge a cut
    "simplex_dual_edge_weight_strategy": 1,  # steepest-edge weights are dear to redo after a change
}


class Master:
    """Every tangent lies above the true objective, so the master's optimum is a proven bound.

    It is an LP, with any integers relaxed or held. Its columns are the purchase model's, and then
    the `estimates`.
    """

    def __init__(self, purchasing: Purchasing, objective: Objective, settings: Settings) -> None:
        self.purchasing, self.objective, self.settings = purchasing, objective, settings
        program = purchasing.with_objective(lambda m: add_estimates(m, objective))
        self.estimates = np.arange(purchasing.program.width, program.width)
        program.size[self.estimates] = purchasing.money / len(objective.ceilings)
        self.integer = program.integer
        self._free = program.lower, program.upper
        for planes in self._first_planes(program.size[: purchasing.inputs]):
            program = program.with_rows(*self.as_rows(planes))
        self.highs = Highs(program.relaxed(), purchasing.money, **WARM)
        if settings.method == "cuts":
            self.highs.obey(settings.solver_options, settings.log)
        self.ledger = Ledger(program.height)
        self._output_rows_seen = 0
        self._sharp = False

    @property
    def cheap(self) -> bool:
        """Whether rounds cost so little that a few more digits are worth having."""
        problem = self.objective.problem
        yields = len(problem.scenarios.links.value) * len(problem.scenarios)
        per_outcome = 300 if problem.actions else 10
        work = yields + per_outcome * len(self.objective.outcomes or ()) + 300 * len(self.estimates)
        return work <= 100_000

    @property
    def floor_row(self) -> int:
        """The floor on the risk measure, if there is one, follows the purchase model's rows."""
        return self.purchasing.program.height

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

    def cut(self, planes: Planes, point: Array | None = None, among: Array | None = None) -> None:
        """Add these tangents, or those that the mask `among` picks."""
        rows, lower, upper = self.as_rows(planes, among)
        self.highs.add_rows(rows, lower, upper)
        self.ledger.add_cuts(len(rows), point)

    def cut_off(self, values: Array, planes: Planes) -> None:
        """Add only the tangents that this solution of the master breaks most."""
        excess = values[self.estimates] - planes.at(values[: self.purchasing.inputs])
        self.cut(planes, among=excess >= min(0.1 * excess.max(), excess.max()))

    def forget_idle_cuts(self, solves: int) -> None:
        """Drop the tangents that have not bound for this many solves, to keep the LP small."""
        if len(idle := self.ledger.drop_idle(solves)):
            self.highs.delete_rows(idle)

    def as_rows(self, planes: Planes, among: Array | None = None) -> Rows:
        """estimate_k − slope_k · x ≤ intercept_k, as a matrix and its two sides."""
        terms, width = np.arange(len(planes.intercept)), len(self.integer)
        slope = planes.slope.where(planes.slope.value != 0)
        rows = slope.holding(-slope.value)
        rows = rows.with_entries(terms, self.estimates[terms], np.ones(len(terms)), width)
        upper = planes.intercept
        if among is not None:
            rows, upper = rows.part(among, np.ones(width, dtype=bool)), upper[among]
        return rows, np.full(len(upper), -np.inf), upper

    def solve(self) -> Solution:
        solution = self.purchasing.output_rows.enforce(self._solve_once)
        if solution.row_duals is not None:
            self.ledger.record(solution.row_duals)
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
        rows, first = self.purchasing.output_rows, self.highs.height
        if len(rows.found) > self._output_rows_seen:
            self.highs.add_rows(*rows.rows(self._output_rows_seen))
            self.ledger.add_output_rows(self.highs.height - first)
            self._output_rows_seen = len(rows.found)

    def _first_planes(self, size: Array) -> Iterator[Planes]:
        objective = self.objective
        if not objective.problem.actions:
            yield if_all_were_sold(objective.problem)
        if objective.outcomes is not None:  # some estimate has no ceiling of its own
            yield objective.score(FAR * size, 0).planes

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
