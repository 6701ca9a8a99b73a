"""Ipopt."""

import sys

import yieldvendor as yv

from problems import newsvendor


def test_without_cyipopt_compare_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "cyipopt", None)
    found = yv.compare(newsvendor())
    assert list(found.results) == ["saa", "cuts", "theorem2"]
    assert "[ipopt]" in found.skipped["nlp"]


def test_ipopt_prints_nothing(mill, capfd):
    assert yv.solve(mill, "nlp").status == "optimal"
    assert capfd.readouterr() == ("", "")
