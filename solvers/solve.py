"""Choosing a method, running it, and checking and labelling what it finds."""

from dataclasses import replace
from typing import Unpack

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from yieldvendor.common.errors import InfeasibleError, NoPlanError
from yieldvendor.common.phrases import amount
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.objective import Objective, Score
from yieldvendor.solvers import nlp, saa, theorem2
from yieldvendor.solvers.answer import Answer, relative_gap
from yieldvendor.solvers.check import limit_columns, limit_uses
from yieldvendor.solvers.cuts import search as cuts
from yieldvendor.solvers.cuts.master import FAR
from yieldvendor.solvers.plan import Plan, Status, as_series
from yieldvendor.solvers.purchasing.model import FLOOR, Purchasing
from yieldvendor.solvers.settings import Clock, Settings, Tuning

SMALL_LP = 20_000  # coefficients: `auto` means saa up to here, and cuts beyond
SOLVERS = {"saa": saa.solve, "cuts": cuts.solve, "nlp": nlp.solve, "theorem2": theorem2.solve}


def solve(problem: Newsvendor, method: str = "auto", **options: Unpack[Tuning]) -> Plan:
    """Find the best plan. docs/reference.md lists the methods and options.

    Raises InfeasibleError or UnboundedError if there is none, and UnsupportedError if the method
    cannot take the problem. Ctrl-C returns the best plan so far.
    """
    settings = Settings(method, **options)
    clock = Clock(settings.time_limit)
    with clock.catching_interrupts():
        return solve_with(problem, settings, clock)


def solve_with(problem: Newsvendor, settings: Settings, clock: Clock | None = None) -> Plan:
    return solve_for(Objective.of(problem, settings.seed), settings, clock)


def solve_for(objective: Objective, settings: Settings, clock: Clock | None = None) -> Plan:
    method = _method(objective, settings)
    clock = clock or Clock(settings.time_limit)
    if method == "saa" and settings.method == "auto" and not settings.fixed_points:
        try:
            plan = _run(objective, replace(settings, method=method), clock)
            if plan.status is not Status.FEASIBLE:
                return plan
        except NoPlanError as error:
            if error.status != "failed":
                raise
        method = "cuts"  # its small LP copes better with numbers of very different sizes
    return _run(objective, replace(settings, method=method), clock)


def _run(objective: Objective, settings: Settings, clock: Clock) -> Plan:
    purchasing = Purchasing(objective, settings.extend)
    try:
        answer = SOLVERS[settings.method](purchasing, objective, settings, clock)
    except InfeasibleError as error:
        if error.names == (FLOOR,):
            raise _floor_out_of_reach(objective, settings) from None
        raise
    purchasing.check(answer.best.values)
    return _plan(purchasing, objective, answer, settings, clock)


def _method(objective: Objective, settings: Settings) -> str:
    if settings.method == "auto":
        return "saa" if saa.size(objective, settings.fixed_points) <= SMALL_LP else "cuts"
    if settings.method == "saa":
        saa.check_size(objective, settings.fixed_points)
    if settings.method == "nlp":
        nlp.check(objective.problem)
    if settings.method == "theorem2":
        theorem2.check(objective.problem, settings)
    return settings.method


def _floor_out_of_reach(objective: Objective, settings: Settings) -> InfeasibleError:
    problem = objective.problem
    safest = solve_for(
        objective.with_risk(weight=1.0, floor=None), replace(settings, method="cuts")
    )
    return InfeasibleError(
        f"no plan reaches the floor of {amount(problem.risk.floor or 0, problem.currency)}: "
        f"the best {problem.risk.label} that can be had is "
        f"{amount(safest.objective, problem.currency)}",
        [FLOOR],
    )


def _plan(
    purchasing: Purchasing, objective: Objective, answer: Answer, settings: Settings, clock: Clock
) -> Plan:
    problem, values, score = objective.problem, answer.best.values, answer.best.score
    warnings = [*problem.warnings, *answer.remarks]
    gap = relative_gap(purchasing, score, answer.bound)
    if gap < -1e-5:
        warnings.append("the solver's bound fell below its own plan, so nothing is proven")
        gap = np.inf
    if ((score.x > FAR * purchasing.program.size[: len(score.x)]) & (problem.overage == 0)).any():
        warnings.append("an input's salvage value equals its cost, and more of it may always pay")
        gap = np.inf  # so far out, the slope is below what HiGHS can tell from 0
    proven = bool(np.isfinite(gap))
    status = Status.OPTIMAL if gap <= settings.tolerance else Status.FEASIBLE
    if status is Status.FEASIBLE and clock.expired:
        status = Status.INTERRUPTED if clock.interrupted else Status.TIME_LIMIT
    for variable, value in zip(purchasing.program.variables, values.tolist(), strict=True):
        variable.set_value(value, skip_validation=True)
    own = {name: variable.value for name, variable in purchasing.own_variables.items()}
    sampled = problem.random_yield or (objective.outcomes and not objective.outcomes.exact)
    return Plan(
        problem=problem,
        status=status,
        method=settings.method,
        purchases=as_series(problem, np.array([float(f"{q:.13g}") for q in score.x]), "purchases"),
        expected_profit=score.mean,
        objective=answer.objective if objective.outcomes is None else score.value,
        bound=float(max(answer.bound, score.value)) if proven else None,
        gap=max(gap, 0.0) if proven else None,
        bound_scope="sample" if sampled else "exact",
        limits=_limits(purchasing, score, answer, settings.tolerance),
        reduced_costs=as_series(problem, answer.prices.reduced, "reduced_costs"),
        variables=pd.Series(own, dtype=float, name="value").rename_axis("variable"),
        seconds=clock.seconds,
        seed=settings.seed,
        notes=tuple(_notes(purchasing, objective, score, settings)),
        warnings=tuple(warnings),
    )


def _limits(purchasing: Purchasing, score: Score, answer: Answer, tolerance: float) -> pd.DataFrame:
    uses, program = limit_uses(purchasing.problem, score.x), purchasing.program
    sizes = [abs(used) for used, _, _ in uses.values()]
    for name, row in purchasing.own_constraints.items():
        low, high = -np.inf if row.lb is None else row.lb, np.inf if row.ub is None else row.ub
        uses[name] = pyo.value(row.body), low, high
    rows = [purchasing.named[name][0] for name in purchasing.own_constraints]
    sizes += program.row_sizes(program.size)[rows].tolist()  # their terms may cancel to about 0
    if (floor := purchasing.problem.risk.floor) is not None:
        uses[FLOOR] = score.risk, floor, np.inf
        sizes.append(purchasing.money)
    columns = limit_columns(uses, size := np.array(sizes))
    slack, price = columns["slack"], np.array([answer.prices.shadow[name] for name in uses])
    # The master LP can lean on a limit that the plan is clear of, though only within the gap.
    idle = (slack > 0.01 * size) & (
        abs(price) * np.nan_to_num(slack, posinf=0) <= tolerance * abs(score.value)
    )
    columns["shadow_price"] = np.where(idle, 0.0, price)
    return pd.DataFrame(columns, pd.Index(list(uses), name="limit"))


def _notes(
    purchasing: Purchasing, objective: Objective, score: Score, settings: Settings
) -> list[str]:
    problem, risk, notes = objective.problem, objective.problem.risk, []
    if objective.outcomes:
        notes.append(
            f"Objective {amount(score.value, problem.currency)} = {1 - risk.weight:.4g} × mean + "
            f"{risk.weight:.4g} × {risk.label}, which is {amount(score.risk, problem.currency)} "
            f"over {objective.outcomes.description}."
        )
        if not objective.outcomes.exact:
            notes.append(
                "Risk and the bound hold for that sample; `validate` tests the plan afresh."
            )
    if problem.random_yield:
        notes.append(
            f"Profit and the bound hold for {len(problem.scenarios):,} sampled yield scenarios "
            f"(seed {problem.random_yield.seed}); `validate` tests the plan afresh."
        )
    if settings.sampled and settings.method in ("saa", "cuts"):
        notes.append("Sampled demand proves no bound; `validate` estimates the gap.")
    if purchasing.program.integer.any():
        notes.append("Shadow prices and reduced costs come from the LP with the integers fixed.")
    if len(problem.cost) > 1 and any(limit.on_cost for limit in problem.limits):
        most = (problem.cost @ score.x).max() + problem.fixed_costs_of(score.x)
        notes.append(
            "Limits on cost apply to expected cost; in the dearest scenario this plan spends "
            f"{amount(most, problem.currency)}."
        )
    return notes
