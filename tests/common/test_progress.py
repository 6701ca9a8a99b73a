"""Progress, for those who watch."""

import io
import sys
import time

import pytest

from yieldvendor.analysis.parallel import run_all
from yieldvendor.common import progress
from yieldvendor.solvers.settings import Settings


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def at_once(monkeypatch):
    monkeypatch.setattr(progress, "FIRST_SHOWN", 0)


def work(**options):
    run_all(time.sleep, [0.11, 0], None, Settings(**options), "test")


def test_a_terminal_gets_a_bar_with_the_time_left(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    work()
    assert "1 of 2, 00:00 left" in sys.stderr.getvalue()


def test_the_commands_status_line_gives_way_to_the_bar(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    with progress.status_line() as line:
        line("first")
        time.sleep(0.11)
        line("round 2")
        work(progress=line)
    shown = sys.stderr.getvalue()
    assert shown.index("round 2") < shown.index("50%|") and "\n" not in shown


def test_a_progress_function_takes_the_place_of_the_bar(monkeypatch):
    monkeypatch.setattr(sys, "stderr", Terminal())
    lines = []
    work(progress=lines.append)
    assert lines == ["test: 0 of 2", "test: 1 of 2"] and sys.stderr.getvalue() == ""


def test_a_pipe_gets_nothing(capsys):
    work()
    assert capsys.readouterr().err == ""
