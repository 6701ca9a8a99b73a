"""Checks on the [risk] and [random_yield] sections."""

from collections.abc import Callable
from typing import Any

import numpy as np

from yieldvendor.common.faults import Faults
from yieldvendor.common.names import name_key
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.tables.stated import Row, Tables, row_names
from yieldvendor.models.risk import Risk
from yieldvendor.models.scenarios import RandomYield, check_size

MOST_OUTCOMES = 10_000_000

RANGES: dict[str, tuple[Callable[[float], bool], str]] = {
    "alpha": (lambda v: 0 <= v < 1, "at least 0 and below 1 (0.95 means the worst 5%)"),
    "weight": (lambda v: 0 <= v <= 1, "between 0 and 1"),
    "risk_tolerance": (lambda v: v > 0, "above 0"),
    "concentration": (lambda v: v > 0, "above 0"),
    "samples": (lambda v: v >= 1 and v % 1 == 0, "a whole number, at least 1"),
    "seed": (lambda v: v >= 0 and v % 1 == 0, "a whole number, at least 0"),
}


def _checked(row: Row, key: str, choices: tuple[str, ...], faults: Faults) -> dict[str, Any]:
    """The values that are in range, with `key` set to one of the choices."""
    values = {}
    for name, value in row.cells.items():
        if name in RANGES and not RANGES[name][0](value):
            if not np.isnan(value):
                faults.add(f"{row.place}, key '{name}': must be {RANGES[name][1]}, not {value:g}")
        else:
            values[name] = int(value) if name in ("samples", "seed") else value
    values[key] = choice = name_key(values.get(key, choices[0]))
    if choice not in choices:
        faults.add(
            f"{row.place}, key '{key}': '{choice}' is unknown; {suggestion(choice, choices)}"
        )
    return values


def build_risk(row: Row | None, faults: Faults) -> Risk:
    if row is None or not row.cells:
        return Risk()
    values = _checked(row, "measure", ("cvar", "exponential"), faults)
    exponential = values["measure"] == "exponential"
    if exponential != ("risk_tolerance" in row.cells):
        cause = 'goes with measure = "exponential", which needs it (an amount of money)'
        faults.add(f"{row.place}, key 'risk_tolerance': {cause}")
    if exponential and "floor" in values:
        faults.add(f"{row.place}, key 'floor': a floor is on CVaR, so it needs measure = \"cvar\"")
    if values.get("samples", 0) > MOST_OUTCOMES:
        faults.add(f"{row.place}, key 'samples': the limit is {MOST_OUTCOMES:,}")
    values.setdefault("weight", 0.0 if "floor" in values else 1.0)
    return Risk(**values)


def build_random_yield(tables: Tables, faults: Faults) -> RandomYield | None:
    row, table = tables.random_yield, tables.scenarios
    if row is None:
        return None
    values = _checked(row, "distribution", ("dirichlet",), faults)
    del values["distribution"]
    if "concentration" not in row.cells:
        faults.add(f"{row.place}, key 'concentration': a value is missing")
    totals, inputs = table.yields.sum(axis=2), row_names(tables.inputs, "input")
    over = np.argwhere(totals > 1.001)
    messages = (
        f"{row.place}: the yields of '{inputs[i]}' in scenario '{table.names[s]}' sum to "
        f"{totals[s, i]:g}; Dirichlet yields are shares, which sum to at most 1"
        for s, i in over
    )
    faults.add_many(messages, len(over))
    if "concentration" not in values:
        return None
    random_yield = RandomYield(**values)
    check_size(row.place, random_yield.samples, *table.yields.shape[1:])
    return random_yield
