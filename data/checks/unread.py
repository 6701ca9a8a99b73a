"""What the columns that are not read say about those that are."""

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.names import column_key, name_key
from yieldvendor.common.phrases import counted, listing
from yieldvendor.data.files.cells import as_name
from yieldvendor.data.files.table import RawTable, factorize
from yieldvendor.data.files.units import are_different_masses, is_currency, mass_of

FEW = 12  # values in a column, such as its stores or its statuses
SAMPLE = 1000  # rows that show whether a column has more


def few_values(table: RawTable) -> dict[str, tuple[str, ...]]:
    """Of each column that has few. Call this before reading drops rows and renames columns."""
    columns = table.by_header()
    known = {table.header_of(name) for name in table.layout.known}
    values = {}
    for header, cells in columns.items():
        if header not in known and _variety(cells[:SAMPLE]) <= FEW:
            names = tuple(dict.fromkeys(map(as_name, factorize(cells)[1][: FEW + 1])))
            if 0 < len(names) <= FEW:
                values[header] = names
                _check_currencies(table, header, names)
                _check_units(table, header, names)
    return values


def _variety(cells: Array) -> int:
    return len(factorize(cells)[1])


def _check_currencies(table: RawTable, header: str, names: tuple[str, ...]) -> None:
    if column_key(header) in ("currency", "ccy") and table.layout.name != "demand":
        for sign in filter(is_currency, map(name_key, names)):
            _warn_of(table, header, sign, table.reading.doubt_of_currency(sign))


def _check_units(table: RawTable, header: str, names: tuple[str, ...]) -> None:
    """Each product may have a unit of its own, but only one."""
    name, stated = table.layout.name, table.reading.unit
    if column_key(header) not in ("unit", "units", "uom") or name not in ("inputs", "demand"):
        return
    for unit in names:
        if name == "inputs" and are_different_masses(unit, stated):
            doubt = f"is in {unit}, but the problem is in {stated}; nothing is converted"
            _warn_of(table, header, name_key(unit), doubt)
    if name == "demand" and not any(unit[:1].isdigit() for unit in names):
        codes, cells = factorize(table.by_header()[header])
        units = np.array([*(mass_of(str(c)) or name_key(c) for c in cells), None])[codes]
        products = [factorize(c)[0] for n, c in table.columns.items() if column_key(n) == "output"]
        by_product = pd.Series(units).groupby(products or np.zeros(len(table)))
        first = by_product.transform("first").to_numpy()
        mixed = (codes >= 0) & (units != first)
        cause = "differs from an earlier row of this product, in {}; nothing is converted"
        table.warn(mixed, header, lambda k: f"{units[k]} {cause.format(first[k])}")


def _warn_of(table: RawTable, header: str, key: str, doubt: str) -> None:
    if doubt:
        table.warn(np.array([name_key(c) == key for c in table.by_header()[header]]), header, doubt)


def repeated_rows(table: RawTable) -> int:
    """Equal sales are common, so this warns only where two joined exports seem to overlap."""
    columns = [*table.corner, *table.by_header().values()]
    rows = np.arange(len(table))
    group = np.zeros(len(table), dtype=int)
    # The most varied column comes first, as a receipt's number settles nearly every row.
    for cells in sorted(columns, key=lambda cells: -_variety(cells[:SAMPLE])):
        group = pd.factorize(group * (len(table) + 1) + factorize(cells[rows])[0])[0]
        shared = np.bincount(group)[group] > 1
        rows, group = rows[shared], group[shared]
    repeated = table.lines[rows[pd.Series(group).duplicated().to_numpy()]]
    joints = table.joints
    overlaps = joints[np.isin(joints + 1, repeated) & np.isin(joints + 2, repeated)]
    if len(overlaps):
        table.reading.faults.warn(
            f"{table.source}, row {listing(overlaps)}: the header comes again, and so do "
            f"{counted(len(repeated), 'whole row')}, which count twice; do two exports overlap?"
        )
    return len(repeated)
