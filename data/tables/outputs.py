"""The outputs table: what each output sells for, what is on hand, and its demand."""

from dataclasses import dataclass, replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.names import column_key, name_key
from yieldvendor.common.phrases import listing
from yieldvendor.data.files.cells import MISSING
from yieldvendor.data.files.matching import holds_only_words, ignore_remarks, reject
from yieldvendor.data.files.table import RawTable
from yieldvendor.data.tables.columns import NOT_NEGATIVE, Column, Kind, schema
from yieldvendor.data.tables.distributions import DEMAND_COLUMNS, NEEDS, PARAMETERS, build_demands
from yieldvendor.data.tables.items import SCENARIO, Items
from yieldvendor.data.tables.typed import TypedTable, match_columns, read_columns
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.discrete import History
from yieldvendor.models.problem.problem import breaks_concavity

COLUMNS = schema(
    Column("output", Kind.NAME, required=True),
    SCENARIO,
    Column("price", required=True, dash_is_zero=True, varies=True),
    Column("salvage", default=0.0, varies=True),
    Column("penalty", default=0.0, varies=True),
    Column("stock", default=0.0, within=NOT_NEGATIVE, varies=True),
    *DEMAND_COLUMNS.values(),
)
RESERVED = ("input", "scenario", "probability")  # columns that stand beside the outputs' own


@dataclass(frozen=True)
class Market:
    """The arrays are [s, j]."""

    price: Array
    salvage: Array
    penalty: Array
    stock: Array
    demand: tuple[Demand, ...]


def read_outputs(table: RawTable, with_actions: bool) -> TypedTable:
    price = replace(COLUMNS["price"], required=not with_actions)
    others = match_columns(table, COLUMNS | {"price": price}, name_suffices=with_actions)
    for name in _unneeded(table):
        if name in table.columns and holds_only_words(table, name):
            ignore_remarks(table, name)
    reject(table, others, COLUMNS)
    stated = read_columns(table, COLUMNS)
    clashes = np.array([name_key(name) in RESERVED for name in stated.columns["output"]], bool)
    stated.report(table.reading.faults, clashes, "output", f"cannot be called {listing(RESERVED)}")
    return stated


def _unneeded(table: RawTable) -> list[str]:
    """The columns of figures that the table can do without, whose headers may well head remarks."""
    laws = {law for law in table.columns.get("distribution", ()) if isinstance(law, str)}
    needed = {name for law in laws for name in NEEDS.get(column_key(law), ())}
    return [name for name in ("stock", *PARAMETERS) if name not in needed]


def without_distribution(outputs: TypedTable) -> list[str]:
    """The outputs whose demand only a demand table can give."""
    stating = set(outputs.columns["output"][outputs.given("distribution")])
    return [name for name in outputs.names if name not in stating]


def build_market(outputs: Items, history: History | None, used_up: Array) -> Market:
    """`used_up` says which outputs some action uses up. Those need no demand, and then no price."""
    rows = outputs.filled
    has_demand = np.zeros(len(outputs), dtype=bool)
    has_demand[list(history.outputs) if history else []] = True
    for name in DEMAND_COLUMNS.keys() & rows.columns.keys():
        has_demand[outputs.item[rows.given(name)]] = True
    unsold = (used_up & ~has_demand)[outputs.item]
    price, salvage, penalty = map(rows.numbers, ("price", "salvage", "penalty"))
    outputs.fault(~rows.given("price") & ~unsold, "price", MISSING)
    price = np.where(unsold & np.isnan(price), salvage, price)
    for k in np.flatnonzero(unsold & (price + penalty > salvage))[:1]:
        outputs.faults.warn(rows.about(k, "price", "has no effect, as this output has no demand"))
    margin = price - salvage + penalty
    cause = "price − salvage + penalty is {:g}; below 0, profit is not concave"
    convex = breaks_concavity(price, salvage, penalty)
    outputs.fault(convex, "salvage", lambda k: cause.format(margin[k]))
    return Market(
        price=outputs.spread(price),
        salvage=outputs.spread(salvage),
        penalty=outputs.spread(penalty),
        stock=outputs.per_scenario("stock"),
        demand=build_demands(outputs, history, unsold),
    )
