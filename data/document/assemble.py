"""From the parts of a problem file to a checked problem.

Each step reads as much as it can before it raises, so that one run reports every fault.
"""

from collections.abc import Sequence
from dataclasses import replace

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
from yieldvendor.data.tables.yields import Axes, Yields, read_yields, yields_layout
from yieldvendor.models.problem.random_yield import Batches
from yieldvendor.models.problem.scenarios import Scenarios, check_size


def assemble(parts: Parts) -> Problem:
    listed = parts.read(layout_of("scenarios", scenarios.COLUMNS), scenarios.read_scenarios)
    random_yield = parts.section("random_yield")
    risk = parts.section("risk")
    bought, sold, limits, later = _read_named(parts)
    lacking = outputs.without_distribution(sold)
    observed = parts.read(demand_layout(sold.names), read_demand, sold.names, lacking)
    axes = Axes(bought.names, sold.names, listed.names if listed else None, _needed(sold, later))
    batches, yields = _read_yields(parts, axes)
    factors = parts.read(layout_of("supply", supply.COLUMNS), supply.read_supply)
    if "supply" in parts.given and not factors:  # or else [random_yield] would be blamed too
        parts.faults.raise_any()
    sampler = parts.given.get("yields")
    names = yields.scenarios
    if names is None and not listed:
        names = _mentioned_scenarios((bought, sold, later), observed)
    chances = listed or equally_likely(names)
    history = None
    if "demand" in parts.given:
        built = observed and parts.attempt(build_history, observed, chances)
        if not built:
            parts.faults.stop()
        history, chances = built
    tables = Tables(
        name=parts.text["name"] or (parts.path.stem if parts.path else "Problem"),
        currency=parts.text["currency"],
        unit=parts.text["unit"],
        inputs=bought,
        outputs=sold,
        constraints=limits,
        actions=later,
        actions_after=_actions_after(parts),
        scenarios=_scenarios(parts, yields, chances),
        batches=batches,
        sampler=sampler if callable(sampler) else None,
        supply=factors or TypedTable.empty("supply", supply.COLUMNS),
        supply_correlation=_read_correlation(parts, "supply_correlation", bought.names),
        demand_correlation=_read_correlation(parts, "demand_correlation", sold.names),
        chances_stated=chances.stated,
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
    if doubts := list(yield_warnings(problem, yields, chances.stated)):
        # They join the tables too, so that `with_values` keeps them.
        tables = replace(tables, warnings=(*tables.warnings, *doubts))
        problem = replace(problem, tables=tables, warnings=(*problem.warnings, *doubts))
    warn_of_data(problem.warnings)
    return problem


def _read_named(parts: Parts) -> tuple[TypedTable, TypedTable, TypedTable, TypedTable]:
    """The tables that give things their names. The tables of figures refer to these."""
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
    return bought, sold, limits, later


def _needed(sold: TypedTable, later: TypedTable) -> list[str]:
    """The outputs that must come from some input, as they are neither in stock nor acted on."""
    in_stock = sold.columns["output"][sold.given("stock")]
    acted_on = later.columns.keys() - actions.COLUMNS.keys()
    optional = {*in_stock, *acted_on}
    return [name for name in sold.names if name not in optional]


def _read_yields(parts: Parts, axes: Axes) -> tuple[Batches | None, Yields]:
    if "batches" in parts.given:
        found = parts.read(yields_layout("batches", axes.outputs, LABELS), read_batches, axes)
        return found or parts.faults.stop()
    given = parts.given.get("yields")
    if callable(given):
        no_pairs = Sparse.empty(len(axes.outputs), len(axes.inputs))
        return None, Yields("yields", None, no_pairs, np.zeros((0, 1)), 0)
    if isinstance(given, np.ndarray):
        yields = parts.attempt(read_yield_array, given, axes, parts.faults)
        count = len(given) if given.ndim == 3 else 1
        parts.sources["yields"] = Source("yields", None, None, None, count, {}, ())
    else:
        yields = parts.read(yields_layout("yields", axes.outputs), read_yields, axes)
    return None, yields or parts.faults.stop()


def _read_correlation(parts: Parts, key: str, names: Sequence[str]) -> StatedCorrelation | None:
    place = f"{parts.place}, key '{key}'"
    number = read_coefficient(parts.given.get(key), place, parts.reading)
    return number or parts.read(correlation_layout(key, names), read_correlations, names)


def _mentioned_scenarios(tables: Sequence[TypedTable], observed: Observations | None) -> pd.Index:
    """Those that the other tables mention, for when the yields table has none."""
    mentioned = [name for table in tables for name in table.distinct("scenario")]
    mentioned += observed.table.names("scenario", required=False)[1] if observed else []
    names = list({name_key(name): name for name in mentioned}.values())
    return pd.Index(names if len(names) > 1 else ["base"])


def _scenarios(parts: Parts, yields: Yields, chances: Chances) -> Scenarios:
    values = yields.values
    if values.shape[1] < len(chances.names):  # the same yields in every scenario
        check_size(yields.source, len(chances.names), len(values))
        values = values.repeat(len(chances.names), axis=1)
        if not chances.stated and not np.ptp(chances.probability):
            names = listing(chances.names)
            parts.faults.warn(f"scenarios {names} are taken as the only ones, and equally likely")
    return Scenarios(chances.names, chances.probability, yields.pairs, values)


def _actions_after(parts: Parts) -> str:
    try:
        return actions.read_moment(parts.text["actions_after"])
    except InputError as error:
        parts.faults.add(f"{parts.place}, key 'actions_after': {error}")
        return actions.MOMENTS[0]
