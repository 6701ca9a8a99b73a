"""The columns of the outputs table that name a distribution, and the demands that they give.

A family's parameters are its fields, so a new family needs no change here.
"""

from collections.abc import Iterator
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.common.names import column_key
from yieldvendor.common.phrases import listing
from yieldvendor.data.files.cells import MISSING
from yieldvendor.data.files.headers import resembles
from yieldvendor.data.tables.columns import Column, Kind, schema, sums_to_one
from yieldvendor.data.tables.items import Items
from yieldvendor.models.demand.base import Demand, Mixed
from yieldvendor.models.demand.discrete import Discrete, History
from yieldvendor.models.demand.families import FAMILIES
from yieldvendor.models.demand.from_scipy import from_scipy

LISTS = ("values", "probabilities")
NEEDS = {name: tuple(f.name for f in fields(family)) for name, family in FAMILIES.items()}
NEEDS |= {"fixed": ("mean",), "discrete": LISTS}
PARAMETERS = tuple(dict.fromkeys(name for needs in NEEDS.values() for name in needs))
CHANCES = ("p",)  # parameters that may well be written as percentages
KINDS = dict.fromkeys(PARAMETERS, Kind.NUMBER) | dict.fromkeys(LISTS, Kind.LIST)
DEMAND_COLUMNS = schema(
    Column("distribution", Kind.DISTRIBUTION, varies=True),
    *(Column(name, kind, varies=True, share=name in CHANCES) for name, kind in KINDS.items()),
)
NOTABLY_NEGATIVE = 0.01  # a chance of negative demand that is worth a warning


class Law(NamedTuple):
    """One row's distribution. `kind` is a family's name, "discrete", or a demand from SciPy."""

    kind: str | Demand
    parameters: tuple[Any, ...] = ()


def certain(value: float) -> Law:
    return Law("discrete", ((value,), (1.0,)))


def build_demands(outputs: Items, history: History | None, unsold: Array) -> tuple[Demand, ...]:
    """Each output's demand, leaving out any with a fault. The `unsold` rows have none."""
    observed = _observed(outputs, history)
    stating = outputs.in_use & ~unsold
    if observed:
        stating &= ~np.isin(outputs.item, list(observed))
    laws = dict.fromkeys(np.flatnonzero(unsold).tolist(), certain(0.0))
    advice = "missing; name one, or give this output a column or rows in the demand table"
    laws |= _stated_laws(outputs, stating, advice)
    _check_means_and_signs(outputs, laws)
    varying = outputs.rows_by_scenario()
    demands = []
    for j, main in enumerate(outputs.main.tolist()):
        if j in observed:
            demands.append(observed[j])
        elif j not in varying and main in laws:
            demands.append(_stack([laws[main]]))
        elif j in varying and laws.keys() >= set(varying[j].tolist()):
            used, version = np.unique(varying[j], return_inverse=True)
            demands.append(_combine([laws[k] for k in used], version))
    return tuple(demands)


def build_distributions(items: Items) -> dict[int, Demand]:
    """The distribution in each row that has no fault, for a table without scenarios."""
    laws = _stated_laws(items, items.in_use, MISSING)
    return {k: _stack([laws[k]]) for k in sorted(laws)}


def chance_of_negative(demand: Demand, count: int) -> Array:
    below, above = demand.split(np.zeros(count))
    return np.where(below < 0, 1 - above, 0)


def _observed(outputs: Items, history: History | None) -> dict[int, Demand]:
    if history is None:
        return {}
    covered = np.isin(outputs.item, history.outputs)
    for name in DEMAND_COLUMNS:
        clash = covered & outputs.filled.given(name)
        outputs.fault(clash, name, "the demand table already covers this output")
    return {
        j: Discrete(values, history.probability, history.scenario)
        for j, values in zip(history.outputs, history.values.T, strict=True)
    }


def _stated_laws(outputs: Items, stating: Array, advice: str) -> dict[int, Law]:
    """The law in each `stating` row that has no fault. Rows of one kind are read together."""
    cells, blank = outputs.filled.cells("distribution"), outputs.filled.blank("distribution")
    outputs.fault(stating & blank, "distribution", advice)
    groups: dict[object, list[int]] = {}
    for k in np.flatnonzero(stating & ~blank).tolist():
        groups.setdefault(cells[k] if isinstance(cells[k], str) else id(cells[k]), []).append(k)
    laws: dict[int, Law] = {}
    for members in groups.values():
        rows = np.zeros(len(cells), dtype=bool)
        rows[members] = True
        laws |= _read_laws(outputs, cells[members[0]], rows)
    return laws


def _read_laws(outputs: Items, given: Any, rows: Array) -> dict[int, Law]:
    """The law in each of these rows that has no fault. All of them name `given`."""
    try:
        kind = _kind(given)
    except InputError as error:
        outputs.fault(rows, "distribution", str(error))
        return {}
    name = kind if isinstance(kind, str) else "a SciPy distribution"
    needs = NEEDS.get(name, ())
    complete = np.flatnonzero(_with_just(outputs, rows, name, needs))
    columns = [outputs.filled.cells(column)[complete].tolist() for column in needs]
    laws = {}
    for k, *parameters in zip(complete.tolist(), *columns, strict=True):
        law = Law(kind, tuple(parameters))
        found = list(_faults(law))
        for column, cause in found:
            outputs.faults.add(outputs.filled.about(k, column, cause))
        if not found:
            is_certain = kind == "fixed" or (kind == "normal" and parameters[1] == 0)
            laws[k] = certain(parameters[0]) if is_certain else law
    return laws


def _kind(given: Any) -> str | Demand:
    if not isinstance(given, str):
        return from_scipy(given)
    if column_key(given) in NEEDS:
        return column_key(given)
    close = [name for name in NEEDS if resembles(given, name)]
    guess = f" (did you mean '{close[0]}'?)" if close else ""
    raise InputError(
        f"'{given}' is unknown{guess}; the choices are {listing(NEEDS, len(NEEDS))}; "
        "from Python, any scipy.stats distribution will do"
    )


def _with_just(outputs: Items, rows: Array, name: str, needs: tuple[str, ...]) -> Array:
    """Those of the rows that have every parameter that is needed. Any other one is a fault."""
    filled, stated = outputs.filled, outputs.stated
    takes = f"{name} takes {listing(needs) or 'no other columns'}"
    complete = rows.copy()
    for column in PARAMETERS:
        if column in needs:
            outputs.fault(rows & ~filled.given(column), column, f"{MISSING}: {takes}")
            complete &= ~filled.blank(column)
        elif column in filled.columns:
            # An override that names a distribution inherits only the parameters that it needs.
            names_its_own = stated.given("distribution")
            has_value = np.where(names_its_own, stated.given(column), filled.given(column))
            outputs.fault(rows & has_value, column, f"must be blank: {takes}")
    return complete


def _faults(law: Law) -> Iterator[tuple[str, str]]:
    """(column, cause) for each parameter that is out of range."""
    if not isinstance(law.kind, str):
        return
    if law.kind in FAMILIES:
        yield from FAMILIES[law.kind](*law.parameters).faults()
        return
    for column, value in zip(NEEDS[law.kind], law.parameters, strict=True):
        if np.min(value) < 0:
            yield column, "must not be negative"
    if law.kind == "discrete":
        values, chances = law.parameters
        if len(values) != len(chances):
            yield "probabilities", f"there are {len(chances)}, for {len(values)} values"
        elif not sums_to_one(sum(chances)):
            yield "probabilities", f"they sum to {sum(chances):g}, not 1"


def _check_means_and_signs(outputs: Items, laws: dict[int, Law]) -> None:
    """All the rows of one kind are looked at together, as there may be thousands."""
    groups: dict[str | Demand, list[int]] = {}
    for k, law in laws.items():
        if law.kind != "discrete":
            groups.setdefault(law.kind, []).append(k)
    endless = np.zeros(len(outputs.item), dtype=bool)
    negative = np.zeros(len(outputs))
    for rows in groups.values():
        demand = _stack([laws[k] for k in rows])
        endless[rows] = ~np.isfinite(demand.expected)
        if not endless.any():
            np.maximum.at(negative, outputs.item[rows], chance_of_negative(demand, len(rows)))
    outputs.fault(endless, "distribution", "demand has no finite mean")
    for j in np.flatnonzero(negative > NOTABLY_NEGATIVE):
        outputs.faults.warn(
            f"demand for '{outputs.names[j]}' is negative with probability {negative[j]:.1%}, and "
            "is not truncated at zero; a gamma or lognormal distribution avoids this"
        )


def _combine(laws: list[Law], version: Array) -> Demand:
    """The demand that follows `laws[version[s]]` in scenario s."""
    if all(law == laws[0] for law in laws):
        return _stack(laws[:1])
    kinds = list(dict.fromkeys(law.kind for law in laws))
    part = np.array([kinds.index(law.kind) for law in laws])
    place = np.zeros(len(laws), dtype=int)
    parts = []
    for k in range(len(kinds)):
        members = np.flatnonzero(part == k)
        place[members] = np.arange(len(members))
        parts.append(_stack([laws[r] for r in members]))
    return (parts[0] if len(parts) == 1 else Mixed(parts, part, place)).at(version)


def _stack(laws: list[Law]) -> Demand:
    """Laws of one kind as one demand with array parameters, so that evaluation stays fast."""
    kind, parameters = laws[0].kind, [law.parameters for law in laws]
    several = len(laws) > 1
    if not isinstance(kind, str):
        return kind
    if kind != "discrete":
        return FAMILIES[kind](*(np.array(parameters).T if several else parameters[0]))
    values = np.concatenate([listed for listed, _ in parameters])
    chances = np.concatenate([np.divide(listed, sum(listed)) for _, listed in parameters])
    scenario = np.repeat(np.arange(len(laws)), [len(listed) for listed, _ in parameters])
    return Discrete(values, chances, scenario if several else None)
