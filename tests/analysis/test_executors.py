"""Workers and clusters that go away."""

import os
import threading
import time

import pytest

import yieldvendor as yv
from yieldvendor.analysis import parallel
from yieldvendor.analysis.parallel import open_executor, run_all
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
