"""The public problem: the maths, with the tables that it was built from."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array, frozen
from yieldvendor.common.faults import Faults
from yieldvendor.common.printable import Printable
from yieldvendor.data.changes import changed
from yieldvendor.data.tables import items
from yieldvendor.data.tables.constraints import build_limits
from yieldvendor.data.tables.sections import build_random_yield, build_risk
from yieldvendor.data.tables.stated import Row, Tables
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.problem import Newsvendor


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Problem(Newsvendor, Printable):
    """Make one with `load` or `from_tables`."""

    tables: Tables

    def with_values(self, values: Mapping[str, Any]) -> "Problem":
        """A copy with some values changed, as in {"outputs.bran.price": 15000}."""
        return build_problem(changed(self.tables, values), Faults())

    def with_limits(self, *, budget: float | None = None, silo: float | None = None) -> "Problem":
        """A copy with a limit on all that is spent, on silo space, or on both."""
        limits = {"budget": budget, "silo": silo}
        return self.with_values({name: top for name, top in limits.items() if top is not None})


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
        stock=frozen(np.zeros((1, len(outputs)))),
        output_limits=(),
        actions=None,
        demand=tuple(demands),
        history=tables.history,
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
