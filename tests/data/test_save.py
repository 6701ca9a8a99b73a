"""What is written reads back as the same problem."""

from dataclasses import fields, is_dataclass

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import yieldvendor as yv
from yieldvendor.models.demand.base import Demand

from problems import farmer, newsvendor


@pytest.mark.parametrize("example", ["rice-mill", "sugarcane-mill", "fruit-packer"])
@pytest.mark.parametrize("name", ["copy", "copy.xlsx", "copy.toml"])
def test_init_writes_the_same_problem_and_never_overwrites(cli, example, name):
    assert cli(f"init {example} --output {name}").status == 0
    copy, original = (yv.solve(yv.load(source), "cuts") for source in (name, example))
    assert copy.expected_profit == approx(original.expected_profit) and not copy.warnings
    assert cli(f"init {example} --output {name}").status == 2


def test_lists_weights_and_sections_survive_a_workbook(cli, load):
    outputs = "output,price,distribution,values,probabilities\nrice,3000,discrete,10; 50,12.5%; 87.5%\nbran,900,discrete,30,1\n"  # noqa: E501
    toml = "constraints = [{name='=c', per_unit={wet=1, dry=2.5}, max=90}]\n[risk]\nweight = 0.5"
    plan = yv.solve(load(outputs=outputs, toml=toml))
    cli("init problem.toml --output book.xlsx")
    copy = yv.solve(yv.load("book.xlsx"))
    assert copy.objective == approx(plan.objective)
    assert copy.shadow_prices.to_dict() == approx(plan.shadow_prices.to_dict())


NAMES = [
    "007",
    "=1+1",
    "a, b",
    'say "x"',
    "ข้าว",
    "NA",
    "1.5",
    "x;y",
    "p@q",
    "2031-03-01",
    "Long grain",
    "@k",
]
LAWS = [
    {"distribution": "gamma", "mean": 40.125, "sd": 9},
    {"distribution": "discrete", "values": [1.125, 20, 3000], "probabilities": [0.2, 0.3, 0.5]},
    {"distribution": "binomial", "n": 30, "p": 0.4},
    {"distribution": "triangular", "low": 0, "mode": 4, "high": 9},
]


def random_tables(seed):
    """Awkward names, and each optional table, column and section about half the time."""
    rng = np.random.default_rng(seed)
    inputs, outputs, scenarios = (rng.permutation(NAMES)[:3].tolist() for _ in range(3))

    def some(**given):
        return {key: value for key, value in given.items() if rng.random() < 0.6}

    tables = {
        "inputs": [
            {"input": i, "cost": rng.random(), "water content": rng.random()}
            | some(min=1, max=50, lot=2, min_order=3, fixed_cost=4, silo_use=0.5, grade="a b")
            for i in inputs
        ],
        "outputs": [
            {"output": j, "price": 5 + rng.random()} | some(salvage=-1, penalty=2, stock=3)
            for j in outputs
        ],
        "yields": [
            {"scenario": s, "input": i} | dict(zip(outputs, rng.random(3) / 3, strict=True))
            for s in scenarios
            for i in inputs
        ],
        "constraints": [
            {"name": "=budget", "per_unit": "cost", "max": 99},
            {"name": "some", "per_unit": {inputs[0]: 1.125}, "min": 1},
            {"name": "blend", "average": "water content", "max": 0.7},
            {"name": "silo", "made": outputs[0], "max": 25},
            {"name": "mix", "made": {outputs[1]: 1, outputs[2]: -0.5}, "min": 0},
        ],
        "demand": [
            {"week": week, "scenario": s, "probability": w, outputs[0]: rng.random()}
            for s in scenarios
            for week, w in enumerate([0.25, 0.75], 1)
        ],
    }
    for row in tables["outputs"][1:]:
        row |= LAWS[rng.integers(len(LAWS))]
    tables["inputs"].append({"input": inputs[1], "scenario": scenarios[2], "cost": 2})
    tables["outputs"].append(
        {"output": outputs[2], "scenario": scenarios[0], "stock": 1, **LAWS[0]}
    )
    tables |= some(
        scenarios={"scenario": scenarios, "probability": rng.dirichlet([1, 1, 1])},
        actions=[
            {"action": "spot", "input": inputs[0], "cost": 2, "max": 5, outputs[1]: -0.25},
            {"action": "spot", "scenario": scenarios[1], "max": np.inf, outputs[1]: 0},
        ],
        actions_after="demand",
        random_yield={"concentration": 50, "samples": 9, "seed": seed},
        risk=[{"alpha": 0.9, "floor": -5}, {"measure": "robust", "radius": 0.2}][seed % 2],
        name="=Mill",
        currency="EUR",
        unit="t",
    )
    if "actions" not in tables:
        kind = ["fill_rate", "in_stock"][seed % 2]
        tables["constraints"].append({"name": "service", kind: outputs[1], "min": 0.5})
    return tables


def assert_same(one, other):
    """Every array and setting of the maths, down through the objects that hold them."""
    if isinstance(one, np.ndarray | float):
        assert other == approx(one, rel=1e-12)
    elif isinstance(one, tuple | list | pd.Index):
        for pair in zip(one, other, strict=True):
            assert_same(*pair)
    elif isinstance(one, Demand):
        y = np.array([0.5, 2.5, 40.5, 90.5]).repeat(3)
        scenarios = np.arange(len(y)) % np.size(one.expected)
        assert_same(one.expected, other.expected)
        assert_same(one.at(scenarios).split(y), other.at(scenarios).split(y))
    elif is_dataclass(one):
        assert type(one) is type(other)
        for name in {field.name for field in fields(one)} - {"tables"}:
            assert_same(getattr(one, name), getattr(other, name))
    else:
        assert one == other


@pytest.mark.parametrize("seed", range(12))
def test_round_trips(seed):
    problem = yv.from_tables(**random_tables(seed))
    assert_same(problem, yv.from_tables(**problem.to_tables()))
    for name in ("folder", "one.toml", "book.xlsx"):
        yv.save(problem, name)
        assert_same(problem, copy := yv.load(name))
        assert copy.to_tables()["demand"]["week"].astype(int).tolist() == [1, 2] * 3


def test_the_tables_are_the_callers_to_edit(mill):
    tables = mill.with_values({"inputs.paddy1.cost": 7}).to_tables()
    tables["inputs"].loc[1, "cost"] = 8
    tables["yields"] = tables["yields"].query("scenario == 'poor'")
    edited = yv.from_tables(**tables)
    assert edited.cost[0, :2].tolist() == [7, 8] and list(edited.scenarios.names) == ["poor"]
    assert mill.to_tables()["inputs"]["cost"][1] == 18_336


def test_a_scipy_object_is_refused_by_name():
    problem = newsvendor(distribution=stats.gamma(4))
    assert yv.from_tables(**problem.to_tables()).mean_demand.item() == approx(4)
    with pytest.raises(yv.UnsupportedError, match=r"'item'.*SciPy"):
        yv.save(problem, "out.toml")


def test_a_file_is_replaced_only_on_request(mill):
    yv.save(farmer(), "out.toml")
    with pytest.raises(yv.InputError, match="already exists"):
        yv.save(mill, "out.toml")
    yv.save(mill, "out.toml", overwrite=True)
    assert yv.load("out.toml").inputs == mill.inputs
