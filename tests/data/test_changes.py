"""Changing single values."""

import pytest

import yieldvendor as yv


@pytest.fixture(scope="module")
def trading(mill):
    actions = [{"action": "spot", "input": "paddy10", "cost": 20_000}]
    return yv.from_tables(**mill.to_tables(), actions=actions)


def test_a_change_holds_in_one_scenario_or_in_all(trading):
    dear = trading.with_values({"actions.spot@poor.cost": 23_000, "actions.spot.head": -0.1})
    assert dear.actions.cost.ravel().tolist() == [20_000, 20_000, 23_000]
    assert dear.actions.amounts.tolist() == [[[-0.1, 0, 0, 0]]]
    assert dear.with_values({"actions.spot.cost": 5}).actions.cost.tolist() == [[5]]
    assert trading.actions.cost.tolist() == [[20_000]]


def test_stock_service_risk_and_timing(mill, trading):
    service = [{"name": "service", "fill_rate": "head", "min": 0.9}]
    values = {"constraints.service.min": "99%", "outputs.head.stock": "30"}
    values |= {"risk.measure": "robust", "risk.radius": 0.2}
    problem = yv.from_tables(**mill.to_tables(), constraints=service).with_values(values)
    assert (problem.output_limits[0].low, problem.stock[0, 0], problem.risk.radius) == (
        0.99,
        30,
        0.2,
    )
    assert trading.with_values({"actions_after": "demand"}).actions.after == "demand"


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("outputs.head.stock", -1, "as changed, column 'stock': must not be negative"),
        ("outputs.head.price", None, "a value is missing"),
        ("outputs.head.prise", 1, "did you mean 'price'"),
        ("actions.spot.cost", "dear", "not a finite number"),
        ("actions.spot@poor.input", "paddy1", "cannot change by scenario"),
        ("yields.paddy1.head", -1, "must not be negative"),
        ("inputs.cost", 1, "TABLE.ROW.COLUMN"),
    ],
)
def test_faults(trading, path, value, message):
    with pytest.raises(yv.InputError, match=message):
        trading.with_values({path: value})
