"""Files as people save them give the clean file's answer, or a message that names the cause."""

import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import yieldvendor as yv
from yieldvendor.data.files import delimited
from yieldvendor.data.files import disk as files
from yieldvendor.data.files.numerals import read_numeral

CLEAN = {
    "problem.toml": 'inputs = "inputs.csv"\noutputs = "outputs.csv"\nyields = "yields.csv"\n',
    "inputs.csv": "input,cost,max\nwet,1250.5,60\ndry,1400,\n",
    "outputs.csv": "output,price,salvage,distribution,mean,sd\n"
    "rice,3000,500.25,normal,50,8\nbran,900,-20,normal,30,4\n",
    "yields.csv": "scenario,input,rice,bran\n"
    "good,wet,0.5,0.25\ngood,dry,0.6,0.2\npoor,wet,0.4,0.3\npoor,dry,0.55,0.2\n",
}


def load(form=str, encoding="utf-8", toml="", **replaced):
    """Write the problem with each table passed through `form`, and read it."""
    texts = CLEAN | {f"{name}.csv": text for name, text in replaced.items()}
    for name, text in texts.items():
        text = form(text) if name.endswith(".csv") else text + toml
        Path(name).write_bytes(text.encode(encoding))
    return yv.load("problem.toml")


def profit(problem):
    cheap, dear = (problem.inputs[i] for i in np.argsort(problem.cost[0]))
    return yv.evaluate(problem, {cheap: 40, dear: 50}).expected_profit


def european(text):
    return text.replace(",", ";").replace(".", ",")


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


FORMS = {
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last newline": str.strip,
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": european,
    "quoted decimal commas": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text),
    "Excel's sep line": lambda text: "sep=;\n" + european(text),
    "grouped thousands": lambda text: re.sub(r"\b(\d)(\d{3}[.\d]*)", r'"\1,\2"', text),
    "dots between thousands": lambda text: re.sub(r"\b(\d)(\d{3})", r"\1.\2", european(text)),
    "spaces between thousands": lambda text: re.sub(r"\b(\d)(\d{3})", "\\1\xa0\\2", text),
    "percentages": lambda text: re.sub(r",0\.\d+", lambda n: f",{100 * float(n[0][1:]):g}%", text),
    "currency signs": lambda text: re.sub(r"\b\d{4}", r"฿\g<0>", text).replace("900", "900 ฿"),
    "accounting negatives": lambda text: text.replace("-20", "(20)"),
    "a title": lambda text: "Our mill, 2026 season\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n"),
    "empty columns": each_line(lambda line: f",{line},,"),
    "stray spaces": lambda text: text.replace(",", " , "),
    "capitals": lambda text: text.upper() if "scenario" in text else text.title(),
    "columns reversed": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "rows reversed": lambda text: "\n".join(text.splitlines()[:1] + text.splitlines()[:0:-1]),
    "an index from R": lambda text: "".join(
        f"{2 * k or ''},{line}\n" for k, line in enumerate(text.split())
    ),
    "a footnote": lambda text: text + "\nSource: our own books\n",
    "a note on two lines": each_line(
        lambda line: line + (",notes" if "put," in line else ',"a, b\nc"')
    ),
    "a column of notes": each_line(lambda line: line + (",notes" if "put," in line else ",fine")),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("by_pandas", [False, True])
def test_forms(form, by_pandas, monkeypatch):
    clean = profit(load())
    if by_pandas:  # the path that long files take
        monkeypatch.setattr(delimited, "HEAD", len(FORMS[form](CLEAN["yields.csv"])) - 3)
    assert profit(load(FORMS[form])) == approx(clean, rel=1e-12)


@pytest.mark.parametrize(
    ("encoding", "name", "stated"),
    [
        ("utf-8", "ข้าวเปลือก", False),
        ("utf-8-sig", "ข้าวเปลือก", False),
        ("utf-16", "ข้าวเปลือก", False),
        ("utf-16-be", "blé", False),
        ("cp1252", "blé", False),
        ("cp874", "ข้าวเปลือก", True),
    ],
)
def test_encodings_of_the_tables_and_the_toml_file(encoding, name, stated):
    toml = f'name = "{name}"\r\n' + f'encoding = "{encoding}"\r\n' * stated
    problem = load(lambda text: text.replace("wet", name), encoding, toml)
    assert (problem.name, problem.inputs[0]) == (name, name)
    assert bool(problem.warnings) == (encoding == "cp1252")


def test_thai_in_an_unstated_code_page_is_not_guessed_at():
    with pytest.raises(yv.InputError, match=r"inputs.csv, line 2.*cp874"):
        load(lambda text: text.replace("wet", "ข้าวเปลือก"), "cp874")


@pytest.mark.parametrize("head", [delimited.HEAD, 70])
@pytest.mark.parametrize("names", [("007", "7"), ("NA", "None"), ("1e3", "TRUE")])
def test_names_stay_names(names, head, monkeypatch):
    monkeypatch.setattr(delimited, "HEAD", head)
    assert load(lambda text: text.replace("wet", names[0]).replace("dry", names[1])).inputs == names


def test_a_number_that_could_be_read_two_ways_needs_the_decimal_mark():
    inputs = "input;cost\nwet;1.250\ndry;1.400\n"
    with pytest.raises(yv.InputError, match=r"'1.250' could be 1.25 or 1250.*decimal"):
        load(inputs=inputs)
    others = {name: european(CLEAN[f"{name}.csv"]) for name in ("outputs", "yields")}
    assert load(inputs=inputs, toml='decimal = ","', **others).cost.tolist() == [[1250, 1400]]


@pytest.mark.parametrize("text", ["1,2,3", "12 34", "5k", "3-4", "--5", "$5%", "10²", "1/2", "nan"])
def test_not_numbers(text):
    assert not read_numeral(text).values


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("salvage", "salvge", "outputs.csv, column 'salvge': unknown; did you mean 'salvage'"),
        ("salvage", "penality", "did you mean 'penalty'"),
        ("cost,max", "cost,min_ordr", "did you mean 'min_order'"),
        (
            "cost,max\nwet,1250.5,60",
            "cost,max\nwet,1,250,",
            "row 2: has more cells than the header",
        ),
        (
            "cost,max\nwet,1250.5,60\ndry,1400,",
            "cost,max,maximum\nwet,1,60,\ndry,2,,5 t",
            "mean 'max'",
        ),
        ("cost,max", "cost,#REF!", "row 1, column 'C': holds the spreadsheet error"),
        ("cost,max", "cost,cost", "inputs.csv, column 'cost': appears twice"),
        ("1250.5", "NaN", "inputs.csv, row 2 (wet), column 'cost': 'NaN' is not a number"),
        ("1400,", ",", "inputs.csv, row 3 (dry), column 'cost': a value is missing"),
        ("1250.5", "1,250.5", "inputs.csv, row 2, column 'D': has a value but no header"),
        ("1250.5,60\ndry,1400", "$1250.5,60\ndry,€1400", "mixes currencies"),
        ("dry,1400", "Wet,1400", "row 3 (Wet), column 'input': duplicate of inputs.csv, row 2"),
        ("0.55", "-0.55", "yields.csv, row 5 (poor, dry), column 'rice': must not be negative"),
        ("0.55", "inf", "row 5 (poor, dry), column 'rice': must be a finite number"),
        ("poor,dry", "poor,wet", "row 5 (poor, wet), column 'input': duplicate of row 4"),
        ("poor,dry,0.55,0.2\n", "", "the row for 'dry' in scenario 'poor' is missing"),
        ("poor,dry", "poor,dyr", "'dyr' is not in the inputs table; did you mean 'dry'"),
        ("poor,wet", '"poor,wet', "yields.csv, row 4: a cell spans several rows"),
        (
            "rice,bran\n",
            "rice,barn\n",
            "column 'bran': missing from the header; is 'barn' misspelt",
        ),
        ("500.25", "3500", "row 2 (rice), column 'salvage': price − salvage + penalty is -500"),
        ("normal,30,4", "normal,30,-4", "row 3 (bran), column 'sd': must not be negative"),
        ("normal,30,4", "nromal,30,4", "did you mean 'normal'"),
    ],
)
def test_faults_name_the_file_row_column_and_cause(old, new, message):
    with pytest.raises(yv.InputError, match=re.escape(message)):
        load(lambda text: text.replace(old, new))


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("curency = 'THB'", "did you mean 'currency'"),
        (
            "[[scenarios]]\nscenario='good'\n[[scenarios]]\nscenario='poor'\ndemand='d.csv'",
            "move it",
        ),
        ("format = 2", "reads format 1"),
        ("name = ", "not valid TOML"),
        ("demand = 'absent.csv'", "absent.csv: there is no such file"),
        (
            "scenarios = [{scenario='good', probability=0.5}, {scenario='poor', probability=0.6}]",
            "sums to 1.1",
        ),
        ("constraints = [{name='c', per_unit={damp=1}, max=5}]", "'damp' is no input"),
        ("constraints = [{name='c', per_unit=1, max=nan}]", "column 'max'"),
        ("[random_yield]\nconcentration = 9\nsamples = 1e12", "over the limit"),
    ],
)
def test_faults_in_the_toml_file(toml, message):
    with pytest.raises(yv.InputError, match=re.escape(message)):
        load(toml=toml)


def test_all_faults_come_at_once_up_to_a_limit():
    with pytest.raises(yv.InputError, match="3 faults") as caught:
        load(lambda text: text.replace("1400", "x").replace("0.55", "-1").replace("30,4", "30,"))
    assert all(name in str(caught.value) for name in ("inputs.csv", "outputs.csv", "yields.csv"))
    rows = "".join(f"s{s},{i},-1,0\n" for s in range(500) for i in ("wet", "dry"))
    with pytest.raises(yv.InputError, match=r"and 980 more$"):
        load(yields="scenario,input,rice,bran\n" + rows)


def test_a_blank_yield_is_0_with_a_warning():
    problem = load(lambda text: text.replace("0.55", ""))
    assert problem.scenarios.yields[1, 1, 0] == 0
    assert "row 5 (poor, dry), column 'rice'" in problem.warnings[0]


@pytest.mark.parametrize("label", ["Total", "2025 total", "Std dev", "Mittelwert"])
def test_a_summary_row_is_no_observation(label):
    outputs, toml = "output,price\nrice,3000\nbran,900\n", 'demand = "demand.csv"'
    with pytest.raises(yv.InputError, match="summary row"):
        load(
            outputs=outputs,
            toml=toml,
            demand=f"year,rice,bran\n2023,3,3\n2024,4,5\n2025,6,7\n{label},10,12\n",
        )


@pytest.mark.parametrize("between", [0, 30_000])
def test_stray_quotes_never_swallow_rows(between):
    rows = ["5,6,fine"] * 9 + ['5,6,"big'] + ["5,6,fine"] * between + ['5,6,"big', "5,6,fine"]
    outputs, toml = "output,price\nrice,3000\nbran,900\n", 'demand = "demand.csv"'
    with pytest.raises(yv.InputError, match=r"row 11.*quote"):
        load(outputs=outputs, toml=toml, demand="\n".join(["rice,bran,note", *rows]))


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [("cost,max", "cost,supply", "has no effect"), ("500.25", "20%", "is read as 0.2")],
)
def test_likely_slips_get_a_warning(old, new, warning):
    assert warning in load(lambda text: text.replace(old, new)).warnings[0]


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


def test_a_plan_file_follows_the_problems_decimal_mark(cli):
    load(european, toml='decimal = ","')
    Path("plan.csv").write_text("input\tquantity\nwet\t1.200\n")
    assert cli("evaluate problem.toml --plan plan.csv --json").json["purchases"]["wet"] == 1200


def test_a_long_file_reports_the_right_row():
    rows = [f"s{s},{i},0.5,0.25" for s in range(8000) for i in ("wet", "dry")]
    rows[15_001] = "s7500,dry,oops,0.25"
    with pytest.raises(yv.InputError, match=r"row 15005 \(s7500, dry\), column 'rice'"):
        load(yields="A title\n\nscenario,input,rice,bran\n" + "\n".join(rows))


def test_limits_are_checked_before_anything_is_allocated():
    huge = np.broadcast_to(0.5, (10**9, 1, 1))
    with pytest.raises(yv.InputError, match="over the limit"):
        yv.from_tables({"input": ["a"], "cost": 1}, {"output": ["x"], "price": 2}, huge)
    with open("big.csv", "wb") as sparse:
        sparse.truncate(files.MOST_BYTES + 1)
    with pytest.raises(yv.InputError, match="over the limit"):
        load(toml='demand = "big.csv"')


def test_frames_and_arrays_give_the_same_problem_as_files():
    clean = load()
    inputs, outputs, yields = (
        pd.read_csv(f"{name}.csv") for name in ("inputs", "outputs", "yields")
    )
    array = yields[["rice", "bran"]].to_numpy().reshape(2, 2, 2).copy()
    for given in (yields, yields.to_dict("records"), array):
        assert profit(yv.from_tables(inputs.set_index("input"), outputs, given)) == approx(
            profit(clean)
        )
    array[1, 0, 1] = np.nan
    with pytest.raises(yv.InputError, match=r"scenario 1 \(wet\), column 'bran'"):
        yv.from_tables(inputs, outputs, array)


@pytest.mark.parametrize("example", ["rice-mill", "sugarcane-mill", "fruit-packer"])
@pytest.mark.parametrize("name", ["copy", "copy.xlsx", "copy.toml"])
def test_init_writes_the_same_problem_and_never_overwrites(cli, example, name):
    assert cli(f"init {example} --output {name}").status == 0
    copy, original = (yv.solve(yv.load(source), "cuts") for source in (name, example))
    assert copy.expected_profit == approx(original.expected_profit) and not copy.warnings
    assert cli(f"init {example} --output {name}").status == 2


def test_lists_weights_and_sections_survive_a_workbook(cli):
    outputs = "output,price,distribution,values,probabilities\nrice,3000,discrete,10; 50,12.5%; 87.5%\nbran,900,discrete,30,1\n"  # noqa: E501
    toml = "constraints = [{name='=c', per_unit={wet=1, dry=2.5}, max=90}]\n[risk]\nweight = 0.5"
    plan = yv.solve(load(outputs=outputs, toml=toml))
    cli("init problem.toml --output book.xlsx")
    copy = yv.solve(yv.load("book.xlsx"))
    assert copy.objective == approx(plan.objective)
    assert copy.shadow_prices.to_dict() == approx(plan.shadow_prices.to_dict())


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


def test_a_failed_write_leaves_the_old_file():
    (path := Path("plan.json")).write_text("old")
    with pytest.raises(ZeroDivisionError), files.replacing(path) as scratch:
        scratch.write_text("half")
        raise ZeroDivisionError
    assert path.read_text() == "old" and list(Path().iterdir()) == [path]
