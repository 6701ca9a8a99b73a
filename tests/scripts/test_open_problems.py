"""The scripts on prices and contracts, against closed forms and brute force."""

import runpy
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import minimize_scalar
from scipy.stats import norm

import yieldvendor as yv

pytestmark = pytest.mark.slow
SCRIPTS = Path(__file__).parents[2] / "scripts"


def run_with_a_plot(name, folder):
    with patch.object(sys, "argv", [name, str(folder / "plot.png")]):
        names = runpy.run_path(str(SCRIPTS / name), run_name="__main__")
    assert (folder / "plot.png").read_bytes().startswith(b"\x89PNG")
    return SimpleNamespace(**names)


@pytest.fixture(scope="module")
def pricing(tmp_path_factory):
    return run_with_a_plot("pricing.py", tmp_path_factory.mktemp("pricing"))


@pytest.fixture(scope="module")
def contracts(tmp_path_factory):
    return run_with_a_plot("contract_design.py", tmp_path_factory.mktemp("contracts"))


def test_the_price_before_the_season_matches_the_closed_form(pricing):
    def safety_factor(price):
        return norm.ppf(price / (price + 0.5))

    def loss(price):
        return 20 * (price + 0.5) * norm.pdf(safety_factor(price)) - (price - 1) * (
            200 - 35 * price
        )

    best = minimize_scalar(loss, bounds=(2, 4))
    order = 200 - 35 * best.x + 20 * safety_factor(best.x)
    assert pricing.shop_price == approx(best.x, abs=5e-5)
    assert pricing.shop_plan.purchases["order"] == approx(order, abs=5e-3)
    assert pricing.shop_plan.expected_profit == approx(-best.fun)


def test_no_price_nearby_earns_the_mill_more(pricing):
    assert pricing.mill_plan.shadow_prices["budget"] > 0
    for share in (0.99, 1.01):
        other = yv.solve(pricing.mill_at(share * pricing.head_price), "saa")
        assert other.bound < pricing.mill_plan.expected_profit


def test_waiting_for_the_harvest(pricing):
    table = pricing.waiting
    second_moment = 1 + table.index.to_numpy() ** 2
    assert table["order"].to_numpy() == approx(60 / second_moment)
    assert table["profit, price after"].to_numpy() == approx(180 / second_moment)
    assert table["worth of waiting"].iloc[0] == approx(0, abs=1e-5)
    price, x, u = np.ix_(np.arange(6, 9, 0.01), np.arange(20, 60, 0.05), np.linspace(0.2, 1.8, 41))
    profit = (price * np.minimum((10 - price) / 0.05, x * u) - 4 * x).mean(axis=2)
    assert table["profit, price before"].iloc[-1] == approx(profit.max(), rel=1e-4)


def test_a_glut_is_held_back_for_its_salvage_value(pricing):
    """Sales stop at 90, where marginal revenue is the salvage value of 1."""
    yields = np.array([0.5, 5])
    farm = pricing.farm_at(5, yields).with_values({"outputs.crop.salvage": 1})
    m = pricing.price_after(farm, "crop", 10, 0.05)
    # Then 0.5 · 0.5 (10 − 0.1 · 0.5 x) + 0.5 · 5 · 1 = 4.
    assert m.buy["seed"].value == approx(80)
    assert [z.value for z in m.sales.values()] == approx([40, 90])


def test_the_menu_agrees_with_the_virtual_costs(contracts):
    menu = contracts.menu
    assert menu["quantity by formula"].tolist() == approx([193.33, 187.51], abs=0.005)
    assert menu["quantity"].tolist() == approx([193.33, 187.51], abs=0.1)
    assert menu["grower's rent"].tolist() == approx([200 * menu["quantity"][20_100], 0], abs=0.01)
    information, by_lp, by_formula, posted = contracts.profits
    assert by_lp == approx(by_formula, rel=2e-5)
    assert [information, by_formula, posted] == approx([155_823, 144_518, 144_343], abs=0.5)


def test_a_rare_type_shares_its_neighbours_offer(contracts):
    types = {19_800: 0.45, 19_900: 0.05, 20_000: 0.5}
    pooled = (0.05 * 20_800 + 0.5 * 20_100) / 0.55
    assert contracts.virtual_costs(pd.Series(types)).tolist() == approx([19_800, pooled, pooled])
    menu, profits = contracts.compare_contracts(types)
    assert menu["quantity"].tolist() == approx(menu["quantity by formula"].tolist(), abs=0.1)
    assert profits.iloc[1] == approx(profits.iloc[2], rel=5e-5)
