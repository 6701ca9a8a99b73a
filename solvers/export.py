"""The scenario model as a plain Pyomo model."""

from dataclasses import replace
from typing import Unpack

import numpy as np

from yieldvendor.models.formulations.purchases import Model
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.objective import Objective
from yieldvendor.solvers import saa
from yieldvendor.solvers.purchasing.model import Purchasing
from yieldvendor.solvers.settings import Settings, Tuning
from yieldvendor.solvers.solve import solve_for


def build_model(problem: Newsvendor, **options: Unpack[Tuning]) -> Model:
    """The `saa` model as a ConcreteModel in the problem's own units, for any Pyomo solver.

    Demand is on `points` points: by default 1,000, or fewer if there are many scenarios.
    """
    settings = Settings(**options)
    objective = Objective.of(problem, settings.seed)
    room = 200_000 // (len(problem.scenarios) * len(problem.outputs))
    settings = replace(settings, points=settings.fixed_points or int(np.clip(room, 200, 1000)))
    saa.check_size(objective, settings.points)
    approximation = saa.Approximation(objective, settings)
    if approximation.slopes is not None:  # exponential utility needs tangents near the optimum
        x = solve_for(objective, replace(settings, method="cuts")).purchases.to_numpy()
        for _ in range(5):
            approximation.refine(x)
    purchasing = Purchasing(objective, settings.extend)
    purchasing.complete(approximation.add_to)
    return purchasing.model
