"""The master problem: the purchase model, with profit held down by tangent planes."""

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.formulations.master import add_estimates
from yieldvendor.models.profit.objective import Objective, Score
from yieldvendor.solvers.answer import Candidate
from yieldvendor.solvers.linear.highs import Highs, Solution
from yieldvendor.solvers.purchasing.diagnosis import unbounded
from yieldvendor.solvers.purchasing.model import Purchasing
from yieldvendor.solvers.settings import Clock

FAR = 1e6  # typical purchases: far enough that every demand is met


class Master:
    """Every tangent lies above the true objective, so the master's optimum is a proven bound."""

    def __init__(self, purchasing: Purchasing, objective: Objective) -> None:
        self.purchasing, self.objective = purchasing, objective
        program = purchasing.with_objective(lambda m: add_estimates(m, objective.problem))
        self._estimates = np.arange(len(purchasing.program.variables), len(program.variables))
        program.size[self._estimates] = purchasing.money
        self.highs = Highs(program, purchasing.money)
        self.highs.set_options(presolve="off")  # it saves nothing here, and can misjudge a cut
        if objective.outcomes is not None:  # the risk measure has no ceiling of its own
            self.cut(objective.score(program.size[: purchasing.inputs] * FAR, 0))

    def visit(self, values: Array, whole: bool = True) -> Candidate:
        """Evaluate a point exactly, and add the tangents there."""
        values = self.purchasing.cleaned(values, whole)
        x, paid = values[: self.purchasing.inputs], self.purchasing.fixed_costs(values)
        score = self.objective.score(x, paid)
        self.cut(score)
        return Candidate(values, score)

    def sharpen(self, solution: Solution) -> bool:
        """Add the tangents at a solution if the master overrates it, and say whether it did."""
        score = self.objective.score(np.maximum(solution.values[: self.purchasing.inputs], 0), 0)
        excess = solution.values[self._estimates] - score.intercept - score.slope @ score.x
        if overrated := bool(excess.max() > 2e-10 * self.purchasing.money):
            self.cut(score)
        return overrated

    def cut(self, score: Score) -> None:
        """estimate_k − slope_k · x ≤ intercept_k."""
        count = len(self._estimates)
        rows = np.zeros((count, len(self.highs.program.variables)))
        rows[:, : self.purchasing.inputs] = -score.slope
        rows[np.arange(count), self._estimates] = 1
        self.highs.add_rows(rows, np.full(count, -np.inf), score.intercept)

    def solve(self, clock: Clock | None = None, gap: float = 0.0) -> Solution:
        """An unbounded master gets tangents from far along its ray. Only a ray that survives
        its own tangents shows that the problem itself is unbounded."""
        tried: list[Array] = []
        while (solution := self.highs.solve(clock, gap)).status == "unbounded":
            direction = self.highs.ray(self.purchasing.inputs)
            if direction is None:
                return Solution("infeasible")
            if len(tried) > 200 or any(np.allclose(direction, old, 1e-9, 0) for old in tried):
                self.purchasing.check_feasible()
                raise unbounded(self.objective.problem, direction)
            tried.append(direction)
            self.cut(self.objective.score(direction * FAR, 0))
        return solution
