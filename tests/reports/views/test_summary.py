"""The words of `check`."""

from pathlib import Path

import yieldvendor as yv
from yieldvendor.analysis.summary import summarise


def test_every_table_is_shown():
    Path("till.csv").write_text("Sales\nDay,Article,Kilos,Till\n1,jam,4,a\n2,jam,6,b\n")
    columns = {"label": "Day", "output": "Article", "quantity": "Kilos"}
    problem = yv.from_tables(
        [{"input": "plums", "cost": 1}],
        [{"output": "jam", "price": 5, "stock": 2}],
        [{"input": "plums", "jam": 0.5}],
        demand={"file": "till.csv", "columns": columns},
        constraints=[{"name": "jars", "made": "jam", "max": 9}],
        actions=[{"action": "market", "input": "plums", "cost": 2}],
    )
    text = " ".join(repr(summarise(problem)).split())
    assert "demand: 2 rows from till.csv with the header in row 2." in text
    assert "Day as label, Article as output and Kilos as quantity. Ignored: Till (a, b)." in text
    assert "stock" in text and "jars made jam" in text and "0.5 jam" in text


def test_an_empty_sheet_has_no_rows_and_nothing_ignored(tmp_path):
    yv.save(yv.load("rice-mill"), tmp_path / "mill.xlsx")
    lines = repr(summarise(yv.load(tmp_path / "mill.xlsx"))).splitlines()
    about = next(line for line in lines if line.startswith("constraints:"))
    assert about.startswith("constraints: 0 rows")
    assert "Ignored" not in about
