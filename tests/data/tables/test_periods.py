"""The keys `period` and `missing`, and the doubts that are raised without them."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import yieldvendor as yv

from problems import newsvendor

RULES = {"day": "D", "week": "W-SUN", "month": "MS", "quarter": "QS", "year": "YS"}


def read(table, **keys):
    return newsvendor(distribution=None, tables={"demand": {"file": pd.DataFrame(table), **keys}})


def demand(problem):
    return problem.history.values.ravel().tolist()


def march(*days):
    """The 2nd is a Monday."""
    return [f"2026-03-{day:02}" for day in days]


@pytest.mark.parametrize("long", [False, True])
@pytest.mark.parametrize("missing", ["zero", "skip"])
@pytest.mark.parametrize("period", RULES)
def test_periods_are_summed_as_pandas_resamples(period, missing, long):
    rng = np.random.default_rng(0)
    times = pd.Timestamp("2023-11-20") + pd.to_timedelta(rng.integers(0, 10**8, 60), "s")
    sales = pd.Series(rng.integers(1, 9, 60), times)
    expected = sales.resample(RULES[period]).sum()
    columns = {"output": "item", "quantity": sales.array} if long else {"item": sales.array}
    table = {"date": times.strftime("%d/%m/%Y %H:%M"), **columns}
    found = demand(read(table, period=period, missing=missing))
    assert found == (expected if missing == "zero" else expected[expected > 0]).tolist()


def test_gaps_get_one_warning_with_both_means():
    table = {"date": march(2, 7, 13, 21), "item": [10, 12, 11, 13]}
    (warning,) = read(table).warnings
    assert all(part in warning for part in ("16 of 20 days", "11.5", "2.3 ", "missing ="))
    for missing, mean in {"zero": 2.3, "skip": 11.5}.items():
        problem = read(table, missing=missing)
        assert np.mean(demand(problem)) == approx(mean) and not problem.warnings


@pytest.mark.parametrize(
    ("labels", "absent"),
    [
        (march(2, 3, 4, 5, 6, 9, 10), None),  # closed at the weekend
        (march(4, 7, 11, 14, 18, 21), None),  # a market on two days of the week
        (march(1, 8, 15, 22), None),
        (["2026-01-05", "2026-01-19", "2026-02-02", "2026-02-16"], None),
        (["2026-01-31", "2026-02-28", "2026-03-31"], None),
        (["2024-06-30", "2025-06-30", "2026-06-30"], None),
        (["01/01/2026", "01/02/2026", "01/03/2026"], None),
        ([f"2026-{week:02}" for week in range(1, 21)], None),
        ([30001, 30007, 30020], None),
        (march(2, 3, 5), "1 of 4 days"),
        (march(1, 8, 22), "1 of 4 weeks"),
        (["Jan 2026", "Feb 2026", "May 2026"], "2 of 5 months"),
    ],
)
def test_only_irregular_gaps_are_doubted(labels, absent):
    warnings = read({"label": labels, "item": 5}).warnings
    assert [absent in line for line in warnings] == ([True] if absent else [])


def test_two_spellings_of_one_date_are_pointed_out():
    (warning,) = read({"date": ["2026-03-02", "2 March 2026"], "item": 5}).warnings
    assert "row 2" in warning and "period =" in warning


@pytest.mark.parametrize(
    ("labels", "period", "ends"),
    [
        (march(*range(2, 16)), "week", []),
        (march(*range(2, 8), *range(9, 15)), "week", []),  # closed on Sundays
        (march(*range(4, 18)), "week", ["first", "last"]),
        (march(*range(1, 30)), "month", ["last"]),
        (march(2, 9, 16), "week", []),
        (["2026-01", "2026-02", "2026-03"], "quarter", []),
        (["2026-02", "2026-03", "2026-04"], "quarter", ["first", "last"]),
    ],
)
def test_a_period_that_is_cut_short(labels, period, ends):
    warnings = read({"date": labels, "item": 5}, period=period).warnings
    assert len(warnings) == len(ends)
    assert all(f"{end} {period} is cut" in line for end, line in zip(ends, warnings, strict=True))


@pytest.mark.parametrize(
    ("keys", "values"),
    [
        ('missing = "zero"', [[2, 0], [0, 0], [3, 4], [5, 6]]),
        ('missing = "skip"', [[3, 4], [5, 6]]),
        ('missing = "zero"\nperiod = "week"', [[5, 4], [5, 6]]),
        ('missing = "skip"\nperiod = "week"', [[5, 6]]),
    ],
)
def test_blank_cells_of_a_wide_history(keys, values, load_history):
    text = "Row Labels,rice,bran\n{},2,\n{},,\n{},3,4\n{},5,6\n".format(*march(6, 7, 8, 9))
    problem = load_history(text, f'[demand]\nfile = "demand.csv"\n{keys}')
    assert problem.history.values.tolist() == values
    with pytest.raises(yv.InputError, match=r"row 2.*'bran'.*missing = "):
        load_history(text)


def test_each_scenario_has_its_own_gaps():
    table = {"scenario": [*"aabb"], "date": march(2, 4, 23, 26), "item": [1, 2, 3, 4]}
    problem = read(table, missing="zero")
    assert demand(problem) == [1, 0, 2, 3, 0, 0, 4]
    assert problem.history.scenario.tolist() == [0, 0, 0, 1, 1, 1, 1]


def test_scenarios_that_take_turns_leave_no_gaps():
    table = {"scenario": [*"abab"], "date": march(2, 3, 4, 5), "item": [1, 2, 3, 4]}
    assert demand(read(table, missing="zero")) == [1, 2, 3, 4]
    with pytest.raises(yv.InputError, match=r"2026-03-05.*cannot tell the scenario"):
        read(table | {"date": march(2, 3, 4, 6)}, missing="zero")


def test_period_finds_the_dates_beside_a_weekday():
    table = {"day": "Mon", "Sold on": march(2, 9), "output": "item", "quantity": [1, 2]}
    assert demand(read(table, period="week")) == [1, 2]


@pytest.mark.parametrize(
    ("labels", "warning"),
    [([1, 2, 4], "skip some numbers"), (["1970-01-01", *march(2, 3)], "is a date wrong?")],
)
def test_zeros_that_cannot_be_trusted(labels, warning):
    assert warning in read({"label": labels, "item": 5}, missing="zero").warnings[0]


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        ({"item": [1]}, {"period": "week"}, "needs a column of dates"),
        ({"date": ["x"], "item": 1}, {"period": "day"}, "^demand, row 1.*no date[^\n]*$"),
        ({"date": [None], "item": 1}, {"period": "day"}, "row 1.*a value is missing"),
        ({"item": [1]}, {"period": "weekly"}, "did you mean 'week'"),
        ({"item": [1]}, {"missing": 0}, "the choices are zero and skip"),
        ({"year": [2026], "week": 1, "item": 1}, {"period": "week"}, r'label = \["year", "week"\]'),
        ({"date": march(2, 4), "item": 1, "probability": 0.5}, {"missing": "zero"}, "probability"),
    ],
)
def test_faults(table, keys, message):
    with pytest.raises(yv.InputError, match=message):
        read(table, **keys)


def test_only_demand_has_periods(frames):
    with pytest.raises(yv.InputError, match="only the demand table"):
        yv.from_tables(**frames | {"yields": {"file": "yields.csv", "period": "year"}})


@pytest.mark.parametrize("missing", ["zero", "skip"])
@pytest.mark.parametrize("copy", ["tables", "copy", "copy.toml", "copy.xlsx"])
def test_the_observations_survive_changing_and_saving_without_a_warning(copy, missing):
    table = {"date": [f"{day} 08:15" for day in march(2, 2, 3, 6)], "item": [1, 2, 3, 4]}
    problem = read(table, period="day", missing=missing).with_values({"inputs.stock.cost": 0.4})
    if copy != "tables":
        yv.save(problem, copy)
    again = yv.from_tables(**problem.to_tables()) if copy == "tables" else yv.load(copy)
    assert demand(again) == ([3, 3, 0, 0, 4] if missing == "zero" else [3, 3, 4])
    assert not problem.warnings and not again.warnings
    with pytest.raises(yv.InputError, match="settled when it is read"):
        problem.with_values({"demand.period": "week"})


@pytest.mark.parametrize("last", [15, 18])
@pytest.mark.parametrize(("header", "ends"), [("store", 0), ("year", 2)])
def test_another_stores_rows_show_that_a_week_is_whole(header, ends, last):
    table = {"date": march(2, 4, 6, 10, 12, last), "item": [9, 1, 2, 3, 4, 9]}
    table[header] = [1, 2, 2, 2, 2, 1]
    columns = {"label": "date", "item": "item"}
    problem = read(table, columns=columns, where={header: 2}, period="week", missing="zero")
    assert demand(problem) == [3, 7] and len(problem.warnings) == ends


@pytest.mark.parametrize(("period", "doubted"), [("day", True), ("week", True), ("month", False)])
def test_monthly_totals_under_a_shorter_period(period, doubted):
    table = {"date": ["2026-01", "2026-02", "2026-03"], "item": 5}
    warnings = read(table, period=period, missing="zero").warnings
    assert ['state period = "month"' in line for line in warnings] == [True] * doubted


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,rice,bran\n2026-03-02,1,\n2026-03-03,2,\n", "no row has a figure for bran"),
        ("date,rice,bran\n,4011,4012\n2026-03-02,1,2\n", "row 2.*second header"),
        ("date,rice,bran\n13/04/2026,1,2\n04/14/2026,1,2\n", "^[^\n]*row 3.*is no date"),
        ("week,rice,bran\n1,1,2\n", r'add its year.*label = \["Year", "Week"\]'),
    ],
)
def test_faults_that_the_keys_do_not_hide(text, message, load_history):
    with pytest.raises(yv.InputError, match=message):
        load_history(text, '[demand]\nfile = "demand.csv"\nperiod = "day"\nmissing = "zero"')


@pytest.mark.parametrize("way", ["toml", "workbook", "python"])
def test_a_fully_declared_till_export_gets_no_warning(way):
    rows = [
        ("02/03/2026 08:15", "North", "item", 1),
        ("02/03/2026 09:40", "North", "item", 2),
        ("03/03/2026 08:15", "South", "item", 50),
        ("04/03/2026 08:15", "North", "bags", 7),
        ("05/03/2026 10:00", "North", "item", 4),
    ]
    till = pd.DataFrame(rows, columns=["Sold on", "Store", "Article", "Litres"])
    till.to_csv("till.csv", index=False)
    columns = {"label": "Sold on", "output": "Article", "quantity": "Litres"}
    keys = {"period": "day", "missing": "zero", "date_format": "%d/%m/%Y"}
    dotted = {"file": "till.csv", "where.Store": "North", **keys}
    dotted |= {f"columns.{name}": header for name, header in columns.items()}
    problem = read(till, columns=columns, where={"Store": "North"}, **keys)
    tables = {name: problem.to_tables()[name] for name in ("inputs", "outputs", "yields")}
    if way == "toml":
        lines = [f'demand.{key} = "{value}"' for key, value in dotted.items()]
        for name, table in tables.items():
            table.to_csv(f"{name}.csv", index=False)
            lines.append(f'{name} = "{name}.csv"')
        Path("shop.toml").write_text("\n".join(lines))
        problem = yv.load("shop.toml")
    if way == "workbook":
        settings = {"key": [f"demand.{key}" for key in dotted], "value": list(dotted.values())}
        with pd.ExcelWriter("shop.xlsx") as book:
            for name, table in (tables | {"settings": pd.DataFrame(settings)}).items():
                table.to_excel(book, sheet_name=name, index=False)
        problem = yv.load("shop.xlsx")
    assert demand(problem) == [3, 0, 0, 4] and not problem.warnings


def till(first, last, **columns):
    """A row for each day but Sundays and the 14th, which sells its day of the month."""
    dates = pd.date_range(first, last)
    dates = dates[(dates.day_of_week < 6) & (dates.day != 14)]
    derived = {header: spell(dates) for header, spell in columns.items()}
    return {"date": dates, "item": dates.day, **derived}


def read_where(table, where, **keys):
    keys = {"period": "day", "missing": "zero"} | keys
    return read(table, columns={"label": "date", "item": "item"}, where=where, **keys)


@pytest.mark.parametrize(
    ("header", "spell", "value"),
    [
        ("Day", lambda dates: dates.day_name(), "Saturday"),
        ("Wochentag", lambda dates: dates.day_of_week, 5),
    ],
)
def test_a_filter_on_the_weekday_is_refilled_on_that_weekday_alone(header, spell, value):
    problem = read_where(till("2026-03-02", "2026-03-31", **{header: spell}), {header: value})
    assert demand(problem) == [7, 0, 21, 28] and not problem.warnings


def test_a_filter_on_the_month_or_the_season_is_refilled_within_it_alone():
    table = till(
        "2025-01-01", "2026-12-31", Month=lambda d: d.month, Season=lambda d: d.quarter == 3
    )
    assert len(demand(read_where(table, {"Month": 3}))) == 2 * 31
    assert len(demand(read_where(table, {"Season": True}))) == 2 * 92
    assert len(demand(read_where(table, {"Month": 3}, period="month"))) == 2


def test_a_filter_on_the_weekday_beside_an_unnamed_index_of_dates():
    table = pd.DataFrame(till("2026-03-02", "2026-03-31", Day=lambda dates: dates.day_name()))
    table = table.set_index("date").rename_axis(None)
    problem = read(table, where={"Day": "Saturday"}, period="day", missing="zero")
    assert demand(problem) == [7, 0, 21, 28]


def test_a_filter_on_dates_is_not_refilled():
    table = till("2026-03-02", "2026-03-31")
    assert demand(read_where(table, {"date": march(7, 9, 12)})) == [7, 9, 12]


def test_a_filter_on_a_branch_is_refilled_even_beside_one_on_the_weekday():
    table = {"date": march(7, 7, 9, 14, 21), "store": [*"NSNSN"], "item": [1, 2, 3, 4, 5]}
    table["day"] = ["Sat", "SAT", "Mon", "Sat", "sat"]
    assert len(demand(read_where(table, {"store": "N"}))) == 15
    assert demand(read_where(table, {"store": "N", "day": "Sat"})) == [1, 0, 5]


def test_another_filter_that_turns_whole_days_into_zeros_is_pointed_out():
    table = till("2026-03-02", "2026-03-31", Holiday=lambda dates: dates.day % 8 == 1)
    (warning,) = read_where(table, {"Holiday": False}).warnings
    assert "'Holiday'" in warning and 'missing = "skip"' in warning


@pytest.mark.parametrize("long", [False, True])
@pytest.mark.parametrize("missing", [None, "zero", "skip"])
def test_the_range_that_the_warnings_name_leaves_whole_weeks(missing, long):
    table = {"date": march(*range(5, 26))}
    table |= {"output": "item", "quantity": 3} if long else {"item": 3}
    first, last = read(table, period="week", missing=missing).warnings
    assert first.endswith("from = 2026-03-09") and last.endswith("to = 2026-03-22")
    ends = {"from": "2026-03-09", "to": datetime.date(2026, 3, 22)}
    problem = read(table, period="week", missing=missing, **ends)
    assert demand(problem) == [21, 21] and not problem.warnings
    (warning,) = read(table, period="week", missing=missing, **ends | {"to": "2026-03-18"}).warnings
    assert "last date is 2026-03-18" in warning


@pytest.mark.parametrize(
    ("keys", "values"),
    [
        ({"period": "day", "missing": "zero"}, [0, 0, 1, 0, 2, *[0] * 16]),
        ({"missing": "zero"}, [0, 0, 1, 0, 2, *[0] * 16]),
        ({"period": "day", "missing": "skip"}, [1, 2]),
        ({"period": "week", "missing": "zero"}, [3, 0, 0]),
    ],
)
def test_quiet_days_at_either_end(keys, values):
    table = {"date": march(1, 4, 6, 23), "item": [9, 1, 2, 9]}
    problem = read(table, **keys, **{"from": "2026-03-02", "to": "2026-03-22"})
    assert demand(problem) == values and not problem.warnings


def test_a_period_that_the_range_cuts_is_no_quiet_one():
    table = {"date": ["2026-01", "2026-02", "2026-03"], "item": [1, 2, 3]}
    assert demand(read(table, period="month", missing="zero", **{"from": "2026-01-15"})) == [2, 3]


def test_the_rows_beyond_the_range_still_tell_day_from_month():
    table = {"date": ["02/03/2026", "03/03/2026", "13/03/2026"], "item": [1, 2, 3]}
    assert demand(read(table, period="day", to="2026-03-03")) == [1, 2]


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        ({"date": march(2)}, {"to": "03/04/2026"}, "key 'to': must be a day"),
        ({"date": march(2)}, {"from": "2026-03-03"}, "no date lies between"),
        ({"date": ["08:15"]}, {"from": "2026-03-03"}, "no date lies between"),
        ({"week": [1]}, {"to": "2026-03-03"}, "need a column of dates"),
        ({"date": [*march(2), "Total"]}, {"to": "2026-03-03"}, "row 2.*no date, which `from`"),
        ({"date": [*march(2), None]}, {"to": "2026-03-03"}, "row 2.*missing"),
        (
            {"date": march(2, 3), "scenario": [*"ab"]},
            {"to": "2026-03-04", "missing": "zero"},
            "cannot tell the scenario",
        ),
    ],
)
def test_faults_of_a_range(table, keys, message):
    with pytest.raises(yv.InputError, match=message):
        read(table | {"item": 1}, **keys)


@pytest.mark.parametrize("way", ["toml", "workbook"])
def test_a_range_and_fill_down_in_a_file_survive_saving(way, cli):
    yv.save(read({"item": [1]}), "shop.xlsx")
    sales = pd.DataFrame({"date": [*march(1, 3), None], "item": [9, 1, 2]})
    keys = {"from": datetime.date(2026, 3, 2), "to": datetime.date(2026, 3, 4)}
    words = {"period": "day", "missing": "zero", "fill_down": "date"}
    with pd.ExcelWriter("shop.xlsx", mode="a", if_sheet_exists="replace") as book:
        sales.to_excel(book, sheet_name="demand", index=False)
        rows = [(f"demand.{key}", value) for key, value in (keys | words).items()]
        pd.DataFrame(rows, columns=["key", "value"]).to_excel(book, sheet_name="settings")
    lines = [f'{name} = "shop.xlsx"' for name in ("inputs", "outputs", "yields", "demand.file")]
    lines += [f"demand.{key} = {day}" for key, day in keys.items()]
    lines += [f'demand.{key} = "{word}"' for key, word in words.items()]
    Path("shop.toml").write_text("\n".join(lines))
    path = "shop.toml" if way == "toml" else "shop.xlsx"
    yv.save(yv.load(path), "copy")
    assert demand(yv.load(path)) == demand(yv.load("copy")) == [0, 3, 0]
    assert "2 of 3 rows lie between" in " ".join(cli(f"check {path}").out.split())
