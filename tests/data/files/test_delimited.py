"""Files as people save them give the clean file's answer."""

import random
import re
from pathlib import Path

import pytest
from pytest import approx

import yieldvendor as yv
from yieldvendor.data.files import delimited

from problems import newsvendor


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
    "trailing minus": lambda text: text.replace("-20", "20-"),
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
def test_forms(form, by_pandas, monkeypatch, load, profit, clean_files):
    clean = profit(load())
    if by_pandas:  # the path that long files take
        monkeypatch.setattr(delimited, "HEAD", len(FORMS[form](clean_files["yields.csv"])) - 3)
    assert profit(load(FORMS[form])) == approx(clean, rel=1e-12)


@pytest.mark.parametrize("head", [delimited.HEAD, 70])
@pytest.mark.parametrize("names", [("007", "7"), ("NA", "None"), ("1e3", "TRUE")])
def test_names_stay_names(names, head, monkeypatch, load):
    monkeypatch.setattr(delimited, "HEAD", head)
    assert load(lambda text: text.replace("wet", names[0]).replace("dry", names[1])).inputs == names


@pytest.mark.parametrize("between", [0, 30_000])
def test_stray_quotes_never_swallow_rows(between, load):
    rows = ["5,6,fine"] * 9 + ['5,6,"big'] + ["5,6,fine"] * between + ['5,6,"big', "5,6,fine"]
    outputs, toml = "output,price\nrice,3000\nbran,900\n", 'demand = "demand.csv"'
    with pytest.raises(yv.InputError, match=r"row 11.*quote"):
        load(outputs=outputs, toml=toml, demand="\n".join(["rice,bran,note", *rows]))


def test_a_long_file_reports_the_right_row(load):
    rows = [f"s{s},{i},0.5,0.25" for s in range(8000) for i in ("wet", "dry")]
    rows[15_001] = "s7500,dry,oops,0.25"
    with pytest.raises(yv.InputError, match=r"row 15005 \(s7500, dry\), column 'rice'"):
        load(yields="A title\n\nscenario,input,rice,bran\n" + "\n".join(rows))


def test_an_unknown_header_over_decimal_commas_is_still_the_header(load_history):
    sales = "Sold on;Article;Litres\n1 May;rice;1,5\n2 May;bran;2,5\n"
    with pytest.raises(yv.InputError, match=r"Row 1 .* Sold on, Article and Litres"):
        load_history(sales)


def test_row_names_as_r_writes_them(load_history):
    problem = load_history('"rice"\t"bran"\n"1"\t20\t4\n"2"\t22\t6\n')
    assert problem.history.values.tolist() == [[20, 4], [22, 6]] and not problem.warnings
    with pytest.raises(yv.InputError, match="no header"):  # as these may be decimal commas
        load_history("rice,bran\n1,20,4\n2,22,6\n")


def random_history(rng):
    """Mostly sound rows, and a few awkward ones below those that the sample sees."""
    delimiter = rng.choice([",", ";", "\t"])
    labels = rng.choice(
        [["2026.1", "2026.10", "2026.2"], ["7", "07", "7.0"], ["1e3", "1000", "NA"]]
    )
    usual = rng.choice([["3", "980", "1200"], ["0.5", "12.25", "7"], ["1.020", "980", "1.150"]])
    awkward = ["1.020", "-", "", "1e2", " 4 ", "TRUE", "$5", "inf", '"1,5"', "-3", "08", "nan"]
    notes = ['"two\nlines"', '"a, b; c"', '5" pipe', "\xa0", '"open', f"x{delimiter}y"]
    rows = [[rng.choice(labels), "item", rng.choice(usual), ""] for _ in range(30)]
    for k in rng.sample(range(12, len(rows)), rng.randrange(4)):
        date, _, quantity, _ = rows[k]
        rows[k] = rng.choice(
            [
                [date, "item", rng.choice(awkward), ""],
                [date, "item", quantity, rng.choice(notes)],
                [date, "item", quantity],
                ["week", "output", "quantity", "note"],
                ["Source: the till"],
                [""],
            ]
        )
    title = rng.choice(["", "Sales\n\n", '"Sales,\nby week"\n'])
    return title + "\n".join(map(delimiter.join, [["week", "output", "quantity", "note"], *rows]))


@pytest.mark.parametrize(
    "seeds", [range(150), pytest.param(range(150, 3000), marks=pytest.mark.slow)]
)
def test_long_and_short_files_give_the_same_table(seeds, monkeypatch):
    def outcome(head):
        monkeypatch.setattr(delimited, "HEAD", head)
        try:
            problem = newsvendor(distribution=None, tables={"demand": "till.csv"})
        except yv.InputError as error:
            return str(error)
        table = problem.to_tables()["demand"].to_dict("list")
        return table, problem.warnings, problem.tables.sources

    for seed in seeds:
        Path("till.csv").write_text(random_history(random.Random(seed)), encoding="utf-8")
        assert outcome(150) == outcome(10**6), seed
