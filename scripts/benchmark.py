"""Time yieldvendor against other ways to solve the same seeded problems.

    pip install ".[benchmark]"
    python scripts/benchmark.py [CASE ...] [--small]

Sizes are inputs x outputs x scenarios. A time under 2 s is the best of five runs.
"""

import argparse
import importlib
import os
import platform
import subprocess
import sys
import tempfile
import tracemalloc
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from benchmarking import contenders, shapes
from benchmarking.contenders import normal_points
from benchmarking.shapes import make_case, tables
from benchmarking.timing import GAP, peak_bytes, race, timed, timed_plan

import yieldvendor as yv

CUT_OFF = 120  # seconds, for a contender
SHRINK = 1  # --small divides each problem's largest size by this
CLARABEL = {"tol_gap_rel": GAP, "tol_gap_abs": GAP}
ON_POINTS = 5e-3  # how near a contender must come, if it has points for our exact demand
RISK = {"alpha": 0.95, "weight": 0.5}


def history() -> None:
    """50 x 10 x 1,000, with 100 observed demands."""
    importlib.import_module("cvxpy")
    case = make_case(50, 10, 1000 // SHRINK, 100)
    solve = partial(contenders.with_cvxpy, case, case.observed)
    others = {
        "CVXPY and Clarabel": lambda: solve("CLARABEL", **CLARABEL),
        "CVXPY and HiGHS": lambda: solve("HIGHS"),
    }
    race(tables(case), others)


def smooth() -> None:
    """200 x 20 x 10,000, with normal demand."""
    case = make_case(200, 20, 10_000 // SHRINK)
    loading, problem = timed(partial(yv.from_tables, **tables(case)))
    best = yv.solve(problem, "cuts").bound
    # SLSQP proves no gap, so it gets the loosest setting that comes within ours of the bound.
    settings = 0.1 ** np.arange(5, 13)
    accuracy = next(a for a in settings if contenders.slsqp(case, a) >= best * (1 - 2 * GAP))
    race(tables(case), {f"SLSQP at ftol {accuracy:.0e}": lambda: contenders.slsqp(case, accuracy)})
    print(f"  of our time, copying and checking the yields: {loading:.3f} s")


def million() -> None:
    """12 x 4 x 1,000,000, with normal demand."""
    tenth, _ = timed_plan(tables(make_case(12, 4, 100_000 // SHRINK)))
    case = make_case(12, 4, 1_000_000 // SHRINK)
    seconds, _ = timed_plan(tables(case))
    tracemalloc.start()
    yv.solve(yv.from_tables(**tables(case)), "cuts")
    peak = 1 + tracemalloc.get_traced_memory()[1] / case.yields.nbytes
    tracemalloc.stop()
    flat, x = case.yields.transpose(0, 2, 1).reshape(-1, 12), np.ones(12)
    one_pass, _ = timed(lambda: (flat @ x) @ flat)
    print(f"  cuts: {seconds:.3f} s, or {seconds / one_pass:.1f} passes of {one_pass:.3f} s")
    print(f"  peak memory: {peak:.2f} times the yields, the caller's own array included")
    print(f"  {seconds / tenth:.1f} times the {tenth:.3f} s for a tenth of the scenarios")


def lp() -> None:
    """saa at 12 x 4 x 100, with 100 points."""
    case = make_case(12, 4, max(100 // SHRINK, 2), 100)
    race(tables(case), {"textbook Pyomo": lambda: contenders.textbook_pyomo(case)}, "saa")


def cvar() -> None:
    """12 x 4 with 100,000 joint outcomes, and half the weight on CVaR of the worst 5%."""
    case = make_case(12, 4, 1000 // SHRINK, 100)
    demand = np.tile(case.observed, (len(case.yields), 1, 1))
    full = partial(contenders.cvar_lp, case, demand, **RISK, time_limit=CUT_OFF)
    race(tables(case) | {"risk": RISK}, {"the full LP": full})


def wide_cvar() -> None:
    """200 x 20 x 1,000 with the same risk. The LP gets four draws of demand in each scenario."""
    case = shapes.mill(200, 20, 1000 // SHRINK)
    draws = np.random.default_rng(0).normal(case.mean, case.sd, (len(case.yields), 4, 20))
    full = partial(contenders.cvar_lp, case, np.maximum(draws, 0), **RISK, time_limit=CUT_OFF)
    race(tables(case) | {"risk": RISK}, {"the full LP": full}, within=0.02 * SHRINK**0.5)


def _against_clarabel(case: shapes.Case) -> float:
    importlib.import_module("cvxpy")
    points = normal_points(case.mean, case.sd, 100)
    peer = partial(contenders.with_cvxpy, case, points, "CLARABEL", **CLARABEL)
    return race(tables(case), {"CVXPY and Clarabel on 100 points": peer}, within=ON_POINTS)


def newsstand() -> None:
    """1,000 products under one budget, and then 10,000."""
    seconds = _against_clarabel(case := shapes.newsstand(1000 // SHRINK))
    print(f"  nlp: {timed_plan(tables(case), 'nlp')[0]:.2f} s")
    tenfold, _ = timed_plan(tables(shapes.newsstand(10_000 // SHRINK)))
    print(f"  ten times the products: {tenfold:.2f} s, {tenfold / seconds:.1f} times as long")


def suppliers() -> None:
    """10,000 x 4 x 3, and then 100,000 inputs."""
    seconds = _against_clarabel(shapes.mill(10_000 // SHRINK, 4, 3))
    wider = tables(shapes.mill(100_000 // SHRINK, 4, 3))
    tenfold, _ = timed_plan(wider)
    print(f"  ten times the inputs: {tenfold:.2f} s, {tenfold / seconds:.1f} times as long")
    print(f"  its peak memory: {peak_bytes(wider) / 1e6:,.0f} MB")


def fixed_costs() -> None:
    """100 x 10 x 100, with a fixed cost on every input."""
    importlib.import_module("cvxpy")
    case = shapes.with_rule("fixed_cost", 100, 400)
    case = replace(case, yields=case.yields[: max(100 // SHRINK, 2)])
    points = normal_points(case.mean, case.sd, 20)
    options = {"mip_rel_gap": GAP, "time_limit": CUT_OFF}
    peer = partial(contenders.with_cvxpy, case, points, "HIGHS", **options)
    race(tables(case), {"the full MILP on 20 points, by HiGHS": peer}, within=ON_POINTS)


def lots() -> None:
    """100 x 10 x 100, with every input in lots, on ten seeds."""
    cases = [shapes.with_rule("lot", 10, 40, seed) for seed in range(max(10 // SHRINK, 1))]
    times = [timed_plan(tables(case))[0] for case in cases]
    print(
        f"  cuts: {min(times):.2f} to {max(times):.1f} s, with a median of {np.median(times):.1f} s"
    )


def made() -> None:
    """12 x 4 x 100,000, with a silo for one output that holds 80% of its largest harvest."""
    case = make_case(12, 4, 100_000 // SHRINK)
    plain, plan = timed_plan(limited := tables(case))
    largest = (case.yields[:, :, 0] @ plan.purchases.to_numpy()).max()
    limited["constraints"].append({"name": "silo", "made": "out0", "max": 0.8 * largest})
    seconds, plan = timed_plan(limited)
    assert plan.shadow_prices["silo"] > 0
    print(
        f"  cuts: {seconds:.3f} s, {seconds / plain:.1f} times the {plain:.3f} s without the silo"
    )


def lands() -> None:
    """LandS with a million outcomes, against the full LP with 8,000."""
    values = round((10**6 / SHRINK) ** (1 / 3))
    seconds, plan = timed_plan(shapes.lands(values))
    print(f"  cuts: {seconds:.2f} s for {plan.objective:.7f}")
    print(f"  its peak memory: {peak_bytes(shapes.lands(values)) / 1e6:,.0f} MB")
    fewer = values // 5
    print(f"  with {fewer**3:,} outcomes:")
    race(shapes.lands(fewer), {"the full LP, by HiGHS": lambda: contenders.lands_lp(fewer)})


def actions() -> None:
    """The rice mill with three actions after yield, and 10,000 Dirichlet scenarios."""
    importlib.import_module("cvxpy")
    mill = shapes.rice_mill_with_actions(10_000 // SHRINK)
    peer = partial(contenders.actions_with_cvxpy, mill, 100, **CLARABEL)
    race(mill, {"CVXPY and Clarabel on 100 points": peer}, within=ON_POINTS)


def rice() -> None:
    """The rice mill."""
    mill = yv.load("rice-mill")
    print(f"  solve: {timed(lambda: yv.solve(mill))[0]:.3f} s")
    prices = {"outputs.bran.price": np.linspace(5000, 20_000, 200 // SHRINK)}
    print(f"  a sweep of {200 // SHRINK} points: {timed(lambda: yv.sweep(mill, prices))[0]:.2f} s")

    def process(*arguments: str) -> float:
        command = [sys.executable, *arguments]
        return timed(lambda: subprocess.run(command, check=True, capture_output=True))[0]

    whole = process("-m", "yieldvendor", "solve", "rice-mill")
    imports = process("-c", "import pandas, pyomo.environ, highspy")
    print(
        f"  the whole command: {whole:.2f} s, {whole / imports:.2f} times importing its libraries"
    )


def reading() -> None:
    """A yields file and a till export, each of a million rows."""
    rng, rows = np.random.default_rng(0), 1_000_000 // SHRINK
    inputs, outputs = [f"in{i}" for i in range(10)], list("abcd")
    scenarios = [f"s{s}" for s in range(rows // len(inputs))]
    index = pd.MultiIndex.from_product([scenarios, inputs], names=["scenario", "input"])
    yields = pd.DataFrame(rng.random((rows, 4)).round(4), index, outputs)
    days = pd.date_range("2024-01-01", periods=730).strftime("%Y-%m-%d")
    sales = {
        "Receipt": np.arange(rows),
        "Sold on": np.sort(rng.choice(days, rows)),
        "Article": rng.choice([*outputs, "other"], rows),
        "Litres": rng.gamma(2, 1, rows).round(2),
    }
    columns = {"label": "Sold on", "output": "Article", "quantity": "Litres"}
    load = partial(yv.from_tables, {"input": inputs, "cost": 1})
    priced = {"output": outputs, "price": 1}
    with tempfile.TemporaryDirectory() as folder:
        yields.to_csv(harvests := Path(folder, "yields.csv"))
        pd.DataFrame(sales).to_csv(till := Path(folder, "till.csv"), index=False)
        readers = {
            harvests: lambda: load(priced | {"distribution": "fixed", "mean": 1}, harvests),
            till: lambda: load(
                priced, np.full((10, 4), 0.2), demand={"file": till, "columns": columns}
            ),
        }
        for path, read in readers.items():
            seconds, _ = timed(read)
            theirs, _ = timed(partial(pd.read_csv, path))
            print(f"  {path.name}: {seconds:.2f} s, {seconds / theirs:.1f} times pandas.read_csv")


def coverage() -> None:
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
        truth, table = profit(found.purchases["crop"]), found.table
        hits += table.low.profit <= truth <= table.high.profit, best - truth <= table.high.gap
    print(f"  profit {hits[0] / trials:.1%}, gap {hits[1] / trials:.1%}, of {trials} trials")


EVERY = (
    history, smooth, million, lp, cvar, wide_cvar, newsstand, suppliers, fixed_costs, lots, made,
    lands, actions, rice, reading, coverage,
)  # fmt: skip
CASES = {case.__name__: case for case in EVERY}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--small", action="store_true", help="a hundredth of the size")
    args = parser.parse_args()
    if unknown := set(args.cases) - set(CASES):
        parser.error(f"there is no case '{unknown.pop()}'")
    if args.small:
        SHRINK = 100
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in args.cases or CASES:
        print(f"{name}: {CASES[name].__doc__}", flush=True)
        CASES[name]()
