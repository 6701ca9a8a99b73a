"""Running solves in parallel."""

import re
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import yieldvendor as yv


@pytest.mark.slow
def test_every_executor_gives_identical_results(cli):
    from distributed import LocalCluster

    def answer(line):
        return re.sub('"seconds": .*', "", cli(line).out)

    lines = [
        "sweep rice-mill --vary budget=1e6:4e6:4 --json",
        "validate rice-mill --set random_yield.concentration=200 --replications 4 --json",
    ]
    with LocalCluster(
        host="127.0.0.1", n_workers=2, threads_per_worker=1, dashboard_address=None
    ) as dask:
        for line in lines:
            alone = answer(line)
            assert alone and alone == answer(f"{line} --jobs 2")
            assert alone == answer(f"{line} --scheduler {dask.scheduler_address}")


def test_threads_give_identical_results(mill):
    with ThreadPoolExecutor(3) as pool:
        pd.testing.assert_frame_equal(
            yv.frontier(mill, executor=pool), yv.frontier(mill), check_exact=True
        )
