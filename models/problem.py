"""The problem: checked, immutable, and laid out as arrays.

Indices follow the paper: s is a yield scenario, i an input and j an output.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array, frozen
from yieldvendor.common.errors import Faults
from yieldvendor.data.changes import changed
from yieldvendor.data.tables import items
from yieldvendor.data.tables.sections import build_random_yield, build_risk
from yieldvendor.data.tables.stated import PRICES, Row, Tables
from yieldvendor.models.demand.base import Demand, Discrete
from yieldvendor.models.limits import Limit, build_limits
from yieldvendor.models.risk import Risk
from yieldvendor.models.scenarios import RandomYield, Scenarios
from yieldvendor.reports.blocks import Block, Printable, Section, counted, units


@dataclass(frozen=True, eq=False, repr=False)
class Problem(Printable):
    """Make one with `load` or `from_tables`.

    `cost` is [s, i], and `price`, `salvage` and `penalty` are [s, j]. Each has a single row if
    it is the same in every scenario.
    """

    name: str
    currency: str
    unit: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    scenarios: Scenarios
    cost: Array
    price: Array
    salvage: Array
    penalty: Array
    demand: tuple[Demand, ...]
    limits: tuple[Limit, ...]
    lot: Array
    min_order: Array
    fixed_cost: Array
    risk: Risk
    random_yield: RandomYield | None
    warnings: tuple[str, ...]
    tables: Tables
    parent: Array | None = None  # for each scenario, the one in `tables` that it came from

    def with_values(self, values: Mapping[str, Any]) -> "Problem":
        """A copy with some values changed, as in {"outputs.bran.price": 15000}."""
        return build_problem(changed(self.tables, values), Faults())

    def with_limits(self, *, budget: float | None = None, silo: float | None = None) -> "Problem":
        """A copy with a limit on all that is spent, on silo space, or on both."""
        limits = {"budget": budget, "silo": silo}
        return self.with_values({name: top for name, top in limits.items() if top is not None})

    def in_scenarios(self, scenarios: Scenarios, source: Array) -> "Problem":
        """The problem on other scenarios, the k-th with the prices and demand of `source[k]`."""
        tables: dict[str, Any] = {
            name: frozen(in_rows(getattr(self, name), source)) for name in ("cost", *PRICES)
        }
        return replace(
            self,
            scenarios=scenarios,
            demand=tuple(demand.at(source) for demand in self.demand),
            parent=source if self.parent is None else self.parent[source],
            **tables,
        )

    def mean(self, table: Array) -> Array:
        """The mean over scenarios of a table such as `cost`."""
        return table[0] if len(table) == 1 else self.scenarios.probability @ table

    def per_input(self, table: Array) -> Array:
        """E Σ_j table_sj A_sij: what a unit of each input is worth at these prices."""
        if len(table) == 1:
            return table[0] @ self.scenarios.mean_yield
        weighted = self.scenarios.probability * table.T
        return np.einsum("jis,js->i", self.scenarios.by_output, weighted)

    @cached_property
    def margin(self) -> Array:
        """p − h + g, [s, j]: what a sale earns over a leftover and a shortage."""
        return frozen(np.maximum(self.price - self.salvage + self.penalty, 0))

    @cached_property
    def overage(self) -> Array:
        """c°_i: the expected cost of a unit whose outputs are all left over."""
        cost, salvage = self.mean(self.cost), self.per_input(self.salvage)
        # Rounding must not turn breaking even into unbounded profit.
        return frozen(np.where(abs(cost - salvage) <= 1e-12 * abs(cost), 0, cost - salvage))

    @cached_property
    def mean_demand(self) -> Array:
        """E D, [s, j]."""
        return frozen(np.column_stack(np.broadcast_arrays(*(d.expected for d in self.demand))))

    @property
    def has_rules(self) -> bool:
        return bool(self.lot.any() or self.min_order.any() or self.fixed_cost.any())

    def fixed_costs_of(self, x: Array) -> float:
        return float(self.fixed_cost @ (x > 0))

    def _blocks(self) -> list[Block]:
        money, quantity, price = units(self.currency, self.unit)
        rules = {f"lot{quantity}": self.lot, f"min order{quantity}": self.min_order}
        rules[f"fixed cost{money}"] = self.fixed_cost
        inputs = {f"cost{price}": self.mean(self.cost)}
        inputs |= {label: column for label, column in rules.items() if column.any()}
        outputs = {f"{name}{price}": self.mean(getattr(self, name)) for name in PRICES}
        outputs[f"mean demand{quantity}"] = self.mean(self.mean_demand)
        limits = {limit.name: (limit.low, limit.high) for limit in self.limits}
        return [
            f"{self.name}: {counted(len(self.inputs), 'input')}, "
            f"{counted(len(self.outputs), 'output')}, {counted(len(self.scenarios), 'scenario')}.",
            *([] if self.risk.neutral else [f"Risk measure: {self.risk.label}."]),
            Section("Inputs", pd.DataFrame(inputs, pd.Index(self.inputs, name="input"))),
            Section("Outputs", pd.DataFrame(outputs, pd.Index(self.outputs, name="output"))),
            Section("Limits", pd.DataFrame(limits, ["min", "max"]).T.rename_axis("limit")),
        ]


def in_rows(table: Array, scenarios: Array | slice) -> Array:
    """These scenarios' rows of a table that may have a single row for all."""
    return table if len(table) == 1 else table[scenarios]


def build_problem(tables: Tables, faults: Faults) -> Problem:
    """Check the tables, and raise their faults together with any already in `faults`."""
    inputs, outputs = items.gather(tables, "input", faults), items.gather(tables, "output", faults)
    if not inputs or not outputs:
        faults.raise_any()
    rules = [items.input_row(item, faults) for item in inputs]
    cost = items.by_scenario(inputs, "cost")
    mean_cost = cost[0] if len(cost) == 1 else tables.scenarios.probability @ cost
    limits = build_limits(tables.constraints, rules, mean_cost, faults)
    observed: dict[int, Demand] = {}
    if history := tables.history:
        for j, values in zip(history.outputs, history.values.T, strict=True):
            observed[j] = Discrete(values, history.probability, history.scenario)
    demands = []
    for j, item in enumerate(outputs):
        items.check_concave(item, faults)
        if demand := items.demand_of(item, observed.get(j), faults):
            _check_demand(item.rows[-1], demand, faults)
            demands.append(demand)
    risk, random_yield = build_risk(tables.risk, faults), build_random_yield(tables, faults)
    faults.raise_any()

    def rule(column: str) -> Array:
        return frozen([row.cells.get(column, 0.0) for row in rules])

    problem = Problem(
        name=tables.name,
        currency=tables.currency,
        unit=tables.unit,
        inputs=tuple(item.name for item in inputs),
        outputs=tuple(item.name for item in outputs),
        scenarios=tables.scenarios,
        cost=cost,
        price=items.by_scenario(outputs, "price"),
        salvage=items.by_scenario(outputs, "salvage"),
        penalty=items.by_scenario(outputs, "penalty"),
        demand=tuple(demands),
        limits=limits,
        lot=rule("lot"),
        min_order=rule("min_order"),
        fixed_cost=rule("fixed_cost"),
        risk=risk,
        random_yield=random_yield,
        warnings=tuple(dict.fromkeys([*tables.warnings, *faults.warnings])),
        tables=tables,
    )
    return problem.in_scenarios(*random_yield.draw(tables.scenarios)) if random_yield else problem


def _check_demand(row: Row, demand: Demand, faults: Faults) -> None:
    if not np.isfinite(demand.expected).all():
        faults.add(row.fault("distribution", "demand has no finite mean"))
        return
    below, above = demand.split(np.zeros(np.size(demand.expected)))
    negative = np.where(below < 0, 1 - above, 0).max()
    if negative > 0.01:
        faults.warn(
            f"demand for '{row.cells['output']}' is negative with probability {negative:.1%}, and "
            "is not truncated at zero; a gamma or lognormal distribution avoids this"
        )
