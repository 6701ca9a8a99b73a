"""A row for each sale."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import yieldvendor as yv
from yieldvendor.analysis.summary import summarise


@pytest.mark.parametrize("rows", [60, 20_000])
@pytest.mark.parametrize("style", [{}, {"sep": ";", "decimal": ","}])
def test_a_till_export_is_summed_as_pandas_sums_it(rows, style, load_history):
    rng = np.random.default_rng(rows)
    till = pd.DataFrame(
        {
            "Receipt": np.arange(rows),
            "Sold on": rng.choice([f"2031-03-{day:02}" for day in range(1, 26)], rows),
            "Article": rng.choice(["Rice", "bran", "bags"], rows),
            "Kilos": rng.integers(1, 40, rows) / 4,
        }
    )
    columns = '{ label = "Sold on", output = "Article", quantity = "Kilos" }'
    toml = f'demand = {{ file = "demand.csv", columns = {columns} }}'
    problem = load_history(till.to_csv(index=False, **style), toml)
    sums = till.pivot_table("Kilos", "Sold on", "Article", "sum", fill_value=0)
    expected = sums.loc[till["Sold on"].unique(), ["Rice", "bran"]].to_numpy()
    assert problem.history.values == approx(expected)
    notes = summarise(problem).to_dict()["tables"]["demand"]["notes"]
    assert "left out: bags" in notes[0] and (len(notes) > 1) == (expected == 0).any()
    assert all("missing =" in line for line in problem.warnings)


def test_dates_scenarios_and_refunds(frames):
    sales = [
        ("good", "2031-03-01", "rice", 5),
        ("good", "2031-03-01", "rice", -2),
        ("good", "2031-03-01", "bran", 1),
        ("poor", "2031-03-01", "bran", 4),
        ("poor", "2031-03-01", "rice", 2),
    ]
    table = pd.DataFrame(sales, columns=["scenario", "date", "output", "quantity"])
    table["date"] = pd.to_datetime(table["date"])
    frames["outputs"] = frames["outputs"][["output", "price"]]
    history = yv.from_tables(**frames, demand=table).history
    assert history.values.tolist() == [[3, 1], [2, 4]] and history.scenario.tolist() == [0, 1]


def test_a_receipts_number_or_time_is_not_silently_the_label(load_history):
    text = "id,date,output,quantity\n1,2031-03-01 09:10,rice,5\n2,2031-03-01 09:40,bran,6\n"
    assert any("time of day" in line for line in load_history(text).warnings)
    assert len(load_history(re.sub(r" 09:\d0", "", text)).history.values) == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("output,quantity\nrice,1\nbran,2\n", "no label"),
        (
            "day,output,quantity\n1,rice,1\n,bran,2\n",
            "row 3 .bran., column 'day': a value is missing",
        ),
        ("day,output\n1,rice\n1,bran\n", "quantity = 1 counts the rows"),
        ("day,output,quantity\n1,rice,x\n1,bran,2\n", "'x' is not a number"),
        ("day,output,quantity\n1,rice,1\n1,barn,2\n", "did you mean 'barn'"),
        ("day,output,quantity\n1,rice,1\n1,bran,2\nTotal,rice,1\n", "summary row"),
        ("day,output,quantity\n1,rice,\n", "no row is for rice and bran"),
        ("Order date,Due date,output,quantity\n1,2,rice,1\n", "could be the label"),
        ("day,output,quantity\n1,oats,1\n", "no row is for rice and bran"),
    ],
)
def test_faults(text, message, load_history):
    with pytest.raises(yv.InputError, match=message):
        load_history(text)


def test_a_column_without_a_header_is_the_label_only_if_it_repeats(load_history):
    text = ",shop,output,quantity\n{},a,rice,5\n{},a,bran,6\n{},a,rice,1\n{},a,bran,2\n"
    by_day = load_history(text.format("Mon", "Mon", "Tue", "Tue"))
    assert by_day.history.values.tolist() == [[5, 6], [1, 2]]
    assert load_history(text.format(3, 5, 8, 9)).history.values.tolist() == [[6, 8]]


@pytest.mark.parametrize("days", [2, 10_000])
def test_exports_joined_end_to_end(days, load_history):
    export = "day,output,quantity\n" + "".join(f"{d},rice,5\n{d},bran,2\n" for d in range(days))
    problem = load_history(export + export.replace(",5", ",6"))
    assert problem.history.values.tolist() == [[11, 4]] * days and not problem.warnings
    (warning,) = load_history(export * 2).warnings
    assert f"row {2 * days + 2}:" in warning and "do two exports overlap?" in warning


def test_days_to_come_are_left_out(load_history):
    problem = load_history("day,output,quantity\n1,rice,5\n1,bran,2\n2,rice,\n2,bran,\n")
    assert problem.history.values.tolist() == [[5, 2]] and "row 4" in problem.warnings[0]


@pytest.mark.parametrize(
    ("row", "warning"),
    [("2,rice,-7", "refunds are more than the sales of rice"), ("2,,7", "names no product")],
)
def test_an_odd_line_of_a_till_gets_a_warning(row, warning, load_history):
    problem = load_history(f"day,output,quantity\n1,rice,5\n1,bran,2\n{row}\n2,bran,3\n")
    assert problem.history.values.tolist() == [[5, 2], [0, 3]]
    assert len(problem.warnings) == 1 and re.search(f"row 4.*{warning}", problem.warnings[0])
