"""A column as numbers, with the doubts about its signs, the unit in its header, and its dots."""

import re

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.phrases import listing
from yieldvendor.data.files.cells import MISSING, Percentage, distinct_cells
from yieldvendor.data.files.headers import split_unit
from yieldvendor.data.files.numbers import ADVICE, is_dash
from yieldvendor.data.files.table import LARGEST, RawTable
from yieldvendor.data.files.units import are_different_masses, is_currency

MONEY = re.compile("cost|price|salvage|penalty")
THOUSANDS = re.compile(r"\d\.\d{3}\b")
NEAR = 5  # numbers within this factor are of one size


def read_numbers(
    table: RawTable, column: str, required: bool = False, share: bool = False, endless: bool = False
) -> Array:
    """The column, with 0 for a dash, and NaN for a blank and for a fault.

    A `share` may well be a percentage, and an `endless` column may hold infinity.
    """
    table.use(column)
    if required:
        table.fault(table.blank(column), column, MISSING)
    values, signs = _values_and_signs(table, column)
    if column in table.percent:
        values = np.where(signs == "%", values, values / 100)
        signs = np.where(np.isnan(values), signs, "%")
    if (signs != "").any():
        _check_percentages(table, column, values, signs, share)
        _check_money(table, column, signs)
    has_text = column in table.columns and table.columns[column].dtype != float
    if has_text and not table.reader.has_warned:
        _check_thousands(table, column, values)
    _check_header_unit(table, column)
    infinite = np.isinf(values) & ~((values > 0) & endless)
    table.fault(infinite, column, "must be a finite number")
    huge = np.isfinite(values) & (abs(values) > LARGEST)
    table.fault(huge, column, "is too large to compute with; use larger units")
    return np.where(infinite | huge, np.nan, values)


def _values_and_signs(table: RawTable, column: str) -> tuple[Array, Array]:
    cells = table.columns.get(column, np.full(len(table), np.nan))
    if cells.dtype == float:
        return cells, np.zeros(len(table), dtype="U1")
    codes, distinct = distinct_cells(cells)
    values = np.full(len(distinct) + 1, np.nan)  # the last is for the blanks
    causes = np.full(len(distinct) + 1, None)
    for d, cell in enumerate(distinct):
        values[d], causes[d] = table.reader.read(cell)
        if causes[d] and isinstance(cell, str) and is_dash(cell):
            values[d], causes[d] = 0.0, None
    table.fault(causes.astype(bool)[codes], column, lambda k: causes[codes[k]])
    signs = np.array([*map(table.reader.sign, distinct), ""])
    return values[codes], signs[codes]


def _check_percentages(
    table: RawTable, column: str, values: Array, signs: Array, share: bool
) -> None:
    percent = signs == "%"
    if not share:
        cause = "{:g}% is read as {:g}, and not as a share of anything; write the amount itself"
        table.warn(percent, column, lambda k: cause.format(100 * values[k], values[k]))
    typed = any(not isinstance(cell, Percentage) for cell in table.columns[column][percent])
    # Limits are each in their own unit, and a workbook's formats do not change its values.
    if typed and column not in ("min", "max"):
        bare = (signs == "") & (values > 1)
        table.fault(bare, column, "has no % sign, though others in its column do")


def _check_money(table: RawTable, column: str, signs: Array) -> None:
    shown = ~np.isin(signs, ("", "%"))
    typed = shown.copy()
    typed[shown] = [isinstance(cell, str) for cell in table.columns[column][shown]]
    if len(currencies := np.unique(signs[typed]).tolist()) > 1:
        table.fault(signs == currencies[-1], column, f"mixes currencies: {listing(currencies)}")
    for sign in dict.fromkeys(signs[shown].tolist()):
        table.warn(signs == sign, column, _doubt_of_money(table, column, sign))


def _check_header_unit(table: RawTable, column: str) -> None:
    header = table.header_of(column)
    sign = re.split("/| per ", split_unit(header)[1].casefold())[0].strip()
    doubt = _doubt_of_money(table, column, sign) if is_currency(sign) else ""
    ratio = re.search(r"([^\W_]+) ?(?:/|[ _]per[ _]) ?([^\W_]+)", header)
    is_yield = table.layout.name in ("yields", "batches")
    if is_yield and ratio and not table.layout.per and are_different_masses(ratio[1], ratio[2]):
        doubt = (
            f"is in {ratio[0]}, and is not converted; unless this output's price and demand are "
            f"in {ratio[1]}, write its yields in {ratio[2]}/{ratio[2]}"
        )
    if doubt:
        table.warn_of_column(column, doubt)


def _doubt_of_money(table: RawTable, column: str, sign: str) -> str:
    layout = table.layout
    # A limit or an attribute may be in any unit.
    if column in layout.known and layout.name != "constraints" and not MONEY.search(column):
        return f"is money ({sign.upper()}), but is read as a quantity"
    return table.reading.doubt_of_currency(sign)


def _check_thousands(table: RawTable, column: str, values: Array) -> None:
    """1.020 among whole numbers near 1,000 is read by the usual rule, but may mean 1020."""
    cells = table.columns[column]
    whole = values[(values >= 1000 / NEAR) & np.isfinite(values)]
    if table.reading.decimal or not len(whole):
        return
    dotted = (values >= 1) & (values < NEAR * np.median(whole) / 1000)
    dotted[dotted] = [isinstance(c, str) and bool(THOUSANDS.search(c)) for c in cells[dotted]]
    if dotted.any() and not (values[~dotted & np.isfinite(values)] % 1).any():
        cause = "'{}' is read as {:g}, not {:g}; " + ADVICE
        table.warn(dotted, column, lambda k: cause.format(cells[k], values[k], 1000 * values[k]))
