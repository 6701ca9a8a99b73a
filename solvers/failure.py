"""The error to raise when a method ends without a plan."""

from yieldvendor.common.errors import InfeasibleError, NoPlanError
from yieldvendor.solvers.purchasing.model import FLOOR, Purchasing
from yieldvendor.solvers.settings import Clock


def no_plan(purchasing: Purchasing, status: str, clock: Clock) -> NoPlanError:
    """`status` is that of the last LP or MILP."""
    if clock.expired and status != "infeasible":
        cause = "interrupted" if clock.interrupted else "the time limit ran out"
        return NoPlanError(f"{cause} before a feasible plan was found")
    purchasing.check_feasible()
    if status == "infeasible" and purchasing.problem.risk.floor is not None:
        return InfeasibleError("no plan reaches the CVaR floor", [FLOOR])
    return NoPlanError(f"HiGHS found no plan ({status}); the data may span too wide a range")
