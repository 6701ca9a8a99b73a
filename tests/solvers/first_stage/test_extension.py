"""Users' own constraints."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy import optimize

import yieldvendor as yv
from yieldvendor.models.first_stage import first_stage_model
from yieldvendor.models.pyomo_parts.model_data import ModelData
from yieldvendor.solvers.first_stage.extension import apply

METHODS = pytest.mark.parametrize("method", ["saa", "cuts", "nlp"])


@METHODS
def test_extend_with_a_variable_of_the_users_own(mill, method):
    def largest_share(m):
        m.largest = pyo.Var(bounds=(0, 100))
        m.below = pyo.Constraint(m.inputs, rule=lambda m, i: m.buy[i] <= m.largest)

    plan = yv.solve(mill, method, extend=largest_share)
    same = yv.solve(mill.with_values({f"inputs.{i}.max": 100 for i in mill.inputs}), "cuts")
    assert plan.expected_profit == approx(same.expected_profit, rel=1e-7)
    assert plan.variables["largest"] == approx(100)


@METHODS
def test_what_cannot_be_honoured_is_refused_by_name(mill, method):
    def curved(m):
        m.bend = pyo.Constraint(expr=m.buy["paddy1"] ** 2 <= 4)

    def aimed(m):
        m.goal = pyo.Objective(expr=m.buy["paddy1"])

    for extend, name in (
        (curved, "bend"),
        (aimed, "goal"),
        (lambda m: m.buy["paddy1"] <= 3, "add to"),
    ):
        with pytest.raises(yv.UnsupportedError, match=name):
            yv.solve(mill, method, extend=extend)


def applied(problem, extend):
    m = first_stage_model(ModelData(problem))
    return m, apply(m, extend)


def test_costs_add_up_and_take_no_name_on_the_model(mill):
    def rent(m):
        names = set(vars(m))
        yv.add_cost(m, 2 * m.buy["paddy1"])
        yv.add_cost(m, np.float64(40))
        assert set(vars(m)) == names
        m.cost = pyo.Var()
        m.shed = pyo.Block()
        yv.add_cost(m.shed, 300 * m.cost + 2)

    m, extension = applied(mill, rent)
    m.buy["paddy1"], m.cost = 5, 3
    assert pyo.value(extension.cost) == 2 * 5 + 40 + 300 * 3 + 2
    assert applied(mill, lambda m: None)[1].cost == 0


@pytest.mark.parametrize(
    ("cost", "cause"),
    [
        (lambda m: m.buy["paddy1"] ** 2, "not linear"),
        (lambda m: float("nan"), "not finite"),
        (lambda m: float("inf") * m.buy["paddy1"], "not finite"),
        (lambda m: m.buy["paddy1"] <= 3, "one linear expression"),
        (lambda m: m.buy, "one linear expression"),
        (lambda m: "300", "one linear expression"),
        (lambda m: [m.buy["paddy1"]], "one linear expression"),
        (lambda m: m.clone().buy["paddy1"], "not on the model"),
    ],
)
def test_bad_costs_are_refused(mill, cost, cause):
    with pytest.raises(yv.InputError, match=cause):
        applied(mill, lambda m: yv.add_cost(m, cost(m)))


def test_a_cost_outside_extend_is_refused(mill):
    m, _ = applied(mill, lambda m: yv.add_cost(m, 1))
    with pytest.raises(yv.InputError, match="only inside extend"):
        yv.add_cost(m, 1)
    with pytest.raises(yv.InputError, match="only inside extend"):
        applied(mill, lambda other: yv.add_cost(m, 1))


def test_a_piecewise_function_needs_a_linear_form(mill):
    def tiered(m, form):
        m.buy["paddy10"].setub(200)
        m.wear = pyo.Var(bounds=(0, 90))
        tiers = {"pw_pts": [0, 50, 200], "f_rule": [0, 80, 110], "pw_constr_type": "EQ"}
        m.tiers = pyo.Piecewise(m.wear, m.buy["paddy10"], pw_repn=form, **tiers)

    with pytest.raises(yv.UnsupportedError, match='pw_repn="INC"'):
        yv.solve(mill, extend=lambda m: tiered(m, "SOS2"))
    assert yv.solve(mill, extend=lambda m: tiered(m, "INC")).purchases["paddy10"] == approx(100)


@pytest.fixture
def two_products():
    """Each unit earns 4 or 3, up to a sure demand of 10."""
    demand = {"distribution": "fixed", "mean": 10}
    return yv.from_tables(
        [{"input": "a", "cost": 1}, {"input": "b", "cost": 2}],
        [{"output": name, "price": 5, **demand} for name in "xy"],
        [{"input": "a", "x": 1}, {"input": "b", "y": 1}],
    )


def test_the_advice_for_an_sos_constraint_works(two_products, program):
    def only_one(m):
        m.buy.setub(50)
        m.only_one = pyo.SOSConstraint(var=m.buy, sos=1)

    with pytest.raises(yv.UnsupportedError, match="add it to the model that build_model returns"):
        yv.solve(two_products, extend=only_one)
    only_one(m := yv.build_model(two_products))
    pyo.SolverFactory("cbc", executable=program("cbc")).solve(m)
    assert pyo.value(m.objective) == approx(4 * 10)


@pytest.mark.filterwarnings("ignore:Equality and inequality")
def test_the_advice_for_a_nonlinear_constraint_works(two_products):
    def disc(m):
        m.disc = pyo.Constraint(expr=m.buy["a"] ** 2 + m.buy["b"] ** 2 <= 25)

    with pytest.raises(yv.UnsupportedError, match="add it to the model that build_model returns"):
        yv.solve(two_products, extend=disc)
    disc(m := yv.build_model(two_products, points=1))
    assert maximise_with_scipy(m) == approx(4 * 4 + 3 * 3, rel=1e-5)


def maximise_with_scipy(m):
    variables = list(m.component_data_objects(pyo.Var))
    rows = list(m.component_data_objects(pyo.Constraint))

    def at(point, expressions):
        for variable, value in zip(variables, point, strict=True):
            variable.set_value(float(value), skip_validation=True)
        return [pyo.value(expression) for expression in expressions]

    sides = np.nan_to_num(np.array([(r.lb, r.ub) for r in rows], float), nan=[-np.inf, np.inf])
    return -optimize.minimize(
        lambda point: -at(point, [m.objective])[0],
        np.ones(len(variables)),
        method="SLSQP",
        bounds=[variable.bounds for variable in variables],
        constraints=optimize.NonlinearConstraint(lambda p: at(p, [r.body for r in rows]), *sides.T),
    ).fun
