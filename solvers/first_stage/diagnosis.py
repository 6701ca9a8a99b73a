"""Why there is no plan: the constraints that conflict, or the input that pays for itself."""

from contextlib import suppress
from dataclasses import replace
from decimal import Context
from itertools import compress

import numpy as np
from pyomo.core.expr import identify_variables

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InfeasibleError, NoPlanError, UnboundedError
from yieldvendor.common.phrases import amount, listing
from yieldvendor.models.problem.constraints import FillRate, InStock, OutputLimit
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.risk import FLOOR
from yieldvendor.models.problem.service_level import ServiceLevel
from yieldvendor.solvers.first_stage.extension import relaxed_limit
from yieldvendor.solvers.first_stage.lazy import LazyConstraints
from yieldvendor.solvers.first_stage.model import FirstStage
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program, Solution
from yieldvendor.solvers.search.clock import Clock
from yieldvendor.solvers.second_stage.objective import money_from_nothing

EVERY_SCENARIO = "An in_stock limit must hold in every scenario"
OVERALL = "for the overall chance of meeting demand, use service_level"
SIX_DIGITS = Context(prec=6)


def no_plan(first_stage: FirstStage, status: str) -> NoPlanError:
    """The error to raise when a method ends empty-handed. `status` is that of its last solve."""
    if first_stage.clock.expired and status != "infeasible":
        return out_of_time(first_stage.clock)
    check_feasible(first_stage)
    if status == "infeasible" and first_stage.problem.risk.floor is not None:
        return InfeasibleError("no plan reaches the CVaR floor", [FLOOR])
    return NoPlanError(f"the solver found no plan ({status}); the data may span too wide a range")


def out_of_time(clock: Clock) -> NoPlanError:
    cause = "interrupted" if clock.interrupted else "the time limit ran out"
    return NoPlanError(f"{cause} before a feasible plan was found")


def check_feasible(first_stage: FirstStage) -> None:
    """Raise an error that names the constraints in conflict, if there are any."""
    if first_stage.feasible_point(first_stage.program).status != "infeasible":
        return
    conflict = _conflict(first_stage)
    verb = "cannot be met" if len(conflict) == 1 else "cannot be met together"
    message = f"no plan is feasible: {listing(conflict, 30)} {verb}"
    nearest = []
    for limit in first_stage.problem.output_limits:
        if limit.name not in conflict or limit.stands_in:
            continue
        with suppress(NoPlanError):  # the conflict is worth reporting without the figure
            if limit in first_stage.lazy.limits and (reachable := _reachable(first_stage, limit)):
                nearest.append(reachable)
                is_min = reachable.high == np.inf
                extreme, level = ("most", reachable.low) if is_min else ("least", reachable.high)
                message += f"; the {extreme} that can be had for {limit.name} is {level:.6g}"
        if isinstance(limit, InStock) and not first_stage.problem.actions:
            message += _about_in_stock(first_stage.problem, limit)
    raise with_nearest(InfeasibleError(message, conflict), nearest)


def with_nearest(error: NoPlanError, limits: list[OutputLimit]) -> NoPlanError:
    """The error, with limits in conflict at the nearest levels that can be had."""
    vars(error)["nearest"] = limits
    return error


def _about_in_stock(problem: Newsvendor, limit: InStock) -> str:
    excess, _ = limit.excess(problem, np.zeros(len(problem.inputs)))
    barren = (excess > 0) & ~problem.scenarios.of_output(limit.output).any(axis=0)
    if barren.any():
        name = problem.scenarios.names[barren.argmax()]
        return f". {EVERY_SCENARIO}, and in scenario '{name}' nothing is delivered; {OVERALL}"
    return f". {EVERY_SCENARIO}, so in the worst draw; {OVERALL}" if problem.random_yield else ""


def check_attainable(problem: Newsvendor) -> None:
    """Demand that has no largest value cannot be met for certain, though it nearly can."""
    for limit in problem.limits_of(FillRate, InStock, ServiceLevel):
        if limit.low == 1:
            top = InStock(limit.name, 1.0, np.inf, limit.output).needed(problem)
            if problem.demand[limit.output].split(1.01 * top)[1].any():
                raise InfeasibleError(
                    f"no plan is feasible: {limit.name} asks for 1, but the demand for "
                    f"'{problem.outputs[limit.output]}' has no largest value; ask for less",
                    [limit.name],
                )


def unbounded(first_stage: FirstStage, direction: Array) -> UnboundedError:
    """Blame what grows along `direction`: above all, inputs that are worth more left over."""
    problem, program = first_stage.problem, first_stage.program
    growing = abs(direction) > 1e-9 * program.size
    inputs = np.flatnonzero(growing[: first_stage.columns.inputs])
    if (problem.overage[inputs] < 0).any():
        return salvage_pays(problem, inputs[problem.overage[inputs] < 0])
    rewarded = np.flatnonzero(growing & (first_stage.columns.charges * direction < 0))
    if len(rewarded):
        names = [program.variables[k].name for k in rewarded]
        return UnboundedError(
            f"profit is unbounded: the added cost falls without end with {listing(names)}; "
            "give it a bound",
            names,
        )
    if problem.actions and not len(inputs):
        cycle = growing[first_stage.columns.levels].reshape(-1, len(problem.actions))
        return money_from_nothing(list(compress(problem.actions.names, cycle.sum(axis=0))))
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


def _conflict(first_stage: FirstStage) -> list[str]:
    """A deletion filter: drop each group of rows in turn, and keep it only if it matters.

    What remains cannot all hold, though it can without any one of them.
    """
    program, conflict = first_stage.lazy.added_to(first_stage.program), []
    clock, money = first_stage.clock.with_grace(), first_stage.scale.money

    def matters(without: Program) -> bool:
        return clock.expired or Highs(without, money).solve(clock).status != "infeasible"

    for name, rows in _groups(first_stage).items():
        if matters(without := program.without_rows(rows)):
            conflict.append(name)
        else:
            program = without
    for k, widest in _user_bounds(first_stage).items():
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[k], upper[k] = widest, np.inf
        if matters(without := replace(program, lower=lower, upper=upper)):
            conflict.append(f"the bounds on {program.variables[k].name}")
        else:
            program = without
    return list(dict.fromkeys(conflict + _fixed_in(first_stage, program)))


def _fixed_in(first_stage: FirstStage, program: Program) -> list[str]:
    """The variables that `extend` fixed, which Pyomo has folded into the rows that remain."""
    branched = {id(program.variables[k]) for k in first_stage.ranges}
    kept = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
    return [
        f"the fixed value of {variable.name}"
        for constraint, remains in zip(program.constraints, kept, strict=False)
        if remains
        for variable in identify_variables(constraint.expr)
        if variable.fixed and id(variable) not in branched
    ]


def _groups(first_stage: FirstStage) -> dict[str, list[int]]:
    """The rows that stand or fall together, by the name that the user knows them by."""
    problem = first_stage.problem
    groups = {name: list(rows) for name, rows in first_stage.rows.limits.items()}
    lazy = enumerate(first_stage.lazy.names, first_stage.program.height)
    for row, name in (*lazy, *first_stage.rows.rules.items()):
        groups.setdefault(name, []).append(row)
    for i, row in first_stage.cap_rows.items():
        if problem.fixed_cost[i]:
            groups[f"{problem.inputs[i]}.fixed_cost"] = [row]
    return groups


def _user_bounds(first_stage: FirstStage) -> dict[int, float]:
    """The columns that `extend` bounded, each with the least value that it could otherwise take."""
    program, columns = first_stage.program, first_stage.columns
    integers = {*columns.lots.integers, *columns.orders.integers, *first_stage.ranges}
    ours = integers | set(columns.in_cuts[columns.inputs :])
    widest = np.where(np.arange(program.width) < columns.inputs, 0, -np.inf)
    bounded = np.flatnonzero((program.lower > widest) | (program.upper < np.inf))
    theirs = (k for k in bounded.tolist() if k not in ours)
    return {k: widest[k] for k in theirs if not relaxed_limit(program.variables[k])}


def _most_service(first_stage: FirstStage, limit: OutputLimit) -> OutputLimit | None:
    """With tied actions, the mean of the cases' shares can be maximised directly."""
    lazy, program = first_stage.lazy, first_stage.program
    target = program.height + lazy.names.index(limit.name)
    service = np.zeros(program.width)
    service[first_stage.columns.shares[limit.name]] = first_stage.objective.cases.probability

    def solve() -> Solution:
        whole = replace(lazy.added_to(program).without_rows([target]), cost=service)
        return Highs(whole, 1).solve(first_stage.clock.with_grace(), 1e-6)

    found = lazy.enforce(solve)
    if found.status != "optimal":
        return None
    return replace(limit, low=np.floor(1e5 * found.objective - 0.01) / 1e5)


def _reachable(first_stage: FirstStage, limit: OutputLimit) -> OutputLimit | None:
    """This limit at the nearest level that the others allow, found by halving."""

    if limit.name in first_stage.columns.shares:
        return _most_service(first_stage, limit)

    def plan_with(*limits: OutputLimit) -> Array | None:
        others = [other for other in first_stage.lazy.limits if other is not limit]
        objective, columns = first_stage.objective, first_stage.columns
        rows = LazyConstraints(objective, [*others, *limits], columns, first_stage.clock)
        found = replace(first_stage, lazy=rows).feasible_point(first_stage.program)
        if found.values is None and found.status != "infeasible":
            raise NoPlanError("the solver could not tell")
        return found.values

    x = plan_with()
    if x is None:
        return None
    too_low = plan_with(replace(limit, high=np.inf)) is None

    def at(level: float) -> OutputLimit:
        """The side that is out of reach, moved to this level."""
        low, high = (level, np.inf) if too_low else (-np.inf, level)
        return replace(limit, low=low, high=high)

    unmet = limit.low if too_low else limit.high
    if plan_with(at(unmet)) is not None:  # each side can be met, but not both in every scenario
        return None
    met = at(unmet).activity(first_stage.problem, first_stage.purchases(x)).used
    nothing = 1e-18 * abs(unmet - met)
    while abs(unmet - met) > max(1e-7 * abs(met), nothing):
        middle = (met + unmet) / 2
        if plan_with(at(middle)) is None:
            unmet = middle
        else:
            met = middle
    # The figure will be typed back in, so rounding must not put it out of reach.
    shown = SIX_DIGITS.create_decimal(float(met))
    if plan_with(at(float(shown))) is None:
        shown = SIX_DIGITS.next_minus(shown) if too_low else SIX_DIGITS.next_plus(shown)
    return at(float(shown))
