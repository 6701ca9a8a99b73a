import json
import os
import runpy
import shutil
import signal
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest

import yieldvendor as yv
from yieldvendor.cli.main import main
from yieldvendor.solvers.methods import nlp

SCRIPTS = Path(__file__).parents[1] / "scripts"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def ctrl_c():
    """A progress function that presses Ctrl-C once, even in a background job, which ignores it."""
    pressed = []

    def press(line):
        if not pressed:
            pressed.append(os.kill(os.getpid(), signal.SIGINT))

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield press
    signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="session")
def mill():
    return yv.load("rice-mill")


@pytest.fixture
def cli(capsys):
    """Run the command, and parse its output as strict JSON if it was asked for that."""

    def run(line, *more):
        try:
            status = main([*line.split(), *map(str, more)])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        data = json.loads(out, parse_constant=pytest.fail) if "--json" in line and out else None
        return SimpleNamespace(status=status, out=out, err=err, json=data)

    return run


@pytest.fixture(scope="session")
def script():
    """Run a script, and return its variables."""
    return lambda name: SimpleNamespace(**runpy.run_path(str(SCRIPTS / f"{name}.py")))


@pytest.fixture(scope="session")
def program():
    """The path of another project's program. Without it, a test fails in CI and skips elsewhere."""

    def find(*names):
        for path in filter(None, map(shutil.which, names)):
            return path
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {names[0]}")

    return find


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """Outside CI, a test that asks for a missing cyipopt and then fails is skipped."""
    if os.environ.get("CI") or find_spec("cyipopt"):
        return (yield)
    with mock.patch.object(nlp, "load_cyipopt", wraps=nlp.load_cyipopt) as load:
        try:
            return (yield)
        except (Exception, pytest.fail.Exception):
            if load.called:
                pytest.skip("needs cyipopt")
            raise
