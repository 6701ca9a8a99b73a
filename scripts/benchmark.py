"""Time yieldvendor against other ways to solve the same seeded problems.

    pip install ".[benchmark]"
    python scripts/benchmark.py [CASE ...] [--small]

Each row is shown on standard error as it is measured. At the end, the tables of
docs/performance.md are printed. Sizes are inputs x outputs x scenarios.
A time under 2 s is the best of five runs.
"""

import argparse
import importlib
import os
import platform
import subprocess
import sys
import tracemalloc
from collections.abc import Generator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from benchmarking import contenders, shapes, textbook
from benchmarking.contenders import normal_points
from benchmarking.reading import race_pandas
from benchmarking.rows import Figure, Race, Rows, duration, line, table
from benchmarking.shapes import make_case, tables
from benchmarking.timing import GAP, peak_bytes, race, timed, timed_plan

import yieldvendor as yv

CUT_OFF = 60  # seconds, for a contender
SHRINK = 1  # --small divides each problem's largest size by this
CLARABEL = {"tol_gap_rel": GAP, "tol_gap_abs": GAP, "time_limit": CUT_OFF}
ON_POINTS = 5e-3  # how near a contender must come, if it has points for our exact demand
RISK = {"alpha": 0.95, "weight": 0.5}


def history() -> Rows:
    importlib.import_module("cvxpy")
    case = make_case(50, 10, 1000 // SHRINK, 100)
    solve = partial(contenders.with_cvxpy, case, case.observed)
    others = {
        "CVXPY and Clarabel": lambda: solve("CLARABEL", **CLARABEL),
        "CVXPY and HiGHS": lambda: solve("HIGHS", time_limit=CUT_OFF),
    }
    yield from race("50 × 10 × 1,000, with 100 observed demands", tables(case), others)


def smooth() -> Rows:
    case = make_case(200, 20, 10_000 // SHRINK)
    loading, problem = timed(partial(yv.from_tables, **tables(case)))
    best = yv.solve(problem, "cuts").bound
    # SLSQP proves no gap, so it gets the loosest setting that comes within ours of the bound.
    settings = 0.1 ** np.arange(5, 13)
    accuracy = next(a for a in settings if contenders.slsqp(case, a) >= best * (1 - 2 * GAP))
    label = "200 × 20 × 10,000, normal demand"
    yield from race(label, tables(case), {"SLSQP": lambda: contenders.slsqp(case, accuracy)})
    yield Figure("Copying and checking the yields of 200 × 20 × 10,000", duration(loading))


def million() -> Rows:
    tenth, _ = timed_plan(tables(make_case(12, 4, 100_000 // SHRINK)))
    case = make_case(12, 4, 1_000_000 // SHRINK)
    seconds, _ = timed_plan(tables(case))
    yield Figure("12 × 4 × 1,000,000, normal demand", _growth(seconds, tenth, "scenarios"))
    tracemalloc.start()
    yv.solve(yv.from_tables(**tables(case)), "cuts")
    peak = 1 + tracemalloc.get_traced_memory()[1] / case.yields.nbytes
    tracemalloc.stop()
    yield Figure(
        "Its peak memory by `tracemalloc`, with the caller's array", f"{peak:.2f} times the yields"
    )


def _growth(seconds: float, tenth: float, things: str) -> str:
    return f"{duration(seconds)}, or {seconds / tenth:.1f} times that for a tenth of the {things}"


def _memory(problem: dict[str, Any]) -> str:
    return f"the process peaks at {peak_bytes(problem) / 1e6:,.0f} MB"


def lp() -> Rows:
    case = make_case(12, 4, max(100 // SHRINK, 2), 100)
    others = {"textbook Pyomo and HiGHS": lambda: contenders.textbook_pyomo(case)}
    yield from race("12 × 4 × 100, with 100 points", tables(case), others, "saa")


def cvar() -> Rows:
    case = make_case(12, 4, 1000 // SHRINK, 100)
    demand = np.tile(case.observed, (len(case.yields), 1, 1))
    others = {"the full LP": partial(contenders.cvar_lp, case, demand, **RISK, time_limit=CUT_OFF)}
    yield from race("12 × 4, CVaR on 100,000 joint outcomes", tables(case) | {"risk": RISK}, others)


def wide_cvar() -> Rows:
    """The LP gets four draws of demand in each scenario."""
    case = shapes.mill(200, 20, 1000 // SHRINK)
    draws = np.random.default_rng(0).normal(case.mean, case.sd, (len(case.yields), 4, 20))
    full = partial(contenders.cvar_lp, case, np.maximum(draws, 0), **RISK, time_limit=CUT_OFF)
    cautious, within = tables(case) | {"risk": RISK}, 0.02 * SHRINK**0.5
    yield from race("200 × 20 × 1,000, CVaR", cautious, {"the full LP": full}, within=within)


def _against_clarabel(label: str, case: shapes.Case) -> Generator[Race, None, float]:
    importlib.import_module("cvxpy")
    points = normal_points(case.mean, case.sd, 100)
    peer = partial(contenders.with_cvxpy, case, points, "CLARABEL", **CLARABEL)
    return race(label, tables(case), {"CVXPY and Clarabel on 100 points": peer}, within=ON_POINTS)


def newsstand() -> Rows:
    case = shapes.newsstand(1000 // SHRINK)
    yield from _against_clarabel("A newsstand: 1,000 products, one budget", case)
    yield Figure("The newsstand of 1,000 by `nlp`", duration(timed_plan(tables(case), "nlp")[0]))


def assortment() -> Rows:
    case = shapes.assortment(10_000 // SHRINK)
    others = {"a search on the budget's multiplier": partial(textbook.multiplier_search, case)}
    tenth = yield from race("An assortment: 10,000 products, one budget", tables(case), others)
    wider = tables(shapes.assortment(100_000 // SHRINK))
    growth = _growth(timed_plan(wider)[0], tenth, "products")
    yield Figure("An assortment of 100,000 products", f"{growth}; {_memory(wider)}")


def spare_parts() -> Rows:
    case = shapes.spare_parts(max(100 // SHRINK, 20))
    label = "Spare parts: 100 products in whole units, Poisson demand"
    yield from race(label, tables(case), {"a knapsack MILP": partial(textbook.knapsack, case)})


def order_costs() -> Rows:
    case = shapes.with_rule(shapes.assortment(max(200 // SHRINK, 20)), "fixed_cost", 200, 1500)
    others = {"a tight MILP on 50 points": partial(textbook.segments_tied_to_orders, case, 50)}
    yield from race("200 products, each with a fixed cost", tables(case), others, within=ON_POINTS)


def cautious_shop() -> Rows:
    importlib.import_module("cvxpy")
    case, risk = shapes.shop(300 // SHRINK, 730), {"alpha": 0.9, "weight": 0.5}
    others = {"CVXPY and Clarabel": partial(textbook.cvar_with_cvxpy, case, **risk, **CLARABEL)}
    yield from race(
        "300 products, CVaR on 730 days of sales", tables(case) | {"risk": risk}, others
    )


def suppliers() -> Rows:
    tenth = yield from _against_clarabel("10,000 × 4 × 3", shapes.mill(10_000 // SHRINK, 4, 3))
    wider = tables(shapes.mill(100_000 // SHRINK, 4, 3))
    growth = _growth(timed_plan(wider)[0], tenth, "inputs")
    yield Figure("100,000 × 4 × 3", f"{growth}; {_memory(wider)}")


def fixed_costs() -> Rows:
    importlib.import_module("cvxpy")
    case = shapes.with_rule(shapes.mill(100, 10, 100), "fixed_cost", 100, 400)
    case = replace(case, yields=case.yields[: max(100 // SHRINK, 2)])
    points = normal_points(case.mean, case.sd, 20)
    options = {"mip_rel_gap": GAP, "time_limit": CUT_OFF}
    peer = partial(contenders.with_cvxpy, case, points, "HIGHS", **options)
    others = {"the full MILP on 20 points, by HiGHS": peer}
    label = "100 × 10 × 100, a fixed cost on each input"
    yield from race(label, tables(case), others, within=ON_POINTS)


def lots() -> Rows:
    times = []
    for seed in range(max(10 // SHRINK, 1)):
        case = shapes.with_rule(shapes.mill(100, 10, 100, seed), "lot", 10, 40, seed)
        times.append(timed_plan(tables(case))[0])
    yield Figure("100 × 10 × 100, each input in lots, on ten seeds", _spread(times))


def _spread(times: Sequence[float]) -> str:
    least, median, most = map(duration, np.quantile(times, [0, 0.5, 1]))
    return f"{least} to {most}, with a median of {median}"


def made() -> Rows:
    """A silo for one output holds 80% of its largest harvest."""
    case = make_case(12, 4, 100_000 // SHRINK)
    plain, plan = timed_plan(limited := tables(case))
    largest = (case.yields[:, :, 0] @ plan.purchases.to_numpy()).max()
    limited["constraints"].append({"name": "silo", "made": "out0", "max": 0.8 * largest})
    seconds, plan = timed_plan(limited)
    assert plan.shadow_prices["silo"] > 0
    result = f"{duration(seconds)}, or {seconds / plain:.1f} times that without it"
    yield Figure("12 × 4 × 100,000, with a `made` limit that binds", result)


def lands() -> Rows:
    values = round((10**6 / SHRINK) ** (1 / 3))
    whole, fewer = shapes.lands(values), values // 5
    result = f"{duration(timed_plan(whole)[0])}; {_memory(whole)}"
    yield Figure("LandS, with a million outcomes", result)
    others = {"the full LP, by HiGHS": lambda: contenders.lands_lp(fewer)}
    yield from race("LandS, with 8,000 outcomes", shapes.lands(fewer), others)


def actions() -> Rows:
    importlib.import_module("cvxpy")
    mill = shapes.rice_mill_with_actions(10_000 // SHRINK)
    peer = partial(contenders.actions_with_cvxpy, mill, 100, **CLARABEL)
    label = "The rice mill, three actions, 10,000 scenarios"
    yield from race(label, mill, {"CVXPY and Clarabel on 100 points": peer}, within=ON_POINTS)


def spot_markets() -> Rows:
    """No action links two outputs, so the second stage falls apart into one for each output."""
    case = make_case(50, 20, max(200 // SHRINK, 2), 100)
    seconds, _ = timed_plan(shapes.with_spot_markets(case))
    label = "50 × 20, 20,000 joint outcomes, a spot purchase of each output after demand"
    yield Figure(label, duration(seconds))


def rice() -> Rows:
    mill = yv.load("rice-mill")
    yield Figure("The rice mill by `auto`", duration(timed(lambda: yv.solve(mill))[0]))
    prices = {"outputs.bran.price": np.linspace(5000, 20_000, 200 // SHRINK)}
    seconds, _ = timed(lambda: yv.sweep(mill, prices))
    yield Figure("A sweep of the rice mill, 200 points in one process", duration(seconds))

    def process(*arguments: str) -> float:
        command = [sys.executable, *arguments]
        return timed(lambda: subprocess.run(command, check=True, capture_output=True))[0]

    whole = process("-m", "yieldvendor", "solve", "rice-mill")
    imports = process("-c", "import pandas, pyomo.environ, highspy")
    result = (
        f"{duration(whole)}, or {whole / imports:.1f} times importing pandas, Pyomo and highspy"
    )
    yield Figure("`yieldvendor solve rice-mill`, the whole process", result)


def reading() -> Rows:
    yield from race_pandas(max(1_000_000 // SHRINK, 50_000))


def supply() -> Rows:
    """The same draws are also given as an array, and their quantiles are timed alone."""
    from scipy.stats import beta

    stated = shapes.correlated_suppliers(50, 100_000 // SHRINK)
    seconds, plan = timed_plan(stated)
    draws = np.array(plan.problem.scenarios.yields)
    array, same = timed_plan(
        {key: stated[key] for key in ("inputs", "outputs")} | {"yields": draws}
    )
    assert abs(same.objective / plan.objective - 1) <= 2 * GAP
    chances = np.random.default_rng(0).random(draws.shape[:2])
    quantiles, _ = timed(lambda: beta.ppf(chances, stated["supply"]["a"], stated["supply"]["b"]))
    result = (
        f"{duration(seconds)}; the same draws as an array take {duration(array)}, "
        f"and SciPy's quantile function alone {duration(quantiles)}"
    )
    yield Figure("50 correlated suppliers, 100,000 draws", result)


def service() -> Rows:
    for count, draws in ((2, 30), (2, 10_000), (3, 1000), (3, 10_000), (4, 1000)):
        stated = shapes.suppliers_with_a_promise(count, max(draws // SHRINK, 30))
        seconds, plan = timed(lambda stated=stated: yv.solve(yv.from_tables(**stated)))
        proof = "proven" if plan.status == "optimal" else f"`feasible` with a gap of {plan.gap:.1%}"
        label = f"A service level, {count} suppliers × {draws:,} scenarios"
        yield Figure(label, f"{duration(seconds)}, {proof}")


def season() -> Rows:
    stated = shapes.season(10_000 // SHRINK)
    seconds, free = timed_plan(stated)[0], timed_plan(stated | {"constraints": None})[0]
    label = "A season of 10,000 scenarios, with cash and a silo at stage 2"
    yield Figure(label, f"{duration(seconds)}, or {seconds / free:.2g} times that without them")
    stated = shapes.season(max(200 // SHRINK, 20)) | {"risk": RISK}
    peer = {"CVXPY and Clarabel on 128 draws each": lambda: contenders.cautious_season(stated)}
    yield from race("A season of 200 scenarios, with CVaR", stated, peer, within=ON_POINTS)
    seconds, _ = timed_plan(shapes.season(max(1000 // SHRINK, 20)) | {"risk": RISK})
    yield Figure("A season of 1,000 scenarios, with CVaR", duration(seconds))


def coverage() -> Rows:
    """How often validate's 95% intervals hold the truth, where one yield is Beta(3, 2)."""
    from scipy.optimize import minimize_scalar
    from scipy.stats import beta, norm

    def profit(x: float) -> float:
        def sales(share: float) -> float:
            z = (share * x - 50) / 8
            return 50 - 8 * (norm.pdf(z) - z * norm.sf(z))

        return beta(3, 2).expect(sales) - 0.3 * x

    best = -minimize_scalar(lambda x: -profit(x), bounds=(1, 200)).fun
    trials, hits = max(400 // SHRINK, 2), np.zeros(2)
    for seed in range(trials):
        problem = yv.from_tables(
            [{"input": "crop", "cost": 0.3}],
            [{"output": "food", "price": 1, "distribution": "normal", "mean": 50, "sd": 8}],
            [{"input": "crop", "food": 0.6}],
            random_yield={"concentration": 5, "samples": 20, "seed": seed},
        )
        found = yv.validate(problem, replications=20, samples=200, seed=seed)
        truth, low, high = profit(found.purchases["crop"]), found.table.low, found.table.high
        hits += low.profit <= truth <= high.profit, best - truth <= high.gap
    result = (
        f"the profit in {hits[0] / trials:.1%} of trials, and the gap in {hits[1] / trials:.1%}"
    )
    yield Figure("What the 95% intervals of `validate` hold", result)


EVERY = (
    history, smooth, million, lp, cvar, wide_cvar, newsstand, assortment, spare_parts, order_costs,
    cautious_shop, suppliers, fixed_costs, lots, made, lands, actions, spot_markets, rice, reading,
    supply, service, season, coverage,
)  # fmt: skip
CASES = {case.__name__: case for case in EVERY}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--small", action="store_true", help="a hundredth of each stated size")
    args = parser.parse_args()
    if unknown := set(args.cases) - set(CASES):
        parser.error(f"there is no case '{unknown.pop()}'")
    if args.small:
        SHRINK = 100
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    measured = []
    for name in args.cases or CASES:
        for row in CASES[name]():
            print(f"{name}: {line(row)}", file=sys.stderr, flush=True)
            measured.append(row)
    for kind in (Race, Figure):
        if rows := [row for row in measured if isinstance(row, kind)]:
            print(f"\n{table(rows)}")
