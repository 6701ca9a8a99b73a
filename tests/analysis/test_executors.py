"""Workers and clusters that go away."""

import os
import threading
import time
from types import SimpleNamespace
from unittest.mock import patch

import pytest

import yieldvendor as yv
from yieldvendor.analysis import parallel
from yieldvendor.analysis.parallel import open_executor, run_all
from yieldvendor.common import executors
from yieldvendor.solvers.settings import Settings


def test_a_worker_process_that_dies():
    with pytest.raises(yv.NoPlanError, match="worker process died"), open_executor(2, None) as pool:
        run_all(os._exit, [1] * 500, pool, Settings(), "test")


@pytest.mark.parametrize("lose", ["workers", "everything"])
def test_a_cluster_that_goes_away(lose, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(parallel, "FOR_A_LOST_CLUSTER", 1)
    monkeypatch.setattr(parallel, "TO_CONNECT", 3)
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", protocol="tcp://", processes=False, **options) as dask:
        end = threading.Timer(1, dask.close if lose == "everything" else lambda: dask.scale(0))
        with (
            pytest.raises(yv.NoPlanError, match="went away"),
            open_executor(1, dask.scheduler_address) as cluster,
        ):
            end.start()
            run_all(time.sleep, [0.2] * 100, cluster, Settings(), "test")
        end.join()


@pytest.mark.parametrize("part", ["scheduler", "worker"])
def test_a_cluster_that_lacks_the_package(part, mill, cli, monkeypatch):
    from distributed import Client, LocalCluster

    monkeypatch.setattr(executors, "PACKAGE", "absent_package")
    if part == "worker":
        monkeypatch.setattr(Client, "run_on_scheduler", lambda *_: "is installed")
    words = f"absent_package is not installed on the Dask {part} at tcp://127.0.0.1"
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", protocol="tcp://", processes=False, **options) as dask:
        run = cli(f"sweep rice-mill --vary silo=1,2 --scheduler {dask.scheduler_address}")
        assert run.status == 2 and words in run.err
        with Client(dask) as client, pytest.raises(yv.InputError, match=words):
            yv.frontier(mill, executor=client.get_executor())


def test_windows_gets_no_more_workers_than_it_allows(monkeypatch):
    monkeypatch.setattr(parallel, "sys", SimpleNamespace(platform="win32"))
    with patch.object(parallel, "ProcessPoolExecutor") as pool, open_executor(100, None):
        assert pool.call_args.args[0] == 61
