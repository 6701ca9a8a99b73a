"""The observations of demand: `period`, `missing`, `from`, `to`, and the doubts without them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from yieldvendor.common.arrays import Array
from yieldvendor.common.errors import InputError
from yieldvendor.common.names import name_key
from yieldvendor.common.phrases import counted, listing
from yieldvendor.data.files.cells import MISSING, as_name, blanks
from yieldvendor.data.files.dates import DAY, MONTH, PLAUSIBLE, Dates, look_like_dates, read_dates
from yieldvendor.data.files.headers import is_calendar
from yieldvendor.data.files.table import RawTable, factorize
from yieldvendor.data.files.toml import as_toml
from yieldvendor.models.problem.scenarios import MOST_YIELDS

# Each period in NumPy's days or months, and how many of those pass before one starts in 1970.
PERIODS = {
    "day": ("D", 1, 0),
    "week": ("D", 7, 4),
    "month": ("M", 1, 0),
    "quarter": ("M", 3, 0),
    "year": ("M", 12, 0),
}
SHORTEST = {"year": 360, "quarter": 88, "month": 26}  # days between labels that are so far apart
MISSING_AS = ("zero", "skip")
WEEKEND = (5, 6)
YEAR = 366
SAMPLE = 1000  # rows


def dated_column(table: RawTable, headers: Sequence[str]) -> str | None:
    return next((header for header in headers if look_like_dates(table, header)), None)


def period_column(table: RawTable, named: list[str], others: list[str]) -> str:
    """The column of dates, among those `named` like labels and the `others`."""
    candidates = [*named, *others]
    if len(named) > 1:  # a year is then only a part of the date
        candidates = [name for name in candidates if "year" not in name.casefold()]
    if column := dated_column(table, candidates):
        return column
    if len(named) > 1:
        example = as_toml(tuple(map(table.header_of, named)))
        cause = f"`period` needs one label; under `columns`, state label = {example}"
    elif candidates:
        return candidates[0]
    else:
        cause = "`period` needs a column of dates; name the label under `columns`"
    raise InputError(f"{table.source}: {cause}")


def keep_range(table: RawTable, labels: Sequence[str]) -> None:
    """Keep the rows between `from` and `to`."""
    if not (table.layout.first_day or table.layout.last_day):
        return
    column = dated_column(table, [name for name in labels if name != "scenario"])
    if column is None:
        cause = "`from` and `to` need a column of dates; name the label under `columns`"
        raise InputError(f"{table.source}: {cause}")
    table.fault(table.blank(column), column, MISSING)
    days, header = _days(table, column), table.header_of(column)
    first, last = _ends(table, PLAUSIBLE)
    kept = (first <= days) & (days <= last)
    if not kept.any():
        raise InputError(f"{table.place_of_column(column)}: no date lies between `from` and `to`")
    table.notes.append(f"{kept.sum():,} of {len(table):,} rows lie between `from` and `to`.")
    table.beyond[header] = np.append(table.beyond.get(header, []), table.columns[column][~kept])
    if table.layout.period:  # as the rows that are left may not tell day from month
        table.columns[column] = days.astype(object)
    table.keep(kept)


def _ends(table: RawTable, days: Array) -> Array:
    """`from` and `to`, or else the first and the last of these days."""
    layout = table.layout
    return np.array([layout.first_day or days.min(), layout.last_day or days.max()], DAY)


def _days(table: RawTable, column: str) -> Array:
    """Each row's day. A label that is no date is a fault."""
    cells = table.columns[column]
    dates = read_dates(table, table.header_of(column), cells)
    _require_one_order(table, column, dates)
    undated = np.isnat(dates.days) & ~table.blank(column)
    table.fault(undated, column, lambda k: _no_date(table, cells[k]))
    return dates.days


def label_by_period(table: RawTable, column: str) -> None:
    """Replace each label by the first day of its period."""
    period, by_row = table.layout.period, _days(table, column)
    assert period
    dated = ~np.isnat(by_row)
    codes, distinct = pd.factorize(by_row[dated].astype(int))
    days = distinct.astype(DAY)
    if len(days):
        _check_not_monthly(table, column, np.sort(days), period)
        _check_ends(table, column, days, period)
    starts = _start(_number(days, period), period).astype(object)
    table.columns[column] = np.full(len(table), None)
    table.columns[column][dated] = starts[codes]


def _no_date(table: RawTable, cell: object) -> str:
    label = as_name(cell)[:60]
    if table.layout.date_format:
        advice = f"correct it, or the date_format '{table.layout.date_format}'"
    elif re.fullmatch(rf"(w|wk|week|q)? ?\d\d?|{MONTH}", label.casefold()):
        advice = 'add its year, as with label = ["Year", "Week"] under `columns`'
    else:
        advice = 'correct or delete it, or state a format, as date_format = "%d/%m/%Y"'
    needs = "`period` needs" if table.layout.period else "`from` and `to` need"
    return f"{label!r} is no date, which {needs}; {advice}"


def _number(days: Any, period: str) -> Any:
    """The count of periods since 1970."""
    unit, length, offset = PERIODS[period]
    return (days.astype(f"datetime64[{unit}]").astype(int) - offset) // length


def _start(numbers: Array, period: str) -> Any:
    unit, length, offset = PERIODS[period]
    return (numbers * length + offset).astype(f"datetime64[{unit}]").astype(DAY)


def _require_one_order(table: RawTable, column: str, dates: Dates) -> None:
    differs = ~np.isnat(dates.days) & ~np.isnat(dates.rival) & (dates.days != dates.rival)
    if differs.any():
        k = int(differs.argmax())
        cause = (
            f"could be {dates.days[k]} or {dates.rival[k]}, as day and month cannot be told apart; "
            'state which comes first, as in date_format = "%d/%m/%Y" or "%m/%d/%Y"'
        )
        raise InputError(table.about(k, column, cause))


def _spacing(days: Array) -> str:
    """The period that each label seems to stand for, from the distinct days in order."""
    steps = np.sort(np.diff(days).astype(int))
    if not len(steps):
        return "day"
    fitting = [period for period, least in SHORTEST.items() if steps[0] >= least]
    if steps[(len(steps) - 1) // 2] % 7 == 0:
        fitting.append("week")
    return next((period for period in fitting if np.diff(_number(days, period)).all()), "day")


def _is_closing_day(candidates: Array, days: Array) -> Array:
    """A weekday that never has a row, and that is at the weekend or is passed over twice."""
    passed = np.bincount(_weekday(np.arange(days.min(), days.max())), minlength=7)
    regular = (passed > 1) | np.isin(np.arange(7), WEEKEND)
    regular[_weekday(days)] = False
    return regular[_weekday(candidates)]


def _weekday(days: Array) -> Array:
    return (days.astype(int) + 3) % 7


# What a column of the calendar may name: the weekday, the month of the year, or the date itself.
CYCLES = (_weekday, lambda days: _number(days, "month") % 12, lambda days: days)


def _check_not_monthly(table: RawTable, column: str, days: Array, period: str) -> None:
    """The total of a month would pass for the demand of its first day or week."""
    if period in ("day", "week") and len(days) > 2 and (np.diff(_number(days, "month")) == 1).all():
        cause = f"its figure is read as one {period}'s demand"
        advice = 'if it is the total of the month, state period = "month"'
        table.warn_of_column(column, f"there is one label for each month, but {cause}; {advice}")


def _check_ends(table: RawTable, column: str, chosen: Array, period: str) -> None:
    """A period is cut short if the label before the first, or after the last, would fall in it.

    The rows that are not chosen count here, as they show how far the export runs.
    """
    header = table.header_of(column)
    others = read_dates(table, header, table.beyond.get(header, np.zeros(0))).days
    days = np.union1d(chosen, others[~np.isnat(others)])
    spacing = _spacing(days)
    ends = _ends(table, days)
    if table.layout.missing != "zero":  # or else the stated ends hold beyond the export's own
        ends = ends.clip(days[0], days[-1])
    for end, day, direction in (("first", ends[:1], -1), ("last", ends[1:], 1)):
        beyond = _start(_number(day, spacing) + direction * np.arange(1, 8), spacing)
        if spacing in ("day", "week"):
            beyond = day + direction * np.arange(1, 8) * PERIODS[spacing][1]
            beyond = beyond[~_is_closing_day(beyond, days)]
        number = _number(day, period)[0]
        if number in _number(beyond[:1], period) and number in _number(chosen, period):
            cause = f"the {end} {period} is cut short, as the {end} date is {day[0]}"
            whole = f"to = {_start(number, period) - 1}"
            if end == "first":
                whole = f"from = {_start(number + 1, period)}"
            advice = f"complete it, or leave it out with {whole}"
            table.warn_of_column(column, f"{cause}, but counts as a whole one; {advice}")


def settle_gaps(table: RawTable, values: Array, outputs: Sequence[str]) -> Array:
    """The values, with a row of zeros for each absent period if `missing` says so."""
    layout = table.layout
    labels = [name for name in table.labels if name != "scenario"]
    column = dated_column(table, labels)
    if column is None:
        _check_undated(table, labels)
        return values
    dates = read_dates(table, table.header_of(column), table.columns[column])
    if not layout.period and _doubts_labels(table, column, dates):
        return values
    days = np.unique(dates.days[~np.isnat(dates.days)])
    period = layout.period or _spacing(days)
    rows, absent = _gaps(table, dates.days, period)
    if len(absent) and table.header_of(column) in table.export:
        wanted = _are_chosen(table, column, absent, period)
        rows, absent = rows[wanted], absent[wanted]
    if len(absent) and layout.missing == "zero":
        _require_one_order(table, column, dates)
        order = _add_absent(table, column, dates.days, rows, absent, period)
        return np.vstack([values, np.zeros((len(absent), values.shape[1]))])[order]
    if len(absent) and layout.missing:
        table.notes.append(f"Left out, as no row is for them: {counted(len(absent), period)}.")
    elif len(absent) and not (period == "day" and _is_closing_day(absent, days).all()):
        _warn_of_gaps(table, column, values, outputs, absent, period)
    return values


def _doubts_labels(table: RawTable, column: str, dates: Dates) -> bool:
    """Warn of labels that are not one to a day, and say whether that hides their gaps."""
    cells, dated = table.columns[column], ~np.isnat(dates.days)
    advice = 'is its own observation; to sum by day or by week, state period = "day" or "week"'
    if dates.timed.any():
        table.warn(dates.timed, column, f"each time of day {advice}")
        return True
    frame = pd.DataFrame({"day": dates.days, "label": factorize(cells)[0]})
    respelt = dated & (frame.duplicated("day") & ~frame.duplicated()).to_numpy()
    table.warn(respelt, column, f"each spelling of a date {advice}")
    undated = ~dated & ~table.blank(column)
    numbered = any(re.search(r"\d", as_name(cell)) for cell in cells[undated])
    if not numbered or table.layout.missing == "zero":  # or else they may be weeks, as 2031-14
        cause = "is no date, unlike the other labels, but counts as an observation"
        table.warn(undated, column, f"{cause}; if it is none, delete it")
    return bool(respelt.any() or (numbered and table.layout.missing != "zero"))


def _check_undated(table: RawTable, labels: list[str]) -> None:
    """Among numbered labels, such as weeks, `missing` cannot tell which periods are absent."""
    if table.layout.missing == "zero" and labels:
        names = pd.Series([as_name(cell) for cell in factorize(table.columns[labels[-1]])[1]])
        numbers = pd.to_numeric(names.str.extract(r"([0-9]+)\D*$")[0].dropna())
        if (np.diff(np.unique(numbers)) > 1).any():
            cause = "the labels skip some numbers, but are no dates, so `missing` adds no rows"
            table.warn_of_column(labels[-1], f"{cause}; use dates, and `period`")


def _gaps(table: RawTable, days: Array, period: str) -> tuple[Array, Array]:
    """For each absent period, a row of its scenario or else -1, and its first day."""
    dated = np.flatnonzero(~np.isnat(days))
    numbers = _number(days[dated], period)
    distinct = np.unique(numbers)
    if not len(dated):
        return dated, days[dated]
    steps = np.diff(distinct)  # labels may well come every fortnight
    step = steps[0] if not table.layout.period and len(steps) > 2 and not np.ptp(steps) else 1
    scenario = table.names("scenario", required=False)[0][dated]
    frame = pd.DataFrame({"scenario": scenario, "number": numbers, "row": dated})
    frame = frame.drop_duplicates(["scenario", "number"]).sort_values(["scenario", "number"])
    if _take_turns(frame):  # the gaps in one scenario are then the days of another
        frame = pd.DataFrame({"scenario": 0, "number": distinct, "row": -1})
    scenario, numbers, rows = frame.to_numpy().T
    lengths = np.where(np.diff(scenario) == 0, np.diff(numbers) // step - 1, 0)
    if lengths.sum() > MOST_YIELDS / 100:
        absent = counted(lengths.sum(), period)
        raise InputError(f"{table.source}: {absent} have no row; is a date wrong?")
    before = np.repeat(np.arange(len(lengths)), lengths)
    nth = 1 + np.arange(len(before)) - before.searchsorted(before)
    # A quiet period at either end counts if all its days lie between `from` and `to`.
    first, last = _ends(table, days[dated])
    early = np.arange(distinct[0] - step, _number(first - 1, period), -step)[::-1]
    late = np.arange(distinct[-1] + step, _number(last + 1, period), step)
    row_of_an_end = -1 if np.ptp(scenario) else rows[0]
    rows = np.pad(rows[before], (len(early), len(late)), constant_values=row_of_an_end)
    return rows, _start(np.concatenate([early, numbers[before] + step * nth, late]), period)


def _take_turns(frame: pd.DataFrame) -> bool:
    """Whether the scenarios overlap in time but seldom share a period, as kinds of weather do."""
    spans = frame.groupby("scenario")["number"].agg(["min", "max"]).sort_values("min").to_numpy()
    overlap = (spans[1:, 0] <= spans[:-1, 1]).any()
    return bool(overlap and len(frame) < 1.5 * frame["number"].nunique())


def _are_chosen(table: RawTable, column: str, absent: Array, period: str) -> Array:
    """Which absent periods have a day that `where` allows, if it picks days of the calendar."""
    label = table.header_of(column)
    days = np.arange(absent.min(), _start(_number(absent.max(), period) + 1, period))
    for header in table.used_to_choose:
        # A branch or a status varies within a day, and the first rows usually show that.
        found = _by_day(table, label, header, SAMPLE) and _by_day(table, label, header)
        if not found:
            continue
        day, value, allowed = found
        cycle = next((c for c in CYCLES if _one_to_one(c(day), value)), None)
        recurs = 2 < len(set(value)) < len(day)  # so a cycle is no accident, under any header
        if cycle and (is_calendar(header) or header == label or recurs):
            days = days[np.isin(cycle(days), cycle(day[allowed]))]
        elif is_calendar(header):  # a span, such as a season: a quiet day goes with its neighbours
            days = days[np.interp(days.astype(int), day.astype(int), allowed) == 1]
        elif table.layout.missing == "zero" and np.isin(day[~allowed], absent).sum() > 2:
            cause = "`where` leaves out whole days, which are then read as a demand of 0"
            table.warn_of_column(header, f'{cause}; if they do not count, state missing = "skip"')
    return np.isin(_number(absent, period), _number(days, period))


def _by_day(
    table: RawTable, label: str, header: str, most: int | None = None
) -> tuple[Array, Array, Array] | None:
    """The export's days, each one's value under `header`, and whether `where` allows that value.

    None if some day has several values among the first `most` rows that have a value.
    """
    rows = np.flatnonzero(~blanks(table.export[header]))[:most]
    days = read_dates(table, label, table.export[label][rows]).days
    rows, days = rows[~np.isnat(days)], days[~np.isnat(days)]
    codes, cells = factorize(table.export[header][rows])
    value = pd.factorize(np.array([name_key(as_name(cell)) for cell in cells], object))[0][codes]
    distinct, first, day = np.unique(days, return_index=True, return_inverse=True)
    if not len(rows) or (value != value[first][day]).any():
        return None
    return distinct, value[first], table.used_to_choose[header][rows[first]]


def _one_to_one(codes: Array, others: Array) -> bool:
    return len(set(codes)) == len(set(others)) == len(set(zip(codes, others, strict=True)))


def _warn_of_gaps(
    table: RawTable, column: str, values: Array, outputs: Sequence[str], absent: Array, period: str
) -> None:
    count, total = len(values), np.nansum(values[:, 0])
    if "probability" in table.columns:  # which say what the observations are
        return
    periods = count + len(absent)
    table.warn_of_column(
        column,
        f"no row is for {len(absent):,} of {counted(periods, period)}, such as {absent[0]}. "
        f"The mean demand for {outputs[0]} is read as {_rounded(total / count)} without them, "
        f"and would be {_rounded(total / periods)} with them as 0; "
        'state missing = "skip" or "zero"',
    )


def _rounded(mean: float) -> str:
    return f"{mean:.2f}".rstrip("0").rstrip(".") if mean >= 0.1 else f"{mean:.2g}"


def _add_absent(
    table: RawTable, column: str, days: Array, rows: Array, absent: Array, period: str
) -> Array:
    """Add the absent periods to the table, in order of date. Each copies a row of its scenario."""
    place = table.place_of_column(column)
    if "probability" in table.columns or (rows < 0).any():
        lacking = "probability" if "probability" in table.columns else "scenario"
        raise InputError(
            f'{place}: no row is for {listing(absent, 3)}, so missing = "zero" cannot tell the '
            f'{lacking}; add the rows, or state missing = "skip"'
        )
    known = days[~np.isnat(days)]
    known = np.union1d(known, _ends(table, known))
    steps = np.diff(known).astype(int)
    if period != "year" and steps.max() > max(YEAR, steps.sum() / 2):
        ends = listing(known[steps.argmax() :][:2])
        table.reading.faults.warn(f"{place}: all demand between {ends} is 0; is a date wrong?")
    table.notes.append(f"Read as 0, as no row is for them: {counted(len(absent), period)}.")
    days = np.concatenate([days, absent])
    order = np.argsort(days, kind="stable")
    added = order >= len(table)
    table.take(np.concatenate([np.arange(len(table)), rows])[order])
    for name in {*table.labels} - {"scenario", column}:
        table.columns[name][added] = None
    labels = table.columns[column].astype(object)
    table.columns[column] = np.where(np.isnat(days[order]), labels, days[order].astype(object))
    return order  # of the old rows followed by the new
