"""From the parts of a problem file to a checked problem.

Each step reads as much as it can before it raises, so that one run reports every fault.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from yieldvendor.common.errors import InputError, warn_of_data
from yieldvendor.common.names import name_key
from yieldvendor.common.phrases import listing
from yieldvendor.common.sparse import Sparse
from yieldvendor.data.checks.odd_yields import yield_warnings
from yieldvendor.data.document.contents import TABLES, Source, Tables
from yieldvendor.data.document.problem_file import Parts
from yieldvendor.data.problem import Problem, build_problem
from yieldvendor.data.tables import actions, constraints, inputs, outputs, scenarios, supply
from yieldvendor.data.tables.batches import LABELS, read_batches
from yieldvendor.data.tables.columns import layout_of
from yieldvendor.data.tables.correlation import (
    StatedCorrelation,
    correlation_layout,
    read_coefficient,
    read_correlations,
)
from yieldvendor.data.tables.demand import Observations, build_history, demand_layout, read_demand
from yieldvendor.data.tables.scenarios import Chances, equally_likely
from yieldvendor.data.tables.typed import TypedTable
from yieldvendor.data.tables.yield_array import read_yield_array
from yieldvendor.data.tables.yields import Yields, read_yields, yields_layout
from yieldvendor.models.problem.random_yield import Batches
from yieldvendor.models.problem.scenarios import Scenarios, check_size


@dataclass(frozen=True)
class Named:
    """The tables that give things their names. The tables of figures refer to these."""

    inputs: TypedTable
    outputs: TypedTable
    constraints: TypedTable
    actions: TypedTable


def assemble(parts: Parts) -> Problem:
    listed = parts.read(layout_of("scenarios", scenarios.COLUMNS), scenarios.read_scenarios)
    random_yield = parts.section("random_yield")
    risk = parts.section("risk")
    named = _read_named(parts)
    observed = _read_demand(parts, named)
    batches, yields = _read_yields(parts, named, listed)
    factors = parts.read(layout_of("supply", supply.COLUMNS), supply.read_supply)
    if "supply" in parts.given and not factors:  # or else [random_yield] would be blamed too
        parts.faults.raise_any()
    sampler = parts.given.get("yields")
    chances = listed or equally_likely(_scenario_names(yields, named, observed))
    history = None
    if "demand" in parts.given:
        built = observed and parts.attempt(build_history, observed, chances, bool(listed))
        if not built:
            parts.faults.stop()
        history, chances = built
    tables = Tables(
        name=parts.text["name"] or (parts.path.stem if parts.path else "Problem"),
        currency=parts.text["currency"],
        unit=parts.text["unit"],
        inputs=named.inputs,
        outputs=named.outputs,
        constraints=named.constraints,
        actions=named.actions,
        actions_after=_actions_after(parts),
        scenarios=_scenarios(parts, yields, chances, assumed=not listed),
        batches=batches,
        sampler=sampler if callable(sampler) else None,
        supply=factors or TypedTable.empty("supply", supply.COLUMNS),
        supply_correlation=_read_correlation(parts, "supply_correlation", named.inputs.names),
        demand_correlation=_read_correlation(parts, "demand_correlation", named.outputs.names),
        chances_stated=bool(listed),
        history=history,
        history_labels=observed.labels if observed else {},
        random_yield=random_yield,
        risk=risk,
        warnings=tuple(parts.faults.warnings),
        files=tuple(dict.fromkeys(file.absolute() for file in parts.files)),
        sources=tuple(parts.sources[name] for name in TABLES if name in parts.sources),
        encoding=parts.reading.encoding,
        decimal=parts.reading.decimal,
    )
    problem = build_problem(tables, parts.faults)
    if doubts := yield_warnings(problem, yields, bool(listed)):
        # They join the tables too, so that `with_values` keeps them.
        tables = replace(tables, warnings=(*tables.warnings, *doubts))
        problem = replace(problem, tables=tables, warnings=(*problem.warnings, *doubts))
    warn_of_data(problem.warnings)
    return problem


def _read_named(parts: Parts) -> Named:
    with_actions = "actions" in parts.given
    sold = parts.read(layout_of("outputs", outputs.COLUMNS), outputs.read_outputs, with_actions)
    names = sold.names if sold else ()
    layout = layout_of("constraints", constraints.COLUMNS)
    limits = parts.read(layout, constraints.read_constraints, names)
    limits = limits or TypedTable.empty("constraints", constraints.COLUMNS)
    attributes = constraints.columns_used(limits)
    bought = parts.read(layout_of("inputs", inputs.COLUMNS), inputs.read_inputs, attributes)
    if not bought or not sold or any(name_key(name) in outputs.RESERVED for name in names):
        parts.faults.stop()
    later: TypedTable | None = TypedTable.empty("actions", actions.COLUMNS)
    if with_actions:
        layout = layout_of("actions", actions.columns_for(names))
        later = parts.read(layout, actions.read_actions, names)
    if later is None:
        parts.faults.stop()
    return Named(bought, sold, limits, later)


def _read_demand(parts: Parts, named: Named) -> Observations | None:
    if "demand" not in parts.given:
        return None
    names, lacking = named.outputs.names, outputs.without_distribution(named.outputs)
    return parts.read(demand_layout(names), read_demand, names, lacking)


def _read_yields(
    parts: Parts, named: Named, listed: Chances | None
) -> tuple[Batches | None, Yields]:
    bought, sold = named.inputs.names, named.outputs.names
    in_stock = named.outputs.columns["output"][named.outputs.given("stock")]
    acted_on = named.actions.columns.keys() - actions.COLUMNS.keys()
    optional = {*in_stock, *acted_on}  # these need not come from any input
    names = bought, sold, listed.names if listed else None
    needed = [name for name in sold if name not in optional]
    given = parts.given.get("yields")
    if "batches" in parts.given:
        found = parts.read(yields_layout("batches", sold, LABELS), read_batches, *names, needed)
        return found or parts.faults.stop()
    yields: Yields | None
    if callable(given):
        yields = Yields("yields", None, Sparse.empty(len(sold), len(bought)), np.zeros((0, 1)), 0)
    elif isinstance(given, np.ndarray):
        yields = parts.attempt(read_yield_array, given, *names, parts.faults)
        count = len(given) if given.ndim == 3 else 1
        parts.sources["yields"] = Source("yields", None, None, None, count, {}, ())
    else:
        yields = parts.read(yields_layout("yields", sold), read_yields, *names, needed)
    return None, yields or parts.faults.stop()


def _read_correlation(parts: Parts, key: str, names: Sequence[str]) -> StatedCorrelation | None:
    if key not in parts.given:
        return None
    number = read_coefficient(parts.given[key], f"{parts.place}, key '{key}'", parts.reading)
    return number or parts.read(correlation_layout(key, names), read_correlations, names)


def _scenario_names(yields: Yields, named: Named, observed: Observations | None) -> pd.Index:
    """Those in the yields table, or else those that the other tables mention."""
    if yields.scenarios is not None:
        return yields.scenarios
    tables = named.inputs, named.outputs, named.actions
    mentioned = [name for table in tables for name in table.distinct("scenario")]
    mentioned += observed.scenarios if observed else []
    names = list({name_key(name): name for name in mentioned}.values())
    return pd.Index(names if len(names) > 1 else ["base"])


def _scenarios(parts: Parts, yields: Yields, chances: Chances, assumed: bool) -> Scenarios:
    values = yields.values
    if values.shape[1] < len(chances.names):  # the same yields in every scenario
        check_size(yields.source, len(chances.names), len(values))
        values = values.repeat(len(chances.names), axis=1)
        if assumed and not np.ptp(chances.probability):
            names = listing(chances.names)
            parts.faults.warn(f"scenarios {names} are taken as the only ones, and equally likely")
    return Scenarios(chances.names, chances.probability, yields.pairs, values)


def _actions_after(parts: Parts) -> str:
    try:
        return actions.read_moment(parts.text["actions_after"])
    except InputError as error:
        parts.faults.add(f"{parts.place}, key 'actions_after': {error}")
        return actions.MOMENTS[0]
