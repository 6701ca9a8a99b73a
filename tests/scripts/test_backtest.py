"""The back-test, against a profit worked by hand and an LP that is written separately."""

import itertools
import runpy
import sys
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

pytestmark = pytest.mark.slow
SCRIPT = Path(__file__).parents[2] / "scripts" / "backtest.py"
COST, PRICE, SALVAGE, PENALTY = np.array([[20, 18.5], [52, 12], [24, 4], [6, 0]])


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    plot = tmp_path_factory.mktemp("backtest") / "plot.png"
    with patch.object(sys, "argv", ["backtest.py", str(plot)]):
        return SimpleNamespace(**runpy.run_path(str(SCRIPT), run_name="__main__"), plot=plot)


def profit(x, yields, demand):
    made = x @ yields
    sold = np.minimum(made, demand)
    return PRICE @ sold + SALVAGE @ (made - sold) - PENALTY @ (demand - sold) - COST @ x


def best_mean_profit(outcomes):
    """The variables are the purchases, and then the sales of each output in each outcome."""
    yields, demand = map(np.array, zip(*outcomes, strict=True))
    count = len(outcomes)
    gain = [yields.mean(axis=0) @ SALVAGE - COST, np.tile(PRICE - SALVAGE + PENALTY, count) / count]
    rows = np.hstack([-yields.transpose(0, 2, 1).reshape(-1, 2), np.eye(2 * count)])
    bounds = [(0, None)] * 2 + [(0, d) for d in demand.ravel()]
    found = linprog(-np.concatenate(gain), rows, np.zeros(2 * count), bounds=bounds)
    return -found.fun - PENALTY @ demand.mean(axis=0)


def test_each_plan_is_scored_on_its_own_season(ran):
    for (season, name), row in ran.results.iterrows():
        x = row[["white", "red"]].to_numpy()
        real = ran.batches.loc[season].to_numpy(), ran.demand.loc[season].to_numpy()
        assert row["profit"] == approx(profit(x, *real))
        if name == "really bought":
            assert x == approx(ran.bought.loc[season].to_numpy())
        if name == "perfect foresight":
            assert row["profit"] == approx(best_mean_profit([real]), rel=1e-6)
    assert len(ran.results) == 16 * 4 and ran.plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("season", [9, 10])
def test_each_plan_is_the_best_for_the_earlier_seasons_alone(ran, season):
    yields = ran.batches.to_numpy().reshape(-1, 2, 2)[: season - 1]
    demand = ran.demand.to_numpy()[: season - 1]
    pairs = map(np.array, itertools.product(yields[:, 0], yields[:, 1]))
    known = {
        "stochastic plan": list(itertools.product(pairs, demand)),
        "plan for the means": [(yields.mean(axis=0), demand.mean(axis=0))],
    }
    for name, outcomes in known.items():
        x = ran.results.loc[(season, name), ["white", "red"]].to_numpy()
        mean = np.mean([profit(x, *outcome) for outcome in outcomes])
        assert mean == approx(best_mean_profit(outcomes), rel=1e-6)
