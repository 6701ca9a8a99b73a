"""Building the first stage: the Pyomo model, the user's additions, the scale and the big Ms."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array
from yieldvendor.models.extensive_form import add_levels, add_supply
from yieldvendor.models.first_stage import Extend, Model, add_order_caps, first_stage_model
from yieldvendor.models.problem.constraints import FillRate
from yieldvendor.models.problem.risk import FLOOR
from yieldvendor.models.problem.service_level import ServiceLevel
from yieldvendor.models.pyomo_parts.model_data import Block, ModelData
from yieldvendor.solvers.first_stage.big_m import order_caps
from yieldvendor.solvers.first_stage.columns import Columns, IntegerColumns
from yieldvendor.solvers.first_stage.extension import Extension, apply, prepared, relaxed_limit
from yieldvendor.solvers.first_stage.lazy import LazyConstraints
from yieldvendor.solvers.first_stage.model import FirstStage, Ranges, RowNames, collector_paused
from yieldvendor.solvers.first_stage.scale import ScaleFactors, typical_scale
from yieldvendor.solvers.linear.conversion import as_weights, columns_of, compile_model
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.proof.tolerances import BIG_M, FAR
from yieldvendor.solvers.search.clock import Clock
from yieldvendor.solvers.second_stage.objective import Objective


def build_first_stage(
    objective: Objective,
    extend: Extend | None,
    clock: Clock | None = None,
    ranges: Ranges | None = None,
    scale: ScaleFactors | None = None,
    big_m: float = BIG_M,
    params: Block | None = None,
) -> FirstStage:
    """A row whose M is over `big_m` times its other terms is left out, for branching to enforce."""
    problem = objective.problem
    with collector_paused():
        m, extension = _model(objective, ModelData(problem, params, objective.outcomes), extend)
        _narrow(m, ranges or {})
        program = compile_model(m)
        columns = _columns(m, objective, program, extension)
    rows = _row_names(m, objective, program, extension)
    unwritten = [limit for limit in problem.output_limits if limit.name not in rows.limits]
    lazy = LazyConstraints(objective, unwritten, columns, clock := clock or Clock())
    # What buying nothing breaks shows what is forced, and so has a part in the scale.
    forcing = program if objective.tied else lazy.added_to(program)
    scale = scale or typical_scale(problem, forcing, columns.charges, columns.available)
    lazy.add_broken(FAR * scale.columns)
    size = np.where(program.integer, np.maximum(scale.columns, 1), scale.columns)
    program = replace(program, size=size)
    deferred_rows = _big_m_rows(program, rows, big_m)
    first_stage = FirstStage(
        objective=objective,
        clock=clock,
        ranges=ranges or {},
        model=m,
        extension=extension,
        as_written=program,
        program=program.without_rows(list(deferred_rows)),
        columns=columns,
        rows=rows,
        deferred_rows=deferred_rows,
        deferred_orders=np.zeros(len(columns.orders.inputs), dtype=bool),
        cap_rows={},
        lazy=lazy,
        scale=scale,
    )
    return _with_order_caps(first_stage, big_m) if len(columns.orders.inputs) else first_stage


def _model(objective: Objective, d: ModelData, extend: Extend | None) -> tuple[Model, Extension]:
    """Tied actions bring their levels, what they make available, and the limits on that."""
    m = first_stage_model(d)
    if objective.tied:
        add_levels(m, d)
    extension = Extension() if extend is None else apply(prepared(m, d), extend)
    if objective.tied:
        with extension.set_aside(m):
            add_supply(m, d)
            spanning = [*d.limits(FillRate), *d.limits(ServiceLevel)]
            m.service_share = pyo.Var(spanning, range(len(d.cases)))
    return m, extension


def _narrow(m: Model, ranges: Ranges) -> None:
    variables = list(m.component_data_objects(pyo.Var)) if ranges else []
    for column, (low, high) in ranges.items():
        variables[column].bounds = low, high
        if low == high:  # Pyomo then works out M · (1 − z) exactly
            variables[column].fix(low)


def _columns(m: Model, objective: Objective, program: Program, extension: Extension) -> Columns:
    column = columns_of(program)

    def places(variables: Any) -> Array:
        return np.array([column[id(variable)] for variable in variables.values()], dtype=int)

    def paired(integers: Any) -> IntegerColumns:
        return IntegerColumns(places({i: m.buy[i] for i in integers}), places(integers))

    charges, constant = as_weights(m.fixed_costs_paid + extension.cost, "add_cost", column)
    levels = available = np.zeros((0, len(m.outputs)), dtype=int)
    shares: dict[str, Array] = {}
    if objective.tied:
        levels, available, of_limits = map(places, (m.level, m.available, m.service_share))
        names = dict.fromkeys(name for name, _ in m.service_share)
        shares = dict(zip(names, of_limits.reshape(-1, len(objective.cases)), strict=True))
    rules = paired(m.lots_of), paired(m.is_ordered)
    available = available.reshape(-1, len(m.outputs))
    return Columns(len(m.inputs), *rules, charges, constant, levels, available, shares)


def _row_names(m: Model, objective: Objective, program: Program, extension: Extension) -> RowNames:
    problem = objective.problem
    row = {id(constraint): k for k, constraint in enumerate(program.constraints)}
    limits: dict[str, list[int]] = {limit.name: [] for limit in problem.limits}
    by_scenario = (m.make_within, m.stay_in_stock, m.use_within) if objective.tied else ()
    for family in (m.keep_within, *by_scenario):
        for (name, _), constraint in family.items():
            limits.setdefault(name, []).append(row[id(constraint)])

    taken = {*limits, *(limit.name for limit in problem.output_limits), FLOOR}
    user_constraints = {}
    for name, constraint in extension.constraints.items():
        if limit_name := relaxed_limit(constraint):
            limits.setdefault(limit_name, []).append(row[id(constraint)])
        else:
            user_constraints[f"extend.{name}" if name in taken else name] = constraint
    limits |= {name: [row[id(constraint)]] for name, constraint in user_constraints.items()}

    rules = {row[id(constraint)]: f"{i}.lot" for i, constraint in m.buy_whole_lots.items()}
    for i, constraint in m.meet_the_minimum_order.items():
        k = m.inputs.ord(i) - 1
        rule = "lot" if problem.lot[k] > problem.min_order[k] else "min_order"
        rules[row[id(constraint)]] = f"{i}.{rule}"
    return RowNames(limits, user_constraints, rules)


def _big_m_rows(program: Program, rows: RowNames, big_m: float) -> dict[int, list[int]]:
    user_rows = [rows.limits[name][0] for name in rows.user_constraints]
    matrix = program.matrix.where(np.isin(program.matrix.row, user_rows))
    integer = program.integer[matrix.column]
    # The yardstick is the largest continuous term, or in a row of integers the smallest term.
    yardstick = matrix.where(~integer).largest_terms(program.size)
    yardstick = np.where(yardstick > 0, yardstick, matrix.smallest_terms(program.size))
    big = matrix.where(integer & (abs(matrix.value) > big_m * yardstick[matrix.row]))
    found: dict[int, list[int]] = {}
    for row, column in zip(big.row.tolist(), big.column.tolist(), strict=True):
        found.setdefault(row, []).append(column)
    return found


def _with_order_caps(first_stage: FirstStage, big_m: float) -> FirstStage:
    program, m = first_stage.program, first_stage.model
    inputs, switches = first_stage.columns.orders
    is_open, is_closed = program.lower[switches] == 1, program.upper[switches] == 0
    caps = np.where(is_closed, 0, np.where(is_open, np.inf, order_caps(first_stage)))
    written = np.isfinite(caps) & (caps <= big_m * program.size[inputs])
    names = [first_stage.problem.inputs[i] for i in inputs[written]]
    with first_stage.extension.set_aside(m):
        add_order_caps(m, dict(zip(names, caps[written].tolist(), strict=True)))
    capped = compile_model(m, program)
    rows = dict(zip(inputs[written].tolist(), range(program.height, capped.height), strict=True))
    return replace(first_stage, program=capped, deferred_orders=~written & ~is_open, cap_rows=rows)
