"""Running independent solves here, or through any concurrent.futures.Executor."""

import multiprocessing
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from yieldvendor.common.errors import InputError
from yieldvendor.solvers.settings import Settings, check_whole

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
    finally:
        for future in futures[len(results) :]:
            future.cancel()
    return results


@cache
def _libraries() -> Any:
    return ThreadpoolController()


def _run(work: Callable[[Any], T], task: Any) -> T:
    # On one thread BLAS always adds in the same order, so every executor gives the same digits.
    with _PYOMO, _libraries().limit(limits=1, user_api="blas"):
        return work(task)


@contextmanager
def open_executor(jobs: int, scheduler: str | None) -> Iterator[Executor | None]:
    """Local processes, the Dask cluster at an address, or None for this process alone."""
    check_whole("jobs", jobs, 1, 1024)
    if scheduler:
        try:
            from distributed import Client

            client = Client(scheduler, timeout=10, set_as_default=False)
        except ImportError:
            advice = (
                'install yieldvendor with its dask extra (in its folder, pip install ".[dask]")'
            )
            raise InputError(f"--scheduler needs Dask: {advice}") from None
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
        with client:
            yield client.get_executor(pure=False)
    elif jobs > 1:
        # A forked child would inherit the locks of HiGHS's threads, but not the threads.
        with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        yield None
