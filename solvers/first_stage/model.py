"""The first stage as the methods see it: a Pyomo model, and the same model as a scaled program."""

import gc
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import replace_expressions
from pyomo.repn import generate_standard_repn

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import UnsupportedError
from yieldvendor.common.phrases import listing
from yieldvendor.models.first_stage import Model, add_other_costs
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.solvers.first_stage.columns import Columns
from yieldvendor.solvers.first_stage.extension import Extension
from yieldvendor.solvers.first_stage.lazy import LazyConstraints
from yieldvendor.solvers.first_stage.scale import ScaleFactors
from yieldvendor.solvers.linear.conversion import compile_model
from yieldvendor.solvers.linear.highs import Highs
from yieldvendor.solvers.linear.program import Program, Solution, near_limits_first
from yieldvendor.solvers.proof.tolerances import BREAK_EVEN
from yieldvendor.solvers.search.clock import Clock
from yieldvendor.solvers.second_stage.objective import Objective, Score

Ranges = Mapping[int, tuple[float, float]]  # narrower bounds on some integer variables, by column


@dataclass(frozen=True, eq=False)
class RowNames:
    """What the user calls the program's rows.

    `limits` has the rows of each limit and of each of the `user_constraints`. `rules` has the
    purchasing rule that each further row stands for.
    """

    limits: dict[str, list[int]]
    user_constraints: dict[str, Any]
    rules: dict[int, str]


@dataclass(frozen=True, eq=False)
class FirstStage:
    """One branch of one solve. `build.py` makes it, and solvers get its `program`.

    The Pyomo `model` has the user's additions, and so has the program `as_written`, big Ms and all.

    A row whose big M is too large is left to `branching.py`. `deferred_rows` has the user's rows
    that are left out, each with its integer columns. `deferred_orders` marks the orders whose cap
    is left out, and `cap_rows` has the row of each other cap, by input.
    """

    objective: Objective
    clock: Clock
    ranges: Ranges
    model: Model
    extension: Extension
    as_written: Program
    program: Program
    columns: Columns
    rows: RowNames
    deferred_rows: dict[int, list[int]]
    deferred_orders: Array
    cap_rows: dict[int, int]
    lazy: LazyConstraints
    scale: ScaleFactors

    def complete(self, add_second_stage: Callable[[Model], object]) -> None:
        """Add a method's account of profit, and its objective, to the model."""
        with self.extension.set_aside(self.model):
            add_other_costs(self.model, self.extension.cost)
            add_second_stage(self.model)

    def weight_on_spend(self, expression: Any) -> float:
        """The coefficient of `m.total_spend` in one of the user's linear expressions."""
        marker = pyo.Var()
        marker.construct()
        marked = replace_expressions(expression, {id(self.model.total_spend): marker})
        terms = generate_standard_repn(marked, quadratic=False)
        pairs = zip(terms.linear_vars, terms.linear_coefs, strict=True)
        return float(sum(weight for variable, weight in pairs if variable is marker))

    @property
    def problem(self) -> Newsvendor:
        return self.objective.problem

    @property
    def has_user_integers(self) -> bool:
        """Whether some integer variable is the user's own, and no purchasing rule's."""
        ours = len(self.columns.lots.integers) + len(self.columns.orders.integers)
        return bool(ours < self.program.integer.sum())

    def check_continuous(self, who: str, advice: str) -> None:
        """Refuse integer variables by name, for a method or solver that would ignore them."""
        if names := [v.name for v in self.program.variables if v.is_integer() and not v.fixed]:
            raise UnsupportedError(
                f"{who} cannot take integer variables ({listing(names)}); {advice}"
            )

    def purchases(self, values: Array) -> Array:
        """x, from a point of any program that starts with this one's columns."""
        return values[: self.columns.inputs]

    def score(self, values: Array, objective: Objective | None = None) -> Score:
        columns, (inputs, switches) = self.columns, self.columns.orders
        paid = float(self.problem.fixed_cost[inputs] @ values[switches])
        decisions = np.maximum(values[columns.decisions], 0)
        return (objective or self.objective).score(decisions, columns.other_costs(values), paid)

    def gap(self, score: Score, bound: float) -> float:
        """How far the bound lies above the score, as a share of the `gap_unit`."""
        return float(bound - score.value) / self.gap_unit(score)

    def gap_unit(self, score: Score) -> float:
        """|value|. Near break-even, a share of the outlay stands in."""
        outlay = abs(self.problem.overage) @ score.x or self.scale.least_stake
        return float(max(abs(score.value), BREAK_EVEN * outlay))

    def with_second_stage(self, add_second_stage: Callable[[Model], object]) -> Program:
        """The program of a method's whole model. The first stage is left as it was."""
        m = self.model
        before = {id(part) for part in m.component_map().values()}
        with collector_paused():
            self.complete(add_second_stage)
            program = compile_model(m, self.program)
        for part in [part for part in m.component_map().values() if id(part) not in before]:
            m.del_component(part)
        return program

    def feasible_point(self, program: Program, clock: Clock | None = None) -> Solution:
        """A point of this program that keeps the limits on outputs too. It need not be the best."""
        clock = clock or self.clock.with_grace()

        def solve(program: Program) -> Solution:
            return Highs(program, self.scale.money).solve(clock, gap=0.5)

        return self.lazy.enforce(lambda: near_limits_first(solve, self.lazy.added_to(program)))


@contextmanager
def collector_paused() -> Iterator[None]:
    """Looking for garbage while Pyomo makes many small objects takes a quarter of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
