"""The value of information and of by-products."""

from pytest import approx
from scipy.stats import norm

import yieldvendor as yv

from problems import farmer, newsvendor, pop_up_shop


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
