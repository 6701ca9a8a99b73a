"""A user's own plan."""

from pathlib import Path


def test_a_plan_file_follows_the_problems_decimal_mark(cli, load):
    load(lambda text: text.replace(",", ";").replace(".", ","), toml='decimal = ","')
    Path("plan.csv").write_text("input\tquantity\nwet\t1.200\n")
    assert cli("evaluate problem.toml --plan plan.csv --json").json["purchases"]["wet"] == 1200
