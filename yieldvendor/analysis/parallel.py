"""Running independent solves here, or through any concurrent.futures.Executor."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from yieldvendor.solvers.settings import Settings

T = TypeVar("T")
_PYOMO = threading.RLock()  # Pyomo cannot build two models at once in one process


def run_all(
    work: Callable[[Any], T],
    tasks: Sequence[Any],
    executor: Executor | None,
    settings: Settings,
    label: str,
) -> list[T]:
    """The results in the order of `tasks`."""
    futures = [executor.submit(_run, work, task) for task in tasks] if executor else []
    results: list[T] = []
    try:
        for k, task in enumerate(tasks):
            settings.report(f"{label}: {k:,} of {len(tasks):,}")
            results.append(futures[k].result() if executor else _run(work, task))
    except BrokenExecutor:
        raise  # it fails its own futures, and Python 3.11 hangs if they are cancelled meanwhile
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    return results


@cache
def _libraries() -> Any:
    return ThreadpoolController()


def _run(work: Callable[[Any], T], task: Any) -> T:
    # On one thread BLAS always adds in the same order, so every executor gives the same digits.
    with _PYOMO, _libraries().limit(limits=1, user_api="blas"):
        return work(task)
