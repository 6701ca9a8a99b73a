"""Newton steps that choose where `cuts` looks next. They prove nothing; they only save rounds."""

from dataclasses import replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.expected import hessian, profit_and_gradient
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.purchasing.model import Purchasing

LARGE = 4000  # scenarios: from here, a sample of them gives the start and the Hessian
ENTERING = 32  # inputs that are not bought, and may be after one step


def thinned(problem: Newsvendor) -> Newsvendor:
    """The problem on a few of its scenarios, rescaled to keep the mean yields."""
    scenarios, count = problem.scenarios, max(len(problem.scenarios) // 50, 200)
    levels = (np.arange(count) + np.random.default_rng(0).random(count)) / count
    reached = np.cumsum(scenarios.probability)
    chosen = reached.searchsorted(levels * reached[-1])
    some = scenarios.take(chosen, np.full(count, 1 / count))
    ratio = scenarios.mean_yield / np.where(some.mean_yield > 0, some.mean_yield, np.inf)
    return problem.in_scenarios(replace(some, by_output=some.by_output * ratio[..., None]), chosen)


class Newton:
    """Maximises π's quadratic model over the purchase model, by HiGHS's QP solver."""

    def __init__(self, purchasing: Purchasing, problem: Newsvendor) -> None:
        self.sampled = len(problem.scenarios) >= LARGE
        self._purchasing, self._problem = purchasing, thinned(problem) if self.sampled else problem
        program = purchasing.program
        self._highs = Highs(
            replace(program, integer=program.integer & False), purchasing.money / 1e3
        )
        self._highs.set_options(
            qp_iteration_limit=20 * len(program.variables) + 100, qp_regularization_value=1e-12
        )
        self._damping = 1e-3
        self._charge: Array = np.zeros(purchasing.inputs)  # by the constraints, at the last step

    def step(self, x: Array, gradient: Array, master: Highs) -> tuple[Array, float] | None:
        """The model's best point within the master's bounds, and the gain that it promises."""
        purchasing, program, highs = self._purchasing, self._purchasing.program, self._highs
        columns, size = np.arange(len(program.variables)), program.size[: len(x)]
        # Only the inputs that are bought, or are nearest to being worth it, may move.
        appeal = np.where(x > 0, np.inf, (gradient - self._charge) * size)
        order = np.argsort(-appeal)
        moving, resting = np.split(order, [np.count_nonzero(x) + ENTERING])
        upper = master.upper[columns]
        upper[resting] = 0
        curvature = np.diag(-self._damping * purchasing.money / size**2)
        curvature[np.ix_(moving, moving)] += hessian(self._problem, x, moving)
        highs.set_bounds(columns, master.lower[columns], upper)
        highs.set_objective(np.pad(gradient - curvature @ x, (0, len(columns) - len(x))))
        highs.set_curvature(curvature)
        solution = highs.solve()
        if solution.status != "optimal" or purchasing.broken(solution.values):
            return None
        charges = program.value * solution.row_duals[program.row]
        self._charge = np.bincount(program.column, charges, len(columns))[: len(x)]
        move = solution.values[: len(x)] - x
        return solution.values, float(gradient @ move + move @ curvature @ move / 2)

    def learn(self, kept_promise: bool) -> None:
        self._damping = float(np.clip(self._damping * (0.1 if kept_promise else 10), 1e-9, 10))

    def warm_start(self, values: Array, master: Highs) -> Array:
        """From a feasible point to the optimum of the sample."""
        sample, count = self._problem, self._purchasing.inputs
        profit, gradient = profit_and_gradient(sample, values[:count])
        for _ in range(30):
            step = self.step(values[:count], gradient, master)
            if step is None or step[1] < 1e-4 * abs(profit):
                break
            trial = self._purchasing.cleaned(step[0], whole=False)
            reached, slope = profit_and_gradient(sample, trial[:count])
            self.learn(reached - profit > step[1] / 2)
            if reached > profit:
                values, profit, gradient = trial, reached, slope
        return values
