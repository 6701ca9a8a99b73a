"""LP and MPS files give the optimum in HiGHS, CBC and GLPK, with no flags."""

import re
import subprocess
from pathlib import Path

import highspy
import pyomo.environ as pyo
import pytest
from pytest import approx

import yieldvendor as yv
from yieldvendor.solvers.linear.model_files import write_model


def highs(path, program):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(path) == highspy.HighsStatus.kOk
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue()


def cbc(path, program):
    command = [program("cbc"), path, "solve", "solution", "answer"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "###" not in log  # it goes on after a bad name, under names of its own
    return float(re.match(r"Optimal - objective value (\S+)", Path("answer").read_text())[1])


def glpk(path, program):
    kind = ["--lp"] if path.endswith(".lp") else []
    subprocess.run([program("glpsol"), *kind, path, "-o", "answer"], check=True)
    return float(re.search(r"OPTIMAL\nObjective: +\S+ = (\S+)", Path("answer").read_text())[1])


@pytest.fixture(params=[highs, cbc, glpk])
def solver(request):
    return request.param


@pytest.fixture(params=[".lp", ".mps"])
def suffix(request):
    return request.param


@pytest.fixture
def optimum(solver, suffix, program):
    """The greatest value of a model's objective, by way of a file."""

    def solve(m):
        write_model(m, Path(f"m{suffix}"), suffix)
        return solver(f"m{suffix}", program) * (-1 if suffix == ".mps" else 1)

    return solve


def test_every_kind_of_variable_and_row(optimum):
    m = pyo.ConcreteModel()
    m.many = pyo.Var(domain=pyo.NonNegativeIntegers)
    m.few = pyo.Var(domain=pyo.Integers, bounds=(-3.5, 2.5))
    m.debt = pyo.Var(domain=pyo.Integers)
    m.switch = pyo.Var(domain=pyo.Binary)
    m.free = pyo.Var()
    m.below = pyo.Var(bounds=(None, -2))
    m.deep = pyo.Var(bounds=(None, 5))
    m.held = pyo.Var()
    m.held.fix(6)
    m.unused = pyo.Var(domain=pyo.Binary)
    m.rows = pyo.ConstraintList()
    m.rows.add((1, 2 * m.many, 2001))
    m.rows.add((-7.25, m.free, 3))
    m.rows.add(2 * m.debt >= -9)
    m.rows.add(m.deep + m.held == -5)
    m.rows.add(m.held <= 10)
    gain = m.many - m.few - m.debt + 10 * m.switch - m.free + m.below + m.deep + m.held + 100.5
    m.objective = pyo.Objective(expr=gain, sense=pyo.maximize)
    assert optimum(m) == approx(1000 + 3 + 4 + 10 + 7.25 - 2 - 11 + 6 + 100.5)


def test_awkward_names_and_no_rows(optimum):
    m = pyo.ConcreteModel()
    keys = ["ข้าวเปลือก" * 30 + "1", "ข้าวเปลือก" * 30 + "2", "x" * 300, "a b", "a-b", "a_b", "$*\\:"]
    m.buy = pyo.Var(keys, bounds=(0, 1))
    words = "end free inflow nan e1 st bounds max general subject 2nd RHS BOUND MARKER NAME loss x"
    for word in [*words.split(), "ONE_VAR_CONSTANT"]:
        m.add_component(word, pyo.Var(bounds=(0, 1), domain=pyo.Integers))
    variables = list(m.component_data_objects(pyo.Var))
    m.objective = pyo.Objective(expr=sum(variables), sense=pyo.maximize)
    assert optimum(m) == len(variables)
    m.cap = pyo.Constraint(keys, rule=lambda m, key: m.buy[key] <= 0.5)
    assert optimum(m) == len(variables) - len(keys) / 2


def test_a_mill_with_purchasing_rules(optimum, mill):
    rules = {"inputs.paddy10.lot": 20, "inputs.paddy8.fixed_cost": 900, "outputs.bran.penalty": 50}
    problem = mill.with_values({"budget": 3e6, **rules})
    ours = yv.solve(problem, "saa", points=20).objective
    assert optimum(yv.build_model(problem, points=20)) == approx(ours, rel=1e-4)


def test_minimising_is_said_in_the_file_and_the_output(cli):
    assert "minimises the loss" in cli("export rice-mill --points 2 -o m.mps").out
    assert (
        "minimises the loss" in cli("export rice-mill --points 2 -o m.mps --json").json["notes"][0]
    )
    comments = [line[2:] for line in Path("m.mps").read_text().splitlines() if line[0] == "*"]
    assert "minimises the loss" in " ".join(comments)
    assert "minimises" not in cli("export rice-mill --points 2 -o m.lp").out
