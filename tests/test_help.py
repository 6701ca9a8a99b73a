"""`help` stands alone for every public name, and its examples run."""

import doctest
import inspect
import re
import subprocess
import sys

import pytest

import yieldvendor as yv
from yieldvendor.solvers.settings import Options


def has_examples(name):
    return ">>> import" in (getattr(yv, name).__doc__ or "")


@pytest.mark.parametrize("name", ["yieldvendor", *filter(has_examples, yv.__all__)])
def test_the_examples_run(name):
    public = getattr(yv, name, yv)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    for test in doctest.DocTestFinder(recurse=public is not yv).find(public, name, globs={}):
        runner.run(test)
    assert runner.tries and not runner.failures


def is_described(function):
    """Each parameter and the result. Only `solve` has to describe the options that all share."""
    text, signature = inspect.getdoc(function), inspect.signature(function)
    headings = re.findall(r"^[\w, ]+(?= : |$)", text.partition("Parameters\n")[2], re.MULTILINE)
    described = {word for heading in headings for word in heading.split(", ")}
    if function is not yv.solve:
        described |= Options.__annotations__.keys()
    named = {key for key, part in signature.parameters.items() if part.kind != part.VAR_KEYWORD}
    return named <= described and ("Returns\n" in text or signature.return_annotation is None)


def test_every_public_name_has_full_help():
    functions = [name for name in yv.__all__ if inspect.isfunction(getattr(yv, name))]
    assert [name for name in yv.__all__ if not has_examples(name)] == []
    assert [name for name in functions if not is_described(getattr(yv, name))] == []


def test_no_library_loads_until_a_name_is_used():
    code = "import sys, yieldvendor as yv; print(dir(yv) == yv.__all__, 'numpy' in sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert run.stdout.split() == ["True", "False"]
    assert {"solve", "Problem", "DataWarning", "scenarios_of"} <= set(yv.__all__)


def test_signatures_name_the_options():
    assert inspect.signature(yv.sweep).parameters["tolerance"].default == 1e-6
    assert "method" not in inspect.signature(yv.compare).parameters
