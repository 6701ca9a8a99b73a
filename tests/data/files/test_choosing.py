"""The keys `where` and `columns`, and what `check` says of the columns that they leave unread."""

from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import yieldvendor as yv

from problems import newsvendor

TILL = pd.DataFrame(
    [
        (2030, 1, "North", "Paid", "007", "item", 5),
        (2030, 1, "North", "Void", "007", "item", 90),
        (2030, 1, "South", "Paid", "008", "item", 40),
        (2031, 1, "north ", "Open", "007", "item", 6),
        (2031, 1, "North", None, "007", "item", 1),
        (2031, 1, "North", None, "007", "item", 1),
    ],
    columns=["Year", "Week", "Store", "Status", "Till", "Article", "Sold"],
)
COLUMNS = {"label": ["Year", "Week"], "output": "Article", "quantity": "Sold"}


def read(file=TILL, columns=COLUMNS, **keys):
    demand = {"file": file, "columns": columns, **keys}
    return newsvendor(distribution=None, tables={"demand": demand})


@pytest.mark.parametrize("file", ["frame", "till.csv", "till.xlsx"])
@pytest.mark.parametrize(
    ("where", "sums"),
    [
        ({}, [135, 8]),
        ({"store": "North", "Status": ["Paid", "Open"]}, [5, 6]),
        ({"Status": ""}, [2]),
        ({"Till": 8}, [40]),
        ({"Year": 2031}, [8]),
    ],
)
def test_where_chooses_rows(file, where, sums):
    TILL.to_csv("till.csv", index=False)
    TILL.to_excel("till.xlsx", index=False)
    problem = read(TILL if file == "frame" else file, where=where)
    assert problem.history.values.ravel().tolist() == sums
    assert len(problem.warnings) == ("store" in where)  # of the two rows without a status


def test_a_quantity_of_1_counts_rows_unless_a_column_is_called_so():
    counting = COLUMNS | {"quantity": 1}
    assert read(columns=counting).history.values.ravel().tolist() == [3, 3]
    named = read(TILL.rename(columns={"Sold": 1}), counting)
    assert named.history.values.ravel().tolist() == [135, 8]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"where": {"Status": ["Paid", "Lost"]}}, "'Lost'.* are 'Paid', 'Void', 'Open' and ''"),
        ({"where": {"Shop": "North"}}, "no column 'Shop'"),
        ({"where": {"Store": "South", "Status": "Void"}}, "no row meets all"),
        ({"where": {"Store": []}}, "a value or a list"),
        ({"where": "North"}, "a value or a list"),
        ({"columns": COLUMNS | {"output": ["Store", "Article"]}}, "only label and scenario"),
        ({"columns": COLUMNS | {"label": ["Year", "Month"]}}, "'Month': missing from the header"),
        ({"columns": COLUMNS | {"label": ["Year", "Status"]}}, "row 5.*'Status': a value is"),
    ],
)
def test_faults(keys, message):
    with pytest.raises(yv.InputError, match=message):
        read(**keys)


def test_names_that_would_run_together_stay_apart():
    sales = {"A": ["a b", "a"], "B": ["c", "b c"], "Article": "item", "Sold": [1, 2]}
    assert len(read(pd.DataFrame(sales), COLUMNS | {"label": ["A", "B"]}).history.values) == 2


def test_where_and_joined_scenarios_in_other_tables(frames):
    yields = frames["yields"].assign(site="hill")
    both = pd.concat([yields.assign(trial=1), yields.assign(trial=2, rice=0.1)])
    frames["inputs"].loc[2] = ["old", 1, None]
    frames["inputs"] = {"file": frames["inputs"], "where": {"input": ["wet", "dry"]}}
    frames["yields"] = {"file": both, "where": {"trial": 2, "site": "hill"}}
    problem = yv.from_tables(**frames)
    assert problem.inputs == ("wet", "dry") and not problem.warnings
    assert (problem.scenarios.yields[:, :, 0] == 0.1).all()
    columns = {"scenario": ["scenario", "trial"], "input": "input", "rice": "rice", "bran": "bran"}
    frames["yields"] = {"file": both, "columns": columns}
    assert list(yv.from_tables(**frames).scenarios.names) == [
        "good 1",
        "poor 1",
        "good 2",
        "poor 2",
    ]


@pytest.mark.parametrize("cells", [["{}; {}"], ['["{}", "{}"]'], ["{0}", "{1}"]])
def test_lists_on_a_settings_sheet(cells):
    yv.save(read(), "shop.xlsx")
    with pd.ExcelWriter("shop.xlsx", mode="a", if_sheet_exists="replace") as writer:
        TILL.fillna("Open").to_excel(writer, sheet_name="demand", index=False)
    book = openpyxl.load_workbook("shop.xlsx")
    rows = [("columns.output", "Article"), ("columns.quantity", 1), ("where.Store", "North")]
    rows += [("columns.label", cell.format("Year", "Week")) for cell in cells]
    rows += [("where.Status", cell.format("Paid", "Void")) for cell in cells]
    for key, value in rows:
        book["settings"].append([f"demand.{key}", value])
    book.save("shop.xlsx")
    problem = yv.load("shop.xlsx")
    assert problem.history.values.tolist() == [[2]] and not problem.warnings


def test_check_lists_the_few_values_of_unread_columns_and_counts_repeated_rows(cli):
    yv.save(read(), "shop")
    TILL.to_csv("shop/demand.csv", index=False)
    keys = '{ label = "Week", output = "Article", quantity = "Sold" }, where = { Till = 7 }'
    toml = Path("shop/problem.toml")
    pointer = f'{{ file = "demand.csv", columns = {keys} }}'
    toml.write_text(toml.read_text().replace('"demand.csv"', pointer))
    shown = " ".join(cli("check shop").out.split())
    assert "Year (2030, 2031)" in shown and "Status (Paid, Void, Open)" in shown
    assert "Till to choose rows" in shown and "5 of 6 rows" in shown
    assert cli("check shop --json").json["tables"]["demand"]["repeated_rows"] == 1


def test_batches_take_where_and_a_label_of_several_columns(frames):
    trials = [
        (year, plot, site, name, 0.5 + plot / 10, "-" if site == "dale" else 0.2)
        for year, plot, site in [(2030, 1, "hill"), (2030, 2, "hill"), (2031, 1, "dale")]
        for name in ("wet", "dry")
    ]
    trials = pd.DataFrame(trials, columns=["Year", "Plot", "Site", "input", "rice", "bran"])
    columns = {"label": ["Year", "Plot"], "input": "input", "rice": "rice", "bran": "bran"}
    batches = {"file": trials, "columns": columns, "where": {"Site": "hill"}}
    problem = yv.from_tables(frames["inputs"], frames["outputs"], batches=batches)
    assert (
        problem.scenarios.names[1] == "wet batch 2030 1, dry batch 2030 2"
        and len(problem.scenarios) == 4
    )
    trials["rice"] = np.where(trials["Site"] == "dale", "-", "0.5")
    problem = yv.from_tables(frames["inputs"], frames["outputs"], batches=batches | {"where": {}})
    assert "row 5 (wet, 2031 1), column 'rice': only dashes" in problem.warnings[0]


@pytest.mark.parametrize("spelling", ["Paid.", "Ｐａｉｄ"])
def test_a_value_that_is_nearly_chosen_is_pointed_out(spelling):
    problem = read(TILL.dropna().replace("Void", spelling), where={"Status": "Paid"})
    (warning,) = problem.warnings
    assert f"row 2, column 'Status': '{spelling}' is left out; is it the same as 'Paid'?" in warning
    assert problem.history.values.tolist() == [[45]]


def test_numbers_that_differ_by_a_dot_are_no_near_miss():
    assert not read(TILL.assign(Till=[1.5, 15] * 3), where={"Till": 15}).warnings


def test_where_on_a_table_without_rows():
    with pytest.raises(yv.InputError, match="the table has no rows"):
        read(TILL[:0], where={"Status": "Paid"})


ORDERS = """Order,Payment,Placed,Article,Units
1,paid,2026-03-02,mug,1
1,,,item,6
2,refunded,,,
2,,2026-03-03,item,9

3,paid,2026-03-03,item,1
Order,Payment,Placed,Article,Units
3,,,item,5
"""
ORDER_COLUMNS = {"label": "Placed", "output": "Article", "quantity": "Units"}


def test_rows_that_where_drops_for_a_blank_are_counted():
    Path("orders.csv").write_text(ORDERS)
    (warning,) = read("orders.csv", ORDER_COLUMNS, where={"Payment": "paid"}).warnings
    assert "row 3, column 'Payment': blank" in warning and "and 2 more" in warning
    assert 'fill_down = ["Payment"]' in warning


@pytest.mark.parametrize("times", [1, 3000])  # a long file takes another path
@pytest.mark.parametrize("headers", [["Payment", "placed"], "Payment; Placed"])
def test_fill_down_passes_over_empty_rows_and_repeated_headers(headers, times):
    header, body = ORDERS.split("\n", 1)
    Path("orders.csv").write_text(f"{header}\n{body * times}")
    problem = read("orders.csv", ORDER_COLUMNS, where={"Payment": "paid"}, fill_down=headers)
    assert problem.history.values.ravel().tolist() == [6 * times] * 2
    assert len(problem.warnings) == (times > 1)  # of exports that overlap


def test_fill_down_takes_a_value_that_is_spelt_like_its_header():
    till = TILL.rename(columns={"Status": "Open"})
    problem = read(till, where={"Open": "Open"}, fill_down="Open")
    assert problem.history.values.tolist() == [[8]]


def test_fill_down_comes_before_a_label_is_joined():
    till = TILL.assign(Year=[2030, None, None, 2031, None, None])
    assert read(till, fill_down="Year").history.values.ravel().tolist() == [135, 8]


@pytest.mark.parametrize(
    ("headers", "message"), [(["Stauts"], "did you mean 'Status'"), ({"a": 1}, "must list headers")]
)
def test_a_bad_fill_down(headers, message):
    with pytest.raises(yv.InputError, match=f"key 'fill_down'.*{message}"):
        read(fill_down=headers)
