"""Why there is no plan: the constraints that conflict, or the input that pays for itself."""

from dataclasses import replace
from decimal import Context

import numpy as np
from pyomo.core.expr import identify_variables

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InfeasibleError, NoPlanError, UnboundedError
from yieldvendor.common.phrases import amount, listing
from yieldvendor.models.constraints import FillRate, InStock, OutputLimit
from yieldvendor.models.problem import Newsvendor
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.purchasing.model import FLOOR, Purchasing
from yieldvendor.solvers.purchasing.output_rows import OutputRows

HALVINGS = 24  # of the range in which the best level of a limit on outputs is sought
SIX_DIGITS = Context(prec=6)


def no_plan(purchasing: Purchasing, status: str) -> NoPlanError:
    """The error to raise when a method ends empty-handed. `status` is that of its last solve."""
    clock = purchasing.clock
    if clock.expired and status != "infeasible":
        cause = "interrupted" if clock.interrupted else "the time limit ran out"
        return NoPlanError(f"{cause} before a feasible plan was found")
    check_feasible(purchasing)
    if status == "infeasible" and purchasing.problem.risk.floor is not None:
        return InfeasibleError("no plan reaches the CVaR floor", [FLOOR])
    return NoPlanError(f"the solver found no plan ({status}); the data may span too wide a range")


def check_feasible(purchasing: Purchasing) -> None:
    """Raise an error that names the constraints in conflict, if there are any."""
    if purchasing.any_solution(purchasing.program).status != "infeasible":
        return
    conflict = _conflict(purchasing)
    verb = "cannot be met" if len(conflict) == 1 else "cannot be met together"
    message = f"no plan is feasible: {listing(conflict, 30)} {verb}"
    for limit in purchasing.problem.output_limits:
        if limit.name in conflict and (reachable := _reachable(purchasing, limit)):
            message += f"; {reachable}"
    raise InfeasibleError(message, conflict)


def check_attainable(problem: Newsvendor) -> None:
    """Demand that has no largest value cannot be met for certain, though it nearly can."""
    for limit in problem.output_limits:
        if isinstance(limit, FillRate | InStock) and limit.low == 1:
            top = InStock(limit.name, 1.0, np.inf, limit.output).needed(problem)
            if problem.demand[limit.output].split(1.01 * top)[1].any():
                raise InfeasibleError(
                    f"no plan is feasible: {limit.name} asks for 1, but the demand for "
                    f"'{problem.outputs[limit.output]}' has no largest value; ask for less",
                    [limit.name],
                )


def unbounded(purchasing: Purchasing, direction: Array) -> UnboundedError:
    """Blame what grows along `direction`: above all, inputs that are worth more left over."""
    problem, program = purchasing.problem, purchasing.program
    growing = abs(direction) > 1e-9 * program.size
    inputs = np.flatnonzero(growing[: purchasing.inputs])
    if (problem.overage[inputs] < 0).any():
        return salvage_pays(problem, inputs[problem.overage[inputs] < 0])
    rewarded = np.flatnonzero(growing & (purchasing.charges * direction < 0))
    if len(rewarded):
        names = [program.variables[k].name for k in rewarded]
        return UnboundedError(
            f"profit is unbounded: the added cost falls without end with {listing(names)}; "
            "give it a bound",
            names,
        )
    if not problem.actions:  # it pays in the sampled outcomes, though not in the mean
        return salvage_pays(problem, inputs)
    names = [problem.inputs[i] for i in inputs]
    return UnboundedError(
        f"profit is unbounded: the actions turn any amount of {listing(names)} into more than "
        "it costs; give an action a max, or add a limit",
        names,
    )


def salvage_pays(problem: Newsvendor, inputs: Array) -> UnboundedError:
    cost, salvage = problem.mean(problem.cost), problem.per_input(problem.salvage)
    causes = (
        f"'{problem.inputs[i]}' has a salvage value of {amount(salvage[i], problem.currency)} "
        f"for a cost of {amount(cost[i], problem.currency)}"
        for i in inputs
    )
    return UnboundedError(
        f"profit is unbounded: {listing(causes, 5)}; lower a salvage value, or add a limit",
        [problem.inputs[i] for i in inputs],
    )


def _conflict(purchasing: Purchasing) -> list[str]:
    """A deletion filter: drop each group of rows in turn, and keep it only if it matters.

    What remains cannot all hold, though it can without any one of them.
    """
    program, conflict = purchasing.output_rows.added_to(purchasing.program), []
    clock = purchasing.clock.with_grace()

    def matters(without: Program) -> bool:
        return Highs(without, purchasing.money).solve(clock).status != "infeasible"

    for name, rows in _groups(purchasing).items():
        if matters(without := program.without_rows(rows)):
            conflict.append(name)
        else:
            program = without
    for k, widest in _own_bounds(purchasing).items():
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[k], upper[k] = widest, np.inf
        if matters(without := replace(program, lower=lower, upper=upper)):
            conflict.append(f"the bounds on {program.variables[k].name}")
        else:
            program = without
    return list(dict.fromkeys(conflict + _fixed_in(purchasing, program)))


def _fixed_in(purchasing: Purchasing, program: Program) -> list[str]:
    """The variables that `extend` fixed, which Pyomo has folded into the rows that remain."""
    branched = {id(program.variables[k]) for k in purchasing.ranges}
    kept = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
    return [
        f"the fixed value of {variable.name}"
        for constraint, remains in zip(program.constraints, kept, strict=False)
        if remains
        for variable in identify_variables(constraint.expr)
        if variable.fixed and id(variable) not in branched
    ]


def _groups(purchasing: Purchasing) -> dict[str, list[int]]:
    """The rows that stand or fall together, by the name that the user knows them by."""
    problem = purchasing.problem
    groups = {name: list(rows) for name, rows in purchasing.named.items()}
    output_rows = enumerate(purchasing.output_rows.names, purchasing.program.height)
    for row, name in (*output_rows, *purchasing.rule_rows.items()):
        groups.setdefault(name, []).append(row)
    for i, row in purchasing.cap_rows.items():
        if problem.fixed_cost[i]:
            groups[f"{problem.inputs[i]}.fixed_cost"] = [row]
    return groups


def _own_bounds(purchasing: Purchasing) -> dict[int, float]:
    """The columns that `extend` bounded, each with the least value that it could otherwise take."""
    program = purchasing.program
    ours = {*purchasing.lots.integers, *purchasing.orders.integers, *purchasing.ranges}
    widest = np.where(np.arange(program.width) < purchasing.inputs, 0, -np.inf)
    bounded = np.flatnonzero((program.lower > widest) | (program.upper < np.inf))
    return {k: widest[k] for k in bounded.tolist() if k not in ours}


def _reachable(purchasing: Purchasing, limit: OutputLimit) -> str:
    """The nearest level of this limit that the others allow, found by halving."""
    problem = purchasing.problem

    def plan_with(*limits: OutputLimit) -> Array | None:
        others = tuple(other for other in problem.output_limits if other is not limit)
        rows = OutputRows(replace(problem, output_limits=(*others, *limits)))
        program = purchasing.program
        found = rows.enforce(lambda: Highs(rows.added_to(program), purchasing.money).solve())
        return None if found.values is None else found.values[: purchasing.inputs]

    x = plan_with()
    if x is None:
        return ""
    too_low = plan_with(replace(limit, high=np.inf)) is None

    def at(level: float) -> OutputLimit:
        """The side that is out of reach, moved to this level."""
        return (
            replace(limit, low=level, high=np.inf)
            if too_low
            else replace(limit, low=-np.inf, high=level)
        )

    unmet = limit.low if too_low else limit.high
    if plan_with(at(unmet)) is not None:  # each side can be met, but not both in every scenario
        return ""
    met = at(unmet).use(problem, x).used
    for _ in range(HALVINGS):
        middle = (met + unmet) / 2
        if plan_with(at(middle)) is None:
            unmet = middle
        else:
            met = middle
    # The figure will be typed back in, so rounding must not put it out of reach.
    shown = SIX_DIGITS.create_decimal(float(met))
    if plan_with(at(float(shown))) is None:
        shown = SIX_DIGITS.next_minus(shown) if too_low else SIX_DIGITS.next_plus(shown)
    extreme = "most" if too_low else "least"
    return f"the {extreme} that can be had for {limit.name} is {float(shown):.6g}"
