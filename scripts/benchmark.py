"""Time yieldvendor against other ways to solve the same seeded problems.

    pip install ".[benchmark]"
    python scripts/benchmark.py [CASE ...] [--small]

Every contender must reach the same optimum. A time under 10 s is the best of five runs.
"""

import argparse
import importlib
import math
import os
import platform
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from contenders import Case, cvar_lp, make_case, ours, slsqp, textbook_pyomo, with_cvxpy

import yieldvendor as yv

GAP = 1e-6
LP_SECONDS = 120
RUNS = 5
SHRINK = 1  # --small divides the number of scenarios by this


def timed(action: Callable[[], Any]) -> tuple[float, Any]:
    times: list[float] = []
    while len(times) < RUNS and min(times, default=0) < 10:
        time.sleep(0.3 / SHRINK)  # idle BLAS threads spin for a while, and would slow the next run
        start = time.perf_counter()
        result = action()
        times.append(time.perf_counter() - start)
    return min(times), result


def timed_plan(
    case: Case, method: str, risk: dict[str, float] | None = None
) -> tuple[float, yv.Plan]:
    seconds, plan = timed(lambda: ours(case, method, risk))
    assert plan.status == "optimal" and plan.shadow_prices["budget"] > 0
    return seconds, plan


def race(case: Case, method: str, others: dict[str, Callable[[], float]]) -> None:
    seconds, plan = timed_plan(case, method)
    print(f"  {method}: {seconds:.3f} s")
    for name, solve in others.items():
        theirs, optimum = timed(solve)
        assert math.isclose(optimum, plan.expected_profit, rel_tol=2 * GAP), (name, optimum)
        print(f"  {name}: {theirs:.2f} s, {theirs / seconds:,.1f} times ours")


def history() -> None:
    """50 x 10 x 1,000, with 100 observed demands."""
    importlib.import_module("cvxpy")
    case = make_case(50, 10, 1000 // SHRINK, 100)
    accuracy = {"tol_gap_rel": GAP, "tol_gap_abs": GAP}
    others = {
        "CVXPY and Clarabel": lambda: with_cvxpy(case, "CLARABEL", **accuracy),
        "CVXPY and HiGHS": lambda: with_cvxpy(case, "HIGHS"),
    }
    race(case, "cuts", others)


def smooth() -> None:
    """200 x 20 x 10,000, with normal demand."""
    case = make_case(200, 20, 10_000 // SHRINK)
    best = ours(case, "cuts").bound
    # SLSQP proves no gap, so it gets the loosest setting that comes within ours of the bound.
    accuracy = next(a for a in 0.1 ** np.arange(5, 13) if slsqp(case, a) >= best * (1 - 2 * GAP))
    race(case, "cuts", {f"SLSQP at ftol {accuracy:.0e}": lambda: slsqp(case, accuracy)})


def million() -> None:
    """12 x 4 x 1,000,000, with normal demand."""
    tenth, _ = timed_plan(make_case(12, 4, 100_000 // SHRINK), "cuts")
    case = make_case(12, 4, 1_000_000 // SHRINK)
    seconds, _ = timed_plan(case, "cuts")
    tracemalloc.start()
    ours(case, "cuts")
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
    race(case, "saa", {"textbook Pyomo": lambda: textbook_pyomo(case)})


def cvar() -> None:
    """12 x 4 with 100,000 joint outcomes, and half the weight on CVaR of the worst 5%."""
    case, risk = make_case(12, 4, 1000 // SHRINK, 100), {"alpha": 0.95, "weight": 0.5}
    seconds, plan = timed_plan(case, "cuts", risk)
    theirs, optimum = timed(lambda: cvar_lp(case, **risk, time_limit=LP_SECONDS))
    assert optimum is None or math.isclose(optimum, plan.objective, rel_tol=2 * GAP), optimum
    verdict = "cut off, so at least " if optimum is None else ""
    print(f"  cuts: {seconds:.3f} s")
    print(f"  the full LP: {theirs:.1f} s, {verdict}{theirs / seconds:,.1f} times ours")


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
    """A yields file of a million rows."""
    scenarios, inputs, outputs = 100_000 // SHRINK, [f"in{i}" for i in range(10)], list("abcd")
    index = pd.MultiIndex.from_product(
        [[f"s{s}" for s in range(scenarios)], inputs], names=["scenario", "input"]
    )
    yields = pd.DataFrame(np.random.default_rng(0).random((len(index), 4)).round(4), index, outputs)
    demand = {"output": outputs, "price": 1, "distribution": "fixed", "mean": 1}
    with tempfile.TemporaryDirectory() as folder:
        yields.to_csv(path := Path(folder, "yields.csv"))
        seconds, _ = timed(lambda: yv.from_tables({"input": inputs, "cost": 1}, demand, path))
        theirs, _ = timed(lambda: pd.read_csv(path))
    print(f"  read and checked in {seconds:.2f} s, {seconds / theirs:.1f} times pandas.read_csv")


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


CASES = {f.__name__: f for f in (history, smooth, million, lp, cvar, rice, reading, coverage)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--small", action="store_true", help="a hundredth of the scenarios")
    args = parser.parse_args()
    if unknown := set(args.cases) - set(CASES):
        parser.error(f"there is no case '{unknown.pop()}'")
    if args.small:
        SHRINK = 100
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in args.cases or CASES:
        print(f"{name}: {CASES[name].__doc__}", flush=True)
        CASES[name]()
