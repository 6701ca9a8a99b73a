"""Why there is no plan: the constraints that conflict, or the input that pays for itself."""

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InfeasibleError, UnboundedError
from yieldvendor.common.phrases import amount, listing
from yieldvendor.models.problem import Newsvendor
from yieldvendor.solvers.linear.highs import Highs


def check_feasible(highs: Highs, groups: dict[str, list[int]], inputs: int) -> None:
    """A deletion filter: drop each group of rows in turn, and keep it only if it matters.

    What remains cannot all hold, though it can without any one of them.
    """
    if highs.solve().status == "optimal":
        return
    program, conflict = highs.program, []
    for name, group in groups.items():
        rows, free = np.array(group, dtype=int), np.full(len(group), np.inf)
        highs.set_row_bounds(rows, -free, free)
        if highs.solve().status == "optimal":
            highs.set_row_bounds(rows, program.row_lower[rows], program.row_upper[rows])
            conflict.append(name)
    for k, variable in enumerate(program.variables):
        own, widest = np.array([k]), np.array([[0 if k < inputs else -np.inf], [np.inf]])
        ours = variable.parent_component().name in ("lots_of", "is_ordered")
        if not ours and (program.lower[k], program.upper[k]) != tuple(widest[:, 0]):
            highs.set_bounds(own, *widest)
            if highs.solve().status == "optimal":
                highs.set_bounds(own, program.lower[own], program.upper[own])
                conflict.append(f"the bounds on {variable.name}")
    verb = "cannot be met" if len(conflict) == 1 else "cannot be met together"
    raise InfeasibleError(f"no plan is feasible: {listing(conflict, 30)} {verb}", conflict)


def unbounded(problem: Newsvendor, direction: Array) -> UnboundedError:
    """Blame the inputs that grow along `direction` and are worth more left over than they cost."""
    growing = direction > 1e-9 * direction.max()
    blamed = np.flatnonzero(growing & (problem.overage < 0))
    if not len(blamed):  # it pays in the sampled outcomes, though not in the mean
        blamed = np.flatnonzero(growing)
    cost, salvage = problem.mean(problem.cost), problem.per_input(problem.salvage)
    causes = (
        f"'{problem.inputs[i]}' has a salvage value of {amount(salvage[i], problem.currency)} "
        f"for a cost of {amount(cost[i], problem.currency)}"
        for i in blamed
    )
    return UnboundedError(
        f"profit is unbounded: {listing(causes, 5)}; lower a salvage value, or add a limit",
        [problem.inputs[i] for i in blamed],
    )
