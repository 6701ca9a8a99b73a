"""Summary rows are flagged, and sound data is not."""

import numpy as np
import pandas as pd
import pytest

import yieldvendor as yv

from problems import two_products


@pytest.mark.parametrize("label", ["Total", "2025 total", "Std dev", "Mittelwert"])
def test_a_summary_row_is_no_observation(label, load):
    outputs, toml = "output,price\nrice,3000\nbran,900\n", 'demand = "demand.csv"'
    with pytest.raises(yv.InputError, match="summary row"):
        load(
            outputs=outputs,
            toml=toml,
            demand=f"year,rice,bran\n2023,3,3\n2024,4,5\n2025,6,7\n{label},10,12\n",
        )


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


def test_a_row_of_totals_among_the_actions():
    rows = [{"action": "buy", "x": 1, "cost": 3}, {"action": "sell", "x": -2, "cost": -1}]
    problem = two_products(actions=[*rows, {"action": "Total", "x": -1, "cost": 2}])
    assert "row 3 (Total), column 'action': is the sum" in problem.warnings[0]


@pytest.mark.parametrize(
    ("at", "row"),
    [(6, SALES[:-1].sum(axis=0)), (0, SALES.sum(axis=0) + 1), (4, SALES[:4].sum(axis=0))],
)
def test_a_total_that_is_stale_rounded_or_alone(at, row, load_history):
    (warning,) = load_history(as_text(np.insert(SALES, at, row, 0))).warnings
    assert f"row {at + 2}" in warning and "sum of the" in warning


def test_the_mean_of_each_quarter(load_history):
    means = SALES.reshape(2, 3, 2).mean(axis=1).round(1)
    values = np.insert(SALES.astype(float), [3, 6], means, 0)
    with pytest.raises(yv.InputError, match=r"(?s)row 5 \(Q1\).*mean.*row 9 \(Q2\)"):
        load_history(as_text(values, [*MONTHS[:3], "Q1", *MONTHS[3:], "Q2"]))


@pytest.mark.parametrize(
    "labels",
    [
        [*MONTHS, "Jul"],
        range(1, 8),
        [f"week {k}" for k in range(7)],
        pd.date_range("2031-03-01", periods=7),
    ],
)
def test_a_dated_row_is_never_a_total(labels, load_history):
    assert not load_history(as_text([*SALES, SALES.sum(axis=0)], labels)).warnings


def test_a_feast_is_no_summary(load_history):
    labels = [*(f"week {k}" for k in range(46, 52)), "Christmas"]
    assert not load_history(as_text([*SALES, 2 * SALES[0]], labels)).warnings
    towering = load_history(as_text([*SALES, 6 * SALES[0]], labels))
    assert len(towering.history.values) == 7


def test_an_average_day_may_happen_to_be_a_sum(load_history):
    rows = ["hot,1,2", "cold,2,1", "average,3,3", "hot,4,1", "average,1,4", "average,2,5"]
    text = "day,weather,rice,bran\n" + "".join(f"{k},{row}\n" for k, row in enumerate(rows))
    assert len(load_history(text).history.values) == 6


def test_one_of_two_average_years_may_happen_to_be_the_mean(load_history):
    rows = ["poor,80,40", "average,100,50", "good,120,60", "average,100,50"]
    text = "year,weather,rice,bran\n" + "".join(f"{k},{row}\n" for k, row in enumerate(rows))
    assert len(load_history(text).history.values) == 4
