"""The outputs table: what each output sells for, what is on hand, and its demand."""

import re
from dataclasses import dataclass, replace

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.names import name_key
from yieldvendor.common.phrases import listing
from yieldvendor.data.files.rows import MISSING
from yieldvendor.data.files.table import Table, is_label
from yieldvendor.data.tables.columns import NOT_NEGATIVE, Column, Kind, schema
from yieldvendor.data.tables.distributions import DEMAND_COLUMNS, build_demands
from yieldvendor.data.tables.items import SCENARIO, Items
from yieldvendor.data.tables.stated import Stated, match_columns, read_columns
from yieldvendor.models.demand.base import Demand
from yieldvendor.models.demand.history import History
from yieldvendor.models.problem import breaks_concavity

COLUMNS = schema(
    Column("output", Kind.NAME, required=True),
    SCENARIO,
    Column("price", required=True, varies=True),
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


def read_outputs(table: Table, with_actions: bool) -> Stated:
    price = replace(COLUMNS["price"], required=not with_actions)
    others = match_columns(table, COLUMNS | {"price": price})
    for name in ("stock", *DEMAND_COLUMNS):
        if _holds_remarks(table, name):
            table.ignore(name)
    table.reject([header for header in others if not is_label(header)], list(COLUMNS))
    stated = read_columns(table, COLUMNS)
    clashes = np.array([name_key(name) in RESERVED for name in stated.columns["output"]], bool)
    stated.report(table.reading.faults, clashes, "output", f"cannot be called {listing(RESERVED)}")
    return stated


def _holds_remarks(table: Table, name: str) -> bool:
    """Words under a header such as `stock` or `mode` are no figures that have gone wrong."""
    if name not in table.columns or COLUMNS[name].kind is not Kind.NUMBER:
        return False
    cells = table.columns[name][~table.blank(name)]
    words = (
        isinstance(cell, bool | str) and re.fullmatch(r"[^\W\d]\D*", str(cell)) for cell in cells
    )
    return len(cells) > 0 and all(words)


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
    outputs.fault(
        breaks_concavity(price, salvage, penalty),
        "salvage",
        lambda k: f"price − salvage + penalty is {margin[k]:g}; below 0, profit is not concave",
    )
    return Market(
        price=outputs.spread(price),
        salvage=outputs.spread(salvage),
        penalty=outputs.spread(penalty),
        stock=outputs.per_scenario("stock"),
        demand=build_demands(outputs, history, unsold),
    )
