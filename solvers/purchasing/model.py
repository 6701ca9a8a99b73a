"""A problem's purchase model, ready for any method to build on."""

import gc
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from yieldvendor.common.arrays import Array
from yieldvendor.models.formulations.purchases import (
    Extend,
    Model,
    add_expected_output,
    add_objective,
    add_order_caps,
    add_other_costs,
    purchase_model,
)
from yieldvendor.solvers.clock import Clock
from yieldvendor.solvers.linear.from_pyomo import as_weights, columns_of, compile_model
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program
from yieldvendor.solvers.linear.solver import Solution, near_limits_first
from yieldvendor.solvers.objective import Objective
from yieldvendor.solvers.purchasing import extension
from yieldvendor.solvers.purchasing.caps import order_caps
from yieldvendor.solvers.purchasing.extension import Extension
from yieldvendor.solvers.purchasing.output_rows import OutputRows
from yieldvendor.solvers.purchasing.sizes import Sizes, typical_sizes
from yieldvendor.solvers.tolerances import (
    ALLOWED_IN_A_SEARCH,
    BIG_M,
    BINARY_NOISE,
    DIGITS,
    DUST,
    FAR,
)

FLOOR = "risk.floor"
TRACE = 5e-10  # of a typical purchase: what an order holds if it is open only for its fixed cost

Ranges = Mapping[int, tuple[float, float]]  # narrower bounds on some integer variables, by column


class Switched(NamedTuple):
    """The columns of some inputs, and of the integer variable that goes with each."""

    inputs: Array
    integers: Array


class Purchasing:
    """The Pyomo `model`, and the `program` that solvers get, whose first columns are purchases.

    A row with a big M is left out of the program, and `deferred_rows` has the integer variables
    that `branching.py` must fix to bring it back. So does `deferred_orders`, for an order's cap.
    `named` has the rows of each limit and of each of the user's own constraints.
    """

    def __init__(
        self,
        objective: Objective,
        extend: Extend | None,
        clock: Clock | None = None,
        ranges: Ranges | None = None,
        sizes: Sizes | None = None,
        big_m: float = BIG_M,
    ) -> None:
        self.objective, self.problem = objective, objective.problem
        self.inputs = len(self.problem.inputs)
        self.clock = clock or Clock()
        self.ranges = ranges or {}
        with _collector_paused():
            self.model = purchase_model(self.problem)
            self.extension = self._extend(extend)
            self._read(sizes)
        self._name_rows()
        self.deferred_rows = self._big_m_rows(big_m)
        self.program: Program = self.as_written.without_rows(list(self.deferred_rows))
        self.output_rows: OutputRows = OutputRows(self.problem)
        if self.problem.output_limits:
            self.output_rows.add_broken(np.zeros(self.inputs))
            self.output_rows.add_broken(FAR * self.program.size[: self.inputs])
        self.deferred_orders = np.zeros(len(self.orders.inputs), dtype=bool)
        self.cap_rows: dict[int, int] = {}  # by input
        if len(self.orders.inputs):
            self._cap_orders(big_m)

    @property
    def money(self) -> float:
        return self.sizes.money

    @property
    def rules_alone(self) -> bool:
        """Whether every integer variable is a purchasing rule's, and none the user's own."""
        ours = len(self.lots.integers) + len(self.orders.integers)
        return bool(ours == self.program.integer.sum())

    def complete(self, add_profit: Callable[[Model], None]) -> None:
        """Add a method's account of profit, and the objective, to the model."""
        with self.extension.set_aside(self.model):
            add_other_costs(self.model, self.extension.cost)
            add_profit(self.model)
            add_objective(self.model, self.problem)

    def with_objective(self, add_profit: Callable[[Model], None]) -> Program:
        """The program of a method's whole model. The purchase model is left as it was."""
        m = self.model
        before = {id(part) for part in m.component_map().values()}
        with _collector_paused():
            self.complete(add_profit)
            program = compile_model(m, self.program)
        for part in [part for part in m.component_map().values() if id(part) not in before]:
            m.del_component(part)
        return program

    def other_costs(self, values: Array) -> float:
        """Fixed costs, and those that the user added."""
        return float(self.charges @ values[: len(self.charges)] + self.constant_charge)

    def traces(self, x: Array) -> Array:
        """The inputs of which x holds a trace, which stands for an order with nothing in it."""
        inputs = self.orders.inputs
        trace = TRACE * self.program.size[inputs]
        return inputs[np.isclose(x[inputs], trace, rtol=1e-9, atol=0)]

    def any_solution(self, program: Program, clock: Clock | None = None) -> Solution:
        """A point of this program that keeps the limits on outputs too. It need not be the best."""
        rows = self.output_rows
        clock = clock or self.clock.with_grace()

        def solve(program: Program) -> Solution:
            return Highs(program, self.money).solve(clock, gap=0.5)

        return rows.enforce(lambda: near_limits_first(solve, rows.added_to(program)))

    def cleaned(self, values: Array, whole: bool = True) -> Array:
        """The purchase model's variables, without a solver's rounding."""
        program = self.program
        values = np.clip(values[: program.width], program.lower, program.upper)
        dust = (abs(values) < DUST * program.size) & (values != 0)
        if dust.any():
            swept = np.where(dust, 0, values)
            values = swept if self._count_broken(swept) <= self._count_broken(values) else values
        if whole and program.integer.any():
            self._follow_the_rules(values)
        return _without_noise(values)

    def _extend(self, extend: Extend | None) -> Extension:
        if extend is None:
            added = Extension()
        else:
            add_expected_output(self.model, self.problem)
            added = extension.apply(self.model, extend)
        variables = list(self.model.component_data_objects(pyo.Var)) if self.ranges else []
        for column, (low, high) in self.ranges.items():
            variables[column].bounds = low, high
            if low == high:  # Pyomo then works out M · (1 − z) exactly
                variables[column].fix(low)
        return added

    def _read(self, sizes: Sizes | None) -> None:
        m, program = self.model, compile_model(self.model)
        column = columns_of(program)
        self.lots, self.orders = (
            Switched(
                np.array([column[id(m.buy[i])] for i in own], dtype=int),
                np.array([column[id(variable)] for variable in own.values()], dtype=int),
            )
            for own in (m.lots_of, m.is_ordered)
        )
        other_costs = m.fixed_costs_paid + self.extension.cost
        self.charges, self.constant_charge = as_weights(other_costs, "add_cost", column)
        self.sizes = sizes or typical_sizes(self.problem, program, self.charges)
        size = np.where(program.integer, np.maximum(self.sizes.columns, 1), self.sizes.columns)
        self.as_written = replace(program, size=size)

    def _name_rows(self) -> None:
        m, problem = self.model, self.problem
        row = {id(constraint): k for k, constraint in enumerate(self.as_written.constraints)}
        self.named: dict[str, list[int]] = {limit.name: [] for limit in problem.limits}
        for (name, _), constraint in m.keep_within.items():
            self.named[name].append(row[id(constraint)])
        taken = {*self.named, *(limit.name for limit in problem.output_limits), FLOOR}
        self.own_constraints = {
            f"extend.{name}" if name in taken else name: constraint
            for name, constraint in self.extension.constraints.items()
        }
        self.named |= {name: [row[id(own)]] for name, own in self.own_constraints.items()}
        self.rule_rows = {row[id(own)]: f"{i}.lot" for i, own in m.buy_whole_lots.items()}
        for i, own in m.meet_the_minimum_order.items():
            k = m.inputs.ord(i) - 1
            rule = "lot" if problem.lot[k] > problem.min_order[k] else "min_order"
            self.rule_rows[row[id(own)]] = f"{i}.{rule}"

    def _big_m_rows(self, big_m: float) -> dict[int, list[int]]:
        program = self.as_written
        own = np.isin(program.matrix.row, [self.named[name][0] for name in self.own_constraints])
        matrix = program.matrix.where(own)
        integer = program.integer[matrix.column]
        # The yardstick is the largest continuous term, or in a row of integers the smallest term.
        yardstick = matrix.where(~integer).largest_terms(program.size)
        yardstick = np.where(yardstick > 0, yardstick, matrix.smallest_terms(program.size))
        big = matrix.where(integer & (abs(matrix.value) > big_m * yardstick[matrix.row]))
        rows: dict[int, list[int]] = {}
        for row, column in zip(big.row.tolist(), big.column.tolist(), strict=True):
            rows.setdefault(row, []).append(column)
        return rows

    def _cap_orders(self, big_m: float) -> None:
        program, (inputs, switches) = self.program, self.orders
        is_open, is_closed = program.lower[switches] == 1, program.upper[switches] == 0
        caps = np.where(is_closed, 0, np.where(is_open, np.inf, order_caps(self)))
        written = np.isfinite(caps) & (caps <= big_m * program.size[inputs])
        self.deferred_orders = ~written & ~is_open
        names = [self.problem.inputs[i] for i in inputs[written]]
        with self.extension.set_aside(self.model):
            add_order_caps(self.model, dict(zip(names, caps[written].tolist(), strict=True)))
        self.program = compile_model(self.model, program)
        rows = range(program.height, self.program.height)
        self.cap_rows = dict(zip(inputs[written].tolist(), rows, strict=True))

    def _count_broken(self, values: Array) -> int:
        return len(self.program.broken_rows(values, ALLOWED_IN_A_SEARCH))

    def _follow_the_rules(self, values: Array) -> None:
        """Make the integers whole, and the purchases agree with them."""
        problem, integer = self.problem, self.program.integer
        values[integer] = np.round(values[integer])
        inputs, switches = self.orders
        at_least = np.maximum(values[inputs], problem.min_order[inputs])
        if_closed = values[inputs] * self.deferred_orders  # nothing ties these to their orders yet
        values[inputs] = np.where(values[switches] > 0, at_least, if_closed)
        values[self.lots.inputs] = problem.lot[self.lots.inputs] * values[self.lots.integers]
        empty = (values[switches] > 0) & (values[inputs] == 0)
        for i, switch in zip(inputs[empty], switches[empty], strict=True):
            self._settle_empty_order(values, i, switch)

    def _settle_empty_order(self, values: Array, i: int, switch: int) -> None:
        """An order is open only if something is bought. Close an empty one, unless a constraint
        such as a minimum spend needs it; then buy a trace, so that its fixed cost is paid."""
        before = self._count_broken(values)
        values[switch] = self.program.lower[switch]
        if values[switch] or self._count_broken(values) > before or self.charges[switch] < 0:
            values[switch] = 1
            values[i] = TRACE * self.program.size[i]


def _without_noise(values: Array) -> Array:
    """120 for 119.99999999999997. Other values keep every digit: a huge penalty can need them."""
    used = np.flatnonzero(values)
    short = np.array([float(f"{value:.{DIGITS}g}") for value in values[used].tolist()])
    is_noise = abs(short - values[used]) <= BINARY_NOISE * abs(short)
    values[used[is_noise]] = short[is_noise]
    return values + 0.0


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Looking for garbage while Pyomo makes many small objects takes a quarter of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
