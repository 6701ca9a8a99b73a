"""How the benchmark times a solve, and checks a contender against it."""

import multiprocessing
import sys
import time
from collections.abc import Callable, Generator
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import yieldvendor as yv

from .rows import Race, duration, rounded

GAP = 1e-6
RUNS = 5
LONG = 2.0  # seconds: a run that takes this long is not repeated


def timed(action: Callable[[], Any]) -> tuple[float, Any]:
    times: list[float] = []
    while len(times) < RUNS and min(times, default=0) < LONG:
        # Idle BLAS threads spin for a while, and would slow the next run.
        time.sleep(min(0.3, 10 * sum(times)))
        start = time.perf_counter()
        result = action()
        times.append(time.perf_counter() - start)
    return min(times), result


def timed_plan(tables: dict[str, Any], method: str = "cuts") -> tuple[float, yv.Plan]:
    """From tables to a proven plan."""
    seconds, plan = timed(lambda: yv.solve(yv.from_tables(**tables), method))
    assert plan.status == "optimal"
    return seconds, plan


def race(
    case: str,
    tables: dict[str, Any],
    others: dict[str, Callable[[], float | None]],
    method: str = "cuts",
    within: float = 2 * GAP,
) -> Generator[Race, None, float]:
    """Yield a row for each contender, and return our time. Each must come `within` our optimum."""
    seconds, plan = timed_plan(tables, method)
    ours = duration(seconds) if method == "cuts" else f"`{method}` {duration(seconds)}"
    for name, solve in others.items():
        theirs, optimum = timed(solve)
        ratio = rounded(theirs / seconds)
        if optimum is None:
            yield Race(case, ours, f"{name}, cut off at {duration(theirs)}", f"over {ratio}")
        else:
            assert abs(optimum / plan.objective - 1) <= within, (name, optimum, plan.objective)
            yield Race(case, ours, f"{name}, {duration(theirs)}", ratio)
        case = ours = ""
    return seconds


def peak_bytes(tables: dict[str, Any]) -> int:
    """The most memory that a fresh process holds, to load and solve these tables."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as fresh:
        return fresh.submit(_solve_and_measure, tables).result()


def _solve_and_measure(tables: dict[str, Any]) -> int:
    import resource

    yv.solve(yv.from_tables(**tables), "cuts")
    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
