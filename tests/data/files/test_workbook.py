"""What workbooks hold besides plain values."""

import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

import yieldvendor as yv

from problems import newsvendor


def test_a_workbook_with_merged_cells_units_and_remarks(cli):
    cli("init --output mill.xlsx")
    book = openpyxl.load_workbook("mill.xlsx")
    book["yields"].merge_cells("A2:A13")
    book["outputs"].merge_cells("C3:C4")
    book["inputs"]["B1"], book["inputs"]["H3"] = "Cost (THB/t)", "ask for a discount"
    book.save("mill.xlsx")
    same = yv.load("rice-mill").with_values({"outputs.bran.salvage": 5000})
    assert yv.ranking(yv.load("mill.xlsx")).equals(yv.ranking(same))
    with pytest.raises(yv.InputError, match="files that were read"):
        yv.report(yv.load("mill.xlsx"), "mill.xlsx")


@pytest.mark.parametrize("saved", [None, 0, 19_000])
def test_a_formula_counts_only_with_its_saved_value(cli, saved):
    cli("init --output mill.xlsx")
    book = openpyxl.load_workbook("mill.xlsx")
    book["inputs"]["B2"] = "=19*1000"
    book.save("draft.xlsx")
    with zipfile.ZipFile("draft.xlsx") as draft, zipfile.ZipFile("mill.xlsx", "w") as final:
        for name in draft.namelist():
            value = b"" if saved is None else b"%d" % saved
            final.writestr(
                name, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>%s</v>" % value, draft.read(name))
            )
    if saved:
        assert yv.load("mill.xlsx").cost[0, 0] == saved
    else:
        with pytest.raises(yv.InputError, match=r"row 2 \(paddy1\), column 'cost': a formula"):
            yv.load("mill.xlsx")


@pytest.fixture
def book():
    yv.save(yv.load("sugarcane-mill"), "mill.xlsx")
    return openpyxl.load_workbook("mill.xlsx")


def reload(book, value=None):
    """Save the workbook, with `value` as each formula's result, and load it."""
    book.save("draft.xlsx")
    with zipfile.ZipFile("draft.xlsx") as draft, zipfile.ZipFile("mill.xlsx", "w") as final:
        for name in draft.namelist():
            saved = f"</f><v>{value}</v>".encode()
            final.writestr(name, re.sub(rb"</f><v ?(/>|></v>)", saved, draft.read(name)))
    return yv.load("mill.xlsx")


def test_a_price_shown_as_a_percentage_gets_a_warning_but_a_yield_does_not(book):
    book["yields"]["C2"].number_format = "0.0%"
    assert not reload(book).warnings
    book["outputs"]["D2"] = 0.6
    book["outputs"]["D2"].number_format = "0%"
    assert "row 2 (sugar), column 'salvage': 60% is read as 0.6" in reload(book).warnings[0]


def test_hidden_rows_and_sheets_are_read_with_a_warning(book):
    book["demand"].row_dimensions[4].hidden = True
    book["constraints"].sheet_state = "hidden"
    problem = reload(book)
    assert len(problem.history.values) == 12 and problem.limits[0].name == "crushing"
    assert "sheet 'constraints': is hidden" in problem.warnings[0]
    assert "sheet 'demand', row 4: hidden" in problem.warnings[1]


@pytest.mark.parametrize(
    "function", ["SUM(", "_xlfn.STDEV.S(", "SUBTOTAL(9,", "GEOMEAN(", "AVERAGE("]
)
def test_a_formula_over_the_rows_above_is_no_observation(book, function):
    book["demand"].append([None, *(f"={function}{c}2:{c}13)" for c in "BCD")])
    with pytest.raises(yv.InputError, match=r"row 14.*formula over other rows"):
        reload(book, 77)


def test_a_formula_over_other_cells_is_an_observation(book):
    book["demand"].append([13, "=SUM(inputs!B2:B4)", "=SUM(F14:H14)", "=SUM(F2:F9)"])
    problem = reload(book, 777)
    assert problem.history.values[-1].tolist() == [777] * 3 and not problem.warnings


def test_a_list_of_things_to_do_is_not_the_actions_table(book):
    sheet = book.create_sheet("Actions")
    sheet.append(["Action", "Owner"])
    sheet.append(["Ring the growers", "office"])
    problem = reload(book)
    assert problem.actions is None and "ignored" in problem.warnings[0]


def test_the_settings_sheet_can_say_which_column_is_which(book):
    book["demand"].title = "Sales"
    book["Sales"]["B1"] = "White"
    book["settings"].append(["demand.sheet", "Sales"])
    for name, header in {"sugar": "White", "molasses": "molasses", "bagasse": "bagasse"}.items():
        book["settings"].append([f"demand.columns.{name}", header])
    problem = reload(book)
    assert problem.history.values[0].tolist() == [820, 350, 1900] and not problem.warnings


@pytest.mark.parametrize("text", ["x" * 32_768, "a\ufffe", "a\x07"], ids=["long", "FFFE", "bell"])
def test_what_a_cell_cannot_hold_is_refused(text):
    with pytest.raises(yv.InputError, match="sheet 'inputs', row 2, column 'note'"):
        yv.save(newsvendor(buying={"note": text}), "out.xlsx")
    assert not Path("out.xlsx").exists()


@pytest.mark.parametrize("name", ["old.xls", "free.ods"])
def test_other_spreadsheets(name, load):
    Path(name).write_bytes(b"PK\3\4\0\0")
    for attempt in (lambda: yv.load(name), lambda: load(toml=f'demand = "{name}"')):
        with pytest.raises(yv.InputError, match=r"save it as \.xlsx"):
            attempt()


def test_sums_beside_a_table_are_passed_over(frames):
    book = openpyxl.Workbook()
    for row in [["rice", "bran"], [8, 3, None, "Mean", 8.5], [9, 4]]:
        book.active.append(row)
    book.save("sales.xlsx")
    frames["outputs"] = frames["outputs"][["output", "price"]]
    problem = yv.from_tables(**frames, demand="sales.xlsx")
    assert problem.history.values.tolist() == [[8, 3], [9, 4]]
    assert "row 2, column 'E': has no header" in problem.warnings[0]


def test_a_workbook_is_told_of_its_settings_sheet(load):
    yv.save(load(), "mill.xlsx")
    book = openpyxl.load_workbook("mill.xlsx")
    book["inputs"]["B1"] = "Offer"
    book.save("mill.xlsx")
    with pytest.raises(yv.InputError, match=r"settings sheet.*inputs\.columns\.cost"):
        yv.load("mill.xlsx")


def test_a_hidden_column_gets_a_warning_only_if_it_is_read(book):
    book["inputs"]["H1"], book["inputs"]["H2"] = "last year", 7
    book["inputs"].column_dimensions["H"].hidden = True
    assert not reload(book).warnings
    book["inputs"].column_dimensions["C"].hidden = True
    (warning,) = reload(book).warnings
    assert "sheet 'inputs', column 'cost': is hidden" in warning


@pytest.mark.parametrize("shown", ["[$£-809]#,##0", '#,##0.00 "GBP";[Red]-0', r"_-\£* #,##0_-"])
def test_a_format_that_shows_another_currency(shown, book):
    book["inputs"]["C2"].number_format = '"$"#,##0'
    book["inputs"]["C3"].number_format = "[$-409]0.00"
    assert not reload(book).warnings
    book["inputs"]["C4"].number_format = shown
    (warning,) = reload(book).warnings
    assert re.search("row 4 .*'cost': is in (£|GBP), but other money is in USD", warning)


@pytest.mark.parametrize(("second", "sums"), [(1, [[20], [7]]), (3, [[20], [20], [7]])])
def test_a_merged_quantity_counts_once_in_its_sum(second, sums):
    book = openpyxl.Workbook()
    rows = [["day", "output", "quantity"], [1, "item", 20], [second, "item"], [2, "item", 7]]
    for row in rows:
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.save("till.xlsx")
    problem = newsvendor(distribution=None, tables={"demand": "till.xlsx"})
    assert problem.history.values.tolist() == sums
    assert ["row 3" in line for line in problem.warnings] == [True] * (second == 3)
