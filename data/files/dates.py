"""Labels as dates: the day that each one names, in any usual spelling.

pandas would guess one format from the first label. Here each shape of label has its own format.
"""

import datetime
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.data.files.cells import as_name
from yieldvendor.data.files.headers import is_calendar
from yieldvendor.data.files.layout import Layout
from yieldvendor.data.files.table import RawTable, factorize

DAY = "datetime64[D]"
NO_DAY = np.datetime64("NaT", "D")
PLAUSIBLE = np.array(["1900-01-01", "2200-01-01"], DAY)  # the span that a date must lie in
WEEK_53 = re.compile(r"(?<!\d)(\d{4})?53(?!\d)")
MOMENTS = (datetime.date, pd.Period, np.datetime64)
SAMPLE = 200  # labels that show whether a column holds dates

HALF = r" ?[ap]\.?m\b\.?"
ZONE = r"( ?(z|utc|[a-z]{1,3}t)\b)?( ?[-+]\d\d?:?(\d\d)?\b)?"
TIME = re.compile(
    rf"(^|[ ,t_]+)(at |- )?([01]?\d|2[0-4])((:[0-5]\d){{1,2}}([.,]\d+)?({HALF})?{ZONE}|{HALF})"
    rf"|(?<=\d),? [012]?\d([.h][0-5]\d){{1,2}}({HALF})?$"  # 8.15 and 8h15
    r"|(?<=^\d{8})[t ]?\d{4}(\d\d)?z?$"
)
MIDNIGHT = re.compile(rf"\D*(0[0:.h]*{ZONE}|12[0:.]* ?a\.?m\.?)")
MINUTES = re.compile(r":(?=[0:.]*[1-9])[0-5]\d(:[0-5]\d(\.\d+)?)?")
WEEKDAY = r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?"
MONTH = (
    r"(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    r"|oct(ober)?|nov(ember)?|dec(ember)?)"
)
QUARTERS = {"1": "jan", "2": "apr", "3": "jul", "4": "oct"}

# In a shape, Y is four digits, 9 is one or two, b is a month's name and w marks a week.
FORMATS = {
    "Y 9 9": "%Y %m %d",
    "Y b 9": "%Y %b %d",
    "9 b Y": "%d %b %Y",
    "9 b 9": "%d %b %y",
    "b 9 Y": "%b %d %Y",
    "b Y": "%b %Y",
    "Y b": "%Y %b",
    "Y w 9": "%G w %V",
    "w 9 Y": "w %V %G",
}
DAY_FIRST = {"9 9 Y": "%d %m %Y", "9 9 9": "%d %m %y"}
MONTH_FIRST = {"9 9 Y": "%m %d %Y", "9 9 9": "%m %d %y"}
YEAR_FIRST = {"9 9 9": "%y %m %d"}
# The numbers that count time: their least and greatest, how many make a day, and their day 0.
SERIALS = (20_000, 80_000, 1, "1899-12-30")  # a spreadsheet's
CLOCKS = ((1e9, 2.2e9, 86_400, "1970-01-01"), (1e12, 2.2e12, 86_400_000, "1970-01-01"))  # Unix


class Dates(NamedTuple):
    days: Array  # NaT for a label that is no date
    rival: Array  # the days under another order of day and month, if that fits as many labels
    timed: Array  # whether the label has a time of day

    def at(self, rows: Array) -> "Dates":
        return Dates(*(part[rows] for part in self))


def look_like_dates(table: RawTable, column: str) -> bool:
    """Whether most of a column's labels are dates or times, going by a sample."""
    cells = table.columns[column][:: 1 + len(table) // SAMPLE]
    dates = read_dates(table, table.header_of(column), cells)
    found = np.count_nonzero(~np.isnat(dates.days) | dates.timed)
    return bool(found and 2 * found >= np.count_nonzero(pd.notna(cells)))


def read_dates(table: RawTable, header: str, cells: Array) -> Dates:
    """Each cell's day, on its own clock: a time zone changes nothing."""
    codes, distinct = factorize(cells)
    labels = np.array([*distinct, ""], dtype=object)  # the last is for the blanks
    kinds = {kind: issubclass(kind, MOMENTS) for kind in set(map(type, labels))}
    typed = np.fromiter(map(kinds.get, map(type, labels)), dtype=bool)
    dates = _from_texts(np.where(typed, "", labels), table, header)
    moments = _moments(labels[typed].tolist())
    dates.days[typed] = dates.rival[typed] = _plausible(moments)
    dates.timed[typed] = moments != moments.astype(DAY)
    return dates.at(codes)


def _moments(cells: list[Any]) -> Array:
    """Dates from a workbook or from pandas, which have no spelling."""
    starts = (c.start_time if isinstance(c, pd.Period) else c for c in cells)
    local = [c.replace(tzinfo=None) if getattr(c, "tzinfo", None) else c for c in starts]
    return pd.to_datetime(local, errors="coerce").to_numpy()


def _from_texts(labels: Array, table: RawTable, header: str) -> Dates:
    layout = table.layout
    one_line = (c if type(c) is str and "\n" not in c else as_name(c) for c in labels.tolist())
    lines = "\n".join(one_line)
    # Minutes matter only as a sign of a time. Without them, few labels are distinct.
    codes, texts = pd.factorize(np.array(MINUTES.sub(":01", lines).split("\n"), dtype=object))
    declared = any([layout.period, layout.missing, layout.first_day, layout.last_day])
    counted, timed = _from_numbers(texts, declared or is_calendar(header))
    spelt = np.flatnonzero(np.isnat(counted))
    day_texts = np.full(len(texts), "", dtype=object)
    for k in spelt.tolist():
        day_texts[k], timed[k] = _without_time(as_name(texts[k]).casefold())
    day_codes, day_texts = pd.factorize(day_texts)
    readings = _readings(day_texts, header.casefold(), layout)
    days, rival = (np.where(np.isnat(counted), found[day_codes], counted) for found in readings)
    dates = Dates(days, rival, timed).at(codes)
    if layout.date_format:  # whose time may be spelt in a way of its own
        left = np.isnat(dates.days) | ~np.isnat(counted)[codes]
        stated = _parsed(np.array([*map(as_name, labels[left])], object), layout.date_format)
        dates.days[left] = dates.rival[left] = np.where(np.isnat(stated), dates.days[left], stated)
    return dates


def _from_numbers(texts: Array, expected: bool) -> tuple[Array, Array]:
    """The days, and which have a time. A whole serial is a date only where one is `expected`."""
    numbers = pd.to_numeric([text.replace(",", ".") for text in texts], errors="coerce")
    numbers = np.where(np.isfinite(numbers), numbers, 0)
    days, timed = np.full(len(texts), NO_DAY), np.zeros(len(texts), dtype=bool)
    for least, most, per_day, origin in (SERIALS, *CLOCKS):
        fits = (least <= numbers) & (numbers < most)
        whole, part = np.divmod(numbers[fits], per_day)
        if expected or part.any():
            days[fits], timed[fits] = np.datetime64(origin) + whole.astype(int), part > 0
    return days, timed


def _without_time(text: str) -> tuple[str, bool]:
    if not (time := TIME.search(text)):
        return text, False
    return (text[: time.start()] + text[time.end() :]).strip(), not MIDNIGHT.fullmatch(time[0])


def _readings(texts: Array, header: str, layout: Layout) -> tuple[Array, Array]:
    """The likeliest days, and those of a rival order of day and month that fits as well."""
    words = np.array([_as_words(text, header, bool(layout.period)) for text in texts], dtype=object)
    shapes = np.array([_shape(text) for text in words], dtype=object)

    def by(formats: dict[str, str]) -> Array:
        days = np.full(len(texts), NO_DAY)
        for shape in formats.keys() & set(shapes):
            days[shapes == shape] = _parsed(words[shapes == shape], formats[shape])
        return days

    formats = FORMATS | _formats_without_a_day(header, bool(layout.period))
    if layout.date_format:
        stated = _parsed(texts, re.sub(r"[ ,T_-]*%[HI][^dmbByY]*$", "", layout.date_format))
        return (np.where(np.isnat(stated), by(formats), stated),) * 2
    orders = [by(formats | order) for order in (DAY_FIRST, MONTH_FIRST, YEAR_FIRST)]
    if _misfit(orders[2]) >= min(map(_misfit, orders[:2])):  # it is rare, so it must fit better
        orders.pop()
    best, second, *_ = sorted(orders, key=_misfit)
    return best, second if _misfit(second)[0] == _misfit(best)[0] else best


def _misfit(days: Array) -> tuple[int, int]:
    """The labels that are no dates, and then the span of the others."""
    found = days[~np.isnat(days)].astype(int)
    return len(days) - len(found), int(np.ptp(found)) if len(found) else 0


def _as_words(text: str, header: str, declared: bool) -> str:
    """'3 mar 2031' for 'mon 3rd march, 2031'. Bare numbers are dates only if so `declared`."""
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)
    if declared:
        text = re.sub(r"^(\d{4})(\d\d)$", r"\1-\2", text)
    two_numbers = re.fullmatch(r"\d+([ .])\d+", text)  # 2031.10 may be a week, or 2031.1
    if two_numbers and not (declared and re.search("week|month", header)):
        return ""
    text = re.sub(rf"\b{WEEKDAY}\b|(?<=\d)(st|nd|rd|th)\b", "", text)
    text = re.sub(r"q([1-4])\b", lambda quarter: f" {QUARTERS[quarter[1]]} ", text)
    text = re.sub(r"week|wk", "w", re.sub(MONTH, lambda month: month[0][:3], text))
    return " ".join(re.findall(r"[0-9]+|[a-z]+", text))


def _shape(words: str) -> str:
    numbers = re.sub(r"\b\d{4}\b", "Y", re.sub(r"\b\d\d?\b", "9", words))
    return re.sub(MONTH, "b", numbers)


def _formats_without_a_day(header: str, declared: bool) -> dict[str, str]:
    """2031-03 is a month, unless the header calls it a week."""
    if "week" in header:
        return {"Y 9": "%G %V", "9 Y": "%V %G"} if declared else {}
    return {"Y 9": "%Y %m", "9 Y": "%m %Y"} | ({"Y": "%Y"} if declared else {})


def _parsed(texts: Array, date_format: str) -> Array:
    if re.search("%[zZ]", date_format):  # pandas cannot hold several zones at once
        return np.full(len(texts), NO_DAY)
    week = re.search("%[UVW]", date_format)
    if week and not re.search("%[aAuw]", date_format):
        texts, date_format = texts + " 1", date_format + " %w"  # a week starts on its Monday
    moments = pd.to_datetime(texts, format=date_format, errors="coerce")
    false = np.isin(texts, ("today", "now"))  # pandas takes these under any format
    if week:  # and rolls a week that the year lacks over into the next year
        false |= (moments.strftime(week[0]) == "01") & [bool(WEEK_53.search(t)) for t in texts]
    return np.where(false, NO_DAY, _plausible(moments.to_numpy()))


def _plausible(moments: Array) -> Array:
    days = moments.astype(DAY)
    return np.where((days >= PLAUSIBLE[0]) & (days < PLAUSIBLE[1]), days, NO_DAY)


def read_day(value: object, place: str) -> datetime.date:
    """A date that a key states."""
    (day,) = _parsed(np.array([as_name(value)], dtype=object), "%Y-%m-%d")
    if np.isnat(day):
        raise InputError(f"{place}: must be a day, written as 2031-03-25, not '{as_name(value)}'")
    return day.item()


def read_date_format(value: object, place: str) -> str:
    text = as_name(value)
    try:
        _parsed(np.array(["?"], dtype=object), text)
    except (ValueError, re.error) as error:
        raise InputError(f"{place}: '{text}' cannot be used: {error}") from None
    if text and not re.search("%[yYG]", text):
        raise InputError(f'{place}: must be a format with a year, as "%d/%m/%Y" is')
    return text
