"""A copy of a problem to edit: an example's folder, a workbook, or a single TOML file."""

import json
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.errors import InputError
from yieldvendor.data.builder import FORMAT
from yieldvendor.data.files.disk import replacing
from yieldvendor.data.files.workbook import write_sheets
from yieldvendor.data.load import EXAMPLES, example_names, load
from yieldvendor.data.tables.stated import COLUMNS, SETTINGS, Tables


def write_starter(source: str, path: Path) -> None:
    suffix = path.suffix.lower()
    if path.exists():
        raise InputError(f"{path} already exists; choose another name with --output")
    tables = load(source).tables
    with replacing(path) as scratch:
        if suffix == ".xlsx":
            _write_workbook(tables, scratch)
        elif suffix == ".toml":
            scratch.write_text(_as_toml(tables), encoding="utf-8")
        elif source in example_names() and suffix not in (".csv", ".xls", ".ods", ".json"):
            scratch.mkdir()
            for file in (EXAMPLES / source).iterdir():
                shutil.copyfile(file, scratch / file.name)
        else:
            raise InputError(f"cannot write {path}: name an .xlsx or a .toml file")


def _records(tables: Tables) -> dict[str, list[dict[str, Any]]]:
    """Each table's rows, as the problem file states them."""
    rows = {kind: [dict(row.cells) for row in getattr(tables, kind)] for kind in COLUMNS}
    inputs, outputs = (
        list(dict.fromkeys(row[kind] for row in rows[f"{kind}s"])) for kind in ("input", "output")
    )
    names, chances = tables.scenarios.names, tables.scenarios.probability
    rows["yields"] = [
        {"scenario": s, "input": i, **dict(zip(outputs, shares, strict=True))}
        for s, block in zip(names, tables.scenarios.yields.tolist(), strict=True)
        for i, shares in zip(inputs, block, strict=True)
    ]
    if np.ptp(chances):
        pairs = zip(names, chances.tolist(), strict=True)
        rows["scenarios"] = [{"scenario": s, "probability": w} for s, w in pairs]
    if history := tables.history:
        table = pd.DataFrame(history.values, columns=[outputs[j] for j in history.outputs])
        if np.ptp(history.probability):
            table["probability"] = history.probability
        if history.scenario is not None:
            table.insert(0, "scenario", names[history.scenario])
        rows["demand"] = table.to_dict("records")
    return rows


def _settings(tables: Tables) -> dict[str, Any]:
    settings = {
        "format": FORMAT,
        "name": tables.name,
        "currency": tables.currency,
        "unit": tables.unit,
    }
    for name in SETTINGS:
        if section := getattr(tables, name):
            settings |= {f"{name}.{key}": value for key, value in section.cells.items()}
    return settings


def _write_workbook(tables: Tables, path: Path) -> None:
    def cell(value: Any) -> Any:
        return _toml(value) if isinstance(value, Mapping | tuple) else value

    sheets = {"settings": pd.DataFrame(_settings(tables).items(), columns=["key", "value"])}
    for kind, rows in _records(tables).items():
        cells = [{key: cell(value) for key, value in row.items()} for row in rows]
        sheets[kind] = pd.DataFrame(cells, columns=None if rows else COLUMNS[kind])
    sheets["constraints"] = sheets.pop("constraints")  # last, as it may be empty
    write_sheets(path, sheets)


def _as_toml(tables: Tables) -> str:
    lines = [f"{key} = {_toml(value)}" for key, value in _settings(tables).items()]
    for kind, rows in _records(tables).items():
        lines += ["", f"{kind} = [", *(f"  {_toml(row)}," for row in rows), "]"] * bool(rows)
    return "\n".join(lines) + "\n"


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        keys = (k if k.isascii() and k.isidentifier() else _toml(k) for k in value)
        pairs = (f"{key} = {_toml(item)}" for key, item in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return (
        json.dumps(value, ensure_ascii=False)
        if isinstance(value, str)
        else repr(value).removesuffix(".0")
    )
