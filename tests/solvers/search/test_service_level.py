"""The chance constraint, against a search over every mix of two suppliers."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy import stats

import yieldvendor as yv
from yieldvendor.models.demand.from_scipy import from_scipy
from yieldvendor.models.demand.polyline import Polyline
from yieldvendor.solvers.search.service_level.lines import Lines

TWO_HUMPS = stats.rv_histogram(([3, 0, 1, 4], [40, 70, 90, 110, 140]), density=False)()
LAWS = {
    "normal": stats.norm(100, 15),
    "narrow": stats.norm(100, 3),
    "gamma": stats.gamma(0.7, scale=60),
    "uniform": stats.uniform(60, 70),
    "triangular": stats.triang(0.3, 50, 90),
    "lognormal": stats.lognorm(0.5, scale=90),
    "two humps": TWO_HUMPS,
    "poisson": stats.poisson(40),
    "three values": stats.rv_discrete(values=([60, 100, 130], [0.3, 0.5, 0.2])),
}
MIXES = np.linspace([0, 1], [1, 0], 601)


def shop(law, yields, level, costs=(4, 4.5), chances=None, **tables):
    """`yields` is [scenario, supplier], or a sampler."""
    if chances is not None:
        tables["scenarios"] = {"scenario": list(range(len(chances))), "probability": chances}
    promise = {"name": "promise", "service_level": "good", "min": level}
    return yv.from_tables(
        {"input": ["a", "b"][: len(costs)], "cost": list(costs)},
        [{"output": "good", "price": 10, "salvage": 1, "distribution": law}],
        yields if callable(yields) else np.array(yields, dtype=float)[..., None],
        constraints=[promise, *tables.pop("constraints", [])],
        **tables,
    )


def best_of_each_mix(law, yields, chances, level, costs):
    """Along each mix: the least order that reaches the level, or the best order if that is more."""
    per_unit = MIXES @ yields.T

    def first_scale(holds):
        low, high = np.zeros(len(MIXES)), np.full(len(MIXES), 1e5)
        reached = holds(high)
        for _ in range(55):
            middle = (low + high) / 2
            enough = holds(middle)
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return np.where(reached, high, np.nan)

    least = first_scale(lambda t: law.cdf(t[:, None] * per_unit) @ chances >= level - 1e-12)
    peak = first_scale(
        lambda t: (1 + 9 * law.sf(t[:, None] * per_unit)) * per_unit @ chances <= MIXES @ costs
    )
    scale = np.maximum(least, peak)
    made = np.nan_to_num(scale)[:, None] * per_unit
    grid = np.arange(0, 1500, 0.005)
    area = np.append(0, np.cumsum(law.sf(grid[:-1] + 0.0025)) * 0.005)  # E min(D, y)
    profit = (made + 9 * np.interp(made, grid, area)) @ chances - scale * (MIXES @ costs)
    return np.nan_to_num(profit, nan=-np.inf)


def random_case(seed):
    """Each supplier fails in scenarios of its own, so that several mixes are locally best."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(3, 7))
    yields = rng.uniform(0.8, 1, (count, 2))
    yields[0, 0], yields[1, 1], yields[2, seed % 2] = rng.uniform(0, 0.4, 3)
    chances = rng.dirichlet([2, 2, 2] + [8] * (count - 3))
    law = list(LAWS.values())[seed % len(LAWS)]
    return law, yields, chances, rng.uniform(0.7, 0.93), rng.uniform(3, 4.5, 2)


SEEDS = [0, 1, 8, *(pytest.param(k, marks=pytest.mark.slow) for k in (*range(2, 8), *range(9, 18)))]


@pytest.mark.parametrize("seed", SEEDS)
def test_it_agrees_with_a_search_over_every_mix(seed):
    law, yields, chances, level, costs = random_case(seed)
    plan = yv.solve(shop(law, yields, level, costs, chances))
    searched = best_of_each_mix(law, yields, chances, level, costs).max()
    assert plan.status == "optimal"
    assert searched - 2e-3 <= plan.expected_profit <= searched + 1.5  # the mixes are a grid
    assert law.cdf(yields @ plan.purchases * (1 + 1e-7)) @ chances >= level - 1e-8


def test_the_better_of_two_local_optima_is_found_and_proven():
    """Either supplier alone keeps the promise, and no mix does so cheaply."""
    law, yields, chances = LAWS["narrow"], np.array([[0, 1], [1, 0], [1, 1]]), [0.14, 0.1, 0.76]
    costs = np.array([4, 4.3])
    profits = best_of_each_mix(law, yields, np.array(chances), 0.85, costs)
    assert profits[300] < min(profits[0], profits[-1]) - 100
    plan = yv.solve(shop(law, yields, 0.85, costs, chances))
    assert plan.status == "optimal" and plan.expected_profit == approx(profits.max(), abs=0.01)


@pytest.mark.parametrize("name", LAWS)
def test_the_polyline_lies_above_the_distribution_function_and_touches_it(name):
    law, line = LAWS[name], Polyline(from_scipy(LAWS[name]), 0)
    place = law.ppf(0.6) + 0.3
    line.refine(place, np.array([0.01]))
    y = np.append(np.linspace(0.001, 400, 20_001), place)
    for vertices in (line.concave_envelope(), line.vertices()):
        above = np.interp(y, *vertices) - law.cdf(y)
        assert above.min() > -1e-9
    assert above[-1] < 1e-9


def share(rng, count):
    return rng.beta([7, 17], 3, (count, 2))[..., None]


@pytest.mark.parametrize("name", ["normal", "three values"])
def test_many_scenarios_are_proven_by_boxes(name):
    problem = shop(LAWS[name], share, 0.9, (3.6, 4.5), random_yield={"samples": 400})
    plan, yields = yv.solve(problem), problem.scenarios.yields[..., 0]
    searched = best_of_each_mix(
        LAWS[name], yields, np.full(400, 1 / 400), 0.9, np.array([3.6, 4.5])
    )
    assert plan.status == "optimal" and plan.bound > searched.max() - 2e-3
    assert plan.expected_profit == approx(searched.max(), rel=1e-5 if name == "normal" else 5e-3)
    assert yv.evaluate(problem, plan.purchases).by_output.loc["good", "service_level"] >= 0.9 - 1e-8


@pytest.mark.parametrize("name", [*LAWS, "u-shaped"])
def test_the_line_of_a_box_lies_above_the_chance_throughout_it(name):
    law, rng = LAWS.get(name, stats.beta(0.5, 0.5, 60, 70)), np.random.default_rng(0)
    yields = rng.uniform(0, 1, (5, 2))
    problem = shop(law, yields, 0.9)
    lines = Lines(problem.output_limits[0].chance(problem))
    for width in np.geomspace(0.1, 300, 200):
        lower = rng.uniform(0, 150, 2)
        points = lower + width * rng.beta(0.5, 0.5, (200, 2))
        intercept, slope, _ = lines.above(lower, lower + width, points[0])
        assert (intercept + points @ slope >= law.cdf(points @ yields.T).mean(1) - 1e-12).all()


def test_a_peak_that_is_narrower_than_the_grid_is_found():
    spiked = stats.rv_histogram(([1, 1e-4, 1], [50, 100.003, 100.004, 150]), density=False)()
    line, y = Polyline(from_scipy(spiked), 0), np.linspace(99, 101, 200_001)
    assert (np.interp(y, *line.vertices()) >= spiked.cdf(y) - 1e-9).all()


def test_boxes_take_rules_and_the_users_own_rows():
    def at_least_a_third(m):
        m.mix = pyo.Constraint(expr=2 * m.buy["b"] >= m.buy["a"])

    problem = shop(LAWS["gamma"], share, 0.8, (3.6, 4.5), random_yield={"samples": 200})
    ruled = problem.with_values({"inputs.a.lot": 9, "inputs.b.fixed_cost": 20})
    plan, yields = yv.solve(ruled, extend=at_least_a_third), problem.scenarios.yields[..., 0]
    best = -np.inf
    for a in range(0, 180, 9):
        b = np.arange(max(a / 2, 0.01), 130, 0.05)
        reached = LAWS["gamma"].cdf(a * yields[:, 0] + np.outer(b, yields[:, 1])).mean(1) >= 0.8
        best = max(best, yv.evaluate(ruled, {"a": a, "b": b[reached][0]}).expected_profit)
    assert plan.status == "optimal" and best - 1e-6 <= plan.expected_profit <= best + 0.25


@pytest.mark.parametrize("tiny", [1e-9, 1e-40, 1e-300])
def test_a_tiny_yield_does_not_spoil_the_least_purchase(tiny):
    plan = yv.solve(shop(LAWS["normal"], np.r_[np.ones(19), tiny][:, None], 0.9, costs=[4]))
    assert plan.status == "optimal"
    assert plan.purchases["a"] == approx(LAWS["normal"].ppf(0.9 / 0.95))


def test_a_target_that_only_a_vanishing_yield_could_reach_is_infeasible():
    problem = shop(LAWS["gamma"], [[0.5, 0.7], [0.6, 0], [0.5, 0], [0, 3e-41]], 0.8)
    rules = {"inputs.a.lot": 25, "inputs.a.fixed_cost": 80, "inputs.b.max": 100}
    with pytest.raises(yv.InfeasibleError, match=r"promise.* cannot be met.* is 0\.7"):
        yv.solve(problem.with_values(rules))


def test_a_milp_with_tiny_entries_does_not_crash_the_solver():
    law, yields = stats.nbinom(40, 0.5), [[0.31, 0.62], [0.78, 0.35], [8.6e-17, 7.8e-13]]
    problem = shop(law, yields, 0.999, costs=(5.32, 4.09))
    rules = {"inputs.b.lot": 26, "inputs.b.fixed_cost": 48, "inputs.b.max": 110}
    made = np.array(yields) @ yv.solve(problem.with_values(rules), "saa").purchases.to_numpy()
    assert law.cdf(made + 1e-6).mean() >= 0.999


def test_a_huge_poisson_demand_can_be_met():
    problem = yv.from_tables(
        [{"input": "a", "cost": 4}],
        [{"output": "o", "price": 9, "distribution": "poisson", "mean": 1e12}],
        [{"input": "a", "o": 1}],
        constraints=[{"name": "promise", "service_level": "o", "min": 0.9}],
    )
    assert yv.solve(problem).purchases["a"] - 1e12 == approx(1e6 * stats.norm.ppf(0.9), rel=0.02)


def test_one_input_is_a_minimum_purchase_with_any_number_of_scenarios():
    problem = shop(LAWS["normal"], np.full((500, 1), 0.8), 0.95, costs=[4])
    plan, z = yv.solve(problem), stats.norm.ppf(0.95)
    assert plan.status == "optimal" and plan.purchases["a"] == approx((100 + 15 * z) / 0.8)
    assert plan.shadow_prices["promise"] == approx((1 + 9 * 0.05 - 5) * 15 / stats.norm.pdf(z))


ALL_OR_NOTHING = {"yields": [[0, 0], [0, 1], [1, 0], [1, 1]], "chances": [0.02, 0.18, 0.08, 0.72]}


def test_the_shadow_price_is_the_slope_of_the_optimum():
    def share_of_each(rng, count):
        return rng.uniform(0.6, 1, (count, 2, 1))

    low, middle, high = (
        yv.solve(shop(LAWS["normal"], share_of_each, level, random_yield={"samples": 200}))
        for level in (0.899, 0.9, 0.901)
    )
    slope = (high.expected_profit - low.expected_profit) / 0.002
    assert middle.shadow_prices["promise"] == approx(slope, rel=2e-3)


def test_a_target_out_of_reach_says_what_can_be_had():
    with pytest.raises(yv.InfeasibleError, match=r"promise cannot be met; .* is 0\.9(8|799)$"):
        yv.solve(shop(LAWS["uniform"], level=0.99, **ALL_OR_NOTHING))


@pytest.mark.slow
def test_a_target_that_another_limit_rules_out_says_what_can_be_had():
    silo = [{"name": "silo", "per_unit": 1, "max": 116}]  # all from b gives 0.9 × 0.8
    with pytest.raises(yv.InfeasibleError, match=r"promise and silo .* is 0\.7(2|19\d)$"):
        yv.solve(shop(LAWS["uniform"], level=0.9, constraints=silo, **ALL_OR_NOTHING))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["triangular", "poisson"])
def test_a_scenario_in_which_nothing_arrives_does_not_spoil_the_proof(name):
    yields = np.array([[0.56, 0.48], [0.45, 0.79], [0.72, 0.53], [0.66, 0.8], [0.24, 0.98], [0, 0]])
    costs = np.array([4.5, 5])
    plan = yv.solve(shop(LAWS[name], yields, 0.6, costs))
    best = best_of_each_mix(LAWS[name], yields, np.full(6, 1 / 6), 0.6, costs).max()
    assert plan.status == "optimal"
    assert best - 0.01 <= plan.expected_profit <= best + 0.5


def test_in_stock_points_to_the_service_level():
    problem = shop(LAWS["normal"], level=0, **ALL_OR_NOTHING)
    promise = {"constraints.promise.service_level": None, "constraints.promise.in_stock": "good"}
    promise["constraints.promise.min"] = 0.9
    with pytest.raises(
        yv.InfeasibleError, match=r"scenario '0' nothing is delivered.*service_level"
    ):
        yv.solve(problem.with_values(promise))
    sampled = shop(LAWS["normal"], share, 0, random_yield={"samples": 20}).with_values(promise)
    assert any("worst draw decides promise" in note for note in yv.solve(sampled).notes)


def test_validate_gives_the_chance_on_fresh_draws():
    problem = shop(LAWS["normal"], share, 0.9, random_yield={"samples": 200})
    found = yv.validate(problem, {"a": 50, "b": 110}, replications=6, samples=300)
    truth = LAWS["normal"].cdf(share(np.random.default_rng(1), 200_000)[..., 0] @ [50, 110]).mean()
    measure, _, low, high = found.limits.loc["promise"]
    assert measure == "service_level" and low < truth < high < low + 0.03


def test_the_built_model_is_the_textbook_milp_for_discrete_demand():
    problem = shop(LAWS["three values"], level=0.8, **ALL_OR_NOTHING)
    m = yv.build_model(problem)
    pyo.SolverFactory("highs").solve(m)
    assert not yv.evaluate(problem, m).broken
    assert pyo.value(m.objective) == approx(yv.solve(problem).expected_profit, rel=1e-6)
    with pytest.raises(yv.UnsupportedError, match="service_level 'promise' over 10,000"):
        yv.build_model(shop(LAWS["normal"], share, 0.9), points=3)
