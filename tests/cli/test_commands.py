"""The command's JSON keys, exit statuses and files."""

import json
import subprocess
import sys
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest
from pytest import approx

from yieldvendor.analysis import parallel
from yieldvendor.cli.arguments import parser
from yieldvendor.reports.report import study


def test_solve(cli):
    answer = cli("solve rice-mill --budget 3e6 --json").json
    keys = "status method purchases expected_profit objective bound gap shadow_prices reduced_costs"
    assert answer.keys() >= {*keys.split(), "seconds", "warnings"}
    assert answer["purchases"]["paddy10"] == approx(3e6 / 20_201)
    assert "buy 148.51 t of paddy10" in cli("solve rice-mill --budget 3e6").out


def test_that_theorem_2_fails_is_a_finding(cli):
    run = cli("compare rice-mill --set outputs.bran.price=15000 --json")
    assert run.status == 0 and list(run.json["results"]) == ["saa", "cuts", "nlp", "theorem2"]
    verdict = run.json["theorem2"]
    assert (verdict["holds"], verdict["better_inputs"]) == (False, ["paddy8"])
    assert verdict["loss"] == approx(621, abs=0.1)


def test_no_plan_gives_status_1(cli):
    run = cli("solve rice-mill --budget 10 --set inputs.paddy1.min=5 --json")
    assert (run.status, run.json["status"]) == (1, "infeasible")
    assert run.json["names"] == ["budget", "paddy1.min"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve rice-mil", "did you mean 'rice-mill'"),
        ("solve absent.toml", "no such file"),
        ("solve rice-mill --set outputs.bran.prise=1", "did you mean 'price'"),
        ("solve rice-mill --set outputs.bran.price=dear", "not a finite number"),
        ("solve rice-mill --budget nan", "not a finite number"),
        ("solve rice-mill --points 0", "points must be"),
        ("solve rice-mill --tolerance 0", "tolerance must"),
        ("solve rice-mill --method theorem2 --silo 5", "cannot take constraints"),
        ("solve rice-mill --output plan.txt", "solve writes"),
        ("solve rice-mill --output absent/plan.csv", "no folder"),
        ("solve rice-mill --solver nope", "those found are"),
        ("sweep rice-mill --vary budget=1,2 --solver nope", "those found are"),
        ("sweep rice-mill --vary budget=1,2 --solver-option colour=1", "no option 'colour'"),
        ("solve rice-mill --solver highs --method cuts", "use saa"),
        ("solve rice-mill --solver-option =1", "KEY=VALUE"),
        ("solve rice-mill --solver-option a=1 --solver-option a=2", "a is given twice"),
        ("sweep rice-mill --vary silo=1,2 --vary silo=3", "silo is given twice"),
        ("evaluate rice-mill --buy paddy1=1 --buy paddy1=2", "paddy1 is given twice"),
        ("solve rice-mill --jobs 0", "jobs must"),
        ("evaluate rice-mill", "give a plan"),
        ("evaluate rice-mill --buy paddy13=4", "no input"),
        ("evaluate rice-mill --buy paddy1=-4", "from 0 up"),
        ("sweep rice-mill --vary budget=3,000,000", "FIRST:LAST:COUNT"),
        ("sweep rice-mill --vary budget=1:2", "FIRST:LAST:COUNT"),
        ("sweep rice-mill --vary budget=1:2:1000001", "from 2 to 1,000,000"),
        ("frontier rice-mill --weights 0:1:1e99", "from 2 to 1,000,000"),
        ("sweep rice-mill --vary budget=1,2 --jobs 0", "jobs must"),
        ("value rice-mill --primary straw", "no output"),
    ],
)
def test_bad_input_gives_status_2(cli, line, cause):
    run = cli(line)
    assert (run.status, run.out) == (2, "") and cause in run.err


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_evaluate_reads_the_plan_that_solve_wrote(cli, suffix):
    solved = cli(f"solve rice-mill --output plan.{suffix} --json").json
    found = cli(f"evaluate rice-mill --plan plan.{suffix} --silo 150 --distribution --json").json
    assert found["expected_profit"] == approx(solved["expected_profit"])
    assert found["broken"] == ["silo"] and found["distribution"]["sd"] > 0


def test_output_never_replaces_the_problems_own_files(cli):
    cli("init rice-mill --output mill")
    before = Path("mill/inputs.csv").read_bytes()
    assert cli("solve mill --output mill/inputs.csv").status == 2
    assert Path("mill/inputs.csv").read_bytes() == before


def test_warnings_go_to_standard_error(cli):
    run = cli("solve rice-mill --set outputs.husk.sd=20 --json")
    assert "husk" in run.err and "husk" in run.json["warnings"][0]


@pytest.mark.parametrize(
    "line",
    [
        "sweep rice-mill --vary budget=-1:4e6:5",
        "sweep fruit-packer --vary silo=100,400 --vary inputs.valley.cost=400:700:3",
        "sensitivity sugarcane-mill",
        "frontier sugarcane-mill --weights 0,0.5,1",
    ],
)
def test_analyses_print_and_write_tables_and_plots(cli, line):
    rows = cli(f"{line} --json -o t.csv -o p.png -o p.svg -o p.pdf").json["rows"]
    table = pd.read_csv("t.csv")
    assert table["expected_profit"].iloc[-1] == approx(rows[-1]["expected_profit"])
    assert len(table) == len(rows)
    starts = [Path(f"p.{kind}").read_bytes()[:4] for kind in ("png", "svg", "pdf")]
    assert starts == [b"\x89PNG", b"<?xm", b"%PDF"]
    assert f"{rows[-1]['expected_profit']:,.2f}" in cli(line).out


def test_check_shows_a_problem_that_has_no_plan(cli):
    line = "check rice-mill --budget 10 --silo 7 --set inputs.paddy1.min=5"
    run = cli(f"{line} --json -o read.json")
    assert run.status == 0 and run.json["limits"]["silo"]["max"] == 7
    assert json.loads(Path("read.json").read_text("utf-8")) == run.json
    assert "inputs.csv" in cli(line).out


def test_explain_tests_the_best_plan_or_a_given_one(cli):
    solved = cli("solve rice-mill --budget 3e6 -o plan.csv --json").json
    for flags in ("", "--plan plan.csv"):
        found = cli(f"explain rice-mill --budget 3e6 {flags} --json -o why.csv").json
        assert found["optimal"] and found["multipliers"] == approx(solved["shadow_prices"], 1e-4)
    assert pd.read_csv("why.csv", index_col=0)["margin"].idxmax() == "paddy10"
    assert "is not optimal" in cli("explain rice-mill --buy paddy1=100").out
    assert cli("explain rice-mill --plan plan.csv -o plan.csv").status == 2


def test_value(cli):
    answer = cli("value sugarcane-mill --json").json
    assert answer["evpi"] >= answer["yield_information"] >= 0 and answer["vss"] >= 0
    assert answer["byproducts"]["primary"] == "sugar"
    assert f"{answer['evpi']:,.2f}" in cli("value sugarcane-mill").out


@pytest.mark.parametrize(
    ("arguments", "unloaded"),
    [(["--help"], {"numpy", "pandas", "pyomo"}), (["solve", "rice-mill"], {"scipy", "matplotlib"})],
)
def test_a_command_loads_only_what_it_needs(arguments, unloaded):
    command = [sys.executable, "-X", "importtime", "-m", "yieldvendor", *arguments]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert not unloaded & {line.split("|")[-1].strip() for line in run.stderr.splitlines()}


@pytest.mark.parametrize(
    "value",
    ["[" * 5000, "[" * 200 + "]" * 200, "{a=" * 5000 + "1}", "{" + "a." * 3000 + "a=1}"],
    ids=["open", "closed", "tables", "dotted"],
)
def test_a_deeply_nested_value_is_refused(cli, value):
    run = cli("solve rice-mill --set", f"outputs.bran.price={value}")
    assert run.status == 2 and "outputs.bran.price: the value is nested more than 8" in run.err


def test_no_arguments_give_the_help_and_a_first_command(cli):
    run = cli("")
    assert (run.status, run.err) == (0, "") and "sensitivity" in run.out
    first_command = run.out.split("Try: yieldvendor")[1]
    assert cli(first_command).status == 0


def test_a_report_in_several_files_is_solved_once(cli):
    with patch.object(study, "compare", wraps=study.compare) as compare:
        run = cli("report sugarcane-mill -o r.html -o r.xlsx --json")
    assert compare.call_count == 1 and run.json["files"] == ["r.html", "r.xlsx"]
    assert pd.read_excel("r.xlsx")["summary"][1] in Path("r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "mark"),
    [
        ("solve rice-mill --method saa", "HiGHS"),
        ("solve rice-mill --method cuts --solver-option log_to_console=true", "HiGHS"),
        ("solve rice-mill --method nlp --solver-option max_iter=99", "Ipopt"),
        ("solve rice-mill --solver highs --solver-option presolve=off", "HiGHS"),
        ("compare rice-mill --solver glpk --solver cbc --solver-option dual", "--dual"),
        ("sweep rice-mill --vary budget=1e6,2e6 --solver cbc --jobs 2", "CBC"),
    ],
)
@pytest.mark.slow
def test_a_log_goes_to_standard_error_alone(program, line, mark):
    if "cbc" in line:
        program("glpsol")
        program("cbc")
    command = [sys.executable, "-m", "yieldvendor", *line.split(), "--log", "--json"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(run.stdout) and mark in run.stderr


def test_solver_options_keep_their_types():
    flags = [
        f"--solver-option={text}" for text in ("a=1", "b=1e-3", "c=off", "d=False", "e", "f=x=y")
    ]
    options = parser().parse_args(["solve", "rice-mill", *flags]).solver_options
    assert repr(options) == repr(
        {"a": 1, "b": 0.001, "c": "off", "d": False, "e": True, "f": "x=y"}
    )


def test_solve_opens_workers_only_for_actions(cli):
    actions = '[{action = "spot", input = "paddy10", cost = 20500, max = 10}]'
    cli("init rice-mill --output mill.toml")
    path = Path("mill.toml")
    path.write_text(f"actions = {actions}\n{path.read_text('utf-8')}", "utf-8")
    with patch.object(parallel, "open_executor", wraps=parallel.open_executor) as opened:
        assert "--jobs is of no use" in cli("solve rice-mill --jobs 2").err
        assert not opened.called
        spread = cli("solve mill.toml --jobs 2 --json")
        assert opened.called and "no use" not in spread.err
    assert spread.json["purchases"] == cli("solve mill.toml --json").json["purchases"]
