"""The spellings of dates and times."""

import datetime

import pandas as pd
import pytest

import yieldvendor as yv

from problems import newsvendor


def read(labels, header="Sold on", **keys):
    sales = pd.DataFrame({header: labels, "item": 1})
    demand = {"file": sales, "columns": {"label": header, "item": "item"}, **keys}
    return newsvendor(distribution=None, tables={"demand": demand})


def days(*arguments, period="day", **keys):
    return read(*arguments, period=period, **keys).to_tables()["demand"]["label"].tolist()


DATES = [
    *("2026-03-25", "2026/3/25", "25/03/2026", "3/25/26", "25.3.2026", "20260325"),
    *("25 Mar 2026", "25-MAR-26", "Wednesday, March 25th, 2026", "2026年3月25日", 20260325, 46106),
    *(datetime.date(2026, 3, 25), pd.Timestamp("2026-03-25"), pd.Period("2026-03-25")),
    *("2026-03-25 00:00:00", "2026-03-25T00:00:00.000Z", "3/25/2026 12:00:00 AM"),
]
TIMES = [
    *("2026-03-25 08:15", "2026-03-25T23:59:59.5-08:00", "2026-03-25T08:15:00Z", "25.3.2026 8.15"),
    *("3/25/2026, 8:15:00 AM", "3/25/2026 8:15\u202fpm", "25/03/2026 8h15", "Mar 25, 2026 at 8 PM"),
    *("Wed Mar 25 08:15:00 CET 2026", "08:15 25/03/2026", "20260325T081500", 20260325081500),
    *(46106.34, "46106,34", 1774426500, 1774426500000, "2026-03-25 00:30"),
    pd.Timestamp("2026-03-25 23:30", tz="America/Lima"),
]


@pytest.mark.parametrize("label", DATES + TIMES)
def test_each_spelling_names_its_day_and_a_time_is_pointed_out(label):
    assert days([label]) == ["2026-03-25"]
    timed = any(label is other for other in TIMES)
    assert ["period =" in line for line in read([label]).warnings] == [True] * timed


@pytest.mark.parametrize(
    ("label", "header", "period", "day"),
    [
        ("2026-W13", "when", "week", "2026-03-23"),
        ("2026-13", "Week", "week", "2026-03-23"),
        ("2026.10", "Week", "week", "2026-03-02"),
        ("2026-03", "when", "month", "2026-03-01"),
        (202603, "when", "month", "2026-03-01"),
        ("March 2026", "when", "month", "2026-03-01"),
        ("Q2 2026", "when", "quarter", "2026-04-01"),
        (2026, "when", "year", "2026-01-01"),
    ],
)
def test_labels_that_name_a_longer_span(label, header, period, day):
    assert days([label], header, period=period) == [day]


def test_day_and_month_are_told_apart_by_the_labels_or_by_the_format():
    labels = ["02/03/2026", "3/3/2026 10:30", "2026-03-02"]
    with pytest.raises(yv.InputError, match=r"row 1.*2026-03-02 or 2026-02-03.*date_format"):
        days(labels)
    assert days([*labels, "13/03/2026"]) == ["2026-03-02", "2026-03-03", "2026-03-13"]
    for stated in ("%m/%d/%Y", "%m/%d/%Y %H:%M"):
        assert days(labels, date_format=stated) == ["2026-02-03", "2026-03-02", "2026-03-03"]


def test_a_year_of_two_digits_may_come_first():
    with pytest.raises(yv.InputError, match="date_format"):
        days(["26-03-24", "26-03-25"])
    assert days(["26-03-24"], date_format="%y-%m-%d") == ["2026-03-24"]


def test_a_format_may_spell_the_time_in_its_own_way():
    assert days(["0815@25032026"], date_format="%H%M@%d%m%Y") == ["2026-03-25"]


@pytest.mark.parametrize(
    "label", ["UNKNOWN", "2026-02-30", "08:15", 17, "2026.10", "25/03/2026 99:00"]
)
def test_a_label_that_is_no_date_is_refused_by_row(label):
    with pytest.raises(yv.InputError, match=r"^demand, row 2.*'Sold on'.*is no date"):
        days(["2026-03-25", label])


@pytest.mark.parametrize("stated", ["%Q", "dd/mm/yyyy", "%d/%m", "%Y %Y"])
def test_a_bad_format(stated):
    with pytest.raises(yv.InputError, match="key 'date_format'"):
        days(["2026-03-25"], date_format=stated)


@pytest.mark.parametrize(
    ("labels", "stated"),
    [
        (["01/03/2026", "Today"], "%d/%m/%Y"),
        (["01/03/2026", "now"], "%d/%m/%Y"),
        ([datetime.date(2031, 1, 1), datetime.date(231, 1, 3)], None),
        (["2025-W52", "2025-W53"], None),
        (["202552", "202553"], "%Y%W"),
    ],
)
def test_what_pandas_alone_would_take_for_a_date(labels, stated):
    with pytest.raises(yv.InputError, match=r"row 2.*is no date"):
        days(labels, date_format=stated)


@pytest.mark.parametrize("stated", ["%Y-W%W", "%Y-W%U", "%G-W%V"])
def test_each_way_to_count_weeks(stated):
    weeks = ["2031-W10", "2040-W52", "2053-W01", "2026-W53" if "V" in stated else "2012-W53"]
    mondays = [datetime.datetime.strptime(f"{week} 1", f"{stated} %u").date() for week in weeks]
    assert days(weeks, period="week", date_format=stated) == sorted(map(str, mondays))
