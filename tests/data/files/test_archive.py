"""Workbooks as other programs write them."""

import datetime
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest

import yieldvendor as yv
from yieldvendor.data.files.cells import Percentage
from yieldvendor.data.files.workbook import read_sheets

from problems import newsvendor

ROW = [datetime.datetime(2031, 3, 2), 0.25, "text"]
OLD, NEW = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
ODDITIES = {
    "Strict Open XML": {
        OLD + b"spreadsheetml/2006/": NEW + b"spreadsheetml/",
        OLD + b"officeDocument/2006/": NEW + b"officeDocument/",
    },
    "an empty fill": {b"<fills": b"<fills><fill/></fills><fills"},
    "an unknown part of a font": {b"<font>": b"<font><glow/><family val='99'/>"},
    "an unknown view": {b"<sheetView ": b"<sheetView tilt='1' "},
    "an unknown window": {b"<workbookView ": b"<workbookView tilt='1' "},
    "an extension": {b"</worksheet>": b"<extLst><ext uri='x'/></extLst></worksheet>"},
}


def rewritten(changes, encode=bytes):
    book = openpyxl.Workbook()
    book.active.append(ROW)
    book.active["B1"].number_format = "0%"
    book.save("draft.xlsx")
    unused = set(changes)
    with zipfile.ZipFile("draft.xlsx") as draft, zipfile.ZipFile("book.xlsx", "w") as final:
        for name in draft.namelist():
            part = draft.read(name)
            for old, new in changes.items():
                unused -= {old} if old in part else set()
                part = part.replace(old, new)
            final.writestr(name, encode(part))
    assert not unused
    return read_sheets(Path("book.xlsx"))[0].grid


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("oddity", ODDITIES)
def test_what_holds_no_data_does_not_matter(oddity):
    (row,) = rewritten(ODDITIES[oddity])
    assert row == ROW and isinstance(row[1], Percentage)


def test_parts_in_utf_16():
    assert rewritten({}, lambda part: part.decode().encode("utf-16")) == [ROW]


def test_dates_counted_from_1904():
    (row,) = rewritten({b"<workbookPr ": b"<workbookPr date1904='1' "})
    assert row[0] - ROW[0] == datetime.timedelta(1462)


@pytest.mark.parametrize(
    ("stored", "text"),
    [
        (b"max_x000D_\n(t)", "max\r\n(t)"),
        (b"_x005F_x000D_", "_x000D_"),
        (b"_xD83C__xDF3E_ _x003C_", "\U0001f33e <"),
    ],
)
def test_escapes_are_decoded(stored, text):
    assert rewritten({b">text<": b">%s<" % stored})[0][2] == text


def test_text_that_looks_like_an_escape_is_saved_as_it_is():
    yv.save(newsvendor(buying={"note": "lot_x0041_x0042_"}), "out.xlsx")
    assert yv.load("out.xlsx").to_tables()["inputs"]["note"][0] == "lot_x0041_x0042_"


def test_a_damaged_workbook_gets_advice_and_no_internals():
    with pytest.raises(yv.InputError, match=r"^book.xlsx: not a readable[^(]*save it again[^(]*$"):
        rewritten({b"</styleSheet>": b""})


def test_loading_leaves_the_warning_filters_alone():
    yv.save(newsvendor(), "out.xlsx")
    yv.load("out.xlsx")
    filters = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert len(list(pool.map(yv.load, ["out.xlsx"] * 20))) == 20
    assert warnings.filters == filters
