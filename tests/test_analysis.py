"""Sweeps, sensitivity, the value of information, validation, and running them in parallel."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from problems import farmer, newsvendor, pop_up_shop
from pytest import approx
from scipy.optimize import minimize_scalar
from scipy.stats import beta, norm

import yieldvendor as yv


def test_sweeping_the_bran_price_finds_the_blend(mill):
    table = yv.sweep(mill, {"outputs.bran.price": [13_000, 14_000, 15_000, 16_000]})
    assert table["bought"].tolist() == ["paddy10"] * 2 + ["paddy8 + paddy10"] * 2
    assert table["switch"].tolist() == [False, False, True, False]
    assert table["theorem2_holds"].tolist() == [True, True, False, False]
    assert table.loc[15_000, "expected_profit"] == approx(359_809.6, abs=0.05)


def test_a_point_with_no_plan_is_a_row(mill):
    vary = {"outputs.head.salvage": [29_872, 99_999], "budget": [1e6, 3e6]}
    table = yv.sweep(mill.with_values({"inputs.paddy10.min": 100}), vary)
    assert table["status"].tolist() == ["infeasible", "optimal", "invalid", "invalid"]
    assert table["shadow_price.budget"].iloc[1] == approx(0.0563, rel=1e-3)


def test_an_unknown_parameter_ends_a_sweep(mill):
    with pytest.raises(yv.InputError, match="did you mean 'bran'"):
        yv.sweep(mill, {"outputs.barn.price": [1, 2]})


def test_sensitivity_matches_changing_the_tables(mill):
    mill = mill.with_limits(budget=3.7e6)
    table = yv.sensitivity(mill, [0.05])
    same = {
        "inputs.paddy10.cost": {"inputs.paddy10.cost": 1.05 * 20_201},
        "outputs.head.salvage": {"outputs.head.salvage": 1.05 * 29_872},
        "outputs.head.demand": {"outputs.head.mean": 1.05 * 94, "outputs.head.sd": 1.05 * 14.1},
    }
    for factor, values in same.items():
        plan = yv.solve(mill.with_values(values), "cuts")
        assert table.loc[(factor, 0.05), "expected_profit"] == approx(plan.expected_profit)
    assert table.index[0][0] == "outputs.head.price"


def test_sensitivity_scales_a_history_under_risk():
    demand = {"demand": {"item": [10, 20, 30, 40]}, "risk": {"alpha": 0.5, "weight": 0.5}}
    table = yv.sensitivity(newsvendor(tables=demand, penalty=0), [0.1])
    objective = table["objective"].unstack()
    assert objective.loc["outputs.item.demand", 0.1] == approx(1.1 * objective[0.0].iloc[0])


def test_published_vss_and_evpi():
    assert yv.value(farmer())[["vss", "evpi"]].tolist() == approx([1150, 7015.56], abs=0.005)
    shop = yv.value(pop_up_shop())
    assert shop[["vss", "evpi", "evpi_standard_error"]].tolist() == approx([581, 1300, 0])
    assert shop["yield_information"] == 0
    assert yv.value(farmer())["yield_information"] == approx(7015.56, abs=0.005)


def test_sampled_evpi_is_within_its_standard_error_of_the_closed_form():
    worth = yv.value(newsvendor(), samples=150)
    exact = 0.88 * 8 * norm.pdf(norm.ppf(0.7 / 0.88))
    assert 0 < worth["evpi_standard_error"] < 0.1 * exact
    assert abs(worth["evpi"] - exact) < 3 * worth["evpi_standard_error"]


def test_value_respects_risk():
    worth = yv.value(farmer(risk={"alpha": 0.8, "weight": 1}))
    # Only the worst harvest counts, so foresight adds nothing to planning for it.
    worst = farmer().with_values({f"scenarios.{s}.probability": float(s == 2) for s in range(3)})
    assert worth["objective"] == approx(yv.solve(worst).expected_profit)
    assert worth["evpi"] == approx(0, abs=1e-4)


def test_outputs_are_ranked_by_revenue_and_any_can_be_primary(mill):
    worth = yv.value(mill, primary="Bran", samples=2)
    shares = worth.filter(like="revenue_share")
    assert [name.split(".")[1] for name in shares.index] == ["head", "broken", "bran", "husk"]
    assert shares.sum() == approx(1)
    assert worth["byproducts_loss"] == approx(125_329.956 + 94 * 1000)  # it buys nothing


def beta_yield(seed):
    sampling = {"concentration": 5, "samples": 20, "seed": seed}
    return newsvendor(salvage=0, tables={"random_yield": sampling}).with_values(
        {"yields.stock.item": 0.6}
    )


def true_profit(x):
    share = beta.ppf((np.arange(4000) + 0.5) / 4000, 3, 2)
    z = (share * x - 50) / 8
    return np.mean(50 - 8 * (norm.pdf(z) - z * norm.sf(z))) - 0.3 * x


def test_validate_covers_a_known_optimum():
    best, hits = -minimize_scalar(lambda x: -true_profit(x), bounds=(1, 200)).fun, []
    for seed in range(30):
        found = yv.validate(beta_yield(seed), replications=8, samples=100, seed=seed)
        truth, table = true_profit(found.purchases["stock"]), found.table
        hits.append(
            [table.low.profit <= truth <= table.high.profit, best - truth <= table.high.gap]
        )
        assert table.high.profit - table.low.profit < 0.2 * best
    assert np.mean(hits, axis=0).min() >= 0.85


def test_validate_measures_a_poor_plan():
    best = yv.solve(newsvendor()).expected_profit
    gap = best - yv.evaluate(newsvendor(), {"stock": 45}).expected_profit
    assert yv.validate(newsvendor(), {"stock": 45}).table.high.gap == approx(gap, abs=1e-6 * best)
    sampled = yv.validate(newsvendor(), {"stock": 45}, sampling="random").table
    assert gap <= sampled.high.gap < 1.05 * gap


@pytest.mark.parametrize("risk", [{"alpha": 0.9, "weight": 0.5}, {"alpha": 0.9, "floor": 22.5}])
def test_validate_covers_plans_under_risk(risk):
    found = yv.validate(newsvendor(tables={"risk": risk}), replications=10, confidence=0.99)
    x, worst = found.purchases["stock"], 50 - 8 * norm.pdf(norm.ppf(0.1)) / 0.1
    assert found.table.low.risk <= 0.88 * worst - 0.18 * x <= found.table.high.risk
    assert 0 <= found.table.high.gap < 0.3


def test_every_executor_gives_identical_results(cli):
    from distributed import LocalCluster

    lines = [
        "sweep rice-mill --vary budget=1e6:4e6:4 --json",
        "validate rice-mill --set random_yield.concentration=200 --replications 4 --json",
    ]
    with LocalCluster(
        host="127.0.0.1", n_workers=2, threads_per_worker=1, dashboard_address=None
    ) as dask:
        for line in lines:
            alone = cli(line).json
            assert alone == cli(f"{line} --jobs 2").json
            assert alone == cli(f"{line} --scheduler {dask.scheduler_address}").json


def test_threads_give_identical_results(mill):
    with ThreadPoolExecutor(3) as pool:
        pd.testing.assert_frame_equal(
            yv.frontier(mill, executor=pool), yv.frontier(mill), check_exact=True
        )
