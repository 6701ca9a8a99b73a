"""Whatever happens to standard output or standard error, the files are written."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs Linux")

COMMAND = f"{shlex.quote(sys.executable)} -m yieldvendor"
WITH_A_WARNING = f"{COMMAND} solve rice-mill --set outputs.husk.sd=20 --json -o a.csv -o b.json"


def shell(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE):
    return subprocess.run(["bash", "-c", line], stdout=stdout, stderr=stderr, text=True)


def both_files_are_whole():
    plan = json.loads(Path("b.json").read_text())
    return len(Path("a.csv").read_text().splitlines()) == 1 + len(plan["purchases"])


@pytest.mark.parametrize(("redirect", "cause"), [(">/dev/full", "No space"), (">&-", "closed")])
def test_an_answer_that_cannot_be_printed_is_an_error(redirect, cause):
    run = shell(f"{WITH_A_WARNING} {redirect}")
    assert run.returncode == 2 and both_files_are_whole()
    assert cause in run.stderr.splitlines()[-1] and "Traceback" not in run.stderr
    run = shell(f"{COMMAND} --help {redirect}")
    assert run.returncode == 2 and run.stderr.startswith("error: cannot print")


@pytest.mark.parametrize("redirect", ["2>/dev/full", "2>&-"])
def test_the_answer_does_not_need_standard_error(redirect):
    run = shell(f"{WITH_A_WARNING} {redirect}")
    assert run.returncode == 0 and both_files_are_whole()
    assert json.loads(run.stdout)["status"] == "optimal"


def test_a_reader_that_has_left_costs_no_file():
    reader, writer = os.pipe()
    os.close(reader)
    run = shell(WITH_A_WARNING, writer, writer)
    os.close(writer)
    assert run.returncode == 0 and both_files_are_whole()


@pytest.mark.parametrize(
    ("command", "name"),
    [("compare", "a.json"), ("solve", "a.xlsx"), ("export", "a.lp"), ("solve", "a.pdf")],
)
@pytest.mark.slow
def test_a_file_with_no_room_leaves_the_old_one(command, name):
    Path(name).write_text("old")
    run = shell(f"ulimit -f 1; {COMMAND} {command} rice-mill -o {name} --overwrite")
    assert run.returncode == 2 and Path(name).read_text() == "old"
    assert run.stderr.endswith(f"error: cannot write {name}: File too large\n")
    assert "Traceback" not in run.stderr
