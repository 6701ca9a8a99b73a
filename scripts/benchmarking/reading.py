"""How long large CSV files take to load, against pandas on the same files."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import yieldvendor as yv

from .rows import Figure, Rows, duration, rounded
from .timing import timed

INPUTS = {"input": [f"in{i}" for i in range(10)], "cost": 1}
OUTPUTS = {"output": list("abcd"), "price": 1}
COLUMNS = {"label": "Sold on", "output": "Article", "quantity": "Litres"}
WEEKLY = {"period": "week", "missing": "zero", "where": {"Store": "North", "Status": ["Paid"]}}
DAYS = 728  # whole weeks, from a Monday


def race_pandas(rows: int) -> Rows:
    """A row for each file. The peer for a till export parses its dates too."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        _yields(rows).to_csv(path)
        fixed = OUTPUTS | {"distribution": "fixed", "mean": 1}
        load = partial(yv.from_tables, INPUTS, fixed, path)
        yield _race("Reading a yields file of a million rows", load, partial(pd.read_csv, path))[0]
        plain, noted = _till(rows, "%Y-%m-%d"), _till(rows, "%Y-%m-%d").assign(Note="")
        noted.loc[rows // 2, "Note"] = "Rang twice,\nand left it at the door"
        tills = {
            "Reading a till export of a million rows": (plain, {}),
            "The same with a line break in one note": (noted, {}),
            "The same with `period` and `where`": (plain, WEEKLY),
            "That again, with times of day": (_till(rows, "%Y-%m-%d %H:%M:%S"), WEEKLY),
        }
        for name, (till, keys) in tills.items():
            till.to_csv(path, index=False)
            demand = {"file": path, "columns": COLUMNS, **keys}
            load = partial(yv.from_tables, INPUTS, OUTPUTS, np.full((10, 4), 0.2), demand=demand)
            row, problem = _race(name, load, partial(_read_by_pandas, path))
            chosen = till.query("Store == 'North' and Status == 'Paid'") if keys else till
            sold = chosen["Litres"][chosen["Article"] != "other"].sum()
            assert np.isclose(problem.history.values.sum(), sold)
            yield row


def _read_by_pandas(path: Path) -> pd.Series:
    return pd.to_datetime(pd.read_csv(path, dtype={"Note": str})["Sold on"])


def _race(name: str, ours: Callable[[], Any], theirs: Callable[[], Any]) -> tuple[Figure, Any]:
    seconds, problem = timed(ours)
    peer, _ = timed(theirs)
    return Figure(name, f"{duration(seconds)}, or {rounded(seconds / peer)} times pandas"), problem


def _yields(rows: int) -> pd.DataFrame:
    names = [[f"s{s}" for s in range(rows // 10)], INPUTS["input"]]
    index = pd.MultiIndex.from_product(names, names=["scenario", "input"])
    values = np.random.default_rng(0).random((len(index), 4)) / 4 + 0.05
    return pd.DataFrame(values.round(4), index, OUTPUTS["output"])


def _till(rows: int, date_format: str) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    seconds = pd.to_timedelta(np.sort(rng.integers(0, DAYS * 86_400, rows)), "s")
    sales = {
        "Receipt": np.arange(rows),
        "Sold on": (pd.Timestamp("2024-01-01") + seconds).strftime(date_format),
        "Store": rng.choice(["North", "South"], rows),
        "Status": rng.choice(["Paid", "Void"], rows, p=[0.98, 0.02]),
        "Article": rng.choice([*"abcd", "other"], rows),
        "Litres": rng.gamma(2, 1, rows).round(2),
    }
    return pd.DataFrame(sales)
