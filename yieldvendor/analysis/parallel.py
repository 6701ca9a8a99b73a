"""Running independent solves: here, on local processes, or on a Dask cluster."""

import logging
import multiprocessing
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from yieldvendor.common.errors import InputError, NoPlanError
from yieldvendor.common.executors import check_executor
from yieldvendor.common.progress import counting
from yieldvendor.solvers.settings import Settings, check_whole

T = TypeVar("T")
_PYOMO = threading.RLock()  # Pyomo cannot build two models at once in one process
_libraries = cache(ThreadpoolController)
MOST_ON_WINDOWS = 61  # worker processes

# In seconds. Dask itself would wait for ever for a worker.
TO_CONNECT = 10
FOR_A_FIRST_WORKER = 300  # a batch queue may take minutes to start one
FOR_A_LOST_CLUSTER = 15  # time enough to restart a worker that died
BETWEEN_CHECKS = 0.5


def run_all(
    work: Callable[[Any], T],
    tasks: Sequence[Any],
    executor: Executor | None,
    settings: Settings,
    label: str,
) -> list[T]:
    """The results in the order of `tasks`."""
    check_executor(executor)
    futures = [executor.submit(_run, work, task) for task in tasks] if executor else []
    results: list[T] = []
    try:
        with counting(label, len(tasks), settings.progress, settings.log) as show:
            for k, task in enumerate(tasks):
                show(k)
                results.append(futures[k].result() if executor else _run(work, task))
    except BrokenExecutor:
        raise  # it fails its own futures, and Python 3.11 hangs if they are cancelled meanwhile
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    return results


def _run(work: Callable[[Any], T], task: Any) -> T:
    # On one thread BLAS always adds in the same order, so every executor gives the same digits.
    with _PYOMO, _libraries().limit(limits=1, user_api="blas"):
        return work(task)


def open_executor(jobs: int, scheduler: str | None) -> AbstractContextManager[Executor | None]:
    """Local processes, the Dask cluster at an address, or None for this process alone."""
    check_whole("jobs", jobs, 1, 1024)
    if scheduler:
        return _dask(scheduler)
    return _processes(jobs) if jobs > 1 else nullcontext()


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    if sys.platform == "win32":
        jobs = min(jobs, MOST_ON_WINDOWS)
    try:
        # A forked child would inherit the locks of HiGHS's threads, but not the threads.
        with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
            yield pool
    except BrokenExecutor:
        cause = "a worker process died, perhaps for lack of memory"
        raise NoPlanError(f"{cause}; try again with fewer --jobs") from None


@contextmanager
def _dask(address: str) -> Iterator[Executor]:
    client = _connect(address)
    from distributed import KilledWorker

    with _without_logs(), _Cluster(client) as cluster:
        try:
            check_executor(cluster)
            yield cluster
        except KilledWorker:
            cause = f"workers of the Dask cluster at {address} keep dying"
            raise NoPlanError(f"{cause}, perhaps for lack of memory") from None
        except Exception as error:
            if not (cluster.is_lost or isinstance(error, CancelledError)):
                raise
            cause = f"the Dask cluster at {address} went away, or has no workers"
            raise NoPlanError(f"{cause}; check it and run again, or use --jobs") from None


def _connect(address: str) -> Any:
    try:
        from distributed import Client

        return Client(address, timeout=TO_CONNECT, set_as_default=False)
    except ImportError:
        advice = 'install yieldvendor with its dask extra (in its folder, pip install ".[dask]")'
        raise InputError(f"--scheduler needs Dask: {advice}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs a traceback for each connection that it loses."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(before)


class _Cluster(Executor):
    """Dask's executor, with a watch that cancels the work once there is nobody left to do it."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._executor = client.get_executor(pure=False)
        self._futures: list[Future[Any]] = []
        self._gave_up = False
        self._closed = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    @property
    def is_lost(self) -> bool:
        return self._gave_up or self._client.status != "running"

    def submit(self, work: Callable[..., Any], /, *args: Any, **keywords: Any) -> Future[Any]:
        future = self._executor.submit(work, *args, **keywords)
        self._futures.append(future)
        if self._gave_up:
            future.cancel()
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closed.set()
        with suppress(OSError, CancelledError):  # a scheduler that is gone cannot take its leave
            self._client.close(timeout=TO_CONNECT)

    def _watch(self) -> None:
        deadline = time.monotonic() + FOR_A_FIRST_WORKER
        while time.monotonic() < deadline and self._client.status != "closed":
            if self._has_workers():
                deadline = time.monotonic() + FOR_A_LOST_CLUSTER
            if self._closed.wait(BETWEEN_CHECKS):
                return
        self._gave_up = True
        for future in self._futures:
            future.cancel()

    def _has_workers(self) -> bool:
        try:
            ask = self._client.scheduler.ncores
            return bool(self._client.sync(ask, callback_timeout=TO_CONNECT))
        except Exception:  # Dask has many ways to say that the scheduler does not answer
            return False
