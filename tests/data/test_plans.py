"""A user's own plan."""

from pathlib import Path

import pandas as pd


def test_a_plan_file_follows_the_problems_decimal_mark(cli, load):
    load(lambda text: text.replace(",", ";").replace(".", ","), toml='decimal = ","')
    Path("plan.csv").write_text("input\tquantity\nwet\t1.200\n")
    assert cli("evaluate problem.toml --plan plan.csv --json").json["purchases"]["wet"] == 1200


def test_a_plan_from_a_workbook_with_notes_and_a_total(cli, load):
    load()
    plan = pd.DataFrame({"input": ["wet", "dry", "Total"], "quantity": [12, 30, 42]})
    with pd.ExcelWriter("plan.xlsx") as book:
        pd.DataFrame({"Notes": ["Agreed in March"]}).to_excel(book, sheet_name="Read me")
        plan.to_excel(book, sheet_name="March", index=False)
    result = cli("evaluate problem.toml --plan plan.xlsx --json").json
    assert result["purchases"] == {"wet": 12, "dry": 30}
