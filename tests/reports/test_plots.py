"""Plots show each figure on a fitting scale, and claim no more than is known."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import pytest
from pytest import approx

import yieldvendor as yv
from yieldvendor.reports.plots.style import new_figure, render

from problems import newsvendor


def words(figure):
    return {text.get_text() for text in figure.findobj(matplotlib.text.Text)}


def test_each_shadow_price_has_a_panel_with_its_unit(mill):
    figure = yv.plot(yv.sweep(mill.with_limits(silo=150), {"budget": [1e6, 2e6, 4e6]}))
    *_, budget, silo = figure.axes
    assert (budget.get_title("left"), budget.get_ylabel()) == (
        "Shadow price of budget",
        "THB per THB",
    )
    assert budget.get_ylim()[1] < 0.1 and silo.get_ylim()[1] > 990
    assert "Theorem 2 does not apply" in words(figure) and "Theorem 2 fails" not in words(figure)


@pytest.mark.parametrize("more", [{}, {"silo": [900, 1000]}])
def test_a_true_failure_of_theorem_2_is_marked(mill, more):
    shown = words(yv.plot(yv.sweep(mill, {"outputs.bran.price": [9000, 15_000], **more})))
    assert "Theorem 2 fails" in shown and "Theorem 2 does not apply" not in shown


def test_a_study_shows_the_mean_and_range_over_its_seeds(mill):
    table = yv.sweep(mill, {"seed": range(3), "points": [30, 3]}, sampling="random")
    axes = yv.plot(table).axes[0]
    by_points = table["objective"].groupby("points")
    assert axes.lines[0].get_ydata() == approx(by_points.mean().to_numpy())
    band = axes.collections[0].get_paths()[0].vertices[:, 1]
    assert set(band) == {*by_points.min(), *by_points.max()} and axes.get_xscale() == "log"


def test_further_parameters_have_a_column_of_panels_each(mill):
    vary = {"budget": [2e6, 4e6], "silo": [100, 150, 200], "outputs.bran.price": [9e3, 1e4, 2e4]}
    table = yv.sweep(mill, vary)
    for axes, budget in zip(yv.plot(table).axes[:2], vary["budget"], strict=True):
        assert axes.get_title() == f"budget = {budget:,.0f}"
        drawn = [line.get_ydata() for line in axes.lines]
        assert drawn == approx(table.loc[budget, "expected_profit"].unstack("silo").to_numpy())


def test_too_many_panels_are_refused_with_advice_that_works():
    names = ("budget", "silo", "outputs.item.price", "inputs.stock.cost", "outputs.item.salvage")
    values = ([5, 9], [5, 9], [9, 10], [4, 5], [0, 1])
    table = yv.sweep(newsvendor(), dict(zip(names, values, strict=True)))
    with pytest.raises(yv.InputError, match=r'need 8.*xs\(VALUE, level="outputs.item.price"\)'):
        yv.plot(table)
    assert len(yv.plot(table.xs(9, level="outputs.item.price")).axes) == 2 * 4


def test_methods_that_agree_lie_level(mill):
    figure = yv.plot(yv.sweep(mill, {"method": ["saa", "cuts", "theorem2"]}))
    low, high = figure.axes[0].get_ylim()
    assert high - low > 100 and {"saa", "cuts", "theorem2"} <= words(figure)


def test_drawing_from_threads_silences_nothing_else():
    def draw(_):
        figure = new_figure(1, 1)
        figure.text(0, 0, "\U0010fffd")  # in no font
        return render(figure, "png")

    style = dict(matplotlib.rcParams)
    with warnings.catch_warnings(record=True) as caught, ThreadPoolExecutor(4) as pool:
        warnings.simplefilter("always")
        assert len(set(pool.map(draw, range(12)))) == 1
        warnings.warn("Glyph 1 missing from the user's own figure", stacklevel=1)
    assert len(caught) == 1 and dict(matplotlib.rcParams) == style
