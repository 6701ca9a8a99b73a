"""The page, the workbook and the plots, with names that must stay text."""

import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import highspy
import openpyxl
import pytest
from pytest import approx

import yieldvendor as yv

NAMES = ["<b>x</b>", "=1+1", "$5 & $6", "ข้าวเปลือก"]


@pytest.fixture
def awkward():
    """Each input makes an output of its own name, so all are bought."""
    names = [json.dumps(name, ensure_ascii=False) for name in NAMES]
    tables = {
        "inputs": "input = {0}, cost = 5",
        "outputs": "output = {0}, price = 9, distribution = 'normal', mean = 50, sd = 8",
        "yields": "input = {0}, {0} = 1",
    }
    lines = [
        f"[[{t}]]\n" + row.replace(", ", "\n").format(n) for t, row in tables.items() for n in names
    ]
    text = "\n".join(['name = "</title><script>alert(1)</script>"', *lines])
    Path("p.toml").write_text(text, encoding="utf-8")
    return "p.toml"


def test_the_page_in_a_browser(cli, awkward, program):
    from playwright.sync_api import sync_playwright

    chromium = program("chromium", "chromium-browser", "google-chrome")
    assert cli(f"report {awkward} --output r.html").status == 0
    with sync_playwright() as driver:
        page, requests = driver.chromium.launch(executable_path=chromium).new_page(), []
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address := Path("r.html").resolve().as_uri())
        assert requests == [address]
        assert page.locator("script, b").count() == 0
        assert page.locator("p").first.inner_text().startswith("Buy 48.")
        assert page.locator("h2").last.inner_text() == "To reproduce this"
        for width in (1200, 360):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            tornado = page.locator("svg:visible").last
            assert tornado.locator("text").first.bounding_box()["height"] >= 10
            for name in NAMES:
                assert name in page.locator("table").first.inner_text()
                assert name in tornado.text_content()


def test_the_workbook_holds_names_as_text(cli, awkward):
    cli(f"report {awkward} --output r.xlsx")
    book = openpyxl.load_workbook("r.xlsx")
    assert [cell.value for cell in book["plan"]["A"]] == ["input", *NAMES]
    assert book["plan"]["B2"].value == approx(48.88, abs=0.01)
    assert all(c.data_type != "f" for sheet in book for row in sheet.iter_rows() for c in row)


def test_a_csv_file_holds_names_as_text_and_reads_back(cli, awkward):
    solved = cli(f"solve {awkward} --output plan.csv --json").json
    with open("plan.csv", encoding="utf-8-sig") as stream:
        assert [row["input"] for row in csv.DictReader(stream)] == [
            n.replace("=", "'=") for n in NAMES
        ]
    assert (
        cli(f"evaluate {awkward} --plan plan.csv --json").json["purchases"] == solved["purchases"]
    )


def test_a_plot_holds_names_as_text(cli, awkward):
    cli(f"sweep {awkward} --vary budget=500,1000 --output p.svg")
    assert set(NAMES) <= set(ElementTree.parse("p.svg").getroot().itertext())


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_model_file_keeps_names_apart(cli, awkward, suffix):
    cli(f"export {awkward} --points 5 --output m.{suffix}")
    highs = highspy.Highs()
    highs.readModel(f"m.{suffix}")
    assert sum(name.startswith("buy(") for name in highs.getLp().col_names_) == len(NAMES)


def test_results_print_in_a_terminal_and_a_notebook(awkward):
    problem = yv.load(awkward)
    for result in (problem, yv.solve(problem), yv.compare(problem)):
        assert "<b>x</b>" in repr(result)
        assert "&lt;b&gt;x&lt;/b&gt;" in result._repr_html_() and "<b>" not in result._repr_html_()
