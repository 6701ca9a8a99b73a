"""What given purchases make, sell, leave over and fall short of, after the best actions."""

from dataclasses import dataclass

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.models.profit import expected_sales, output
from yieldvendor.solvers.objective import Objective
from yieldvendor.solvers.outcome_profit import take_actions

VOLUMES = ("made", "available", "demand", "sales", "leftovers", "shortages")


@dataclass(frozen=True, eq=False)
class Volumes:
    """Means within each scenario. `cells` are [s, j], and hold the volumes and `revenue`.

    `made` is stock and yield. `available`, which only actions bring, is what then meets demand.
    `earnings` are before the cost of the purchases. `weights` are the scenarios' probabilities,
    or their shares of a sample of outcomes, in which case one that has no outcome holds NaN.
    """

    cells: dict[str, Array]
    earnings: Array
    weights: Array

    def mean(self, name: str) -> Array:
        return self.weights @ np.nan_to_num(self.cells[name])


def volumes_of(objective: Objective, x: Array) -> Volumes:
    problem, outcomes = objective.problem, objective.outcomes
    made = output(problem, x)
    available, weights = made, problem.scenarios.probability
    action_costs = np.zeros(len(weights))
    if problem.actions and outcomes:
        taken = take_actions(outcomes, x)
        available = outcomes.mean_by_scenario(taken.available)
        action_costs = outcomes.mean_by_scenario(taken.cost[None])[0]
    if problem.actions and outcomes and outcomes.demand is not None:
        demand = outcomes.mean_by_scenario(outcomes.demand)
        sales = outcomes.mean_by_scenario(np.minimum(outcomes.demand, taken.available))
        weights = np.bincount(outcomes.scenario, outcomes.probability, len(weights))
    else:
        demand = np.broadcast_to(problem.mean_demand.T, made.shape)
        sales = expected_sales(problem, available)

    cells = {
        "made": made.T,
        "available": available.T,
        "demand": demand.T,
        "sales": sales.T,
        "leftovers": np.maximum(available - sales, 0).T,
        "shortages": np.maximum(demand - sales, 0).T,
        "revenue": problem.price * sales.T,
    }
    if not problem.actions:
        del cells["available"]
    worth = cells["revenue"] + problem.salvage * cells["leftovers"]
    worth -= problem.penalty * cells["shortages"]
    return Volumes(cells, worth.sum(axis=1) - action_costs, weights)
