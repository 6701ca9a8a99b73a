"""The constraints table, and the limits that inputs set for themselves."""

from collections.abc import Mapping
from numbers import Real

import numpy as np

from yieldvendor.common.arrays import Array, frozen
from yieldvendor.common.faults import Faults
from yieldvendor.common.names import column_key, name_key, positions
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.tables.stated import Row, row_names
from yieldvendor.models.limits import Limit


def build_limits(
    constraints: tuple[Row, ...], inputs: list[Row], mean_cost: Array, faults: Faults
) -> tuple[Limit, ...]:
    """The named constraints, then each input's own min and max."""
    bounds = []
    for i, row in enumerate(inputs):
        name, low, high = row.cells["input"], row.cells.get("min", 0), row.cells.get("max", np.inf)
        if low > 0 or high < np.inf:
            one, only = frozen([1.0]), slice(i, i + 1)
            bounds += [Limit(f"{name}.min", one, low=low, inputs=only)] * (low > 0)
            bounds += [Limit(f"{name}.max", one, high=high, inputs=only)] * (high < np.inf)
    taken = {name_key(limit.name): "an input's own limit" for limit in bounds}
    taken["risk.floor"] = "the CVaR floor"
    limits = []
    for row in constraints:
        key = name_key(row.cells["name"])
        if key in taken:
            faults.add(row.fault("name", f"duplicate of {taken[key]}"))
        taken[key] = row.place
        limits.append(_limit(row, inputs, mean_cost, faults))
    return (*limits, *bounds)


def _limit(row: Row, inputs: list[Row], mean_cost: Array, faults: Faults) -> Limit:
    cells = row.cells
    low, high = cells.get("min", -np.inf), cells.get("max", np.inf)
    if "min" not in cells and "max" not in cells:
        faults.add(row.fault("max", "give a min, a max or both"))
    if low > high:
        faults.add(row.fault("min", f"{low:g} is above max ({high:g})"))
    average = "average" in cells
    if average == ("per_unit" in cells):
        faults.add(row.fault("per_unit", "give either per_unit or average"))
    column = "average" if average else "per_unit"
    source = cells.get(column, 0.0)
    on_cost = isinstance(source, str) and column_key(source) == "cost"
    weights = mean_cost if on_cost else _weights(row, column, source, inputs, faults)
    for side, level in (("min", low), ("max", high)):
        if (
            average
            and 0 < level < np.inf
            and weights.max() > 0
            and not weights.min() / 20 < level < 20 * weights.max()
        ):
            faults.warn(row.fault(side, f"far from every {source}; is just one a percentage?"))
    return Limit(cells["name"], frozen(weights), low, high, average, on_cost)


def _weights(row: Row, column: str, source: object, inputs: list[Row], faults: Faults) -> Array:
    weights = np.zeros(len(inputs))
    if column == "per_unit" and isinstance(source, Real):
        return weights + float(source)
    if column == "per_unit" and isinstance(source, Mapping):
        names = row_names(inputs, "input")
        at = positions(names)
        if len(positions(source)) < len(source):
            faults.add(row.fault(column, "names an input twice"))
        for name, weight in source.items():
            if name_key(name) in at:
                weights[at[name_key(name)]] = weight
            else:
                faults.add(row.fault(column, f"'{name}' is no input; {suggestion(name, names)}"))
        return weights
    key = column_key(source)
    known = dict.fromkeys(name for own in inputs for name in own.cells if name != "input")
    if key not in known and key != "silo_use":
        cause = f"'{source}' is no column of the inputs table; {suggestion(source, known)}"
        faults.add(row.fault(column, cause))
        return weights
    for i, own in enumerate(inputs):
        value = own.cells.get(key, 1.0 if key == "silo_use" else None)
        if isinstance(value, float) and not np.isinf(value):
            weights[i] = value
        else:
            cause = "a value is missing" if value is None else f"'{value}' is not a finite number"
            faults.add(own.fault(key, f"{cause}, and constraint '{row.cells['name']}' needs it"))
    return weights
