"""Results replace results, and nothing else unless the user says so."""

import shutil
from pathlib import Path
from unittest.mock import patch

import openpyxl
import pandas as pd
import pytest
from matplotlib.figure import Figure

import yieldvendor as yv
from yieldvendor.cli.arguments import COMMANDS
from yieldvendor.reports.overwrite import is_a_result

from problems import newsvendor

HERE = Path(__file__).parent
FLAGS = {
    "evaluate": "--buy valley=5",
    "export": "--points 2",
    "validate": "--replications 2 --samples 9",
    "sweep": "--vary budget=1e5,2e5",
    "value": "--samples 5",
    "frontier": "--weights 0,1",
}
LINES = [f"{name} fruit-packer {FLAGS.get(name, '')}" for name in COMMANDS if name != "init"]
MORE_LINES = [
    "compare fruit-packer --solver highs",
    "evaluate contract-farming --buy contract=5",
    "sweep fruit-packer --vary sampling=lhs --vary points=3,5 --vary seed=1,2",
    "frontier fruit-packer --weights 0,1 --set risk.measure=robust --set risk.radius=0.1",
    "report fruit-packer --budget 1e5 --set risk.measure=robust --set risk.radius=0.1",
    "report fruit-packer --budget 1e5",
    "report contract-farming",
]


@pytest.mark.parametrize(
    "line", [*LINES, *(pytest.param(line, marks=pytest.mark.slow) for line in MORE_LINES)]
)
def test_every_kind_of_output_can_be_written_again(cli, line):
    paths = [Path(f"out{suffix}") for suffix in COMMANDS[line.split()[0]].writes]
    run = cli(line, *(f"--output={path}" for path in paths))
    assert run.status == 0, run.err
    assert [path for path in paths if not is_a_result(path)] == []


def test_a_script_may_write_over_its_own_output(cli):
    Path("plan.csv").touch()
    for budget in (1e6, 2e6):
        assert cli(f"solve rice-mill --budget {budget} -o plan.csv").status == 0
    assert pd.read_csv("plan.csv")["quantity"].sum() == pytest.approx(2e6 / 20_201)


def test_the_results_of_earlier_releases_are_known():
    """The archive holds files that were written before results had a signature."""
    shutil.unpack_archive(HERE / "unsigned.zip", "unsigned")
    files = [*Path("unsigned").iterdir(), *HERE.parent.glob("released/*/plan.*")]
    assert len(files) >= 13 and [file for file in files if not is_a_result(file)] == []


def our(cli, name):
    assert cli(f"solve rice-mill -o {name}").status == 0
    return Path(name).read_bytes()


def with_another_sheet(cli, path):
    our(cli, path)
    book = openpyxl.load_workbook(path)
    book.create_sheet("offers")
    book.save(path)


def a_figure(cli, path):
    """Of the size and resolution of one of ours."""
    figure = Figure(figsize=(7.5, 5))
    figure.subplots().plot([1, 2])
    figure.savefig(path, dpi=150)


def holding(before, after=b""):
    """A user's document with one of our results inside it."""
    return lambda cli, path: path.write_bytes(before + our(cli, path) + after)


USERS_FILES = [
    ("till.csv", "Wann,Was,Menge\n1,rice,5\n"),
    ("typed.csv", "input,quantity\npaddy1,5\n"),
    ("annotated.csv", "input,quantity,reduced_cost,supplier\npaddy1,5,0,north\n"),
    ("measures.csv", "measure,value\nrainfall,5\n"),
    ("settings.json", '{"status": "draft", "files": []}'),
    ("nested.json", "[" * 100_000),
    ("page.html", "<!DOCTYPE html><p>Notes on yieldvendor 0.2</p>"),
    ("model.lp", "max\nx\nend\n"),
    ("model.mps", "NAME mine\n"),
    ("damaged.xlsx", "not a workbook"),
    ("extended.xlsx", with_another_sheet),
    ("problem.xlsx", lambda cli, path: yv.save(newsvendor(), path)),
    ("paper.tex", holding(b"\\section{Results}\n")),
    ("continued.tex", holding(b"", b"As \\begin{tabular}{l}this\\end{tabular}\n")),
    ("paper.pdf", holding(b"%PDF-1.5\n")),
    *((f"figure.{kind}", a_figure) for kind in ("png", "svg", "pdf")),
]


@pytest.mark.parametrize(("name", "content"), USERS_FILES, ids=[name for name, _ in USERS_FILES])
def test_a_users_file_is_refused_before_solving(cli, name, content):
    path = Path(name)
    content(cli, path) if callable(content) else path.write_text(content)
    before = path.read_bytes()
    command = next(c for c in ("solve", "export", "report") if path.suffix in COMMANDS[c].writes)
    with patch(f"yieldvendor.cli.commands.{command}") as work:
        run = cli(f"{command} rice-mill -o {name}")
    assert run.status == 2 and "--overwrite" in run.err
    assert path.read_bytes() == before and not work.called


def test_overwrite_replaces_any_file_but_those_that_were_read(cli):
    cli("init rice-mill --output mill")
    shutil.copy("mill/inputs.csv", "copy.csv")
    assert cli("solve mill -o copy.csv --overwrite").status == 0 and is_a_result(Path("copy.csv"))
    for flags in ("-o mill/../mill/inputs.csv", "--plan copy.csv -o copy.csv"):
        run = cli(f"explain mill {flags} --overwrite")
        assert run.status == 2 and "files that were read" in run.err


def test_a_report_from_python():
    Path("r.html").write_text("mine")
    with pytest.raises(yv.InputError, match="overwrite=True"):
        yv.report(newsvendor(), "r.html")
    yv.report(newsvendor(), "r.html", overwrite=True)
    assert is_a_result(Path("r.html"))
