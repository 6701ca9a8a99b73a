"""Doubts about a column of numbers: its signs, the unit in its header, and its dots."""

import re

import numpy as np

from yieldvendor.common.arrays import Array
from yieldvendor.common.phrases import listing
from yieldvendor.data.files.cells import Percentage
from yieldvendor.data.files.found import FoundRows
from yieldvendor.data.files.headers import split_unit
from yieldvendor.data.files.numbers import ADVICE
from yieldvendor.data.files.units import are_different_masses, is_currency

MONEY = re.compile("cost|price|salvage|penalty")
NEAR = 5  # numbers within this factor are of one size


def check_percentages(
    table: FoundRows, column: str, values: Array, signs: Array, share: bool
) -> None:
    percent = signs == "%"
    if not share:
        advice = "and not as a share of anything; write the amount itself"
        table.warn(
            percent, column, lambda k: f"{100 * values[k]:g}% is read as {values[k]:g}, {advice}"
        )
    typed = any(not isinstance(cell, Percentage) for cell in table.columns[column][percent])
    # Limits are each in their own unit, and a workbook's formats do not change its values.
    if typed and column not in ("min", "max"):
        bare = (signs == "") & (values > 1)
        table.fault(bare, column, "has no % sign, though others in its column do")


def check_money(table: FoundRows, column: str, signs: Array) -> None:
    shown = ~np.isin(signs, ("", "%"))
    typed = shown.copy()
    typed[shown] = [isinstance(cell, str) for cell in table.columns[column][shown]]
    if len(currencies := np.unique(signs[typed]).tolist()) > 1:
        table.fault(signs == currencies[-1], column, f"mixes currencies: {listing(currencies)}")
    for sign in dict.fromkeys(signs[shown].tolist()):
        table.warn(signs == sign, column, _doubt_of_money(table, column, sign))


def check_header_unit(table: FoundRows, column: str) -> None:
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


def _doubt_of_money(table: FoundRows, column: str, sign: str) -> str:
    layout = table.layout
    # A limit or an attribute may be in any unit.
    if column in layout.known and layout.name != "constraints" and not MONEY.search(column):
        return f"is money ({sign.upper()}), but is read as a quantity"
    return table.reading.doubt_of_currency(sign)


def check_thousands(table: FoundRows, column: str, values: Array) -> None:
    """1.020 among whole numbers near 1,000 is read by the usual rule, but may mean 1020."""
    cells = table.columns[column]
    whole = values[(values >= 1000 / NEAR) & np.isfinite(values)]
    if table.reading.decimal or not len(whole):
        return
    dotted = (values >= 1) & (values < NEAR * np.median(whole) / 1000)
    dotted[dotted] = [
        bool(re.search(r"\d\.\d{3}\b", c)) if isinstance(c, str) else False for c in cells[dotted]
    ]
    if dotted.any() and not (values[~dotted & np.isfinite(values)] % 1).any():
        table.warn(
            dotted,
            column,
            lambda k: f"'{cells[k]}' is read as {values[k]:g}, not {1000 * values[k]:g}; {ADVICE}",
        )
