"""A problem's purchase model, ready for any method to build on."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import NoPlanError
from yieldvendor.models.formulations.purchases import (
    Extend,
    Model,
    add_expected_output,
    add_objective,
    add_order_caps,
    purchase_model,
)
from yieldvendor.models.problem import Newsvendor
from yieldvendor.models.profit.objective import Objective
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program, compile_model
from yieldvendor.solvers.purchasing import extension
from yieldvendor.solvers.purchasing.caps import order_caps
from yieldvendor.solvers.purchasing.diagnosis import check_feasible
from yieldvendor.solvers.purchasing.extension import Extension
from yieldvendor.solvers.purchasing.sizes import typical_sizes

FLOOR = "risk.floor"


class Purchasing:
    """The model, and its `program`, whose first columns are the purchases.

    `named` gives the rows of each limit and of each of the user's own constraints.
    """

    def __init__(self, objective: Objective, extend: Extend | None) -> None:
        self.problem: Newsvendor = objective.problem
        self.inputs = len(self.problem.inputs)
        self.model = m = purchase_model(self.problem)
        self.extension = Extension()
        if extend:
            add_expected_output(m, self.problem)
            self.extension = extension.apply(m, extend)
        self.own_constraints = self.extension.constraints
        self.own_variables = self.extension.variables
        program = compile_model(m)
        program.size[: self.inputs], self.money = typical_sizes(self.problem, program)
        self.program = self._uncapped = program.sized(program.size)
        column = {id(v): k for k, v in enumerate(program.variables)}
        self._lots, self._orders = (
            np.array([[column[id(m.buy[i])], column[id(v)]] for i, v in own.items()], dtype=int)
            .reshape(-1, 2)
            .T
            for own in (m.lots_of, m.is_ordered)
        )
        self.named = self._name_rows()
        if m.on_order:
            inputs, switches = self._orders
            caps = order_caps(objective, self.program, self.money, inputs, switches, self._explain)
            with self.extension.set_aside(m):
                add_order_caps(m, dict(zip(m.on_order, caps.tolist(), strict=True)))
            self.program = compile_model(m, self.program)

    def _name_rows(self) -> dict[str, list[int]]:
        at = {id(c): k for k, c in enumerate(self.program.constraints)}
        named: dict[str, list[int]] = {limit.name: [] for limit in self.problem.limits}
        for (name, _), constraint in self.model.keep_within.items():
            named[name].append(at[id(constraint)])
        taken = {*named, FLOOR}
        self.own_constraints = {
            f"extend.{name}" if name in taken else name: constraint
            for name, constraint in self.own_constraints.items()
        }
        return named | {name: [at[id(c)]] for name, c in self.own_constraints.items()}

    def with_objective(self, add_profit: Callable[[Model], None]) -> Program:
        """The program of a method's whole model. The purchase model is left as it was."""
        m, before = self.model, {id(part) for part in self.model.component_map().values()}
        self.complete(add_profit)
        program = compile_model(m, self.program)
        for part in [part for part in m.component_map().values() if id(part) not in before]:
            m.del_component(part)
        return program

    def complete(self, add_profit: Callable[[Model], None]) -> None:
        """Add a method's account of profit, and the objective, to the model."""
        with self.extension.set_aside(self.model):
            add_profit(self.model)
            add_objective(self.model, self.problem)

    def cap_rows(self, x: Array) -> Array:
        """The big-M rows, which come last, of the inputs that x buys."""
        inputs, _ = self._orders
        return len(self.program.constraints) - len(inputs) + np.flatnonzero(x[inputs] > 0)

    def fixed_costs(self, values: Array) -> float:
        inputs, switches = self._orders
        return float(self.problem.fixed_cost[inputs] @ values[switches])

    def cleaned(self, values: Array, whole: bool = True) -> Array:
        """The purchase model's variables, without a solver's rounding dust."""
        program = self.program
        values = values[: len(program.variables)]
        values = np.where(abs(values) < 1e-10 * program.size, 0, values)
        values = np.clip(values, program.lower, program.upper)
        if whole and program.integer.any():
            values[program.integer] = np.round(values[program.integer])
            inputs, switches = self._orders
            values[inputs] = np.maximum(values[inputs], self.problem.min_order[inputs])
            values[inputs] *= values[switches]
            inputs, lots = self._lots
            values[inputs] = self.problem.lot[inputs] * values[lots]
            self._settle_empty_orders(values)
        return values + 0.0

    def _settle_empty_orders(self, values: Array) -> None:
        """An order is open only if something is bought. Close an empty one, unless a constraint
        such as a minimum spend needs it; then buy a trace, so that its fixed cost is paid."""
        for i, switch in self._orders.T:
            if values[switch] and not values[i]:
                before = len(self.broken(values))
                values[switch] = self.program.lower[switch]
                if values[switch] or len(self.broken(values)) > before:
                    values[switch], values[i] = 1, 5e-10 * self.program.size[i]

    def broken(self, values: Array) -> list[str]:
        """The rows that these values break, judged in the user's own units."""
        program = self.program
        terms = program.value * values[program.column]
        used = program.row_sums(terms)
        allowed = 1e-7 * program.row_sums(abs(terms)) + 1e-9 * program.row_sizes(program.size)
        excess = np.maximum(program.row_lower - used, used - program.row_upper)
        return [program.constraints[k].name for k in np.flatnonzero(excess > allowed)]

    def check(self, values: Array) -> None:
        if broken := self.broken(values):
            raise NoPlanError(
                f"the solver's plan breaks {broken[0]}; the data may span too wide a range", broken
            )

    def check_feasible(self) -> None:
        """Raise an error that names the constraints in conflict, if there are any."""
        self._explain(self.program)

    def _explain(self, program: Program) -> None:
        m, at = self.model, {id(c): k for k, c in enumerate(program.constraints)}
        groups = dict(self.named)
        for i, row in (*m.buy_whole_lots.items(), *m.meet_the_minimum_order.items()):
            own = self.problem.inputs.index(i)
            lots = row.parent_component() is m.buy_whole_lots
            rule = (
                "lot"
                if lots or self.problem.lot[own] > self.problem.min_order[own]
                else "min_order"
            )
            groups.setdefault(f"{i}.{rule}", []).append(at[id(row)])
        for i, row in (
            m.buy_only_if_ordered.items()
            if len(program.constraints) > len(self._uncapped.constraints)
            else ()
        ):
            if self.problem.fixed_cost[self.problem.inputs.index(i)]:
                groups[f"{i}.fixed_cost"] = [at[id(row)]]
        blank = replace(program, cost=np.zeros(len(program.variables)))
        check_feasible(Highs(blank, self.money), groups, self.inputs)
