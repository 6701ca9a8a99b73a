"""The scenario model in other solvers."""

import highspy
import pyomo.environ as pyo
import pytest
from pytest import approx

import yieldvendor as yv


def test_the_plain_model_solves_with_pyomos_own_interface(mill):
    m = yv.build_model(mill.with_limits(silo=150), points=200)
    pyo.SolverFactory("appsi_highs").solve(m)
    assert pyo.value(m.buy["paddy10"]) == approx(150 / 0.931)
    assert pyo.value(m.objective) == approx(111_893.3, rel=1e-4)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_exported_models_reach_the_same_optimum(cli, suffix):
    options = "rice-mill --points 50 --budget 3e6 --set inputs.paddy10.lot=20"
    cli(f"export {options} --output mill.{suffix}")
    highs = highspy.Highs()
    highs.setOptionValue("mip_rel_gap", 0)
    highs.setOptionValue("output_flag", False)
    highs.readModel(f"mill.{suffix}")
    highs.run()
    ours = cli(f"solve {options} --method saa --json").json["objective"]
    assert highs.getObjectiveValue() == approx(-ours if suffix == "mps" else ours, rel=1e-6)
    assert "buy(paddy10)" in highs.getLp().col_names_
