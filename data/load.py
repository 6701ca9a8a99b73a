"""A problem from a TOML file, a workbook, a bundled example, or tables in memory."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from yieldvendor.common.errors import InputError
from yieldvendor.common.phrases import suggestion
from yieldvendor.data.document.assemble import assemble
from yieldvendor.data.document.problem_file import Parts
from yieldvendor.data.document.problem_workbook import workbook_parts
from yieldvendor.data.files import workbook
from yieldvendor.data.files.layout import Reading
from yieldvendor.data.files.opening import refuse_other_spreadsheets
from yieldvendor.data.files.toml import read_toml
from yieldvendor.data.problem import Problem

EXAMPLES = Path(__file__).parent / "examples"


def example_names() -> list[str]:
    return sorted(folder.name for folder in EXAMPLES.iterdir())


def load(source: str | os.PathLike[str]) -> Problem:
    """Read a problem from its files, or load a bundled example.

    Each likely slip in the data raises a `DataWarning`, and is kept in the problem's `warnings`.

    Parameters
    ----------
    source : str or path
        A TOML file, a folder that holds a problem.toml, an .xlsx workbook, or the name of an
        example, such as "rice-mill". docs/problem-file.md describes the files.

    Returns
    -------
    Problem
        The checked problem, ready for `solve`.

    Raises
    ------
    InputError
        If the data has faults. The error gives the file, row, column and cause of up to 20.
    UnsupportedError
        If the problem has two features that cannot be combined.

    Examples
    --------
    >>> import yieldvendor as yv
    >>> yv.load("unreliable-suppliers").inputs
    ('overseas', 'regional', 'local')
    """
    path, reading = Path(source), Reading()
    if os.path.isfile(path / "problem.toml"):
        path /= "problem.toml"
    elif not os.path.isfile(path) and str(source) in example_names():
        path = EXAMPLES / path / "problem.toml"
    elif os.path.isdir(path):
        raise InputError(f"{path}: this folder has no problem.toml")
    elif not os.path.exists(path) and not path.suffix:
        raise InputError(f"'{source}' is no file or example; {suggestion(source, example_names())}")
    refuse_other_spreadsheets(path)
    if path.suffix.lower() in (".csv", ".tsv"):
        cause = "a problem is a TOML file that names its tables, or an .xlsx file"
        raise InputError(f"{path}: {cause}")
    is_workbook = path.suffix.lower() in workbook.SUFFIXES
    given = workbook_parts(path, reading) if is_workbook else read_toml(path, reading.faults)
    return assemble(Parts(given, path, reading))


def from_tables(
    inputs: Any,
    outputs: Any,
    yields: Any = None,
    *,
    scenarios: Any = None,
    demand: Any = None,
    constraints: Any = None,
    actions: Any = None,
    actions_after: str = "yield",
    batches: Any = None,
    supply: Any = None,
    supply_correlation: Any = None,
    demand_correlation: Any = None,
    random_yield: Mapping[str, Any] | None = None,
    risk: Mapping[str, Any] | None = None,
    name: str = "Problem",
    currency: str = "",
    unit: str = "",
) -> Problem:
    """Build a problem from tables in memory.

    A table is a DataFrame, a list of dicts, a dict of columns, or the path of a CSV or .xlsx file.
    To choose its columns or rows, give {"file": table, "columns": {our name: your header},
    "where": {your header: values}}, which may also have "sheet", "header_row" and "fill_down".
    For `yields` and `batches`, "per" names the column or the number to divide the amounts by.
    docs/problem-file.md describes every column.

    Parameters
    ----------
    inputs : table
        What can be bought. It needs `input` and `cost`, and may have `min`, `max`, `lot`,
        `min_order`, `fixed_cost`, `silo_use`, `scenario`, and attributes for constraints.
    outputs : table
        What is sold. It needs `output` and `price`, and may have `salvage`, `penalty`, `stock` and
        `scenario`. An output that `demand` does not cover needs a `distribution`. That is a name,
        with its parameters in columns such as `mean` and `sd`, or a `scipy.stats` distribution.
    yields : table, array or callable, optional
        What a unit of each input makes. A table has `input`, a column for each output, and
        optionally `scenario`. An array has the shape (scenarios, inputs, outputs), and is copied.
        A function `f(rng, count)` must draw an array of shape (count, inputs, outputs) with the
        NumPy generator `rng`; `validate` calls it again for fresh draws. Give this or `batches`.
    scenarios : table, optional
        The `probability` of each `scenario`. By default, the scenarios are equally likely.
    demand : table, optional
        Past demand, with a column for each output, or with `label`, `output` and `quantity`. Beside
        "file", its dict takes five more keys. "period" sums dated rows by "day", "week", "month",
        "quarter" or "year". "missing" says whether a period without rows, or a blank cell, is a
        demand of "zero" or something to "skip". "date_format" spells the dates, as "%d/%m/%Y" does.
        "from" and "to" are the first and the last day to keep.
    constraints : table, optional
        Each row has a `name`, a `min` or a `max`, and one of `per_unit`, `average`, `made`,
        `fill_rate`, `in_stock` and `service_level`.
    actions : table, optional
        What can be done after the harvest. Each `action` follows an `input`, or has an amount for
        each output that it changes. It may have a `cost` and a `max`.
    actions_after : {"yield", "demand"}
        What is known when the actions are taken: the scenario alone, or demand too.
    batches : table, optional
        In place of `yields`, a row for each past batch, with its `input` and a column for each
        output. An outcome takes one batch of each input, independently.
    supply : table, optional
        For each listed `input`, the `distribution` of a random factor that multiplies its yields.
        If `pay` is "delivered" and not "ordered", the factor multiplies its cost too.
    supply_correlation, demand_correlation : float or table, optional
        The correlation of a Gaussian copula that joins the supply factors, or the demands that have
        a distribution. Give one number for every pair, or a square table with names on both sides.
    random_yield : dict, optional
        "samples" (10,000) and "seed" (0) set the sample, unless the yields can be enumerated. With
        a "concentration", each input's shares have a Dirichlet distribution around its yields.
    risk : dict, optional
        The "measure" is "cvar" with an "alpha", "exponential" with a "risk_tolerance", or "robust"
        with a "radius". The other keys are "weight", "floor" and "samples".
    name, currency, unit : str
        The words that label results. Nothing is converted.

    Returns
    -------
    Problem
        The checked problem, ready for `solve`.

    Raises
    ------
    InputError, UnsupportedError
        As for `load`.

    Examples
    --------
    Invented sales are summed by day, and a day without a sale counts as 0. The bakery delivers
    either 80% or all of an order.

    >>> import yieldvendor as yv
    >>> sales = {"date": ["2031-03-03 08:15", "2031-03-03 16:40", "2031-03-05 09:00"],
    ...          "bread": [12, 28, 32]}
    >>> shop = yv.from_tables(
    ...     inputs=[{"input": "bakery", "cost": 1}],
    ...     outputs=[{"output": "bread", "price": 3}],
    ...     yields=[{"input": "bakery", "bread": 1}],
    ...     demand={"file": sales, "period": "day", "missing": "zero"},
    ...     supply=[{"input": "bakery", "distribution": "discrete",
    ...              "values": [0.8, 1], "probabilities": [0.5, 0.5]}],
    ... )
    >>> shop.to_tables()["demand"]["bread"].tolist()
    [40.0, 0.0, 32.0]
    >>> round(yv.solve(shop).purchases["bakery"])
    40
    """
    parts = {key: value for key, value in locals().items() if value is not None}
    return assemble(Parts(parts, None, Reading()))
