"""Big Ms that are derived from the data, so that they never cut off the optimum.

An input's cap is the least of three quantities:

1. The most that the constraints allow.
2. The most in any plan that could match a known feasible plan, or reach the CVaR floor.
3. The point past which more of it cannot pay, and no constraint needs more of it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.expected import ceilings, profit_and_gradient
from yieldvendor.models.profit.objective import Objective
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.purchasing.diagnosis import unbounded


def order_caps(
    objective: Objective,
    program: Program,
    money: float,
    inputs: Array,
    switches: Array,
    explain: Callable[[Program], None],
) -> Array:
    """A cap for each of `inputs`, whose on-off variables are the columns `switches`."""
    problem, count = objective.problem, len(objective.problem.inputs)
    slope = np.zeros(len(program.variables))
    height, slope[:count], level = _overestimate(objective)
    program = replace(program, cost=slope)
    if level is None:
        level = _feasible_value(objective, program, money, inputs, switches)
    highs = Highs(program, money)
    highs.set_integers(whole=False)
    if highs.solve().status != "optimal":
        explain(program)
        if (direction := highs.ray(count)) is not None:
            near, far = (objective.score(direction * reach, 0) for reach in (1e6, 2e6))
            if objective.outcomes is None or (
                far.value > near.value + money and far.risk > near.risk
            ):
                raise unbounded(problem, direction)
    highs.add_rows(slope[None], np.array([level - height - 1e-6 * money]), np.array([np.inf]))
    caps = []
    for i in inputs:
        highs.set_objective((np.arange(len(slope)) == i) * money / program.size[i])
        most = highs.solve()
        if most.status == "infeasible":  # the floor is out of reach, which the method will report
            cap = program.size[i]
        else:
            cap = most.values[i] * (1 + 1e-9) if most.status == "optimal" else np.inf
        if np.isfinite(needed := _needed(program, i)):
            enough = max(_saturation(objective, i, program.size[i]), problem.min_order[i], needed)
            cap = min(cap, enough + problem.lot[i])
        if np.isinf(cap):
            raise InputError(
                f"input '{problem.inputs[i]}' has a min_order or fixed_cost, but nothing limits "
                "how much of it is worth buying; give it a max"
            )
        caps.append(max(cap, 0))
    return np.array(caps)


def _overestimate(objective: Objective) -> tuple[float, Array, float | None]:
    """A linear function above the objective, or above CVaR if it has a floor; and that floor."""
    problem, outcomes = objective.problem, objective.outcomes
    height, slope = float(ceilings(problem).sum()), -problem.overage
    if outcomes is None:
        return height, slope, None
    # No risk measure exceeds the mean over the outcomes, and no sales exceed demand.
    top, rise = outcomes.linearised(outcomes.probability, np.zeros_like(outcomes.demand, bool))
    share = problem.risk.weight if problem.risk.floor is None else 1
    return (
        (1 - share) * height + share * top,
        (1 - share) * slope + share * rise,
        problem.risk.floor,
    )


def _feasible_value(
    objective: Objective, program: Program, money: float, inputs: Array, switches: Array
) -> float:
    """The objective of some feasible plan. The trial caps here only help to find one."""
    problem, rows = objective.problem, np.arange(len(inputs))
    for reach in (1e1, 1e3, 1e5):
        trial = reach * np.maximum(program.size[inputs], (problem.min_order + problem.lot)[inputs])
        links = np.zeros((len(inputs), len(program.variables)))
        links[rows, inputs], links[rows, switches] = 1, -trial
        highs = Highs(replace(program, cost=-abs(program.cost)), money)
        highs.add_rows(links, np.full(len(rows), -np.inf), np.zeros(len(rows)))
        found = highs.solve(gap=0.5)
        if found.status == "optimal":
            x = np.maximum(found.values[: len(problem.inputs)], 0)
            paid = float(problem.fixed_cost[inputs] @ found.values[switches])
            return objective.score(x, paid).value
    return -np.inf


def _needed(program: Program, i: int) -> float:
    """A quantity down to which input i can fall without breaking a row, its own rules aside."""
    ours, needed = ("buy_whole_lots", "meet_the_minimum_order"), program.lower[i]
    for k in np.flatnonzero(program.column == i):
        row, weight = program.row[k], program.value[k]
        resists = program.row_lower[row] if weight > 0 else program.row_upper[row]
        if np.isfinite(resists) and program.constraints[row].parent_component().name not in ours:
            own = program.row == row
            if (program.value[own] * weight < 0).any() or program.lower[
                program.column[own]
            ].min() < 0:
                return np.inf  # what is needed depends on the other variables
            needed = max(needed, resists / weight)
    return np.inf if program.integer[i] else float(needed)


def _saturation(objective: Objective, i: int, start: float) -> float:
    """A quantity past which input i adds nothing to the objective, whatever else is bought."""
    problem, outcomes = objective.problem, objective.outcomes
    enough = past_the_peak(problem, i, start)
    if outcomes is None:
        return enough
    yields = problem.scenarios.by_output[:, i]
    if ((problem.salvage.T * yields).sum(axis=0) > problem.cost[:, i]).any():
        return np.inf
    yields = yields[:, outcomes.scenario]
    return max(enough, float((outcomes.demand[yields > 0] / yields[yields > 0]).max(initial=0)))


def marginal_profit(problem: Newsvendor, i: int, quantity: float) -> float:
    """∂π/∂x_i when only input i is bought. Buying other inputs too can only lower it."""
    x = np.zeros(len(problem.inputs))
    x[i] = quantity
    return float(profit_and_gradient(problem, x)[1][i])


def past_the_peak(problem: Newsvendor, i: int, start: float) -> float:
    """A quantity of input i alone at which profit has stopped rising, found by doubling."""
    for quantity in start * 2.0 ** np.arange(60 if problem.overage[i] >= 0 else 0):
        if marginal_profit(problem, i, quantity) <= 0:
            return float(quantity)
    return np.inf
