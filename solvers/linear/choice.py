"""Which solver runs the scenario model."""

from yieldvendor.solvers.linear.highs import HighsSolver
from yieldvendor.solvers.linear.solver import Solver
from yieldvendor.solvers.linear.through_pyomo import PyomoSolver
from yieldvendor.solvers.settings import Settings


def choose_solver(settings: Settings) -> Solver:
    if settings.solver:
        return PyomoSolver(settings.solver, settings.solver_options, settings.log)
    return HighsSolver(settings.solver_options, settings.log)
