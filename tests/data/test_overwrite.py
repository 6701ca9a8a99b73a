"""Results replace results, and never data."""

from pathlib import Path

import pytest

import yieldvendor as yv
from yieldvendor.data.overwrite import holds_a_problems_data

from problems import newsvendor


def test_another_problems_data_is_safe(cli):
    cli("init sugarcane-mill --output cane")
    cli("init sugarcane-mill --output cane.xlsx")
    Path("cane/till.csv").write_text("a,b,c\n1,2,3\n")
    Path("other.toml").write_text('demand = { file = "cane/till.csv" }')
    Path("cane/problem.toml").unlink()  # so that the tables are known by their headers alone
    for path in [Path("cane.xlsx"), *Path("cane").iterdir()]:
        before = path.read_bytes()
        assert "holds a problem's data" in cli("solve rice-mill --output", path).err
        assert path.read_bytes() == before


@pytest.mark.parametrize(
    "command",
    [
        "solve",
        "compare",
        "evaluate --buy valley=5",
        "sweep --vary budget=1e5,2e5",
        "validate --replications 2 --samples 9",
    ],
)
def test_results_are_not_data(cli, command):
    name, *flags = command.split()
    assert cli(f"{name} fruit-packer --output out.csv --output out.xlsx", *flags).status == 0
    assert not any(map(holds_a_problems_data, map(Path, ["out.csv", "out.xlsx"])))


def test_a_report_is_not_data():
    yv.report(newsvendor(), "report.xlsx")
    assert not holds_a_problems_data(Path("report.xlsx"))


@pytest.mark.parametrize("header", ["Wann,Was,Menge", "Receipt,Order date,Article"])
def test_an_export_in_another_folder_is_kept(header, cli):
    export = Path("exports/2031/till.csv")
    export.parent.mkdir(parents=True)
    export.write_text(f"{header}\n1,rice,5\n")
    if "date" not in header:
        Path("shop").mkdir()
        Path("shop/problem.toml").write_text(f'demand = "../{export.as_posix()}"')
    assert "holds a problem's data" in cli("solve rice-mill --output", export).err
    assert export.read_text().startswith(header)
