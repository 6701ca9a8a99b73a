"""Seeded random problems, in random units, against an extensive form that is written apart."""

import numpy as np
import pytest
from pytest import approx

import yieldvendor as yv

from extensive_form import draw, in_other_units, optimum

MIXES = [
    "awkward", "awkward rules", "awkward normal", "awkward cvar",
    "exponential", "exponential rules", "exponential normal", "cvar normal", "floor normal",
    "random_yield normal", "random_yield cvar rules",
    "stock made", "stock made normal rules", "made cvar", "made random_yield normal",
    "fill_rate", "fill_rate stock normal", "fill_rate rules normal",
    "in_stock stock", "in_stock normal",
    "robust", "robust normal rules", "robust floor stock", "robust after_yield normal",
    "after_yield", "after_yield normal stock", "after_yield made rules", "after_yield random_yield",
    "after_demand", "after_demand normal stock", "after_demand cvar rules",
    "after_demand floor made", "after_demand exponential",
]  # fmt: skip


def shifted(tables, name, step):
    rows = [
        row | {end: row[end] + step for end in ("min", "max") if end in row and row["name"] == name}
        for row in tables["constraints"]
    ]
    return tables | {"constraints": rows}


def check_prices(tables, plan, best, money, volume):
    """Against a difference to the right, wherever two steps agree that no kink lies between."""
    for row in tables["constraints"]:
        name, share = row["name"], bool({"fill_rate", "in_stock"} & row.keys())
        step = 1e-3 if share else 1 if row.get("per_unit") == "cost" else 0.05
        near, far = (optimum(shifted(tables, name, h)) for h in (step, 2 * step))
        if (
            far is None
            or name == "loose"
            or (far - near) != approx(near - best, rel=0.01, abs=1e-4)
        ):
            continue
        unit = 1 if share else money if row.get("per_unit") == "cost" else volume
        gain = plan.shadow_prices[name] * unit / money * step
        assert gain == approx(near - best, rel=0.02, abs=1e-3), name


@pytest.mark.parametrize("seed", range(len(MIXES)), ids=MIXES)
def test_against_the_extensive_form(seed):
    features = MIXES[seed % len(MIXES)].split()
    tables = draw(seed, features)
    money, volume = 10.0 ** np.random.default_rng(seed).integers(-5, 6, 2)
    problem, best = yv.from_tables(**in_other_units(tables, money, volume)), optimum(tables)
    for method in ("saa", "cuts"):
        if best is None:
            with pytest.raises(yv.InfeasibleError):
                yv.solve(problem, method)
            continue
        plan = yv.solve(problem, method)
        assert plan.status == "optimal"
        assert plan.objective / money == approx(best, rel=3e-6, abs=2e-3)
        assert plan.bound / money >= best - 1e-6 * abs(best) - 2e-3
    if best is not None and not {"rules", "exponential"} & set(features):
        check_prices(tables, plan, best, money, volume)
