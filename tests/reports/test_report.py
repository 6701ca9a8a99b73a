"""The page, the workbook and the plots, with names that must stay text."""

import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import highspy
import openpyxl
import pandas as pd
import pyomo.environ as pyo
import pytest
from pytest import approx

import yieldvendor as yv
from yieldvendor.reports.report.page import write_as_page
from yieldvendor.reports.report.study import Study
from yieldvendor.reports.report.workbook import write_as_workbook

from problems import farmer, newsvendor, pop_up_shop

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
        assert page.locator("h2").last.inner_text() == "How the plan was checked"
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


def reported(problem, **options):
    """The page's text and the workbook, from one study."""
    study = Study(problem, **options)
    write_as_page(study, Path("r.html"))
    write_as_workbook(study, Path("r.xlsx"))
    return Path("r.html").read_text(encoding="utf-8"), pd.read_excel("r.xlsx", None, index_col=0)


def test_limits_bring_the_optimality_condition():
    page, book = reported(newsvendor().with_limits(budget=12))
    verdict = "The plan is optimal: no change to its purchases within the limits would earn more."
    assert page.count(verdict) == 1 and list(book["summary"].index).count(verdict) == 1
    limit = book["limits"].loc["budget"]
    assert limit["multiplier"] == approx(limit["shadow_price"], rel=1e-3)
    assert book["margins"].loc["stock", "margin"] == approx(0, abs=1e-9)
    assert "<h2>What was read</h2>" in page
    assert book["read by output"].loc["item", "sd"] == 8


@pytest.mark.parametrize(
    ("problem", "sheet"),
    [
        (newsvendor(distribution="scarf", mean=50, sd=8), "distribution"),
        (
            newsvendor(tables={"actions": [{"action": "a", "cost": 2, "max": 9, "item": 1}]}),
            "ranking",
        ),
        (newsvendor(buying={"lot": 5}), "margins"),
    ],
)
def test_a_part_that_cannot_be_had_is_passed_over(problem, sheet):
    page, book = reported(problem)
    assert sheet not in book and "limits" not in book and "What limits it" not in page
    assert "left out" not in f"{page} {book['summary'].index}".lower()
    assert page.index("<svg") < page.index("<h2>")


def test_it_opens_with_the_plan_its_limits_and_its_risks():
    """With 250 in stock, it earns 5,100 if demand is 200, and else 7,000. One more adds 16.6."""
    page, _ = reported(pop_up_shop().with_limits(silo=250))
    opening, rest = page.partition("<main>")[2].split("<h2>", 1)
    assert "held back by silo" in opening and "added to silo is worth 16.600." in opening
    assert "In the worst 5% of seasons, profit is 5,100.00 or less." in opening
    before, checks = rest.split("<h2>How the plan was checked</h2>")
    assert "Theorem" not in opening + before and "gap" not in opening + before
    assert "Theorem 2 does not apply" in checks and "Amaruchkul (2019)" in checks


def test_actions_have_their_tables():
    """It buys 400, and tops up by 250 at 30 each on the one day in ten that demand is 650."""
    top_up = [{"action": "top_up", "cost": 30, "max": 300, "item": 1}]
    tables = pop_up_shop().to_tables() | {"actions": top_up, "actions_after": "demand"}
    page, book = reported(yv.from_tables(**tables))
    assert "Actions, once demand is known" in page
    assert book["actions"].loc["top_up"].tolist() == approx([25, 750, 0.1])
    assert book["actions by scenario"]["top_up"].tolist() == approx([25])


def test_the_worst_probabilities_have_their_table():
    page, book = reported(farmer(risk={"measure": "robust", "radius": 0.2}))
    assert "with the worst." in page
    assert book["probabilities"]["worst"].tolist() == approx([1 / 3 - 0.2, 1 / 3, 1 / 3 + 0.2])


def test_the_solver_and_its_options_are_recorded():
    _, book = reported(pop_up_shop(), solver_options={"random_seed": 3})
    facts = book["reproduce"]["value"]
    assert facts["solver"].startswith("HiGHS") and facts["solver options"] == "random_seed=3"


def test_a_solvers_credentials_are_not_recorded(monkeypatch):
    """HiGHS stands in for a commercial solver, by accepting an option of that solver's."""
    set_option = highspy.Highs.setOptionValue

    def accept(highs, name, value):
        return highspy.HighsStatus.kOk if name == "WLSSecret" else set_option(highs, name, value)

    monkeypatch.setattr(highspy.Highs, "setOptionValue", accept)
    page, book = reported(pop_up_shop(), solver_options={"WLSSecret": "sesame", "random_seed": 2})
    shown = "WLSSecret=(hidden), random_seed=2"
    assert book["reproduce"].loc["solver options", "value"] == shown and shown in page
    assert "sesame" not in page + "".join(sheet.to_csv() for sheet in book.values())


def test_an_added_cost_is_in_every_profit():
    def rent(m):
        m.rented = pyo.Var(bounds=(2, None))
        yv.add_cost(m, 3 * m.rented)

    _, book = reported(pop_up_shop(), extend=rent)
    expected = yv.solve(pop_up_shop()).expected_profit - 6
    assert book["distribution"].loc["mean", "profit"] == approx(expected)
    assert book["variables"]["value"].to_dict() == {"rented": 2}
    found = Study(pop_up_shop(), extend=rent).evaluation
    assert found.by_scenario["profit"].tolist() == approx([expected])


def test_an_unknown_keyword_is_refused():
    with pytest.raises(yv.InputError, match="did you mean 'tolerance'"):
        yv.report(newsvendor(), "r.html", tolerence=1e-3)
