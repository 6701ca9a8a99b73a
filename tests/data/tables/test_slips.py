"""Likely slips are flagged, and sound data is not."""

import re

import numpy as np
import pandas as pd
import pytest

import yieldvendor as yv

from problems import farmer, two_products


@pytest.mark.parametrize("label", ["Total", "2025 total", "Std dev", "Mittelwert"])
def test_a_summary_row_is_no_observation(label, load):
    outputs, toml = "output,price\nrice,3000\nbran,900\n", 'demand = "demand.csv"'
    with pytest.raises(yv.InputError, match="summary row"):
        load(
            outputs=outputs,
            toml=toml,
            demand=f"year,rice,bran\n2023,3,3\n2024,4,5\n2025,6,7\n{label},10,12\n",
        )


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [("cost,max", "cost,supply", "has no effect"), ("500.25", "20%", "is read as 0.2")],
)
def test_likely_slips_get_a_warning(old, new, warning, load):
    assert warning in load(lambda text: text.replace(old, new)).warnings[0]


SALES = np.array([[82, 35], [91, 39], [76, 31], [104, 43], [88, 38], [69, 29]])
MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun"]


def as_text(values, labels=None):
    frame = pd.DataFrame(values, columns=["rice", "bran"])
    return (frame if labels is None else frame.assign(month=labels)).to_csv(index=False)


@pytest.mark.parametrize("statistic", ["sum", "mean", "std"])
@pytest.mark.parametrize("at", [0, 6])
def test_a_statistic_at_either_end(statistic, at, load_history):
    values = np.insert(SALES.astype(float), at, pd.DataFrame(SALES).agg(statistic).round(2), 0)
    assert f"row {at + 2}" in load_history(as_text(values)).warnings[0]
    for label in ("", "SD" if statistic == "std" else "average"):
        with pytest.raises(yv.InputError, match=f"row {at + 2}.*summary row"):
            load_history(as_text(values, [*MONTHS[:at], label, *MONTHS[at:]]))


def test_subtotals(load_history):
    values = np.insert(SALES, [3, 6], [SALES[:3].sum(axis=0), SALES[3:].sum(axis=0)], 0)
    assert "row 5" in load_history(as_text(values)).warnings[0]
    with pytest.raises(yv.InputError, match=r"(?s)row 5 \(Q1\).*row 9 \(Q2\)"):
        load_history(as_text(values, [*MONTHS[:3], "Q1", *MONTHS[3:], "Q2"]))


@pytest.mark.parametrize(
    "labels", [["ND", "SD", "WY", "MT", "NE", "IA"], ["a", "b", "c", "poor", "good", "average"]]
)
def test_a_summarys_word_alone_is_a_name(labels, load_history):
    assert not load_history(as_text(SALES, labels)).warnings


def test_random_histories_raise_no_alarm(frames):
    rng = np.random.default_rng(0)
    frames["outputs"] = frames["outputs"][["output", "price"]]
    for mean, weeks in zip([2, 15, 200] * 20, rng.integers(4, 40, 60), strict=True):
        demand = pd.DataFrame(rng.poisson(mean, (weeks, 2)), columns=["rice", "bran"])
        assert not yv.from_tables(**frames, demand=demand).warnings


def test_repeated_labels(load_history):
    assert (
        "row 3 (Jan)"
        in load_history(as_text(SALES, sorted(MONTHS[:3] * 2, key=MONTHS.index))).warnings[0]
    )


def test_groups_of_very_different_sizes_keep_their_weights(load_history):
    text = "scenario,rice,bran\npoor,0,0\n" + "".join(f"good,{r},{b}\n" for r, b in SALES)
    problem = load_history(text)
    assert problem.scenarios.probability.tolist() == [0.5, 0.5]
    assert re.search(r"50.0%.*good 85.7% and poor 14.3%.*scenarios table", problem.warnings[0])
    stated = "scenarios = [{ scenario = 'good' }, { scenario = 'poor' }]\ndemand = 'demand.csv'"
    assert not load_history(text, stated).warnings


@pytest.mark.parametrize("header", ["Cap", "At most", "SupplyLimit"])
def test_an_unused_column_that_sounds_like_a_limit(header, load):
    assert (
        f"'{header}': has no effect" in load(lambda t: t.replace(",max", f",{header}")).warnings[0]
    )


@pytest.mark.parametrize(
    ("pattern", "cell"),
    [
        (r"0\.\d+", "row 3 (good, dry), column 'rice'"),
        (r"0\.3\b", "row 4 (poor, wet), column 'bran'"),
    ],
)
def test_yields_as_percent_numbers(pattern, cell, load, clean_files):
    yields = re.sub(pattern, lambda n: f"{100 * float(n[0]):g}", clean_files["yields.csv"])
    problem = load(yields=yields)
    assert cell in problem.warnings[0] and "percentage" in problem.warnings[0]
    assert problem.with_limits(budget=9).warnings == problem.warnings


def test_tonnes_per_acre_in_an_average_year_are_no_slip():
    tables = farmer().to_tables()
    tables["yields"]["scenario"] = np.repeat(["good", "average", "poor"], 3)
    assert not yv.from_tables(
        **tables | {"yields": tables["yields"].sort_values("scenario")}
    ).warnings


def test_a_block_of_averages_among_the_yields(load):
    yields = "scenario,input,rice,bran\n" + "".join(
        f"{s},wet,{rice},0.2\n{s},dry,0.6,0.1\n"
        for s, rice in [(2030, 0.4), (2031, 0.5), ("Average", 0.45)]
    )
    assert "row 6, column 'scenario': 'Average'" in load(yields=yields).warnings[0]


def test_a_row_of_totals_among_the_actions():
    rows = [{"action": "buy", "x": 1, "cost": 3}, {"action": "sell", "x": -2, "cost": -1}]
    problem = two_products(actions=[*rows, {"action": "Total", "x": -1, "cost": 2}])
    assert "row 3 (Total), column 'action': is the sum" in problem.warnings[0]


def test_a_product_that_is_nearly_an_output_is_pointed_out(load_history):
    problem = load_history("day,output,quantity\n1,rice,5\n1,bran,2\n1,rice.,3\n1,bags,1\n")
    assert problem.warnings[0].endswith("is 'rice.' the same as 'rice'?")


@pytest.mark.parametrize(
    ("rows", "warning"),
    [("Easter,5,9\n4,7,1\n", "unlike the other labels"), ("4,-,-\n5,-,-\n", "row of dashes")],
)
def test_rows_that_may_be_no_observations(rows, warning, load_history):
    (found,) = load_history("week,rice,bran\n1,8,3\n2,9,4\n3,7,2\n" + rows).warnings
    assert "row 5" in found and warning in found
