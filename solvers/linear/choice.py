"""Which solver runs the scenario model."""

from yieldvendor.common.errors import UnsupportedError
from yieldvendor.solvers.linear.highs import HighsSolver
from yieldvendor.solvers.linear.solver import Solver
from yieldvendor.solvers.settings import Settings


def choose_solver(settings: Settings) -> Solver:
    if settings.solver:
        raise UnsupportedError(f"there is no solver '{settings.solver}'")
    return HighsSolver(settings.solver_options, settings.log)
