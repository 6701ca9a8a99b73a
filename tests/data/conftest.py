"""A small invented problem in files, for tests that change one thing about it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import yieldvendor as yv

CLEAN = {
    "problem.toml": 'inputs = "inputs.csv"\noutputs = "outputs.csv"\nyields = "yields.csv"\n',
    "inputs.csv": "input,cost,max\nwet,1250.5,60\ndry,1400,\n",
    "outputs.csv": "output,price,salvage,distribution,mean,sd\n"
    "rice,3000,500.25,normal,50,8\nbran,900,-20,normal,30,4\n",
    "yields.csv": "scenario,input,rice,bran\n"
    "good,wet,0.5,0.25\ngood,dry,0.6,0.2\npoor,wet,0.4,0.3\npoor,dry,0.55,0.2\n",
}


@pytest.fixture
def clean_files():
    return CLEAN


@pytest.fixture
def load():
    """Write the problem with each table passed through `form`, and read it."""

    def write_and_read(form=str, encoding="utf-8", toml="", **replaced):
        texts = CLEAN | {f"{name}.csv": text for name, text in replaced.items()}
        for name, text in texts.items():
            text = form(text) if name.endswith(".csv") else text + toml
            Path(name).write_bytes(text.encode(encoding))
        return yv.load("problem.toml")

    return write_and_read


@pytest.fixture
def load_history(load):
    """The problem with this text as its demand table."""

    def with_history(text, toml='demand = "demand.csv"', **replaced):
        outputs = "output,price\nrice,3000\nbran,900\n"
        return load(toml=toml, **{"outputs": outputs, "demand": text} | replaced)

    return with_history


@pytest.fixture
def profit():
    def of_one_plan(problem):
        cheap, dear = (problem.inputs[i] for i in np.argsort(problem.cost[0]))
        return yv.evaluate(problem, {cheap: 40, dear: 50}).expected_profit

    return of_one_plan


@pytest.fixture
def frames(load):
    load()
    return {name: pd.read_csv(f"{name}.csv") for name in ("inputs", "outputs", "yields")}
