"""Newton steps that choose where `cuts` looks next. They prove nothing; they only save rounds."""

from dataclasses import replace

import numpy as np

from ..models.arrays import Array
from ..models.problem import Problem
from ..models.profit import hessian
from .answer import Candidate
from .highs import Highs
from .purchasing import Purchasing


class Newton:
    """Maximises π's quadratic model over the purchase model, by HiGHS's QP solver."""

    def __init__(self, purchasing: Purchasing, problem: Problem) -> None:
        self._purchasing, self._problem = purchasing, problem
        self._damping = 1e-3

    def step(self, best: Candidate, lower: Array, upper: Array) -> tuple[Array, float] | None:
        """The model's best point within these bounds, and the gain that it promises."""
        purchasing, problem, x = self._purchasing, self._problem, best.score.x
        program, count = purchasing.program, purchasing.inputs
        total = len(program.variables)
        gradient = best.score.slope.sum(axis=0) - problem.overage
        curvature = hessian(problem, x)
        curvature -= np.diag(self._damping * purchasing.money / program.size[:count] ** 2)
        cost = np.zeros(total)
        cost[:count] = gradient - curvature @ x
        relaxed = replace(
            program,
            cost=cost,
            lower=lower[:total],
            upper=upper[:total],
            integer=program.integer & False,
        )
        highs = Highs(relaxed, purchasing.money * 1e-3)
        highs.set_options(qp_iteration_limit=20 * total + 100, qp_regularization_value=1e-12)
        highs.set_curvature(curvature)
        solution = highs.solve()
        if solution.status != "optimal" or purchasing.broken(solution.values):
            return None
        move = solution.values[:count] - x
        return solution.values, float(gradient @ move + move @ curvature @ move / 2)

    def learn(self, kept_promise: bool) -> None:
        self._damping = float(np.clip(self._damping * (0.1 if kept_promise else 10), 1e-9, 10))
