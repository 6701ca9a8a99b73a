"""From the rows of the inputs and outputs tables to checked arrays and demands."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from yieldvendor.common.arrays import Array, frozen
from yieldvendor.common.errors import InputError
from yieldvendor.common.faults import Faults
from yieldvendor.common.names import column_key, name_key, positions
from yieldvendor.common.phrases import listing, suggestion
from yieldvendor.data.tables.stated import LISTS, PARAMETERS, Row, Tables, sums_to_one
from yieldvendor.models.demand.base import Demand, Mixed
from yieldvendor.models.demand.discrete import Discrete
from yieldvendor.models.demand.families import FAMILIES
from yieldvendor.models.demand.from_scipy import from_scipy
from yieldvendor.models.problem import breaks_concavity

NEEDS = {name: tuple(f.name for f in fields(family)) for name, family in FAMILIES.items()}
NEEDS |= {"fixed": ("mean",), "discrete": LISTS}


@dataclass(frozen=True)
class Item:
    """An input or output. Scenario s follows `rows[version[s]]`, with its blanks filled in."""

    name: str
    rows: list[Row]
    version: Array

    def column(self, name: str) -> Array:
        return np.array([row.cells.get(name, 0.0) for row in self.rows])[self.version]


def gather(tables: Tables, kind: str, faults: Faults) -> list[Item]:
    """Join each input's or output's plain row with its scenario rows."""
    rows: tuple[Row, ...] = getattr(tables, f"{kind}s")
    names = tables.scenarios.names
    scenario_at = positions(names) if any("scenario" in row.cells for row in rows) else {}
    found: dict[str, dict[int | None, Row]] = {}
    for row in rows:
        own = found.setdefault(name_key(row.cells[kind]), {})
        given = row.cells.get("scenario")
        s = None if given is None else scenario_at.get(name_key(given))
        if given is not None and s is None:
            faults.add(row.fault("scenario", f"'{given}' is unknown; {suggestion(given, names)}"))
        elif s in own:
            faults.add(row.fault(kind, f"duplicate of {own[s].place}"))
        else:
            own[s] = row
    return [_item(own, kind, tables, faults) for own in found.values() if own]


def _item(own: dict[int | None, Row], kind: str, tables: Tables, faults: Faults) -> Item:
    first = next(iter(own.values()))
    plain = own.pop(None, None)
    rows = [_filled(row, plain) for row in own.values()]
    version = np.full(len(tables.scenarios) if own else 1, len(rows))
    version[list(own)] = np.arange(len(own))  # type: ignore[index]
    if len(own) < len(version):
        if plain is None:
            missing = listing(tables.scenarios.names[version == len(rows)])
            cause = f"no row covers scenario {missing}; add one with a blank scenario"
            faults.add(first.fault("scenario", cause))
        rows.append(plain or first)
    required = "cost" if kind == "input" else "price"
    for row in rows:
        if required not in row.cells:
            faults.add(row.fault(required, "a value is missing"))
    return Item(first.cells[kind], rows, version)


def _filled(row: Row, plain: Row | None) -> Row:
    """A scenario row takes what it leaves blank from the plain row."""
    inherited = dict(plain.cells) if plain else {}
    if "distribution" in row.cells:
        used = NEEDS.get(column_key(row.cells["distribution"]), ())
        for column in {*PARAMETERS, *LISTS} - set(used):
            inherited.pop(column, None)
    return Row(row.place, inherited | dict(row.cells))


def by_scenario(items: list[Item], column: str) -> Array:
    """[s, item], with a single row where every scenario is alike."""
    table = np.column_stack(np.broadcast_arrays(*(item.column(column) for item in items)))
    return frozen(table[:1] if (table == table[0]).all() else table)


def input_row(item: Item, faults: Faults) -> Row:
    """The row that holds an input's rules and attributes, which no scenario may change."""
    row = item.rows[-1]
    for other in item.rows[:-1]:
        for column in {*other.cells, *row.cells} - {"input", "scenario", "cost"}:
            pair = other.cells.get(column), row.cells.get(column)
            if pair[0] != pair[1] and any(isinstance(value, float) for value in pair):
                faults.add(other.fault(column, "only an input's cost can change by scenario"))
    for column in ("min", "max", "lot", "min_order", "fixed_cost", "silo_use"):
        if row.cells.get(column, 0) < 0:
            faults.add(row.fault(column, f"must not be negative, not {row.cells[column]:g}"))
    if row.cells.get("min", 0) > row.cells.get("max", np.inf):
        faults.add(row.fault("min", f"is above max ({row.cells['max']:g})"))
    return row


def check_concave(item: Item, faults: Faults) -> None:
    for row in item.rows:
        p, h, g = (row.cells.get(column, 0.0) for column in ("price", "salvage", "penalty"))
        if "price" in row.cells and breaks_concavity(p, h, g):
            cause = f"price − salvage + penalty is {p - h + g:g}; below 0, profit is not concave"
            faults.add(row.fault("salvage", cause))


def demand_of(item: Item, observed: Demand | None, faults: Faults) -> Demand | None:
    """An output's demand in every scenario, or None if it has a fault."""
    if observed is not None:
        for row in item.rows:
            for column in {"distribution", *PARAMETERS, *LISTS} & row.cells.keys():
                faults.add(row.fault(column, "the demand table already covers this output"))
        return observed
    laws = [_law(row, faults) for row in item.rows]
    if any(law is None for law in laws):
        return None
    try:
        return _combine(laws, item.version)
    except InputError as error:
        faults.add(item.rows[-1].fault("distribution", str(error)))
        return None


def _law(row: Row, faults: Faults) -> Any:
    """(kind, parameters), where kind is a family's name or a SciPy distribution."""
    found = list(_law_faults(row))
    for column, cause in found:
        faults.add(row.fault(column, cause))
    if found:
        return None
    cells, kind = row.cells, row.cells["distribution"]
    if not isinstance(kind, str):
        return kind, ()
    kind = column_key(kind)
    if kind == "fixed" or (kind == "normal" and cells["sd"] == 0):
        return "discrete", ((cells["mean"],), (1.0,))
    parameters = tuple(cells[column] for column in NEEDS[kind])
    return None if np.isnan(np.sum(parameters)) else (kind, parameters)


def _law_faults(row: Row) -> Iterator[tuple[str, str]]:
    cells, given = row.cells, row.cells.get("distribution")
    if given is None:
        yield "distribution", "missing; name one, or give this output a column in the demand table"
        return
    kind = column_key(given) if isinstance(given, str) else "a SciPy distribution"
    if isinstance(given, str) and kind not in NEEDS:
        yield "distribution", f"'{given}' is unknown; {suggestion(given, NEEDS)}"
        return
    needs = NEEDS.get(kind, ())
    for column in (*PARAMETERS, *LISTS):
        if (column in needs) != (column in cells):
            cause = "a value is missing" if column in needs else "must be blank"
            yield column, f"{cause}: {kind} takes {listing(needs) or 'no other columns'}"
    if not cells.keys() >= set(needs):
        return
    if kind in FAMILIES:
        yield from FAMILIES[kind](*(cells[column] for column in needs)).faults()
        return
    for column in needs:
        if np.min(cells[column]) < 0:
            yield column, "must not be negative"
    if kind == "discrete":
        values, chances = cells["values"], cells["probabilities"]
        if len(values) != len(chances):
            yield "probabilities", f"there are {len(chances)}, for {len(values)} values"
        elif not sums_to_one(sum(chances)):
            yield "probabilities", f"they sum to {sum(chances):g}, not 1"


def _combine(laws: list[Any], version: Array) -> Demand:
    """Rows of one kind become one demand with array parameters, so that evaluation stays fast."""
    if all(law == laws[0] for law in laws):
        return _stack(laws[0][0], [laws[0][1]])
    kinds = list(dict.fromkeys(kind for kind, _ in laws))
    part = np.array([kinds.index(kind) for kind, _ in laws])
    parts, place = [], np.zeros(len(laws), dtype=int)
    for k, kind in enumerate(kinds):
        own = np.flatnonzero(part == k)
        place[own] = np.arange(len(own))
        parts.append(_stack(kind, [laws[r][1] for r in own]))
    return (parts[0] if len(parts) == 1 else Mixed(parts, part, place)).at(version)


def _stack(kind: Any, parameters: list[Any]) -> Demand:
    several = len(parameters) > 1
    if not isinstance(kind, str):
        return from_scipy(kind)
    if kind != "discrete":
        return FAMILIES[kind](*(np.array(parameters).T if several else parameters[0]))
    values = np.concatenate([own for own, _ in parameters])
    chances = np.concatenate([np.divide(own, sum(own)) for _, own in parameters])
    scenario = np.repeat(np.arange(len(parameters)), [len(own) for own, _ in parameters])
    return Discrete(values, chances, scenario if several else None)
