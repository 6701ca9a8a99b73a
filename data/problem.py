"""The public problem: the maths, with the tables that it was built from."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import Faults, warn_of_data
from yieldvendor.common.printable import Printable
from yieldvendor.data.changes import changed
from yieldvendor.data.document.contents import Tables
from yieldvendor.data.document.to_tables import as_keywords
from yieldvendor.data.tables.actions import build_actions
from yieldvendor.data.tables.constraints import build_limits
from yieldvendor.data.tables.correlation import WHY_NOT, build_correlation
from yieldvendor.data.tables.inputs import check_inputs
from yieldvendor.data.tables.items import Items
from yieldvendor.data.tables.outputs import Market, build_market
from yieldvendor.data.tables.random_yield import build_random_yield
from yieldvendor.data.tables.sections import build_risk
from yieldvendor.data.tables.supply import build_supply
from yieldvendor.data.tables.yield_array import read_sample
from yieldvendor.models.features import check_takes
from yieldvendor.models.problem.problem import Newsvendor
from yieldvendor.models.problem.random_yield import YieldModel
from yieldvendor.models.problem.sampling import Correlation


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Problem(Newsvendor, Printable):
    """A checked newsvendor problem with random yield. Make one with `load` or `from_tables`.

    A problem never changes. `with_values` and `with_limits` return changed copies.

    Attributes
    ----------
    name, currency, unit : str
        The words that label results.
    inputs, outputs : tuple of str
        The names, in the order of their tables.
    warnings : tuple of str
        The likely slips that were found in the data.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> mill = yv.load("rice-mill")
    >>> mill.outputs
    ('head', 'broken', 'bran', 'husk')
    """

    tables: Tables
    yield_model: YieldModel

    def with_values(self, values: Mapping[str, Any]) -> "Problem":
        """Return a copy with some values changed.

        Parameters
        ----------
        values : dict
            The new values, by names such as "outputs.bran.price", which is TABLE.ROW.COLUMN.
            "outputs.bran@poor.price" holds in the scenario poor alone. A name may also be a key,
            such as "risk.weight" or "supply_correlation". None clears a cell. The demand table
            and the batches cannot be changed in this way; edit what `to_tables` gives.

        Returns
        -------
        Problem
            The changed problem, checked like a new one.

        Examples
        --------
        >>> import yieldvendor as yv
        >>> capped = yv.load("rice-mill").with_values({"inputs.paddy10.max": 50})
        >>> round(yv.solve(capped).purchases["paddy10"])
        50
        """
        problem = with_values_quietly(self, values)
        warn_of_data(new for new in problem.warnings if new not in self.warnings)
        return problem

    def with_limits(self, *, budget: float | None = None, silo: float | None = None) -> "Problem":
        """Return a copy with a budget, a limit on silo space, or both.

        Parameters
        ----------
        budget : float, optional
            The most that may be spent on purchases, fixed costs included.
        silo : float, optional
            The most space that the purchases may take. A unit of an input takes its `silo_use`.

        Returns
        -------
        Problem
            The copy. Its constraints "budget" and "silo" are added, or else get the new `max`.

        Examples
        --------
        >>> import yieldvendor as yv
        >>> mill = yv.load("rice-mill").with_limits(budget=3e6)
        >>> round(yv.solve(mill).expected_profit)
        98771
        """
        limits = {"budget": budget, "silo": silo}
        return self.with_values({name: top for name, top in limits.items() if top is not None})

    def to_tables(self) -> dict[str, Any]:
        """Return the keyword arguments of `from_tables` that give this problem.

        Returns
        -------
        dict
            The tables are new DataFrames, which you may edit. The tables and sections that the
            problem lacks are left out.

        Examples
        --------
        >>> import yieldvendor as yv
        >>> tables = yv.load("rice-mill").to_tables()
        >>> tables["yields"] = tables["yields"].query("scenario == 'poor'")
        >>> yv.from_tables(**tables).to_tables()["yields"]["scenario"].unique().tolist()
        ['poor']
        """
        return as_keywords(self.tables)


def with_values_quietly(problem: Problem, values: Mapping[str, Any]) -> Problem:
    """For an analysis that changes the problem many times. It raises no DataWarning."""
    return build_problem(changed(problem.tables, values), Faults())


def build_problem(tables: Tables, faults: Faults) -> Problem:
    """Check the tables, and raise their faults together with any already in `faults`."""
    scenarios = tables.scenarios
    inputs = check_inputs(tables.inputs, scenarios.names, faults)
    outputs = Items(tables.outputs, scenarios.names, faults)
    actions = build_actions(
        tables.actions, tables.actions_after, inputs.names, outputs.names, scenarios.names, faults
    )
    used_up = np.zeros(len(outputs), dtype=bool)
    if actions:
        used_up |= (actions.amounts < 0).any(axis=(0, 1))
    market = build_market(outputs, tables.history, used_up)
    cost = inputs.per_scenario("cost")
    mean_cost = cost[0] if len(cost) == 1 else scenarios.probability @ cost
    mean_demand = _mean_demand(tables, market)
    limits, output_limits = build_limits(
        tables.constraints, inputs, mean_cost, outputs.names, mean_demand, scenarios.names, actions
    )
    risk = build_risk(tables.risk, faults)
    yield_model = _yield_model(tables, faults)
    demand_correlation = _correlation(tables, "demand_correlation", faults)
    faults.raise_any()
    problem = Problem(
        name=tables.name,
        currency=tables.currency,
        unit=tables.unit,
        inputs=inputs.names,
        outputs=outputs.names,
        scenarios=scenarios,
        cost=cost,
        **vars(market),
        history=tables.history,
        demand_correlation=demand_correlation,
        limits=limits,
        output_limits=output_limits,
        actions=actions,
        lot=inputs.per_item("lot"),
        min_order=inputs.per_item("min_order"),
        fixed_cost=inputs.per_item("fixed_cost"),
        risk=risk,
        random_yield=None,
        yield_model=yield_model,
        warnings=tuple(dict.fromkeys([*tables.warnings, *faults.warnings])),
        tables=tables,
    )
    check_takes("load", problem)
    return yield_model.applied_to(problem)


def _yield_model(tables: Tables, faults: Faults) -> YieldModel:
    inputs, outputs = tables.inputs.names, tables.outputs.names
    correlation = _correlation(tables, "supply_correlation", faults)
    supply = build_supply(tables.supply, correlation, inputs, faults)
    others = {"batches": tables.batches, "a sampler": tables.sampler, "supply": len(tables.supply)}
    other = next((name for name, given in others.items() if given), "")
    settings = build_random_yield(tables.random_yield, tables.scenarios, inputs, other, faults)
    sampler = tables.sampler and partial(read_sample, tables.sampler, inputs, outputs)
    return YieldModel(settings, supply, tables.batches, sampler)


def _correlation(tables: Tables, key: str, faults: Faults) -> Correlation | None:
    stated = getattr(tables, key)
    return stated and build_correlation(stated, tables.correlatable(key), WHY_NOT[key], faults)


def _mean_demand(tables: Tables, market: Market) -> Array:
    """E D_j, or NaN if no fill rate asks for it or some demand has a fault."""
    count = len(tables.outputs.names)
    if "fill_rate" not in tables.constraints.columns or len(market.demand) < count:
        return np.full(count, np.nan)
    probability = tables.scenarios.probability
    return np.array([(probability * demand.expected).sum() for demand in market.demand])
