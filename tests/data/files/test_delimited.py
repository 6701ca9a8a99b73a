"""Files as people save them give the clean file's answer."""

import re

import pytest
from pytest import approx

import yieldvendor as yv
from yieldvendor.data.files import delimited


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
