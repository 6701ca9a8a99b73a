"""A user's own plan: the JSON that `solve` writes, or a table of inputs and quantities."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import Faults, InputError
from yieldvendor.common.names import name_key, positions
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.files.cells import FORMULA_STARTS
from yieldvendor.data.files.disk import decode, read_bytes
from yieldvendor.data.files.layout import Layout, Reading
from yieldvendor.data.files.matching import drop_footer, name_corner, require, respell
from yieldvendor.data.files.opening import read_table
from yieldvendor.data.files.table import RawTable
from yieldvendor.data.problem import Problem
from yieldvendor.data.tables.columns import NOT_NEGATIVE, Column
from yieldvendor.models.problem.problem import Newsvendor

SOLVER_DUST = 1e-9  # of the largest purchase


def read_plan(path: Path, problem: Problem, faults: Faults) -> dict[str, Any]:
    """Warnings go into `faults`."""
    stated = problem.tables
    reading = Reading(faults, stated.encoding, stated.decimal, stated.currency, stated.unit)
    if path.suffix.lower() == ".json":
        plan = _from_json(decode(read_bytes(path), str(path), stated.encoding, faults), path)
        try:
            as_quantities(problem, plan)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        return plan
    known = ("input", "quantity")
    table = read_table(path, Layout("plan", known, texts=known[:1]), reading)
    respell(table, known)
    name_corner(table, "input")
    require(table, known)
    table.check_has_rows()
    table.labels = known[:1]
    drop_footer(table, names="input")
    _drop_total(table, problem)
    # Our own CSV files put an apostrophe before a name that a spreadsheet would run as a formula.
    guarded = {f"'{name}": name for name in problem.inputs if name.startswith(FORMULA_STARTS)}
    table.columns["input"] = np.array([guarded.get(c, c) for c in table.columns["input"]], object)
    index = table.locate("input", problem.inputs, "inputs")
    quantity = Column("quantity", within=NOT_NEGATIVE).read(table)
    table.fault(pd.Series(index).duplicated().to_numpy() & (index >= 0), "input", "appears twice")
    reading.faults.raise_any()
    return {problem.inputs[i]: q for i, q in zip(index, quantity.tolist(), strict=True)}


def _drop_total(table: RawTable, problem: Problem) -> None:
    """A plan from a spreadsheet often ends with its sum."""
    last = name_key(table.columns["input"][-1])
    if len(table) > 1 and last in ("total", "sum") and last not in positions(problem.inputs):
        table.keep(table.lines < table.lines[-1])


def _from_json(text: str, path: Path) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(dict(pairs)) < len(pairs):
            raise ValueError("a key appears twice")
        return dict(pairs)

    try:
        plan = json.loads(text, object_pairs_hook=without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    if not isinstance(plan, dict):
        raise InputError(f'{path}: must hold quantities by input, as in {{"paddy10": 180}}')
    return plan["purchases"] if isinstance(plan.get("purchases"), dict) else plan


def as_quantities(problem: Newsvendor, purchases: Mapping[str, float] | pd.Series) -> Array:
    x, at, faults = np.full(len(problem.inputs), np.nan), positions(problem.inputs), Faults()
    if hasattr(purchases, "component_map"):
        purchases = _from_model(purchases)
    if not hasattr(purchases, "items"):
        raise InputError("give the plan as quantities by input, such as a dict or plan.purchases")
    for name, quantity in purchases.items():
        i = at.get(name_key(name))
        if i is None:
            faults.add(f"the plan's '{name}' is no input; {suggestion(name, problem.inputs)}")
        elif not np.isnan(x[i]):
            faults.add(f"the plan gives '{name}' twice")
        elif not (pd.api.types.is_number(quantity) and 0 <= quantity < np.inf):
            rule = "must be a number from 0 up"
            faults.add(f"the plan's quantity of '{name}' {rule}, not {quantity!r}")
        else:
            x[i] = quantity
    faults.raise_any()
    return np.nan_to_num(x)


def _from_model(m: Any) -> dict[str, float]:
    """The values of `buy` in a solved Pyomo model, without the solver's rounding around 0."""
    if m.component("buy") is None:
        raise InputError("the model has no variable called buy; give the quantities by input")
    values = {name: variable.value for name, variable in m.buy.items()}
    if all(value is None for value in values.values()):
        raise InputError("the model has no solution; solve it first")
    dust = SOLVER_DUST * max(abs(value or 0) for value in values.values())
    return {name: value if abs(value or 0) > dust else 0.0 for name, value in values.items()}
