"""The inputs, outputs and constraints tables, as typed rows."""

import re
import tomllib
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from yieldvendor.common.errors import InputError
from yieldvendor.common.names import column_key
from yieldvendor.common.phrases import listing
from yieldvendor.data.files.table import Table, Unreadable, as_name, is_label, resembles
from yieldvendor.data.tables.stated import COLUMNS, LISTS, RULES, Row

WORDS = ("distribution", "average")
REQUIRED = {"inputs": ("input", "cost"), "outputs": ("output", "price"), "constraints": ("name",)}
# Words that suggest a column was meant as a rule, and not as an attribute.
RULE_WORDS = re.compile(
    r"\b(m(ax|in)(imum)?|supply|availab\w+|capacity|limit|quota|upper|lower|bound|moq|truckload"
    r"|batch|setup|fixed|order|silo)\b"
)


def read_rows(table: Table, kind: str, used: Collection[str] = ()) -> tuple[Row, ...]:
    """`used` names the attributes of inputs that some constraint refers to."""
    known = COLUMNS[kind]
    if not len(table):
        if kind == "constraints":
            return ()
        raise InputError(f"{table.source}: the table has no rows")
    others = table.match(known, REQUIRED[kind])
    table.labels = (known[0], "scenario")
    columns = {name: _column(table, name, kind) for name in known if name in table.columns}
    if kind == "inputs":
        for header in others:
            if (key := column_key(header)) in columns:
                raise InputError(f"{table.source}, column '{header}': appears twice")
            columns[key] = _attribute(table, header, key in used)
    else:
        table.reject([header for header in others if not is_label(header)], known)
    return tuple(
        Row(table.place(k), {name: own[k] for name, own in columns.items() if own[k] is not None})
        for k in range(len(table))
        if columns[known[0]][k] is not None
    )


def _column(table: Table, name: str, kind: str) -> list[Any]:
    label = COLUMNS[kind][0]
    cells = [
        None if blank else c
        for c, blank in zip(table.columns[name], table.blank(name), strict=True)
    ]
    if name in (label, "scenario"):
        codes, names = table.names(name, required=name == label)
        return [names[code] if code >= 0 else None for code in codes]
    if name in WORDS:
        return [as_name(c) if isinstance(c, str | float) else c for c in cells]
    if name not in (*LISTS, "per_unit"):
        values = table.numbers(name, share=kind == "constraints" or name == "silo_use").tolist()
        return [None if cell is None else value for cell, value in zip(cells, values, strict=True)]
    read, parse = [], _list if name in LISTS else _weights
    for k, cell in enumerate(cells):
        try:
            read.append(None if cell is None else parse(table, cell))
        except InputError as error:
            table.fault(np.arange(len(cells)) == k, name, str(error))
            read.append((np.nan,) if name in LISTS else np.nan)
    return read


def _finite(table: Table, cell: object) -> float:
    value, cause = table.number(cell)
    if not np.isfinite(value):
        raise InputError(cause or "must be a finite number")
    return value


def _as_toml(text: str, advice: str) -> Any:
    try:
        return tomllib.loads(f"value = {text.strip()}")["value"]
    except (ValueError, RecursionError):
        raise InputError(advice) from None


def _list(table: Table, cell: Any) -> tuple[float, ...]:
    """[650, 400, 200], or in a sheet the text 650; 400; 200."""
    if isinstance(cell, str) and re.fullmatch(r"\[[^;]*\]", cell.strip()):
        cell = _as_toml(cell, "write a list as [650, 400, 200]")
    elif isinstance(cell, str):
        text = cell.strip().strip("[]").strip()
        between = next((p for p in ("[;|]", r",\s", r"\s") if re.search(p, text)), None)
        cell = re.split(between or ("," if table.mark != "," else ";"), text)
        cell = [item for item in cell if item.strip()]
    items = cell if isinstance(cell, list | tuple | range) else np.atleast_1d(cell).tolist()
    if not items:
        raise InputError("the list is empty")
    return tuple(_finite(table, item) for item in items)


def _weights(table: Table, cell: Any) -> Any:
    """A number, the name of a column, or {input = weight}."""
    if isinstance(cell, str) and cell.strip().startswith("{"):
        cell = _as_toml(cell, 'write weights as {paddy1 = 1, "long grain" = 2.5}')
    if isinstance(cell, Mapping):
        return {as_name(name): _finite(table, weight) for name, weight in cell.items()}
    if isinstance(cell, str) and table.number(cell)[1] and re.search(r"[^\W\d]", cell):
        return as_name(cell)
    return _finite(table, cell)


def _attribute(table: Table, header: str, used: bool) -> list[Any]:
    """Numbers where they can be read. Only a constraint that needs them minds the rest."""
    cells, blank = table.columns[header], table.blank(header)
    if used:
        values = table.numbers(header, share=True).tolist()
        return [None if b else value for value, b in zip(values, blank, strict=True)]
    faults, place = table.reading.faults, f"{table.source}, column '{header}'"
    meant = [name for name in (*RULES, "scenario") if resembles(header, name)]
    numeric = any(re.search(r"\d", str(cell)) for cell in cells[~blank])
    if "scenario" in meant or (meant and numeric):
        faults.add(
            f"{place}: unknown, and no constraint uses it; "
            f"did you mean '{max(meant, key=len)}'? If not, give it a more distinct name"
        )
    elif numeric and RULE_WORDS.search(header.casefold().replace("_", " ")):
        faults.warn(
            f"{place}: has no effect, as no constraint uses it; the rules are {listing(RULES)}"
        )

    def value(cell: object) -> Any:
        number, cause = table.number(cell, quiet=True)
        return number if cause is None else None if isinstance(cell, Unreadable) else as_name(cell)

    return [None if b else value(cell) for cell, b in zip(cells, blank, strict=True)]
